"""Cells as people save them, with what a spreadsheet shows of them besides their values."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from ppssp.instances import limits
from ppssp.instances.errors import InputError

DAY_ZERO, DAY_ZERO_1904 = date(1899, 12, 30), date(1904, 1, 1)


class Percentage(float):
    """A number that is shown as a percentage: 20% is 0.2."""


class UnsureZero(float):
    """A formula's saved 0, in a workbook that asks to be calculated again."""


@dataclass(frozen=True)
class Unreadable:
    """A cell without a usable value. It is an error only where it is needed."""

    shown: str
    cause: str

    def __str__(self) -> str:
        return self.shown


NOT_CALCULATED = Unreadable(
    "#FORMULA", "the formula here has no saved result; open the workbook in a spreadsheet, recalculate it and save it"
)


def error_cell(shown: str) -> Unreadable:
    return Unreadable(shown, f"the cell holds the error {shown}")


class Area(NamedTuple):
    """Merged cells. As everywhere in a grid, rows count from 1 and columns from 0."""

    rows: range
    columns: range


@dataclass
class Grid:
    """One sheet, file or section. Rows are numbered as the user sees them, and blank ones are left out."""

    name: str
    label: str  # how a message names it
    rows: list[tuple[int, Sequence[Any]]] = field(default_factory=list)
    point_decimal: bool = False  # a comma between cells leaves the point for decimals
    hidden: bool = False
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    day_zero: date = DAY_ZERO  # the date that the number 0 stands for
    currencies: dict[int, str] = field(default_factory=dict)  # by column, the sign that its number format shows
    summaries: set[tuple[int, int]] = field(default_factory=set)  # the cells whose formula sums up their own column

    def place(self, row: int | None = None, column: int | None = None, heading: str = "") -> str:
        letters = "" if column is None else column_letters(column)
        cell = f"column {letters} ({heading!r})" if heading else f"column {letters}"
        return ", ".join(part for part in (self.label, f"row {row}" * bool(row), cell * bool(letters)) if part)


def column_letters(column: int) -> str:
    letters, number = "", column + 1
    while number:
        number, digit = divmod(number - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip(" \t\r\n\u00a0\u202f\u200b\ufeff"))


def filled_rows(rows: Iterable[Sequence[Any]]) -> Iterator[tuple[int, Sequence[Any]]]:
    cells = 0
    for number, row in enumerate(rows, 1):
        cells += len(row)
        require_room(cells, len(row))
        if not all(map(is_blank, row)):
            yield number, row


def require_room(cells: int, columns: int = 0) -> None:
    if columns > limits.MAX_COLUMNS:
        raise InputError(f"too many columns: the limit is {limits.MAX_COLUMNS:,}")
    if cells > limits.MAX_CELLS:
        raise InputError(f"too many cells: the limit is {limits.MAX_CELLS:,} in one table")
