"""A problem from tables. Any fault is traced back to its sheet, row and column."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ppssp.instances import limits
from ppssp.instances.errors import InputError, require_choice, suggestion
from ppssp.instances.formats.files import FilePath
from ppssp.instances.formats.tables import cells
from ppssp.instances.formats.tables.blanks import report_blank_benefits, report_blank_uses
from ppssp.instances.formats.tables.entries import project_and_task_rows
from ppssp.instances.formats.tables.grid import Grid
from ppssp.instances.formats.tables.headings import Column, Names
from ppssp.instances.formats.tables.layouts import PROBLEM_TABLES, SETTINGS
from ppssp.instances.formats.tables.opening import open_table
from ppssp.instances.formats.tables.origins import Entry, Origins
from ppssp.instances.formats.tables.projects import Projects
from ppssp.instances.formats.tables.rules import read_quotas, read_rules
from ppssp.instances.formats.tables.shares import resolve_shares
from ppssp.instances.formats.tables.sheet_roles import assign_roles
from ppssp.instances.formats.tables.sources import read_grids
from ppssp.instances.formats.tables.table import Row, settle_decimals
from ppssp.instances.problem import Problem

Amounts = Mapping[str, float | Iterable[float]]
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
        self.origins = Origins()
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
        projects = Projects(rows, tasks, self.origins, self.horizon)
        rows = projects.rows
        budgets = {each["name"] for each in document["budgets"]}
        document["projects"] = projects.entries()
        for project in document["projects"]:
            resolve_shares(project, budgets)
        if len(self.tables) == 1:
            if not rows:
                raise InputError("there is no project under the header", self.tables["projects"].grid.place())
            report_blank_benefits(rows)
        if typed:
            report_blank_uses(rows, document["projects"], self.tables, budgets)
        document |= read_rules(self._rows("rules"), projects)
        document["quotas"] = read_quotas(self._rows("quotas"), projects, document)
        return self.origins.parsed(document)

    def _rows(self, kind: str) -> list[Row]:
        return self.tables[kind].rows if kind in self.tables else []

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
        self.origins.parsed(document | {"projects": []})
        return document

    def _supplies(self, kind: str) -> list[Entry]:
        found = []
        for k, row in enumerate(self._rows(kind)):
            layout, here = row.table.layout, (kind, k)
            entry = {"name": row.name(layout.keys[0])} | self.origins.scalars(row, layout.keys[1:], here)
            found.append(entry | self.origins.series(row, layout.series, here, self.horizon))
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
