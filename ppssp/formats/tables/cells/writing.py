"""Records as CSV text or a workbook, with users' text kept as text."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from ppssp.formats.tables.cells.values import defused
from ppssp.instances.errors import InputError

Records = Sequence[Mapping[str, Any]]
Rows = list[list[Any]]
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767
_WIDEST = 40


def rows_of(records: Records, headings: Sequence[str] = ()) -> Rows:
    """The header, then the records. `headings` come first and stand even if no record has them."""
    keys = list(dict.fromkeys([*headings, *(key for record in records for key in record)]))
    return [keys, *([record.get(key) for key in keys] for record in records)]


def csv_text(rows: Rows) -> str:
    """With a byte-order mark where Excel needs one to see UTF-8."""
    out = io.StringIO()
    csv.writer(out).writerows([defused(c) if isinstance(c, str) else _tidy(c) for c in row] for row in rows)
    return "\ufeff" * (not out.getvalue().isascii()) + out.getvalue()


def workbook_bytes(sheets: Mapping[str, Rows], exact: bool = False, notes: Mapping[str, str] | None = None) -> bytes:
    """If `exact`, a number with more digits than spreadsheets keep goes in as text. `notes` are by heading."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, rows in sheets.items():
            require_room(name, rows)
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if exact and isinstance(cell, float) and float(f"{cell:.15g}") != cell:
                        sheet.write_string(r, c, repr(cell))
                    elif isinstance(cell, str):
                        sheet.write_string(r, c, cell, None if r else bold)
                    elif cell is not None:
                        sheet.write(r, c, cell)
            for c, heading in enumerate(rows[0]):
                sheet.set_column(
                    c,
                    c,
                    min(max(len(str(row[c] or "")) for row in rows[:200]) + 2, _WIDEST if len(rows[0]) > 1 else 120),
                )
                if notes and heading in notes:
                    sheet.write_comment(0, c, notes[heading], {"x_scale": 2})
    return out.getvalue()


def _tidy(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell


def require_room(name: str, rows: Rows) -> None:
    longest = max((len(cell) for row in rows for cell in row if isinstance(cell, str)), default=0)
    if len(rows) > _MOST_ROWS or len(rows[0]) > _MOST_COLUMNS or longest > _LONGEST_TEXT:
        raise InputError(f"the sheet {name!r} is more than a workbook can hold; write CSV or JSON instead")
