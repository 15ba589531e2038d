"""Merged cells. A word or a time holds for each row that it covers; an amount could as well be their total."""

from bisect import bisect_left
from typing import Any

from ppssp.formats.tables.cells.grid import Area, Percentage, Unreadable, column_letters, is_blank
from ppssp.formats.tables.headings.keys import TEXT_KEYS, TIME_KEYS, Column
from ppssp.formats.tables.headings.table import Table
from ppssp.instances.errors import InputError

_TALLEST_ROW = 100


def follow_merged_headings(table: Table) -> None:
    """A heading over several columns belongs to the one that holds anything."""
    meanings = {index: column for column, index in table.columns.items()}
    for area in table.grid.merged:
        first = area.columns.start
        if table.header_row not in area.rows or len(area.columns) == 1 or first not in meanings:
            continue
        filled = [index for index in area.columns if not all(map(is_blank, table.cells_in(index)))]
        if len(filled) > 1:
            cause = f"this heading is merged over {len(filled)} filled columns ({_name(area)}); give each its own"
            raise InputError(cause, table.place(table.header_row, first))
        if filled and filled[0] != first:
            table.headings += [""] * (filled[0] + 1 - len(table.headings))
            table.headings[filled[0]], table.headings[first] = table.headings[first], ""
            table.columns[meanings[first]] = filled[0]


def spread_merged_cells(table: Table) -> None:
    if not table.grid.merged:
        return
    meanings = {index: column for column, index in table.columns.items()}
    names = {table.columns.get(Column(key)) for key in ("project", table.layout.keys[0])}
    # A row with nothing of its own is only the lower half of a tall one.
    entries = [row for row in table.rows if any(row.at(index) is not None for index in meanings)]
    numbers, contents = [row.number for row in entries], dict(table.grid.rows)
    for area in table.grid.merged:
        top = contents.get(area.rows.start, ())
        cell = top[area.columns.start] if area.columns.start < len(top) else None
        covered = [index for index in meanings if index in area.columns]
        if area.rows.start <= table.header_row or is_blank(cell) or not covered:
            continue
        rows = entries[bisect_left(numbers, area.rows.start) : bisect_left(numbers, area.rows.stop)]
        if named := [index for index in covered if index in names]:
            covered = named[:1]  # a label that runs on over empty cells
        for index in covered:
            of_project = table.layout.is_long and len(covered) == 1 and meanings[index].key != "uses"
            share = cell if of_project else _share_of(cell, area, meanings[index], len(rows), len(covered))
            for row in rows:
                row.put(index, share)
    _drop_lower_halves(table)


def _share_of(cell: Any, area: Area, column: Column, rows: int, columns: int) -> Any:
    """What one of the covered cells holds."""
    if cell in (0, "-") or (rows == 1 and columns == 1):
        return cell
    is_share = isinstance(cell, Percentage) or (isinstance(cell, str) and "%" in cell)
    if is_share or (columns == 1 and column.key in TEXT_KEYS | TIME_KEYS):
        return cell
    cause = f"the merged cells {_name(area)} hold one value, which could be for each or for all together"
    return Unreadable(str(cell), f"{cause}; unmerge them and give each its own")


def _drop_lower_halves(table: Table) -> None:
    name = table.columns[Column(table.layout.keys[0])]
    tall = (area for area in table.grid.merged if name in area.columns)
    lower = {number for area in tall for number in area.rows[1:_TALLEST_ROW]}
    table.rows = [
        row
        for row in table.rows
        if row.number not in lower or any(row.at(index) is not None for index in table.columns.values())
    ]


def _name(area: Area) -> str:
    return f"{column_letters(area.columns[0])}{area.rows[0]}:{column_letters(area.columns[-1])}{area.rows[-1]}"
