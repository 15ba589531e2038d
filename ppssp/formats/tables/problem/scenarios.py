"""The table of scenarios. Each row gives some of one scenario's numbers."""

import os
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from typing import Any

from ppssp.formats.documents import document_of
from ppssp.formats.files import naming
from ppssp.formats.tables.cells.grid import Grid
from ppssp.formats.tables.cells.values import name_text, refuse_dash
from ppssp.formats.tables.files.frames import is_frame
from ppssp.formats.tables.files.sizes import role_of
from ppssp.formats.tables.files.sources import read_grids
from ppssp.formats.tables.headings.keys import Column, Names, columns_of, header_position
from ppssp.formats.tables.headings.layouts import PROBLEM_TABLES, SCENARIO_NUMBERS
from ppssp.formats.tables.headings.opening import open_table
from ppssp.formats.tables.headings.origins import Entry, Origins
from ppssp.formats.tables.headings.period_columns import place_period_columns
from ppssp.formats.tables.headings.table import Row, settle_decimals
from ppssp.formats.tables.headings.timeline import Timeline
from ppssp.instances.errors import InputError, Location, few_of_a_kind
from ppssp.instances.parts import SHORT_FORM_TASK
from ppssp.instances.problem import Problem

_LAYOUT = PROBLEM_TABLES["scenarios"]
# By column, the key of a scenario that it fills, and the columns that say whose number it is.
_PLACES = {
    "probability": ("probability", ()),
    "benefit": ("benefit", ("project",)),
    "factor": ("uses", ("project", "supply")),
    "duration": ("durations", ("project", "task")),
    "limit": ("limits", ("supply",)),
}


def lists_scenarios(grid: Grid) -> bool:
    """A sheet of that name may also hold a planner's notes."""
    if (position := header_position(grid, _LAYOUT)) is None:
        return False
    return any(each and each.key in _PLACES for each in columns_of(grid.rows[position][1], _LAYOUT, Names(())))


def read_scenarios(rows: Sequence[Row], document: Entry, origins: Origins) -> list[Entry]:
    tasks = {each["name"]: [task["name"] for task in each.get("tasks", ())] for each in document["projects"]}
    supplies = [each["name"] for kind in ("resources", "budgets") for each in document.get(kind, ())]
    known = {"project": Names(tasks), "supply": Names(supplies)}
    scenarios: dict[str, tuple[Location, Entry]] = {}
    for row in rows:
        name = row.name("scenario")
        here, scenario = scenarios.setdefault(name, (("scenarios", len(scenarios)), {"name": name}))
        origins.setdefault(here, (row, Column("scenario")))
        owners = {key: text and (known[key].find(text) or text) for key in known for text in [row.read(key)]}
        own, task = tasks.get(owners["project"]) or [SHORT_FORM_TASK], row.read("task")
        owners["task"] = (Names(own).find(task) or task) if task else own[0] if len(own) == 1 else None
        for column in (each for each in row.table.columns if each.key in _PLACES):
            with row.placing(column):
                refuse_dash(row.raw(column))
        given = {key: value for key in SCENARIO_NUMBERS if (value := row.number_in(Column(key))) is not None}
        numbers: Entry = given | origins.series(row, ("limit",), (*here, "limits"), document["horizon"])
        if "limit" in numbers and owners["project"] and "factor" not in numbers:
            raise InputError(
                "a limit is a supply's own; for a project's use of it, give a factor", row.place(Column("project"))
            )
        for key, value in numbers.items():
            _enter(scenario, here, row, key, [owners[each] for each in _PLACES[key][1]], value, origins)
        for key in (key for key in owners if row.read(key) and not any(key in _PLACES[each][1] for each in numbers)):
            wanted = " or ".join(each for each, (_, needs) in _PLACES.items() if key in needs)
            raise InputError(f"this row names a {key}, but gives no {wanted}", row.place(Column(key)))
    return [scenario for _, scenario in scenarios.values()]


def _enter(scenario: Entry, here: Location, row: Row, key: str, names: list[Any], value: Any, origins: Origins) -> None:
    field, needs = _PLACES[key]
    for column in (column for column, name in zip(needs, names, strict=True) if name is None):
        raise InputError(f"a {key} needs its {column}", row.place(Column(column)))
    *path, last = field, *names
    for depth, column in enumerate(needs[:-1], 1):
        origins.setdefault((*here, field, *names[:depth]), (row, Column(column)))
    for step in path:
        scenario = scenario.setdefault(step, {})
    if scenario.setdefault(last, value) != value:
        raise InputError(f"an earlier row gives this scenario another {key} here", row.place(Column(key)))
    origins[*here, field, *names] = row, None if needs else Column(key)


def scenario_rows(scenario: Entry) -> Iterator[dict[Column, Any]]:
    first = {Column("scenario"): name_text(scenario["name"])}
    yield first | {Column("probability"): scenario.get("probability")}
    for key, (field, needs) in list(_PLACES.items())[1:]:
        for name, inner in scenario.get(field, {}).items():
            for other, value in inner.items() if len(needs) > 1 else [(None, inner)]:
                owners = {
                    Column(column): name_text(text) for column, text in zip(needs, (name, other or ""), strict=False)
                }
                by_period = enumerate(value, 1) if isinstance(value, list) else [(None, value)]
                yield first | owners | {Column(key, "", period): each for period, each in by_period}


def with_scenario_table(problem: Problem, source: Any) -> Problem:
    """From a file, a data frame or a dictionary of columns."""
    if not (isinstance(source, str | os.PathLike | dict) or is_frame(source)):
        raise InputError(f"should be a number, a table's path or a data frame, not {source!r}", "scenarios")
    with naming(source) if isinstance(source, str | os.PathLike) else nullcontext(), few_of_a_kind():
        grids = sorted(read_grids(source), key=lambda grid: role_of(grid.name) != "scenarios")
        if (grid := next(filter(lists_scenarios, grids), None)) is None:
            raise InputError(f"no table has the heading 'scenario' and one of {', '.join(_PLACES)}")
        table, origins, document = open_table(grid, _LAYOUT), Origins(), document_of(problem)
        table.timeline = Timeline.of(problem.calendar, problem.horizon)
        place_period_columns(table, table.timeline)
        settle_decimals([table], None)
        if not table.rows:
            raise InputError("there is no scenario under the header", grid.place())
        parsed = origins.parsed(document | {"scenarios": read_scenarios(table.rows, document, origins)})
    return problem.model_copy(update={"scenarios": parsed.scenarios})
