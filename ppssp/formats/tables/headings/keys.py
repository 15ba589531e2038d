"""What the headings of a table mean, and which row holds them."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.dates import read_period
from ppssp.formats.tables.cells.grid import Grid, is_blank
from ppssp.instances.errors import InputError

TEXT_KEYS = {"project", "task", "resource", "budget", "material", "setting", "rule", "projects", "status"}
TEXT_KEYS |= {"after", "required", "requires", "excludes", "together", "duration_model", "selected"}
TEXT_KEYS |= {"from", "to", "waits_for", "supply", "period"}
TEXT_KEYS |= {"links", "mode", "without", "id", "quota", "of", "option_of", "interaction", "scenario"}
TIME_KEYS = {"max_span", "duration", "release", "deadline", "until", "shelf_life", "start", "end", "time"}
TIME_KEYS |= {"fixed_start", "latest_start", "due"}
DEVIATION_KEYS = {"benefit_deviation", "duration_deviation", "uses_deviation"}
_ALIASES = {"project name": "project", "task name": "task", "predecessors": "after", "key": "setting"}
_ALIASES |= {"together with": "together", "release date": "release", "mandatory": "required"}
_ALIASES |= {"fixed start date": "fixed start", "must start on": "fixed start"}
_ALIASES |= {"minimum": "min", "maximum": "max", "at least": "min", "at most": "max"}
_ALIASES |= {"minimum share": "min share", "maximum share": "max share", "inflation": "escalation"}
_ALIASES |= {"synergy": "interaction"}
_PERIOD = re.compile(r"(.+?)[ _-]*(?:\b(?:period|year|month|quarter|week)[ _]*)?(\d{1,6})", re.IGNORECASE | re.DOTALL)
_EXPLICIT = re.compile(r'(uses|deviation|returns|saves):\s*(".*")(?: (\d+))?', re.IGNORECASE)
_SCORE = re.compile(r"score: ?(.+)", re.IGNORECASE | re.DOTALL)
_GIVEN_BACK = re.compile(
    r"(.+?)[ _]+(?:returns?|saves|savings?|saved)|(?:returns?|saves):?[ _]+(.+)", re.IGNORECASE | re.DOTALL
)
_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$|\s*(?:\bin )?(%)$|\s*[*:]$")
ROWS_ABOVE_HEADER = 50
_MOST_OTHER_TEXTS = 2  # in a repeated header
YIELDING_KEYS = {"id", "links", "mode", "without", "late_cost", "early_cost"}  # to a supply of the same name


class DoubtError(InputError):
    """The table could be read, if flags said what its columns mean."""


class Column(NamedTuple):
    """`key` is a key of the format; one that holds amounts by name, such as `uses`, has that in `supply`.

    Periods count from 1."""

    key: str
    supply: str = ""
    period: int | None = None


_DUE_COSTS = {Column("late_cost"), Column("early_cost")}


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
    saves: bool = False  # it has a column for what each budget gets back
    named: Mapping[str, str] = field(default_factory=dict)  # a user's heading, folded, to ours
    tags: tuple[str, ...] = ()  # folded headings
    is_outline: bool = False  # its rows are summaries and tasks, whose names may repeat
    is_long: bool = False  # a project may have several rows

    def column(self, heading: str, supplies: Names) -> Column | None:
        if ours := self.ours(heading):
            return replace(self, named={}, tags=()).column(ours, supplies)
        if heading[:4].casefold() == "tag:" or cells.folded(heading) in self.tags:
            return None
        if (
            self.uses
            and self.keys[0] == "project"
            and not supplies.find(heading)
            and (score := _SCORE.fullmatch(heading))
        ):
            return Column("scores", cells.read_name(score[1]))
        if (self.uses or self.saves) and (explicit := _EXPLICIT.fullmatch(heading)):
            key = (
                "saves"
                if self.saves
                else explicit[1].lower().replace("deviation", "uses_deviation").replace("saves", "returns")
            )
            return Column(key, cells.read_name(explicit[2]), explicit[3] and int(explicit[3]))  # type: ignore[arg-type]
        if (key := heading.removesuffix(" (key)")) != heading and key in self.keys:
            return Column(key)
        # A unit in brackets is dropped only if the heading means nothing with it.
        for text in dict.fromkeys([heading, without_unit(heading)]):
            if found := self._plain(text, supplies):
                # The year in `capex (2027)` is no unit.
                dated = text != heading and found.key in (*self.series, "uses") and read_period(unit_in(heading))
                return None if dated else found
            numbered = _PERIOD.fullmatch(text)
            found = numbered and self._plain(numbered[1], supplies)
            if numbered and found and found.key in (*self.series, "uses", "returns"):
                return found._replace(period=int(numbered[2]))
        return None

    def ours(self, heading: str) -> str | None:
        """The heading that this one was said to stand for."""
        return self.named.get(cells.folded(heading)) or self.named.get(cells.folded(without_unit(heading)))

    def _plain(self, text: str, supplies: Names) -> Column | None:
        text = self.named.get(cells.folded(text), text)
        words = cells.folded(text)
        key = _ALIASES.get(words, words).replace(" ", "_")
        if self.uses and key in YIELDING_KEYS and (supply := supplies.find(text)):
            return Column("uses", supply)
        if key in self.keys or key in self.series:
            return Column(key)
        if self.uses and (supply := supplies.find(text)):
            return Column("uses", supply)
        if self.uses and words.endswith(" deviation") and (supply := supplies.find(text[: -len(" deviation")].strip())):
            return Column("uses_deviation", supply)
        if (
            (self.uses or self.saves)
            and (back := _GIVEN_BACK.fullmatch(text))
            and (supply := supplies.find(back[1] or back[2]))
        ):
            return Column("saves" if self.saves else "returns", supply)
        return None


def without_unit(heading: str) -> str:
    return _UNIT.sub("", heading)


def unit_in(heading: str) -> str:
    found = _UNIT.search(heading)
    return (found[1] or found[2] or "").strip() if found else ""


def header_position(grid: Grid, layout: Layout) -> int | None:
    """The first row with the needed headings. A lone one is more likely a title, so a fuller row is preferred."""
    lone = None
    for position, (_, row) in enumerate(grid.rows[:ROWS_ABOVE_HEADER]):
        found = set(columns_of(row, layout, Names(())))
        if found >= {Column(key) for key in layout.keys[: layout.needed]}:
            if sum(not is_blank(cell) for cell in row) > 1:
                return position
            lone = position if lone is None else lone
    return lone


def heading_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, date):
        return f"{cell:%Y-%m-%d}"
    return "" if is_blank(cell) else cells.read_name(cell) if isinstance(cell, str) and cell[:1] != "#" else str(cell)


def repeats_header(row: Sequence[Any], header: Sequence[Any]) -> bool:
    """A printed table repeats its header on each page, whole or in part, perhaps beside a section's name."""
    same, others = [], 0
    for index, cell in enumerate(row):
        if is_blank(cell):
            continue
        if index < len(header) and cells.folded(heading_text(cell)) == cells.folded(heading_text(header[index])):
            same.append(index)
        elif cells.is_number(cell) or (others := others + 1) > _MOST_OTHER_TEXTS:
            return False
    return len(same) > 1 or list(row) == list(header) or (same not in ([], [0]) and not others)


def columns_of(row: Sequence[Any], layout: Layout, supplies: Names) -> list[Column | None]:
    headings = [heading_text(cell) for cell in row]
    columns = [layout.column(heading, supplies) if heading else None for heading in headings]
    # Among projects, `Due` is a deadline unless a column gives the cost of missing it, or the key is asked for.
    asked = "due (key)" in headings or "due" in layout.named.values()
    if layout.keys[0] == "project" and Column("due") in columns and not (asked or {*columns} & _DUE_COSTS):
        return columns_of(row, replace(layout, keys=tuple(key for key in layout.keys if key != "due")), supplies)
    if layout.named:  # a column that was named for a key displaces the one that has its name
        said = {column for heading, column in zip(headings, columns, strict=True) if layout.ours(heading)}
        columns = [c if layout.ours(h) or c not in said else None for h, c in zip(headings, columns, strict=True)]
    if Column(layout.keys[0]) not in columns:
        return [
            Column(layout.keys[0]) if cells.folded(h) == "name" and not c else c
            for h, c in zip(headings, columns, strict=True)
        ]
    return columns
