"""A table with a row for each project and supply or period, folded into one row for each project."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.dates import When, date_readings, read_period
from ppssp.formats.tables.cells.grid import Grid, require_room
from ppssp.formats.tables.headings.keys import Column, DoubtError, Layout, Names, columns_of, heading_text
from ppssp.formats.tables.headings.period_columns import UNPLACED
from ppssp.formats.tables.headings.period_headings import periods_named, split_heading
from ppssp.formats.tables.headings.table import Row, Table
from ppssp.formats.tables.headings.totals import is_named_total
from ppssp.instances.errors import InputError, suggestion, warn

AMOUNT = "amount"  # stands for the supply until each row has named its own
LONG_KEYS = ("supply", "period")
_NAME, _SUPPLY, _PERIOD = Column("project"), Column("supply"), Column("period")
_NUMBERED = re.compile(r"(?:year|yr|y|period|month|quarter|week)? ?([1-9]\d{0,2})(?:\.0)?")
_FEWEST_TO_ADD = 3  # projects whose rows differ in their benefit, before that is taken for shares of it
Period = When | int | None


def long_keys(column: Collection[str], supplies: Collection[str]) -> tuple[str, ...]:
    """Those that `--column` gives. A supply of the same name keeps its meaning."""
    return tuple(key for key in LONG_KEYS if key in map(cells.folded, column) and not Names(supplies).find(key))


def long_layout(layout: Layout, keys: Sequence[str]) -> Layout:
    return replace(layout, keys=(*layout.keys, *keys), is_long=True) if keys else layout


def supplies_in_headings(grid: Grid, layout: Layout, supplies: Collection[str]) -> list[str]:
    """Those that have a column of their own. The amounts stand for all others, until the rows have named them."""
    own = {
        column.supply
        for column in columns_of(grid.rows[0][1], layout, Names(supplies))
        if column and column.supply and column.key != "returns"
    }
    return [*own, *[AMOUNT] * (AMOUNT not in own and ("supply" in layout.keys or not own or len(own) < len(supplies)))]


def fold(table: Table, supplies: Collection[str], order: str | None) -> list[str]:
    """Rows of one project add up. Returns the supplies that the rows name."""
    amounts = [column for column in table.columns if column.key == "uses"]
    place = table.grid.place(table.header_row)
    if not amounts:
        raise DoubtError("no column is known to hold the amounts; name it with --column amount=HEADING", place)
    if _PERIOD in table.columns and any(column.period for column in amounts):
        raise InputError("the periods are in a column of their own and in the headings; keep one kind", place)
    if _SUPPLY not in table.columns and any(column.supply == AMOUNT for column in amounts):
        if len(free := set(supplies) - {column.supply for column in amounts}) != 1 and AMOUNT not in supplies:
            raise DoubtError("it is not said of which resource or budget the amounts are", place)
        supplies = [AMOUNT] if AMOUNT in supplies else free
    folder = _Folder(table, amounts, supplies, order)
    folder.rewrite()
    return folder.named


class _Folder:
    def __init__(self, table: Table, amounts: list[Column], supplies: Collection[str], order: str | None) -> None:
        self._table, self._amounts, self._supplies = table, amounts, supplies
        self._known, self._spellings = Names(supplies), dict[str, str]()
        self._groups = self._grouped()
        self._periods = self._read_periods(order)
        self._columns: dict[tuple[str, Period], Column] = {}  # with the column that each comes from
        self._sums = [self._summed(group) for group in self._groups]
        self.named = list(dict.fromkeys(self._spellings.values()))

    def rewrite(self) -> None:
        table = self._table
        width = max(len(table.headings), *(len(row.content) for row in table.rows), 0)
        require_room(len(self._groups) * (width + len(self._columns)), width + len(self._columns))
        shares = self._benefit_is_shared_out()
        rows = [self._one_row(group, width, shares) for group in self._groups]
        old = {
            column: table.columns.pop(column)
            for column in (*self._amounts, _SUPPLY, _PERIOD)
            if column in table.columns
        }
        table.dated = {column: when for column, when in table.dated.items() if column not in old}
        table.folded = {
            index: "amounts" if column.supply else f"each row's {column.key}" for column, index in old.items()
        }
        for index, ((supply, period), source) in enumerate(self._columns.items(), width):
            column = Column("uses", supply, UNPLACED + index if isinstance(period, When) else period)
            table.columns[column], table.sources[index] = index, old[source]
            table.dated |= {column: period} if isinstance(period, When) else {}
        for row, sums in zip(rows, self._sums, strict=True):
            if sums:
                row.content = [*row.content, *(math.fsum(sums.get(key, ())) for key in self._columns)]
        table.rows = rows

    def _grouped(self) -> list[list[Row]]:
        """A row without a name continues the project above. Totals are left out."""
        groups: dict[str, list[Row]] = defaultdict(list)
        name, columns = None, self._table.columns
        outer: dict[int, Any] = {
            columns[key]: None for key in (_SUPPLY, _PERIOD) if columns.get(key, math.inf) < columns[_NAME]
        }
        for row in self._table.rows:
            for index in outer:  # a pivot table gives the label of a group only once
                outer[index] = outer[index] if row.at(index) is None else row.at(index)
                if row.raw(_NAME) is not None and not is_named_total(row.raw(_NAME)):
                    row.put(index, outer[index])
            keys = [cell for column in (_SUPPLY, _PERIOD) if (cell := row.raw(column)) is not None]
            own = row.read("project")
            labels = [*keys, *([own] if own and not keys else ()), *(row.content if own is None else ())]
            if any(map(is_named_total, labels)) or (own is None and not keys and self._has_amounts(row)):
                warn(f"{row.place()} is a total and is not read")
            elif own is not None or keys:
                name = _key(own or name or row.name("project"))
                groups[name].append(row)
        return [self._without_own_total(group) for group in groups.values()]

    def _without_own_total(self, group: list[Row]) -> list[Row]:
        """A row that names only the project may hold the sum of its others."""
        heads = [row for row in group if row.raw(_SUPPLY) is None and row.raw(_PERIOD) is None]
        if len(heads) == 1 < len(group) and math.isclose(2 * self._total(heads), self._total(group)):
            for column in self._amounts:
                heads[0].put(self._table.columns[column], None)
        return group

    def _has_amounts(self, row: Row) -> bool:
        return any(row.raw(column) is not None for column in self._amounts)

    def _total(self, rows: Sequence[Row]) -> float:
        return math.fsum(row.number_in(column) or 0 for row in rows for column in self._amounts)

    def _read_periods(self, order: str | None) -> dict[str, Period]:
        rows = (row for group in self._groups for row in group if row.raw(_PERIOD) is not None)
        found, texts = dict[str, Period](), dict[str, str]()
        for text, row in {heading_text(row.raw(_PERIOD)): row for row in reversed(list(rows))}.items():
            fiscal = re.search(r"\bfy\b|fiscal", cells.folded(self._table.headings[self._table.columns[_PERIOD]]))
            plain = (
                f"FY{text}"
                if fiscal and re.fullmatch(r"\d\d", text)
                else re.sub(r"^(\d)[,. ](\d{3})(\.0+)?$", r"\1\2", text)
            )
            if read_period(plain) or date_readings(plain):
                texts[text] = plain
            elif split := split_heading(plain):
                texts[text] = split[1]
            elif numbered := _NUMBERED.fullmatch(cells.folded(plain)):
                found[text] = int(numbered[1])
            else:
                raise InputError(f"should be a period such as 2027, FY27 or Q1 2027, not {text!r}", row.place(_PERIOD))
        try:
            return found | dict(zip(texts, periods_named(list(texts.values()), order), strict=True))
        except InputError as error:
            raise InputError(error.cause, self._table.place(None, self._table.columns[_PERIOD])) from None

    def _summed(self, group: list[Row]) -> dict[tuple[str, Period], list[float]]:
        sums = defaultdict(list)
        for row in group:
            for column in (each for each in self._amounts if row.raw(each) is not None):
                amount = row.number_in(column) or 0
                supply = self._supply(row) if column.supply == AMOUNT else column.supply
                period = self._table.dated.get(column, column.period)
                if _PERIOD in self._table.columns:
                    period = self._periods.get(heading_text(row.raw(_PERIOD)))
                if (
                    lacking := _SUPPLY
                    if not supply
                    else _PERIOD
                    if _PERIOD in self._table.columns and not period
                    else None
                ):
                    if amount:
                        raise InputError(f"this row has an amount, but no {lacking.key}", row.place(lacking))
                    continue
                self._columns.setdefault((supply, period), column)
                sums[supply, period].append(amount)
        return sums

    def _supply(self, row: Row) -> str:
        if _SUPPLY not in self._table.columns:
            return next(iter(self._supplies))
        if (name := row.read("supply")) is None:
            return ""
        return self._spellings.setdefault(
            _key(name), self._known.find(name) or self._known.find(_key(name)) or " ".join(name.split())
        )

    def _benefit_is_shared_out(self) -> bool:
        """Whether each row holds its own part of the benefit, as a column of the rows' totals does."""
        listed = [[each for row in group if (each := _number(row, Column("benefit")))] for group in self._groups]
        several = [each for each in listed if len(each) > 1]
        differing = sum(len(set(each)) > 1 for each in several)
        rows = [row for group in self._groups for row in group if self._has_amounts(row)]
        if shared := differing > 0 and (
            (differing >= _FEWEST_TO_ADD and 2 * differing > len(several))
            or all(math.isclose(_number(row, Column("benefit")) or 0, self._total([row])) for row in rows)
        ):
            place = self._table.place(None, self._table.columns[Column("benefit")])
            warn(f"{place} differs between the rows of a project, so they are added up")
        return shared

    def _one_row(self, group: list[Row], width: int, shares: bool) -> Row:
        """What is not an amount is given once, or the same in each row. Tags that differ are listed."""
        table = self._table
        merged = Row(table, group[0].number, [None] * width)
        for column, index in table.columns.items():
            given = [row for row in group if row.at(index) is not None]
            if not given or column in (*self._amounts, _SUPPLY, _PERIOD):
                continue
            given = [row for row in given if _number(row, column) != 0] or given
            merged.put(index, given[0].at(index))
            if column.key == "benefit" and shares:
                merged.put(index, math.fsum(row.number_in(column) or 0 for row in given))
            elif column.key != "id" and (
                other := next((r for r in given if _value(r, column) != _value(given[0], column)), None)
            ):
                cause = f"this holds for the whole project, but row {given[0].number} says {given[0].at(index)}"
                raise InputError(cause, other.place(column))
        for index in table.tags.values():
            given_tags = {
                cells.folded(heading_text(cell)): cell for row in reversed(group) if (cell := row.at(index)) is not None
            }
            if len(given_tags) == 1:
                merged.put(index, next(iter(given_tags.values())))
            elif index not in table.columns.values() and not all(map(cells.is_number, given_tags.values())):
                merged.put(index, "; ".join(sorted(map(heading_text, given_tags.values()))))
        return merged


def _key(name: str) -> str:
    """Rows belong together despite letter case, spacing and a closing full stop."""
    return cells.folded(name).rstrip(".,;: ") or name


def _number(row: Row, column: Column) -> float | None:
    with suppress(InputError):
        return row.plain_number(column) if column.key != "project" else None
    return None


def _value(row: Row, column: Column) -> Any:
    if column.key == "benefit":
        return row.number_in(column)
    return cells.folded(heading_text(row.raw(column))) if (number := _number(row, column)) is None else number


def refuse_unnamed(flag: str, name: str, named: Sequence[str]) -> None:
    hint = suggestion(name, named) or f"; they name {', '.join(map(repr, named[:30]))}"
    raise InputError(f"no row names this supply{hint}", flag)
