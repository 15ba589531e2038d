"""A table's cells as the text that a page shows."""

from collections.abc import Iterator, Sequence
from typing import Any

from ppssp.report.analysis.table import Cell, Share, Table
from ppssp.report.wording import figures

MOST_ROWS = 5_000
_MOST_YEARS = 12  # side by side on a printed page
_MOST_SUMS = 3  # columns after the years, which stay with the last of them
_ROUNDED_FROM = 1_000


def rounded(values: Sequence[float]) -> list[str]:
    """Beside large amounts, decimals are only clutter."""
    return figures([round(each) for each in values] if max(map(abs, values), default=0) >= _ROUNDED_FROM else values)


def shown(table: Table, one_unit: bool = False) -> dict[str, Any]:
    """With `one_unit` all the numbers get the same decimals, and otherwise those of each column."""
    rows = table.rows[:MOST_ROWS]
    if one_unit:
        flat = iter(_texts([cell for row in rows for cell in row]))
        texts = [tuple(next(flat) for _ in row) for row in rows]
    else:
        texts = list(zip(*(_texts(column) for column in zip(*rows, strict=True)), strict=True))
    kinds = [_kind([row[k] for row in rows]) for k in range(len(table.headings))]
    return vars(table) | {"rows": texts, "kinds": kinds, "count": len(table.rows)}


def in_parts(table: Table) -> Iterator[Table]:
    """A table of many years as several, each with the first column."""
    for first in range(1, max(len(table.headings) - _MOST_SUMS, 2), _MOST_YEARS):
        stop = first + _MOST_YEARS + _MOST_SUMS * (first + _MOST_YEARS >= len(table.headings) - _MOST_SUMS)
        rows = [[row[0], *row[first:stop]] for row in table.rows]
        yield Table(
            table.title, [table.headings[0], *table.headings[first:stop]], rows, table.note, table.strong, table.marked
        )


def _texts(cells: Sequence[Cell]) -> list[str]:
    numbers = iter(rounded([cell for cell in cells if isinstance(cell, int | float) and not isinstance(cell, Share)]))
    return [
        ""
        if cell is None
        else cell
        if isinstance(cell, str)
        else f"{cell:.0%}"
        if isinstance(cell, Share)
        else next(numbers)
        for cell in cells
    ]


def _kind(cells: Sequence[Cell]) -> str:
    longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
    return "number" if not longest else "text short" if longest <= 14 else "text"
