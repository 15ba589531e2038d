"""The result workbook: the sheets that read back as a plan, and the report's tables, formatted."""

import io
import math
from collections.abc import Sequence
from typing import Any

from ppssp.formats.tables.cells.writing import require_room
from ppssp.formats.tables.headings.keys import Names
from ppssp.formats.tables.headings.layouts import RISK, SCHEDULE, SELECTION
from ppssp.formats.tables.plan.plan_sheets import plan_sheets
from ppssp.instances.calendars import tag_names
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.report.analysis import tables
from ppssp.report.analysis.capital_plan import fund_table, projects_by_years
from ppssp.report.analysis.changed import verdict_for
from ppssp.report.analysis.findings import Findings
from ppssp.report.analysis.groups import title_tag
from ppssp.report.analysis.interdependence import interdependence_tables
from ppssp.report.analysis.table import Cell, Share, Sheets, Table

_WIDEST, _LINE_HEIGHT, _LONGEST_TAG = 48, 15, 30_000
_HEADER = {"bold": True, "font_color": "white", "bg_color": "#2b4a6f", "text_wrap": True}
_FILTERED = ("projects", "left out", "schedule", "orders")
_MEANINGS = {
    "objective": "The plan's value.",
    "bound": "It is proven that no plan is worth more.",
    "gap": "How much better a plan could be, at most.",
}
_EXACT = (
    "quantity",
    "gamma_benefit",
    "gamma_use",
    "gamma_duration",
    "start",
    "end",
    "worst_end",
    "time",
    "now",
    *RISK,
    "probability",
)


def result_workbook(result: Result, problem: Problem | None, more: Sheets) -> bytes:
    import xlsxwriter

    sheets = {name: [Table("", rows[0], rows[1:])] for name, rows in plan_sheets(result, problem).items()}
    for row in sheets["summary"][0].rows:
        row[1] = Share(row[1]) if row[0] == "gap" and row[1] is not None else row[1]
    found = None
    if problem and result.plan and (verdict := verdict_for(problem, result)).value is not None:
        found = Findings(problem, result.plan, verdict)
        sheets = _with_findings(sheets, found, more)
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        styles = _Styles(book)
        for name, stacked in sheets.items():
            sheet = book.add_worksheet(name)
            tops = _fill(sheet, stacked, styles)
            for k, (table, top) in enumerate(zip(stacked, tops[:-1], strict=True)) if name == "spending" else ():
                sheet.insert_chart(tops[-1] + 17 * k, 0, _chart(book, table, top))
    return out.getvalue()


def _with_findings(sheets: dict[str, list[Table]], found: Findings, more: Sheets) -> dict[str, list[Table]]:
    problem, summary = found.problem, sheets["summary"][0]
    totals: list[list[Cell]] = [["projects funded", len(found.tasks)], ["projects left out", len(found.left_out)]]
    totals += [[key, text] for key, text in (("title", problem.name), ("currency", problem.currency)) if text]
    for each in (*filter(None, [found.all_funds]), *found.spending):
        totals += [[f"{each.supply}: used", math.fsum(each.spent)], [f"{each.supply}: limit", each.whole_limit]]
    summary.headings.append("meaning")
    summary.rows = [[*row, _MEANINGS.get(str(row[0]))] for row in (*totals, *summary.rows)]
    _add_decisions(sheets["projects"][0], found)
    title = title_tag(problem)
    left_out = tables.left_out_table(found, list(dict.fromkeys([*filter(None, [title]), *found.tags[:1]])))
    left_out.headings = [*left_out.headings[:1], *map(_own_heading, left_out.headings[1:-3]), *left_out.headings[-3:]]
    report = {
        "summary": [summary],
        "by year": [projects_by_years(found)],
        "funds": [fund_table(found)],
        "spending": [tables.spending_table(found, each) for each in found.spending],
        "groups": [tables.group_table(found, tag) for tag in found.tags],
        "projects": sheets["projects"],
        "overruns": [tables.overrun_table(found)],
        "interdependence": interdependence_tables(found),
        "left out": [left_out],
        **{name: [table] for name, table in more.items()},
        "limits": [tables.quota_table(found), tables.supply_table(found)],
    }
    filled = {name: [table for table in stacked if table.rows] for name, stacked in report.items()}
    return {name: stacked for name, stacked in filled.items() if stacked} | sheets


def _add_decisions(table: Table, found: Findings) -> None:
    tags, omitted = tag_names(found.problem.projects), {each.project.name: each for each in found.left_out}
    table.headings += [*map(_own_heading, tags), *tables.cost_headings(found), "why left out"]
    for row, project in zip(table.rows, found.problem.projects, strict=True):
        omission = omitted.get(project.name)
        row.extend(project.tags.get(tag, "")[:_LONGEST_TAG] or None for tag in tags)
        row.extend(found.costs(omission.soonest if omission else found.tasks[project.name]))
        row.append(omission.reason if omission else None)


def _own_heading(tag: str) -> str:
    """A user's heading must not be taken for one of the plan's when the workbook is read back."""
    return f"your {tag}" if any(layout.column(tag, Names(())) for layout in (SCHEDULE, SELECTION)) else tag


