"""A grid with its header found and each column given a meaning."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.dates import When
from ppssp.formats.tables.cells.grid import Grid, Percentage, Unreadable, UnsureZero, column_letters, is_blank
from ppssp.formats.tables.headings.keys import (
    DEVIATION_KEYS,
    TEXT_KEYS,
    TIME_KEYS,
    Column,
    Layout,
    Names,
    columns_of,
    header_position,
    heading_text,
    repeats_header,
    without_unit,
)
from ppssp.formats.tables.headings.timeline import LENGTHS, POINTS, Timeline
from ppssp.instances.calendars import names_groups
from ppssp.instances.errors import MOST_ALIKE, InputError, suggestion, warn

# These may be written as percentages.
_SHARES = ("discount_rate", "escalation", "min_share", "max_share", "scores", "probability", "factor")


class Table:
    """`names` are known to name rows, even if they look like comments."""

    def __init__(self, grid: Grid, layout: Layout, supplies: Collection[str] = (), names: Collection[str] = ()) -> None:
        self.grid, self.layout = grid, layout
        position = header_position(grid, layout)
        if position is None:
            wanted = " and ".join(repr(key) for key in layout.keys[: layout.needed])
            raise InputError(f"no header row with {wanted} found", grid.place())
        self.header_row, header = grid.rows[position]
        self.headings = [heading_text(cell) for cell in header]
        self.columns: dict[Column, int] = {}
        self.dated: dict[Column, When] = {}
        self.timeline: Timeline | None = None
        self.date_orders: dict[int, str | None] = {}
        self.time_units: dict[Column, str] = {}  # of the lengths whose heading has one
        self.tags: dict[str, int] = {}
        self.sources: dict[int, int] = {}  # for a column that was made from several rows, the one that it came from
        self.folded: dict[int, str] = {}  # what the columns held that those were made from
        self.resources: Collection[str] = ()
        self.percent_columns: set[Column] = set()  # their unit says that 20 is 20%
        self._warned: set[tuple[str, Column]] = set()
        self.decimal: Callable[[int], str | None] = lambda index: "."
        for index, column in enumerate(columns_of(header, layout, Names(supplies))):
            if column and self.columns.setdefault(column, index) != index:
                twin = f"column {column_letters(self.columns[column])}"
                raise InputError(f"this heading means the same as that of {twin}", self.place(self.header_row, index))
            if column and column.period == 0:
                raise InputError("the periods in headings count from 1", self.place(self.header_row, index))
        body = (Row(self, number, row) for number, row in grid.rows[position + 1 :])
        self.rows = [row for row in body if not (self._is_header(row, header, names) or self._is_comment(row, names))]

    def place(self, row: int | None, index: int | None = None) -> str:
        index = index if index is None else self.sources.get(index, index)
        known = index is not None and index < len(self.headings)
        return self.grid.place(row, index, self.headings[index] if known and index is not None else "")

    def cells_in(self, index: int) -> Iterator[Any]:
        return (row.content[index] for row in self.rows if index < len(row.content))

    def number_columns(self) -> list[int]:
        return [index for column, index in self.columns.items() if column.key not in TEXT_KEYS]

    def warn_once(self, topic: str, row: "Row", column: Column, message: str) -> None:
        if (topic, column) not in self._warned:
            self._warned.add((topic, column))
            warn(f"{row.place(column)}: {message}")

    def _is_header(self, row: "Row", header: Sequence[Any], names: Collection[str]) -> bool:
        if not self.layout.uses or str(row.raw(Column(self.layout.keys[0]))).strip() in names:
            return list(row.content) == list(header)
        return repeats_header(row.content, header)

    def _is_comment(self, row: "Row", names: Collection[str]) -> bool:
        first = row.content[0]
        if not (isinstance(first, str) and first.lstrip().startswith("#")) or first.strip() in names:
            return False
        if self.layout.keys[0] in ("setting", "rule"):  # these are words of ours, so none starts with a #
            return True
        numbers = map(row.at, self.number_columns())
        if not any(cells.is_number(cell) or isinstance(cell, Unreadable) for cell in numbers):
            return True
        owns_task = self.layout.keys[0] == "task" and self.columns[Column("project")] == 0  # checked as a project
        if first.startswith("# ") and not owns_task:
            warn(f"{row.place()}: {first.strip()!r} has numbers, so it is no comment; delete the row to leave it out")
        return False

    def report_unused(self, supplies: Collection[str], meant: Collection[int]) -> None:
        """`meant` are the columns that are known to be tags."""
        used, last = {*self.columns.values(), *meant}, max(k for k, heading in enumerate(self.headings) if heading)
        known = [key.replace("_", " ") for key in (*self.layout.keys, *self.layout.series)] + list(supplies)
        tags, unused = set(self.tags.values()), 0
        for index in range(max(len(self.headings), *(len(row.content) for row in self.rows), 0)):
            if index in used:
                continue
            filled = next(
                (row for row in self.rows if index < len(row.content) and not is_blank(row.content[index])), None
            )
            if index > last and filled and self.grid.point_decimal:
                cause = "this cell has no heading; does a number or a name with a comma lack its quotes?"
                raise InputError(cause, self.place(filled.number, index))
            heading = self.headings[index] if index < len(self.headings) else ""
            unused += bool(heading or filled)
            is_start = self.layout.uses and cells.folded(without_unit(heading)) in ("start", "start date", "start year")
            if (heading or filled) and (unused <= MOST_ALIKE or is_start):
                hint = "; if it is a resource or a budget, give --capacity or --budget" * self.layout.uses
                if filled and (names_groups(heading) or not cells.is_number(filled.content[index])):
                    hint = "; it is kept as a tag" * (index in tags)
                hint = suggestion(heading, known) or hint
                if is_start:
                    hint = (
                        f'; give --column "fixed start={heading}" if the work must start then, '
                        f'or --column "release={heading}" if it may start later'
                    )
                warn(f"{self.place(None, index)} is not used{hint}")
        if unused > MOST_ALIKE:
            warn(f"{self.place(self.header_row)}: {unused:,} columns in all are not used; `ppssp inspect` lists them")


@dataclass
class Row:
    table: Table
    number: int
    content: Sequence[Any]

    def place(self, column: Column | None = None) -> str:
        return self.table.place(self.number, column and self.table.columns.get(column))

    def at(self, index: int) -> Any:
        return None if index >= len(self.content) or is_blank(self.content[index]) else self.content[index]

    def raw(self, column: Column) -> Any:
        return self.at(self.table.columns.get(column, len(self.content)))

    def put(self, index: int, cell: Any) -> None:
        content = [*self.content, *[None] * (index + 1 - len(self.content))]
        content[index] = cell
        self.content = content

    @contextmanager
    def placing(self, column: Column) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(error.cause, self.place(column)) from None

    def read(self, key: str, reader: Callable[[Any], Any] = cells.read_name) -> Any:
        """The cell under this key as `reader` takes it, or None if it is blank."""
        cell = self.raw(Column(key))
        with self.placing(Column(key)):
            return None if cell is None else reader(cell)

    def name(self, key: str) -> str:
        if (name := self.read(key)) is None:
            raise InputError(f"the {key} has no name", self.place(Column(key)))
        return str(name)

    def plain_number(self, column: Column) -> float | None:
        """The cell as a number, whatever its column means."""
        if (cell := self.raw(column)) is None:
            return None
        with self.placing(column):
            decimal = self.table.decimal(self.table.columns[column]) if isinstance(cell, str) else None
            return cells.read_number(cell, decimal)

    def number_in(self, column: Column, meaning: str = "") -> float | None:
        """The cell as the key `meaning` takes it, by default its column's. Only a deviation stays a `Percentage`."""
        cell, key = self.raw(column), meaning or column.key
        if cell is not None and key in POINTS | LENGTHS and (periods := self.periods_in(column, cell, key)) is not None:
            return periods
        if (number := self.plain_number(column)) is None:
            return None
        if isinstance(cell, UnsureZero):
            doubt = "this formula's saved result is 0, but it may never have been calculated; recalculate and save"
            self.table.warn_once("formula", self, column, doubt)
        if column in self.table.percent_columns and not isinstance(number, Percentage):
            number = cells.percentage(number)
        if isinstance(number, Percentage):
            return self._percentage(number, column, key)
        # A duration's deviation is rounded up later. Text is exempt, so that what we write reads back exactly.
        if key in TIME_KEYS or key == "horizon" or (key == "duration_deviation" and not isinstance(cell, str)):
            return cells.without_noise(number)
        return number

    def periods_in(self, column: Column, cell: Any, key: str) -> float | None:
        """A date, a label or a length with a unit, as periods. None for anything else."""
        table, timeline = self.table, self.table.timeline
        if timeline is None or isinstance(cell, Unreadable | Percentage):
            return None

        def say(message: str) -> None:
            table.warn_once(re.sub(r"'.*'|[\d.]+", "", message)[:20], self, column, message)

        unit = table.time_units.get(column)
        if unit and timeline.period not in (None, unit) and cells.is_number(cell) and "%" not in str(cell):
            cell = f"{self.plain_number(column):.15g} {unit}"
        with self.placing(column):
            if key in LENGTHS:
                return timeline.length(cell, key, say)
            point = timeline.point(cell, key, table.date_orders.get(table.columns[column]), say)
            if point is None and timeline.dated and isinstance(cell, str) and cells.is_number(cell):
                return timeline.point(self.plain_number(column), key, None, say)  # a year formatted as 2,028
            return point

    def _percentage(self, share: Percentage, column: Column, key: str) -> float:
        if key in DEVIATION_KEYS:
            return share
        shown = f"{100 * share:.12g}%"
        if key == "capacity" or (key == "uses" and column.supply in self.table.resources):
            reading = f"{shown} is read as {share:.12g} of one unit, and so are this column's other percentages"
            self.table.warn_once("percent", self, column, reading)
        elif key not in _SHARES and share:
            raise InputError(f"should be a number, not the percentage {shown}", self.place(column))
        return float(share) or 0

    def numbers(self, wanted: Callable[[Column], bool]) -> Mapping[Column, float]:
        filled = (column for column in self.table.columns if wanted(column) and self.raw(column) is not None)
        return {column: self.number_in(column) or 0 for column in filled}


