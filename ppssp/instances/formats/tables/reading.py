"""A problem from tables. Any fault is traced back to its sheet, row and column."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ppssp.instances import limits
from ppssp.instances.errors import InputError, Location, require_choice, suggestion
from ppssp.instances.formats.files import FilePath
from ppssp.instances.formats.tables import cells
from ppssp.instances.formats.tables.blanks import report_blank_benefits, report_blank_uses
from ppssp.instances.formats.tables.entries import project_and_task_rows
from ppssp.instances.formats.tables.grid import Grid
from ppssp.instances.formats.tables.headings import Column, Names
from ppssp.instances.formats.tables.layouts import (
    PROBLEM_TABLES,
    PROJECT_NUMBERS,
    PROJECT_SERIES,
    RULES,
    SETTINGS,
    TASK_NUMBERS,
)
from ppssp.instances.formats.tables.opening import open_table
from ppssp.instances.formats.tables.shares import resolve_shares
from ppssp.instances.formats.tables.sheet_roles import assign_roles
from ppssp.instances.formats.tables.sources import read_grids
from ppssp.instances.formats.tables.table import Row, settle_decimals
from ppssp.instances.parsing import parse
from ppssp.instances.parts import SHORT_FORM_TASK
from ppssp.instances.problem import Problem

Amounts = Mapping[str, float | Iterable[float]]
Entry = dict[str, Any]
_DECIMALS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class TableOptions:
    """What a table does not say. The first four also override what a workbook does say."""

    horizon: int | None = None
    discount_rate: float | None = None
    capacity: Amounts = field(default_factory=dict)
    budget: Amounts = field(default_factory=dict)
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


def read_problem(path: FilePath, options: TableOptions) -> Problem:
    if options.decimal is not None:
        require_choice("decimal mark", options.decimal, _DECIMALS)
    return _Reader(assign_roles(read_grids(path, options.encoding), options.sheet), options).problem()


class _Reader:
    def __init__(self, grids: dict[str, Grid], options: TableOptions) -> None:
        self.options = options
        self.origins: dict[Location, tuple[Row, Column | None] | str] = {}
        self.tables = {
            kind: open_table(grid, PROBLEM_TABLES[kind])
            for kind, grid in grids.items()
            if not PROBLEM_TABLES[kind].uses
        }
        listed = [row.name(kind[:-1]) for kind in ("resources", "budgets", "materials") for row in self._rows(kind)]
        self.listed = Names(listed)
        self.flagged = {self.listed.find(name) or name: name for name in (*options.capacity, *options.budget)}
        resources = {row.name("resource") for row in self._rows("resources")}
        resources |= {self.listed.find(name) or name for name in options.capacity}
        for kind in ("tasks", "projects"):
            if kind in grids:
                owners = {str(row.raw(Column("project"))).strip() for row in self._rows("tasks")}
                self.tables[kind] = open_table(grids[kind], PROBLEM_TABLES[kind], [*listed, *self.flagged], owners)
                self.tables[kind].resources = resources
        if len(self._rows("projects")) > limits.MAX_PROJECTS + 1 or len(self._rows("tasks")) > limits.MAX_TASKS:
            raise InputError(
                f"too many rows: the limit is {limits.MAX_PROJECTS:,} projects and {limits.MAX_TASKS:,} tasks"
            )
        settle_decimals(list(self.tables.values()), _DECIMALS.get(options.decimal or ""))

    def problem(self) -> Problem:
        document = self._settings()
        self.horizon = document["horizon"]
        document |= {kind: self._supplies(kind) for kind in ("resources", "budgets", "materials")}
        self._add_flagged(document["resources"], "resources", "capacity", self.options.capacity)
        self._add_flagged(document["budgets"], "budgets", "limit", self.options.budget)
        # Only our own writer states the format, and its blanks and odd names are meant.
        typed = "format" not in document
        rows, tasks = project_and_task_rows(self.tables, typed)
        self.projects = Names([row.name("project") for row in rows])
        budgets = {each["name"] for each in document["budgets"]}
        document["projects"] = [self._project(row, ("projects", k), tasks) for k, row in enumerate(rows)]
        for project in document["projects"]:
            resolve_shares(project, budgets)
        if len(self.tables) == 1:
            if not rows:
                raise InputError("there is no project under the header", self.tables["projects"].grid.place())
            report_blank_benefits(rows)
        if typed:
            report_blank_uses(rows, document["projects"], self.tables, budgets)
        document |= self._rules(rows)
        return self._parsed(document)

    def _rows(self, kind: str) -> list[Row]:
        return self.tables[kind].rows if kind in self.tables else []

    def _parsed(self, document: Entry) -> Problem:
        try:
            return parse(Problem, document)
        except InputError as error:
            known = (error.location[:size] for size in range(len(error.location), 0, -1))
            origin = next((self.origins[each] for each in known if each in self.origins), error.place)
            raise InputError(error.cause, origin if isinstance(origin, str) else origin[0].place(origin[1])) from None

    def _settings(self) -> Entry:
        document: Entry = {}
        for row in self._rows("settings"):
            key = cells.folded(row.name("setting")).replace(" ", "_")
            if key not in SETTINGS or key in document:
                cause = "is given twice" if key in document else f"is unknown{suggestion(key, SETTINGS)}"
                raise InputError(f"the setting {key!r} {cause}", row.place(Column("setting")))
            value = row.read("value") if key in ("name", "format") else row.number_in(Column("value"), meaning=key)
            if value is not None:
                document[key], self.origins[key,] = value, (row, Column("value"))
        for key in ("horizon", "discount_rate"):
            if (value := getattr(self.options, key)) is not None:
                document[key], self.origins[key,] = value, f"--{key.replace('_', '-')}"
        if "horizon" not in document:
            raise InputError("the number of periods is not given; add --horizon N, or a 'settings' sheet")
        self._parsed(document | {"projects": []})
        return document

    def _supplies(self, kind: str) -> list[Entry]:
        found = []
        for k, row in enumerate(self._rows(kind)):
            layout, here = row.table.layout, (kind, k)
            entry = {"name": row.name(layout.keys[0])} | self._scalars(row, layout.keys[1:], here)
            found.append(entry | self._series(row, layout.series, here))
        return found

    def _add_flagged(self, entries: list[Entry], kind: str, key: str, amounts: Amounts) -> None:
        users = (table for table in self.tables.values() if table.layout.uses)
        columns = {column.supply for table in users for column in table.columns}
        for given, amount in amounts.items():
            flag, name = f"--{'budget' if kind == 'budgets' else 'capacity'} {given}", self.listed.find(given) or given
            if name not in columns:
                raise InputError(f"no column has this name{suggestion(name, self.tables['projects'].headings)}", flag)
            position = next((k for k, entry in enumerate(entries) if entry["name"] == name), len(entries))
            entries[position : position + 1] = [(entries[position] if position < len(entries) else {"name": name})]
            entries[position][key] = list(amount) if isinstance(amount, Iterable) else amount
            self.origins[kind, position, key] = self.origins[kind, position, "name"] = flag

    def _scalars(self, row: Row, keys: Iterable[str], here: Location) -> Entry:
        self.origins.setdefault(here, (row, Column(row.table.layout.keys[0])))
        found = {}
        for key in keys:
            if Column(key) in row.table.columns:
                self.origins[*here, key] = row, Column(key)
                if (value := row.number_in(Column(key))) is not None:
                    found[key] = value
        return found

    def _series(self, row: Row, keys: Iterable[str], here: Location) -> Entry:
        found = {}
        for key in keys:
            if given := row.numbers(lambda column, key=key: column.key == key):  # type: ignore[misc]
                found[key] = self._by_period(row, given, self.horizon, "the horizon", (*here, key), blank=None)
                if key in PROJECT_SERIES and not isinstance(found[key], list):
                    raise InputError(f"this needs one column per period, such as '{key} 1'", row.place(Column(key)))
        return found

    def _by_period(
        self, row: Row, given: Mapping[Column, float], length: int, source: str, here: Location, blank: float | None
    ) -> float | list[float]:
        """One number, or a list from numbered columns. A `blank` of None means that none may be missing."""
        first = next(iter(given))
        self.origins[here] = row, first
        if (plain := first._replace(period=None)) in given:
            if len(given) > 1:
                raise InputError("give one number here, or one for each period, but not both", row.place(plain))
            return given[plain]
        for column, value in given.items():
            self.origins[*here, (column.period or 0) - 1] = row, column
            if (column.period or 0) > length and (value or blank is None):
                raise InputError(f"this period lies beyond {source}, which is {length}", row.place(column))
        wanted = [first._replace(period=k + 1) for k in range(length)]
        if blank is None and (missing := next((column for column in wanted if column not in given), None)):
            cause = f"{first.key!r} has no value for period {missing.period}; {source} is {length}"
            raise InputError(cause, row.place(missing))
        return [given.get(column, blank or 0) for column in wanted]

    def _project(self, row: Row, here: Location, tasks: dict[str, list[Row]]) -> Entry:
        name = row.name("project")
        entry: Entry = (
            {"name": name} | self._scalars(row, PROJECT_NUMBERS, here) | self._series(row, PROJECT_SERIES, here)
        )
        entry["required"] = bool(row.read("required", cells.read_flag))
        entry["after"], self.origins[*here, "after"] = self._listed(row, "after"), (row, Column("after"))
        if name not in tasks:
            short = self._task(row, (*here, "tasks", 0), ("duration", "duration_deviation"))
            return entry | {"tasks": [{"name": SHORT_FORM_TASK} | short]}
        if own := row.numbers(lambda column: column.key.startswith(("duration", "uses"))):
            raise InputError("this project has rows of tasks, so this belongs there", row.place(next(iter(own))))
        siblings, entry["tasks"] = Names([each.name("task") for each in tasks[name]]), []
        for k, each in enumerate(tasks[name]):
            there = (*here, "tasks", k)
            task = {"name": each.name("task"), "after": each.read("after", siblings.find_all) or []}
            self.origins[*there, "after"] = each, Column("after")
            entry["tasks"].append(
                task | self._task(each, there, TASK_NUMBERS) | self._series(each, ("benefit_by_end",), there)
            )
        return entry

    def _task(self, row: Row, here: Location, keys: tuple[str, ...]) -> Entry:
        task = self._scalars(row, keys, here)
        if "duration" not in task:
            raise InputError("the duration is missing", row.place(Column("duration")))
        if not isinstance(task["duration"], int) or not 0 <= task["duration"] <= limits.MAX_AMOUNT:
            cause = f"should be a whole number of periods, 0 or more, not {task['duration']:.15g}"
            raise InputError(cause, row.place(Column("duration")))
        given: dict[tuple[str, str], dict[Column, float]] = defaultdict(dict)
        for column, value in row.numbers(lambda column: bool(column.supply)).items():
            given[column.key, column.supply][column] = value
        for (key, supply), values in given.items():
            if task["duration"] > limits.MAX_PERIODS and next(iter(values)).period:
                raise InputError(f"the limit is {limits.MAX_PERIODS:,} periods", row.place(Column("duration")))
            amount = self._by_period(row, values, task["duration"], "the duration", (*here, key, supply), blank=0)
            task.setdefault(key, {})[supply] = amount
        return task

    def _listed(self, row: Row, key: str) -> list[str]:
        return row.read(key, self.projects.find_all) or []

    def _rules(self, project_rows: list[Row]) -> Entry:
        rules: dict[str, list[list[str]]] = {kind: [] for kind in RULES}

        def add(kind: str, group: list[str], row: Row, key: str) -> None:
            self.origins[kind, len(rules[kind])] = row, Column(key)
            rules[kind].append(group)

        for row in self._rows("rules"):
            with row.placing(Column("rule")):
                require_choice("rule", kind := cells.folded(row.name("rule")), RULES)
            add(kind, self._listed(row, "projects"), row, "projects")
        for row in project_rows:
            for key, kind in (("requires", "requires"), ("excludes", "exclusive"), ("together", "together")):
                for other in self._listed(row, key):
                    add(kind, [row.name("project"), other], row, key)
        return rules
