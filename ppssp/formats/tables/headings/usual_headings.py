"""A planner's own headings: finding their row, and what `Title`, `NPV` or `Cost` is taken for."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.grid import Grid, is_blank
from ppssp.formats.tables.headings.keys import (
    ROWS_ABOVE_HEADER,
    Column,
    DoubtError,
    Layout,
    Names,
    columns_of,
    header_position,
    heading_text,
    repeats_header,
    without_unit,
)
from ppssp.formats.tables.headings.long_tables import AMOUNT
from ppssp.formats.tables.headings.period_headings import split_heading
from ppssp.formats.tables.headings.totals import is_named_total
from ppssp.instances.calendars import names_groups
from ppssp.instances.errors import some_of, warn

_USUAL = {
    "project": r"(project )?(name|title)|projects|initiative|scheme|proposal|investment|(task|activity)( name)?",
    "id": r"(\w+ )?(id|no\.?|nr\.?|number|code|ref\.?|reference|#)",
    "benefit": r"(expected |net |total |business |weighted |priority )?(npv|score|value|benefits?|profit|points)"
    r"|net present value|(?!risk|cost|story)\w+ (score|points)",
    "duration": r"duration in \w+|length|days|weeks|months|quarters|years",
    "after": r"predecessor(\(s\))?|depends on|dependencies",
    "release": r"earliest start( date)?|not before|start no earlier than",
    "due": r"due( date| by)?|target( date| end| finish)?",
    "deadline": r"due( date| by)?|latest (finish|end)( date)?|finish (by|no later than)",
    "cost": r"(total |capital |estimated |project )?(costs?|capex|budget)|cost estimate|investment|amount|price"
    r"|(total )?(project|estimated|capital) costs?|(amount )?request(ed)?( amount)?",
    "supply": r"(funding|fund|revenue|financing) (source|name|type)|fund(ing)?|source( of fund(s|ing))?|supply",
    "period": r"(fiscal |financial |budget |calendar )?year|fy|period|quarter|month",
}
_PATTERNS = {key: re.compile(pattern) for key, pattern in _USUAL.items()}


def is_usual(heading: str, key: str) -> bool:
    return key in _usual_keys(heading)


@lru_cache(maxsize=1 << 16)
def _usual_keys(heading: str) -> tuple[str, ...]:
    texts = {cells.folded(heading), cells.folded(without_unit(heading))}
    return tuple(key for key, pattern in _PATTERNS.items() if any(map(pattern.fullmatch, texts)))


def likely_header(grid: Grid, layout: Layout) -> int | None:
    """The row with 'project' and 'duration', or else the one with the most headings that are known."""
    if (position := header_position(grid, replace(layout, needed=2))) is not None:
        return position
    merits = [_merit(row, layout) for _, row in grid.rows[:ROWS_ABOVE_HEADER]]
    return merits.index(max(merits)) if merits and max(merits)[0] else None


def _merit(row: Sequence[Any], layout: Layout) -> tuple[bool, bool, int]:
    headings = [heading_text(cell) for cell in row if not is_blank(cell)]
    meanings = {column.key for column in columns_of(headings, layout, Names(())) if column}
    meanings |= {key for key in _USUAL for heading in headings if is_usual(heading, key)}
    return bool(meanings & {"project", "id"}), len(headings) > 1, len(meanings) + any(map(split_heading, headings))


@dataclass
class Survey:
    """A grid that begins with its header, before its columns have their meanings."""

    grid: Grid
    layout: Layout
    supplies: Collection[str]

    def __post_init__(self) -> None:
        self.number, header = self.grid.rows[0]
        self.headings = [heading_text(cell) for cell in header]
        self.columns = columns_of(header, self.layout, Names(self.supplies))
        self.keys = {column.key for column in self.columns if column}
        self._rows = [row for _, row in self.grid.rows[1:] if not repeats_header(row, header)]

    def cells_in(self, index: int, totals: bool = True) -> list[Any]:
        rows = (row for row in self._rows if totals or not any(map(is_named_total, row)))
        return [row[index] for row in rows if index < len(row) and not is_blank(row[index])]

    def unclaimed(self, key: str = "") -> list[int]:
        """The columns without a meaning; with a `key`, those whose heading is usual for it."""
        return [
            index
            for index, (heading, column) in enumerate(zip(self.headings, self.columns, strict=True))
            if heading and column is None and cells.folded(heading) not in self.layout.tags
            if not key or is_usual(heading, key)
        ]

    def holds_numbers(self, index: int) -> bool:
        filled = self.cells_in(index)
        return 2 * sum(map(cells.is_number, filled)) > len(filled)

    def is_unique(self, index: int) -> bool:
        names = [str(cell).strip() for cell in self.cells_in(index, totals=False)]
        return "mode" in self.keys or len(set(names)) == len(names) > 0

    def lists_twice(self, name: int, mode: int) -> bool:
        """Whether a row with a mode repeats a name, or continues one."""
        rows = (row for row in self._rows if mode < len(row) and not is_blank(row[mode]))
        listed = Counter(cells.folded(str(cell)) for cell in self.cells_in(name))
        return any(name >= len(row) or listed[cells.folded(str(row[name]))] != 1 for row in rows)

    def amounts(self) -> list[int]:
        """The columns of numbers that could be the benefit."""
        others = {*self.unclaimed("id"), *self.unclaimed("cost")}
        free = (index for index in self.unclaimed() if index not in others and self.holds_numbers(index))
        return [k for k in free if not (split_heading(self.headings[k]) or names_groups(self.headings[k]))]

    def name_column(self) -> int | None:
        """A name is better to read than a number, if no two rows share it."""
        stated = [index for index, column in enumerate(self.columns) if column == Column("project")]
        if stated and self.layout.column(self.headings[stated[0]], Names(())):
            return stated[0] if self.layout.ours(self.headings[stated[0]]) else self._finer_id(stated[0])
        names = [index for index in (*stated, *self.unclaimed("project")) if not self.holds_numbers(index)] or stated
        ids = self._ids()
        if self.layout.is_outline and names:
            return names[0]
        if self.layout.is_long:
            return (
                self._finer_id(names[0])
                if names
                else next((k for k in ids if not self.is_unique(k)), next(iter(ids), None))
            )
        return next(filter(self.is_unique, names + ids), next(iter(names), None))

    def _ids(self) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column == Column("id")] + self.unclaimed("id")

    def _finer_id(self, name: int) -> int:
        """In a long table, the ID if it tells projects of one name apart. One that never repeats numbers the rows."""
        for index in (each for each in self._ids() if self.layout.is_long and not self.is_unique(each)):
            rows = (row for row in self._rows if len(row) > max(index, name))
            pairs = {(str(row[index]).strip(), cells.folded(str(row[name]))) for row in rows if not is_blank(row[name])}
            if len(pairs) == len(dict(pairs)) > len({each for _, each in pairs}):
                return index
        return name

    def long_columns(self) -> dict[str, int]:
        """If projects have several rows, the columns that seem to tell those apart."""
        name = self.name_column()
        if self.layout.is_long or self.layout.is_outline or name is None or self.is_unique(name):
            return {}
        found = {key: columns[0] for key in ("supply", "period") if (columns := self.unclaimed(key))}
        by_period = any(split_heading(heading) for heading in self.headings)
        return {key: index for key, index in found.items() if key == "supply" or not by_period}


def with_usual_headings(survey: Survey, lone: bool) -> Layout:
    """The layout with the usual headings named. Unless the table is `lone`, others may hold its benefits and costs."""
    place, headings = survey.grid.place(survey.number), survey.headings
    if (name := survey.name_column()) is None:
        raise DoubtError("no column is known to hold the projects' names", place)
    if found_long := survey.long_columns():
        told = " and ".join(repr(headings[index]) for index in found_long.values())
        raise DoubtError(f"projects have several rows, which {told} may tell apart", place)
    taken = {} if survey.columns[name] == Column("project") else {name: "project"}
    dated = ("due",) if {"late_cost", "early_cost"} & survey.keys else ()
    for key in ("duration", "after", "release", *dated, "deadline"):
        if key not in survey.keys and len(found := [k for k in survey.unclaimed(key) if k not in taken]) == 1:
            taken[found[0]] = key
    ids = [index for index in survey.unclaimed("id") if index != name]
    if "id" not in survey.keys and len(ids) == 1 and {"after", "links"} & {*survey.keys, *taken.values()}:
        taken[ids[0]] = "id"
    if (
        lone
        and (not survey.layout.is_outline or survey.unclaimed("benefit"))
        and not any(key.startswith("benefit") and key != "benefit_deviation" for key in survey.keys)
    ):
        taken |= _benefit(survey, taken, place)
    free = set(survey.supplies) - {column.supply for column in survey.columns if column and column.key != "returns"}
    costs = [index for index in survey.unclaimed("cost") if index not in taken and survey.holds_numbers(index)]
    by_period = sum(bool(split_heading(headings[index])) for index in survey.unclaimed()) > 1
    if survey.layout.is_long and AMOUNT in free and len(costs) == 1 and not by_period:
        taken[costs[0]] = AMOUNT
    elif lone and len(free) == len(costs) == 1 and not by_period:
        taken[costs[0]] = free.pop()
    if taken:
        listed = ", ".join(f"{headings[index]!r} for {key!r}" for index, key in sorted(taken.items()))
        warn(f"{place}: took {listed}; --column KEY=HEADING says otherwise")
    named = {cells.folded(headings[index]): key for index, key in taken.items()}
    tags = (*survey.layout.tags, *(cells.folded(headings[index]) for index in _namesakes(survey, name)))
    return replace(survey.layout, named={**survey.layout.named, **named}, tags=tags)


def _namesakes(survey: Survey, name: int) -> Iterator[int]:
    """Columns that only share a key's heading: a mode of transport, or links to web pages."""
    for index, column in enumerate(survey.columns):
        if column == Column("mode") and not survey.lists_twice(name, index):
            yield index
        if column == Column("links") and any(
            re.match(r"https?://|www\.", str(each)) for each in survey.cells_in(index)
        ):
            yield index


def _benefit(survey: Survey, taken: Collection[int], place: str) -> dict[int, str]:
    found = [index for index in survey.unclaimed("benefit") if survey.holds_numbers(index)]
    if len(found) > 1:
        raise DoubtError(f"{' and '.join(repr(survey.headings[k]) for k in found)} could each be the benefit", place)
    needless = survey.keys & {"required", "fixed_start"} or survey.keys >= {"project", "duration"}
    if not found and not needless and set(survey.amounts()) - set(taken):
        numeric = some_of([repr(survey.headings[index]) for index in survey.amounts() if index not in taken])
        cause = f"no column is known to hold the benefit; is it one of {numeric}? Name it with --column benefit=HEADING"
        raise DoubtError(cause, place)
    return dict.fromkeys(found, "benefit")