def settle_decimals(tables: Sequence[Table], stated: str | None) -> None:
    """Tell each table how to read text such as 1,234: as stated, or as its column or else the whole file shows."""
    marks = {(id(t), k): cells.decimal_marks(t.cells_in(k)) for t in tables for k in t.number_columns()}
    overall = set().union(*marks.values())
    for table in tables:

        def decimal(index: int, table: Table = table) -> str | None:
            shown = marks.get((id(table), index)) or overall
            if stated or len(shown) == 1:
                return stated or next(iter(shown))
            return "." if table.grid.point_decimal and not shown else None

        table.decimal = decimal
        alike = [each for each in tables if each.grid.point_decimal == table.grid.point_decimal]
        if not stated and len(overall) == 1 and not any(marks[id(t), k] for t in alike for k in t.number_columns()):
            _warn_of_borrowed_mark(table, next(iter(overall)))


def _warn_of_borrowed_mark(table: Table, mark: str) -> None:
    """Tables with different separators may have been saved under different regional settings."""
    for row, index in product(table.rows, table.number_columns()):
        if isinstance(cell := row.at(index), str) and len(set((found := cells.readings(cell)).values())) > 1:
            reading = f"{cell.strip()!r} is read as {found[mark]:.15g}, as the other tables suggest"
            warn(f"{table.place(row.number, index)}: {reading}, but they have another separator; save all alike")
            return
