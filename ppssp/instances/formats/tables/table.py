"""A grid with its header found and each column given a meaning."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from ppssp.instances.errors import InputError, suggestion, warn
from ppssp.instances.formats.tables import cells
from ppssp.instances.formats.tables.grid import Grid, is_blank

TEXT_KEYS = {"project", "task", "resource", "budget", "material", "setting", "rule", "projects", "status"}
TEXT_KEYS |= {"after", "required", "requires", "excludes", "together", "duration_model"}
_ALIASES = {"project name": "project", "task name": "task", "predecessors": "after", "key": "setting"}
_ALIASES |= {"together with": "together", "release date": "release", "mandatory": "required"}
_PERIOD = re.compile(r"(.+?)[ _-]*(?:\b(?:period|year|month|quarter|week)[ _]*)?(\d{1,6})", re.IGNORECASE | re.DOTALL)
_EXPLICIT = re.compile(r'(uses|deviation):\s*(".*")(?: (\d+))?', re.IGNORECASE)
_ROWS_ABOVE_HEADER = 50


class Column(NamedTuple):
    """`key` is a key of the format; with `supply` it is `uses` or `uses_deviation`. Periods count from 1."""

    key: str
    supply: str = ""
    period: int | None = None


class Names:
    """Finds a name as it was typed, or else in another letter case or spacing if that leaves no doubt."""

    def __init__(self, names: Collection[str]) -> None:
        self._exact = set(names)
        self._folded: dict[str, str | None] = {}
        for name in self._exact:
            self._folded[cells.folded(name)] = None if cells.folded(name) in self._folded else name

    def find(self, text: str) -> str | None:
        return text if text in self._exact else self._folded.get(cells.folded(text))

    def find_all(self, cell: Any) -> list[str]:
        """The names in a cell. One name with a comma in it needs no quotes."""
        if whole := self.find(cells.read_name(cell)):
            return [whole]
        return [] if cell == "-" else [self.find(name) or name for name in cells.read_names(cell)]


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table. The first key names a row; `series` may also have one column per period."""

    keys: tuple[str, ...]
    needed: int = 1  # how many of the first keys a header must have
    series: tuple[str, ...] = ()
    uses: bool = False

    def column(self, heading: str, supplies: Names) -> Column | None:
        if self.uses and (explicit := _EXPLICIT.fullmatch(heading)):
            key = "uses" if explicit[1].lower() == "uses" else "uses_deviation"
            return Column(key, cells.read_name(explicit[2]), explicit[3] and int(explicit[3]))  # type: ignore[arg-type]
        # A unit in brackets is dropped only if the heading means nothing with it.
        for text in dict.fromkeys([heading, re.sub(r"\s*[(\[][^()\[\]]*[)\]]$|\s*[*:]$", "", heading)]):
            if found := self._plain(text, supplies):
                return found
            numbered = _PERIOD.fullmatch(text)
            found = numbered and self._plain(numbered[1], supplies)
            if numbered and found and found.key in (*self.series, "uses"):
                return found._replace(period=int(numbered[2]))
        return None

    def _plain(self, text: str, supplies: Names) -> Column | None:
        words = cells.folded(text)
        key = _ALIASES.get(words, words).replace(" ", "_")
        if key in self.keys or key in self.series:
            return Column(key)
        if self.uses and (supply := supplies.find(text)):
            return Column("uses", supply)
        if self.uses and words.endswith(" deviation") and (supply := supplies.find(text[: -len(" deviation")].strip())):
            return Column("uses_deviation", supply)
        return None


def header_position(grid: Grid, layout: Layout) -> int | None:
    """The first row with the needed headings. A lone one is more likely a title, so a fuller row is preferred."""
    lone = None
    for position, (_, row) in enumerate(grid.rows[:_ROWS_ABOVE_HEADER]):
        found = set(_columns(row, layout, Names(())))
        if found >= {Column(key) for key in layout.keys[: layout.needed]}:
            if sum(not is_blank(cell) for cell in row) > 1:
                return position
            lone = position if lone is None else lone
    return lone


def _heading(cell: Any) -> str:
    return "" if is_blank(cell) else cells.read_name(cell) if isinstance(cell, str) and cell[:1] != "#" else str(cell)


def _columns(row: Sequence[Any], layout: Layout, supplies: Names) -> list[Column | None]:
    headings = [_heading(cell) for cell in row]
    columns = [layout.column(heading, supplies) if heading else None for heading in headings]
    if Column(layout.keys[0]) not in columns:
        return [
            Column(layout.keys[0]) if cells.folded(h) == "name" else c for h, c in zip(headings, columns, strict=True)
        ]
    return columns


class Table:
    def __init__(self, grid: Grid, layout: Layout, supplies: Collection[str] = ()) -> None:
        self.grid, self.layout = grid, layout
        position = header_position(grid, layout)
        if position is None:
            wanted = " and ".join(repr(key) for key in layout.keys[: layout.needed])
            raise InputError(f"no header row with {wanted} found", grid.place())
        self.header_row, header = grid.rows[position]
        self.headings = [_heading(cell) for cell in header]
        self.columns: dict[Column, int] = {}
        self.decimal: Callable[[int], str | None] = lambda index: "."
        for index, column in enumerate(_columns(header, layout, Names(supplies))):
            if column and self.columns.setdefault(column, index) != index:
                twin = grid.place(column=self.columns[column]).rpartition(", ")[2]
                raise InputError(f"this heading means the same as that of {twin}", self.place(self.header_row, index))
            if column and column.period == 0:
                raise InputError("the periods in headings count from 1", self.place(self.header_row, index))
        self.rows = [
            Row(self, number, row)
            for number, row in grid.rows[position + 1 :]
            if not _is_comment(row) and list(row) != list(header)
        ]
        self._report_unused(supplies)

    def place(self, row: int | None, index: int | None = None) -> str:
        known = index is not None and index < len(self.headings)
        return self.grid.place(row, index, self.headings[index] if known and index is not None else "")

    def cells_in(self, index: int) -> Iterator[Any]:
        return (row.content[index] for row in self.rows if index < len(row.content))

    def number_columns(self) -> list[int]:
        return [index for column, index in self.columns.items() if column.key not in TEXT_KEYS]

    def _report_unused(self, supplies: Collection[str]) -> None:
        used, last = set(self.columns.values()), max(k for k, heading in enumerate(self.headings) if heading)
        known = [key.replace("_", " ") for key in (*self.layout.keys, *self.layout.series)] + list(supplies)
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
            if heading or filled:
                hint = "; if it is a resource or a budget, give --capacity or --budget" * self.layout.uses
                warn(f"{self.place(None, index)} is not used{suggestion(heading, known) or hint}")


def _is_comment(row: Sequence[Any]) -> bool:
    return isinstance(row[0], str) and row[0].startswith("# ")


@dataclass
class Row:
    table: Table
    number: int
    content: Sequence[Any]

    def place(self, column: Column | None = None) -> str:
        return self.table.place(self.number, column and self.table.columns.get(column))

    def raw(self, column: Column) -> Any:
        index = self.table.columns.get(column, len(self.content))
        return None if index >= len(self.content) or is_blank(self.content[index]) else self.content[index]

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

    def number_in(self, column: Column, percent: bool = False) -> float | None:
        cell = self.raw(column)
        with self.placing(column):
            decimal = self.table.decimal(self.table.columns[column]) if isinstance(cell, str) else None
            return None if cell is None else cells.read_number(cell, decimal, percent)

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