class _Styles:
    def __init__(self, book: Any) -> None:
        self._book, self._made = book, dict[str, Any]()

    def __call__(self, **style: Any) -> Any:
        if repr(style) not in self._made:
            self._made[repr(style)] = self._book.add_format({"valign": "top", **style})
        return self._made[repr(style)]


def _fill(sheet: Any, stacked: Sequence[Table], styles: _Styles) -> list[int]:
    """Write the tables one below the other. Returns each one's header row, and then the first free row."""
    widths = [_width(stacked, k) for k in range(max(len(table.headings) for table in stacked))]
    for k, width in enumerate(widths):
        sheet.set_column(k, k, width)
    tops, top = [], 0
    for table in stacked:
        require_room(sheet.name, [list(table.headings), *table.rows])
        if table.title:
            _put(sheet, top, 0, table.title, styles(bold=True, font_size=13))
            quiet = styles(italic=True, font_color="#5a6678", text_wrap=True)
            sheet.merge_range(top + 1, 0, top + 1, len(widths) - 1, "", quiet)
            _put(sheet, top + 1, 0, table.note, quiet)
            sheet.set_row(top + 1, _LINE_HEIGHT * (1 + len(table.note) // sum(widths)))
            top += 2
        formats = [_number_format(table, k) for k in range(len(table.headings))]
        for k, heading in enumerate(table.headings):
            _put(
                sheet,
                top,
                k,
                heading,
                styles(**_HEADER, align="right" if formats[k] else "left", indent=int(not formats[k] and k > 0)),
            )
        for r, row in enumerate(table.rows):
            strong: dict[str, Any] = {"bold": True, "top": 1} if r in table.strong else {}
            strong |= {"bg_color": "#fff3d6"} if r in table.marked else {}
            lines = max(
                math.ceil(1.1 * len(c) / w) if isinstance(c, str) else 1 for c, w in zip(row, widths, strict=False)
            )
            if lines > 1:
                sheet.set_row(top + 1 + r, min(lines * _LINE_HEIGHT, 400))
            for k, cell in enumerate(row):
                look = {"num_format": "0.00%" if isinstance(cell, Share) else formats[k] or "General"}
                text = {"text_wrap": True, "align": "left", "indent": int(k > 0)}
                _put(sheet, top + 1 + r, k, cell, styles(**(text if isinstance(cell, str) else look), **strong))
        tops.append(top)
        top += len(table.rows) + 2
    if len(stacked) == 1:
        sheet.freeze_panes(tops[0] + 1, 1)
        sheet.repeat_rows(tops[0])
    if sheet.name in _FILTERED:
        sheet.autofilter(tops[0], 0, tops[0] + len(stacked[0].rows), len(widths) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return [*tops, top]


def _put(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    if isinstance(cell, str):
        # XlsxWriter would copy text between these marks into the file as XML.
        sheet.write_string(row, column, cell + " " * (cell.startswith("<r>") and cell.endswith("</r>")), style)
    else:
        sheet.write(row, column, cell, style)


def _width(stacked: Sequence[Table], k: int) -> float:
    holding = [table for table in stacked if k < len(table.headings)]
    cells = (row[k] for table in holding for row in table.rows[:1000])
    longest = max((len(cell if isinstance(cell, str) else f"{cell or 0:,.2f}") for cell in cells), default=0)
    return min(max(1.1 * longest + 2, *(len(table.headings[k]) + 5 for table in holding)), _WIDEST)


def _number_format(table: Table, k: int) -> str:
    """Empty for a column without numbers."""
    numbers = [cell for row in table.rows if isinstance(cell := row[k], int | float)]
    if not numbers:
        return ""
    largest = max(map(abs, numbers))
    if isinstance(numbers[0], bool):
        return '"TRUE";;"FALSE"'  # or else LibreOffice shows 1
    if largest < 1 or table.headings[k] in _EXACT:
        return "General"
    return "#,##0" if largest >= 1_000 or all(each == round(each) for each in numbers) else "#,##0.00"


def _chart(book: Any, table: Table, top: int) -> Any:
    def series(position: int) -> dict[str, Any]:
        row, last = top + 1 + position, len(table.headings) - 2
        cells = {"categories": ["spending", top, 1, top, last], "values": ["spending", row, 1, row, last]}
        return {"name": ["spending", row, 0], **cells}

    spent, *limits = table.strong
    chart = book.add_chart({"type": "column"})
    chart.add_series(series(spent) | {"fill": {"color": "#2b6cb0"}, "gap": 60})
    for limit in limits:
        line = book.add_chart({"type": "line"})
        line.add_series(series(limit) | {"line": {"color": "#c53030", "dash_type": "dash"}})
        chart.combine(line)
    chart.set_title({"name": ["spending", top - 2, 0], "name_font": {"size": 12}})
    chart.set_y_axis({"min": 0, "num_format": _number_format(table, 1)})
    chart.set_size({"width": 760, "height": 320})
    return chart
