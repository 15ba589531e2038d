"""Rows that add up other rows, told from projects and tasks by their formulas, their names and their numbers."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.lengths import split_length
from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.sums import Block, Figures, Fit, fit
from ppssp.formats.tables.headings.table import Row
from ppssp.instances.errors import InputError, warn

_SUBTOTAL = r"sub[- ]?total[se]?|sub[- ]?totaal|grand total|sous-total|zwischensumme|gesamtsumme|teilergebnis"
_TOTAL = r"totals?|totale|totaal|totalt|sum|summe|summa|suma|soma|somme|gesamt|insgesamt|ergebnis|razem|итого|всего"
_ONLY_A_TOTAL = re.compile(
    rf".*\b({_SUBTOTAL})\b.*|\W*({_TOTAL}|average|mean|all projects|合计|合計|小计|小計|总计)\W*"
    rf"|.*\btotals?\W*|totals? ?([:(-]|(of|for|all|general|général)\b).*",
    re.DOTALL,
)
_PERHAPS_A_TOTAL = re.compile(rf"\b({_TOTAL}|all|overall)\b")
_RELATIONS = ("after", "links", "requires", "excludes", "together", "option_of")
_LONGEST_SEARCH = 100  # rows or sections to try as the start of a sum


class _Verdict(Enum):
    ENTRY = auto()
    DOUBTFUL = auto()  # read, with a warning
    LIKELY = auto()  # a total if the table has others
    TOTAL = auto()
    STALE = auto()  # named as a total, though it does not add up


@dataclass
class _Line:
    row: Row
    label: str
    figures: Figures
    vouched: bool  # another row refers to it, or it has tasks
    by_formula: bool
    incomplete: bool  # without a name or a duration, it could not be read anyway
    named_total: bool
    hints_at_total: bool

    @property
    def suspect(self) -> bool:
        return not self.vouched and (self.by_formula or self.incomplete or self.hints_at_total)


def without_totals(rows: Sequence[Row], vouched: Collection[int], typed: bool) -> list[Row]:
    """`vouched` are the numbers of rows known to be real. Unless `typed`, a name or a sum alone proves nothing."""
    if len(rows) < 2:
        return list(rows)
    amounts = [c for c in rows[0].table.columns if c.key.startswith(("benefit", "uses")) and "deviation" not in c.key]
    lines = [_line(row, amounts, row.number in vouched) for row in rows]
    verdicts = _judge(lines, typed, _Verdict.LIKELY)
    totals = sum(verdict in (_Verdict.LIKELY, _Verdict.TOTAL) for verdict in verdicts)
    if _Verdict.LIKELY in verdicts and (totals < 2 or _Verdict.STALE in verdicts):
        verdicts = _judge(lines, typed, _Verdict.DOUBTFUL)
    kind = rows[0].table.layout.keys[0]
    messages = {
        _Verdict.DOUBTFUL: f"looks like a total of other rows, but is read as a {kind}; delete it if it is one",
        _Verdict.STALE: f"is named as a total and is not read as a {kind}, though it is not the sum of other rows",
    }
    for line, verdict in zip(lines, verdicts, strict=True):
        if verdict is not _Verdict.ENTRY:
            message = messages.get(verdict, f"adds up other rows and is not read as a {kind}")
            warn(f"{line.row.place()}{f' ({line.label!r})' * bool(line.label)} {message}")
    return [row for row, verdict in zip(rows, verdicts, strict=True) if verdict in (_Verdict.ENTRY, _Verdict.DOUBTFUL)]


def is_named_total(label: object) -> bool:
    return isinstance(label, str) and bool(_ONLY_A_TOTAL.fullmatch(cells.folded(label)))


def _line(row: Row, amounts: Sequence[Column], vouched: bool) -> _Line:
    table = row.table
    name = row.raw(Column(table.layout.keys[0]))
    texts = [name] if name is not None else [cell for cell in row.content if isinstance(cell, str)]
    labels = [text.strip() for text in texts if isinstance(text, str) and text.strip() and not cells.is_number(text)]
    label = next(filter(is_named_total, labels), labels[0] if labels else "")
    named_total = is_named_total(label)
    hints = named_total or bool(_PERHAPS_A_TOTAL.search(cells.folded(label)))
    length = split_length(row.raw(Column("duration")))
    duration = length[0] if length else _number(row, Column("duration"))
    incomplete = name is None or (duration is None and Column("duration") in table.columns and not table.dated)
    filled = [column for column in amounts if row.raw(column) is not None]
    summed = [
        (row.number, table.columns[column]) in table.grid.summaries
        for column in filled or [Column("duration")]
        if column in table.columns
    ]
    by_formula = any(summed) and (all(summed) or hints or incomplete)
    figures = Figures({column: number for column in filled if (number := _number(row, column))}, duration)
    # A bundle of other projects adds them up too, but says how it relates to them.
    related = any(row.raw(Column(key)) not in (None, "-") for key in _RELATIONS)
    return _Line(
        row, label, figures, vouched or (related and not incomplete), by_formula, incomplete, named_total, hints
    )


def _number(row: Row, column: Column) -> float | None:
    try:
        return row.plain_number(column)
    except InputError:
        return None  # it is reported if the row turns out to be real


def _judge(lines: Sequence[_Line], typed: bool, likely: _Verdict) -> list[_Verdict]:
    """From the top down, since each total ends a section. `likely` is the verdict on an uncertain one."""
    verdicts: list[_Verdict] = []
    running, starts = [Block()], [0]  # the sums of the entries so far, and where among them each section starts
    section_end, has_totals = -1, False  # the first is known where a total heads its section
    for position, line in enumerate(lines):
        count, verdict = len(running) - 1, _Verdict.ENTRY
        if (_follows_gap(lines, position) or position == section_end) and starts[-1] != count:
            starts.append(count)
        if not line.vouched:
            fits = _fits_above(line, running, starts)
            if line.suspect or starts[-1] == count:
                below = dict(_fits_below(lines, position))
                section_end = next((end for end, each in below.items() if each.adds_up), section_end)
                fits += below.values()
            verdict = _verdict(line, fits, typed, has_totals, last=position == len(lines) - 1)
        verdicts.append(likely if verdict is _Verdict.LIKELY else verdict)
        if verdicts[-1] in (_Verdict.ENTRY, _Verdict.DOUBTFUL):
            running.append(running[-1] + line.figures)
        else:
            has_totals = True
            starts += [count] * (starts[-1] != count)
    return verdicts


def _follows_gap(lines: Sequence[_Line], position: int) -> bool:
    """An empty row or a heading stood above it."""
    return position > 0 and lines[position].row.number > lines[position - 1].row.number + 1


def _fits_above(line: _Line, running: Sequence[Block], starts: Sequence[int]) -> list[Fit]:
    count = len(running) - 1
    sections = {0, *starts[-_LONGEST_SEARCH if line.suspect else -1 :]}
    runs = range(max(count - _LONGEST_SEARCH, 0), count) if line.suspect else ()
    tried = sections.union(runs) - {count}
    return [fit(line.figures, running[-1] - running[start], closed=start in sections) for start in tried]


def _fits_below(lines: Sequence[_Line], position: int) -> Iterator[tuple[int, Fit]]:
    """Against ever more of the rows below, each with the position after them."""
    block, own = Block(), lines[position].figures
    reach = len(lines) if position == 0 else min(position + 1 + _LONGEST_SEARCH, len(lines))
    for end in range(position + 2, reach + 1 if own.amounts else 0):
        below = lines[end - 1]
        if below.suspect and (below.by_formula or below.incomplete or below.named_total):
            continue
        block += below.figures
        if all(block.amounts.get(column, 0) > 2 * abs(amount) for column, amount in own.amounts.items()):
            return
        yield end, fit(own, block, closed=end == len(lines) or lines[end].suspect or _follows_gap(lines, end))


def _verdict(line: _Line, fits: Sequence[Fit], typed: bool, has_totals: bool, last: bool) -> _Verdict:
    if line.by_formula:
        return _Verdict.TOTAL
    if line.incomplete:
        # A copy of one row is more likely a project whose duration was forgotten.
        if any(each.adds_up and (each.rows > 1 or line.hints_at_total or has_totals) for each in fits):
            return _Verdict.TOTAL
        return _Verdict.STALE if line.named_total else _Verdict.ENTRY
    if line.hints_at_total:
        return _verdict_by_name(line, fits, typed, has_totals)
    sums = [each for each in fits if each.adds_up and each.rows > 1]
    if line.figures.duration is None:
        # Round amounts add up by chance, and a row's own total makes a second column that agrees.
        if not any(each.closed and each.rows > 2 for each in sums):
            return _Verdict.ENTRY
        return _Verdict.TOTAL if last and any(each.columns > 2 for each in sums) else _Verdict.DOUBTFUL
    if any(each.columns > 1 and each.rows > 2 and each.closed for each in sums):
        return _Verdict.TOTAL if typed else _Verdict.DOUBTFUL
    if typed and any(each.columns > 1 or (last and each.rows > 2) for each in sums):
        return _Verdict.LIKELY
    return _Verdict.ENTRY


def _verdict_by_name(line: _Line, fits: Sequence[Fit], typed: bool, has_totals: bool) -> _Verdict:
    """For a row that could be read, such as 'Roads total' or 'Total station upgrade'."""
    sums = [each for each in fits if each.adds_up and (each.closed or each.columns > 1 or line.named_total)]
    sections = [each for each in fits if each.closed and each.rows > 1]
    if any(each.rows > 1 for each in sums):
        return _Verdict.TOTAL if typed or line.named_total else _Verdict.DOUBTFUL
    if typed and any(each.closed and (line.named_total or has_totals) for each in sums):
        return _Verdict.TOTAL
    if line.named_total and line.figures.amounts and any(each.outweighs for each in sections):
        return _Verdict.STALE if typed else _Verdict.DOUBTFUL
    if not typed:
        return _Verdict.ENTRY
    if line.named_total and line.figures.amounts:
        return _Verdict.DOUBTFUL
    return _Verdict.DOUBTFUL if any(each.resembles for each in sections) else _Verdict.ENTRY
