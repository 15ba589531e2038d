"""When a table's meaning is in doubt: the headings that were found, and a command line that would read it."""

import math
import re
import shlex
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.dates import date_readings, read_period
from ppssp.formats.tables.cells.lengths import in_periods, split_length
from ppssp.formats.tables.cells.options import TableOptions
from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.long_tables import AMOUNT, long_keys
from ppssp.formats.tables.headings.period_columns import STAGE
from ppssp.formats.tables.headings.period_headings import split_heading
from ppssp.formats.tables.headings.timeline import POINTS
from ppssp.formats.tables.headings.usual_headings import Survey
from ppssp.instances import limits
from ppssp.instances.errors import InputError

_USUAL_SUPPLY = "capex"
_SMALLEST_FIRST = ("hour", "workday", "day", "week", "month", "quarter", "year")


def completed(survey: Survey, options: TableOptions, has_horizon: bool) -> TableOptions:
    """The options with a guess at each that is missing. A guessed limit has room for every project."""
    headings, column = survey.headings, dict(options.column)
    name = survey.name_column()
    name = next(filter(survey.is_unique, survey.unclaimed()), 0) if name is None else name
    if survey.columns[name] != Column("project"):
        column["project"] = headings[name]
    if not any(key.startswith("benefit") for key in survey.keys):
        for index in list(filter(survey.holds_numbers, survey.unclaimed("benefit")))[:1]:
            column["benefit"] = headings[index]
    column |= {key: headings[index] for key, index in survey.long_columns().items()}
    if long_keys(column, survey.supplies):
        return _completed_long(survey, replace(options, column=column), has_horizon)
    groups: dict[str, list[int]] = defaultdict(list)
    for index, (heading, meaning) in enumerate(zip(headings, survey.columns, strict=True)):
        if (meaning is None or meaning.period) and (found := split_heading(heading)) and survey.holds_numbers(index):
            groups[found[0]].append(index)
    if len(stages := [label for label in groups if STAGE.fullmatch(cells.folded(label))]) > 1:
        groups[""] = [index for label in stages for index in groups.pop(label)]
    groups = {label: group for label, group in groups.items() if len(group) > 1 or not label}
    capacity, budget = dict(options.capacity), dict(options.budget)
    free = [
        each for each in survey.supplies if each not in {c.supply for c in survey.columns if c and c.key != "returns"}
    ]
    for label, group in groups.items():
        if not survey.supplies:
            capacity[supply := _supply_name(label or _USUAL_SUPPLY)] = max(_total(survey, index) for index in group)
            column |= {supply: headings[group[0]]} if label not in ("", supply) else {}
        elif free and cells.folded(label) not in map(cells.folded, survey.supplies):
            column[free.pop(0)] = label or headings[group[0]]
    if not (survey.supplies or groups):
        costs = filter(survey.holds_numbers, survey.unclaimed("cost"))
        for index in list(costs)[:1]:
            budget[supply := _supply_name(headings[index])] = _total(survey, index)
            column |= {supply: headings[index]} if supply != headings[index] else {}
    options = replace(options, column=column, capacity=capacity, budget=budget)
    return options if groups or has_horizon else _with_time(survey, options)


def _completed_long(survey: Survey, options: TableOptions, has_horizon: bool) -> TableOptions:
    """Supplies that the rows name need no limits."""
    column = dict(options.column)
    by_period = any(map(split_heading, survey.headings))
    costs = [] if by_period else list(filter(survey.holds_numbers, survey.unclaimed("cost")))
    if len(costs) == 1:
        column.setdefault(AMOUNT, survey.headings[costs[0]])
    options = replace(options, column=column)
    if "supply" not in column and AMOUNT in column and not (options.capacity or options.budget):
        headings = [cells.folded(heading) for heading in survey.headings]
        if (heading := cells.folded(column[AMOUNT])) in headings:
            options = replace(options, capacity={_USUAL_SUPPLY: _total(survey, headings.index(heading))})
    return options if by_period or has_horizon or "period" in column else _with_time(survey, options)


def _supply_name(heading: str) -> str:
    """A flag could not name it if it held a sign that flags use."""
    return " ".join(re.sub("[=@]", " ", heading).lstrip(" -").split()) or _USUAL_SUPPLY


def _total(survey: Survey, index: int) -> int:
    """Enough, whichever the decimal mark is."""
    readings = (
        cells.readings(c).values() if isinstance(c, str) else [_number(c)] for c in survey.cells_in(index, False)
    )
    return math.ceil(sum(max([0, *each]) for each in readings))


def _number(cell: Any) -> float:
    with suppress(InputError):
        return cells.read_number(cell, ".")
    return 0


def _with_time(survey: Survey, options: TableOptions) -> TableOptions:
    def cells_under(keys: set[str]) -> list[Any]:
        known = [index for index, column in enumerate(survey.columns) if column and column.key in keys]
        usual = [index for key in keys & {"duration", "release", "deadline"} for index in survey.unclaimed(key)]
        return [cell for index in known + usual for cell in survey.cells_in(index, totals=False)]

    durations, points = cells_under({"duration"}), cells_under(POINTS)
    lengths = [split_length(cell) or (_number(cell), "period") for cell in durations]
    whens = [when for cell in points if (when := read_period(cell))]
    days = [min(found.values()) for cell in points if (found := date_readings(cell))]
    units = {unit for _, unit in lengths} | {when.unit for when in whens}
    period = next((unit for unit in _SMALLEST_FIRST if unit in units), "month" if days else None)
    period = options.period or ("workday" if period in ("hour", "day") else period)
    calendar = options.calendar
    if calendar is None and (days or whens):
        first = min([*days, *(when.first for when in whens)])
        calendar = min(whens).fiscal_label() if whens and min(whens).fiscal else f"{first.year}-01-01"
    horizon = max((_number(cell) for cell in points if not read_period(cell)), default=0)
    with suppress(InputError):
        horizon += sum(math.ceil(in_periods(number, unit, period or unit)) for number, unit in lengths)
    if days or whens:
        last = max([*days, *(when.last for when in whens)])
        return replace(
            options, calendar=calendar, period=period, horizon=f"{last.year + 1}-12-31" if days else last.year + 1
        )
    return replace(options, period=period, horizon=min(max(math.ceil(horizon), 1), limits.MAX_PERIODS))


def command_line(path: str, options: TableOptions) -> str:
    return " ".join(["ppssp solve", _quoted("./" * path.startswith("-") + path), *_flags(options)])


def _flags(options: TableOptions) -> Iterator[str]:
    keys = dict.fromkeys(["sheet", "column", "tag", "capacity", "budget", *vars(options)])
    for flag, value in ((f"--{key.replace('_', '-')}", getattr(options, key)) for key in keys):
        if isinstance(value, dict):
            yield from (f"{flag} {_quoted(name)}={_quoted(_listed(each))}" for name, each in value.items())
        elif isinstance(value, list | tuple):
            yield from (f"{flag}{'=' if str(each).startswith('-') else ' '}{_quoted(str(each))}" for each in value)
        elif value is not None:
            yield f"{flag} {_quoted(_listed(value))}"


def _listed(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_listed, value))
    return f"{value:.15g}" if isinstance(value, int | float) else " ".join(str(value).splitlines())


def _quoted(text: str) -> str:
    """Double quotes work in every shell, unless the text holds something that one would expand."""
    text = " ".join(text.splitlines())
    if re.fullmatch(r"[\w.,:/@+-]+", text):
        return text
    return shlex.quote(text) if re.search('["$`!]', text) else f'"{text}"'
