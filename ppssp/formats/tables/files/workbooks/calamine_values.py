"""Values through calamine, which gives an error as a blank and a percentage as a plain number."""

import io
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

from ppssp.formats.tables.cells.grid import Grid, Unreadable, filled_rows
from ppssp.formats.tables.files.workbooks.appearance import as_shown


@dataclass
class Marks:
    """What calamine leaves out of one sheet, by row and column."""

    unreadable: dict[tuple[int, int], Unreadable] = field(default_factory=dict)
    number_formats: dict[tuple[int, int], str] = field(default_factory=dict)


def calamine_grids(content: bytes, scan: Callable[[Grid], Marks], wanted: Collection[str]) -> list[Grid]:
    """Of the `wanted` sheets. `scan` adds what it knows of a sheet to its grid, and returns the rest."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, grids = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.name in wanted:
            grid = Grid(sheet.name, f"sheet {sheet.name!r}", hidden=sheet.visible != SheetVisibleEnum.Visible)
            rows = _marked(book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False), scan(grid))
            grid.rows = list(filled_rows(rows))
            grids.append(grid)
    return grids


def _marked(rows: list[list[Any]], marks: Marks) -> list[list[Any]]:
    for (number, column), number_format in marks.number_formats.items():
        if number <= len(rows) and column < len(rows[number - 1]):
            rows[number - 1][column] = as_shown(rows[number - 1][column], number_format)
    for (number, column), cell in marks.unreadable.items():
        rows += [[] for _ in range(number - len(rows))]
        rows[number - 1] += [None] * (column + 1 - len(rows[number - 1]))
        rows[number - 1][column] = cell
    return rows
