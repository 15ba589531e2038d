"""One reading of a problem's tables. Any fault is traced back to its sheet, row and column."""

import json
from collections.abc import Iterable
from dataclasses import replace

from ppssp.formats.outlines import ending_soonest
from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.grid import Grid
from ppssp.formats.tables.cells.options import DECIMALS, Amounts, TableOptions
from ppssp.formats.tables.cells.shares import resolve_shares
from ppssp.formats.tables.files.sizes import too_many_rows
from ppssp.formats.tables.headings.blanks import report_blank_benefits, report_blank_uses
from ppssp.formats.tables.headings.entries import project_and_task_rows
from ppssp.formats.tables.headings.keys import (
    Column,
    Layout,
    Names,
    header_position,
    without_unit,
)
from ppssp.formats.tables.headings.layouts import CHANGES, PROBLEM_TABLES
from ppssp.formats.tables.headings.long_tables import (
    AMOUNT,
    fold,
    long_keys,
    long_layout,
    refuse_unnamed,
    supplies_in_headings,
)
from ppssp.formats.tables.headings.money import currencies, question_scale, usual_currency
from ppssp.formats.tables.headings.opening import open_table
from ppssp.formats.tables.headings.origins import Entry, Origins
from ppssp.formats.tables.headings.period_headings import split_heading
from ppssp.formats.tables.headings.table import Row, settle_decimals
from ppssp.formats.tables.headings.tags import unify_spellings
from ppssp.formats.tables.headings.two_rows import from_header
from ppssp.formats.tables.headings.usual_headings import Survey, likely_header, with_usual_headings
from ppssp.formats.tables.problem.changes import apply_changes, changes_among
from ppssp.formats.tables.problem.nesting import nested
from ppssp.formats.tables.problem.outline import Outline, has_outline
from ppssp.formats.tables.problem.projects import Projects
from ppssp.formats.tables.problem.rules import add_options, read_interactions, read_quotas, read_rules
from ppssp.formats.tables.problem.scenarios import read_scenarios
from ppssp.formats.tables.problem.settings import Settings
from ppssp.formats.tables.problem.sheet_roles import guessed_header
from ppssp.instances import limits
from ppssp.instances.errors import InputError, some_of, suggestion, warn
from ppssp.instances.parsing import parse
from ppssp.instances.problem import Problem, TableFacts, with_table_facts

MOST_HEADINGS = 30


def layout_of(kind: str, options: TableOptions) -> Layout:
    named = {cells.folded(heading): key for key, heading in options.column.items()}
    named |= {cells.folded(each): f"score: {json.dumps(each)}" for each in options.score or () if kind == "projects"}
    layout = replace(PROBLEM_TABLES[kind], named=named, tags=tuple(map(cells.folded, options.tag or ())))
    return long_layout(
        layout, long_keys(options.column, [*options.capacity, *options.budget]) if kind == "projects" else ()
    )


class Reader:
    def __init__(self, grids: dict[str, Grid], options: TableOptions) -> None:
        grid, layout = grids["projects"], layout_of("projects", options)
        position = likely_header(grid, layout)
        grid = from_header(grid, guessed_header(grid) if position is None else position)
        self.outline = Outline(grid) if has_outline(grid) and "tasks" not in grids and not layout.is_long else None
        if self.outline:
            grid, layout = self.outline.grid, replace(layout, tags=(*layout.tags, *self.outline.tags), is_outline=True)
            options = self.outline.completed(options, has_settings="settings" in grids)
        self.grids, self.options, self.named = grids, options, list[str]()
        self.origins = Origins()
        self.tables = {
            kind: open_table(grid, PROBLEM_TABLES[kind], order=options.dates)
            for kind, grid in grids.items()
            if not (PROBLEM_TABLES[kind].uses or PROBLEM_TABLES[kind].saves)
        }
        listed = [row.name(kind[:-1]) for kind in ("resources", "budgets", "materials") for row in self._rows(kind)]
        self.listed = Names(listed)
        self.changes = {name: options.capacity[name] for name in changes_among(options.capacity, listed)}
        self.capacity = {name: each for name, each in options.capacity.items() if name not in self.changes}
        self.supplies = [*listed, *(self.listed.find(name) or name for name in (*self.capacity, *options.budget))]
        headed = supplies_in_headings(grid, layout, self.supplies) if layout.is_long else self.supplies
        self.survey = Survey(grid, layout, headed)

    def _open_work(self) -> None:
        options, headings = self.options, list(self.survey.headings)
        if grid := self.grids.get("tasks"):
            layout = layout_of("tasks", options)
            grid = from_header(grid, header_position(grid, layout) or 0)
            self.tables["tasks"] = open_table(grid, layout, self.supplies, order=options.dates)
            headings += self.tables["tasks"].headings
        if grid := self.grids.get("interactions"):
            self.tables["interactions"] = open_table(grid, PROBLEM_TABLES["interactions"], self.supplies)
        self._refuse_unknown_flags(headings)
        layout = with_usual_headings(self.survey, lone="tasks" not in self.grids)
        owners = {str(row.raw(Column("project"))).strip() for row in self._rows("tasks")}
        self.tables["projects"] = open_table(self.survey.grid, layout, self.survey.supplies, owners, options.dates)
        resources = {row.name("resource") for row in self._rows("resources")}
        for table in self.tables.values():
            table.resources = resources | {self.listed.find(name) or name for name in self.capacity}
        settle_decimals(list(self.tables.values()), DECIMALS.get(self.options.decimal or ""))
        if layout.is_long:
            self.named = fold(self.tables["projects"], self.supplies, options.dates)
        if self.outline:
            self.outline.prepare(self.tables["projects"])
        if len(self._rows("projects")) > limits.MAX_PROJECTS + 1 or len(self._rows("tasks")) > limits.MAX_TASKS:
            raise InputError(too_many_rows())

    def _refuse_unknown_flags(self, headings: list[str]) -> None:
        if not (self.options.column or self.options.tag or self.options.score):
            return
        labels = [found[0] for heading in headings if (found := split_heading(heading))]
        known = set(map(cells.folded, (*headings, *map(without_unit, headings), *labels))) - {""}
        flags = [(f"--column {key}={heading}", heading) for key, heading in self.options.column.items()]
        flags += [(f"--score {heading}", heading) for heading in self.options.score or ()]
        for flag, heading in (*flags, *((f"--tag {heading}", heading) for heading in self.options.tag or ())):
            if cells.folded(heading) not in known:
                listed = f"; the headings are {some_of([repr(each) for each in headings if each], MOST_HEADINGS)}"
                raise InputError(f"no column has this heading{suggestion(heading, headings) or listed}", flag)
        layouts = replace(self.survey.layout, named={}, tags=()), PROBLEM_TABLES["tasks"]
        for key in self.options.column:
            if not any(layout.column(key, Names([*self.supplies, *self.survey.supplies])) for layout in layouts):
                hint = (
                    suggestion(key, [*layouts[0].keys, *self.supplies]) or "; does it lack its --capacity or --budget?"
                )
                hint = "; it goes with --column supply=… or --column period=…" if key == AMOUNT else hint
                raise InputError(f"{key!r} is no key of a table, nor a resource or a budget{hint}", f"--column {key}")
        if len(self.survey.layout.named) < len(self.options.column) + len(
            {*self.options.score} if self.options.score else ()
        ):
            raise InputError("one heading is given for two keys", "--column")

    def problem(self) -> Problem:
        self._open_work()
        settings = Settings(self.tables, self.options, self.origins)
        document = settings.document()
        self.horizon = document["horizon"]
        document |= {kind: self._supplies(kind) for kind in ("resources", "budgets", "materials")}
        self._add_flagged(document["resources"], "resources", "capacity", self.capacity)
        self._add_flagged(document["budgets"], "budgets", "limit", self.options.budget)
        apply_changes(document["resources"], self._rows(CHANGES), self.changes, settings.timeline, settings.order)
        if unlimited := [name for name in self.named if name not in self.supplies]:
            warn(f"no limit is given for {some_of(list(map(repr, unlimited)))}, so any amount may be spent")
            document["budgets"] += [{"name": name, "limit": 0, "until": 0} for name in unlimited]
        self._add_escalations([*document["resources"], *document["budgets"]])
        # Only our own writer states the format, and its blanks and odd names are meant.
        typed = "format" not in document and not self.outline
        rows, tasks = (self._rows("projects"), {}) if self.outline else project_and_task_rows(self.tables, typed)
        projects = Projects(rows, tasks, self.origins, self.horizon, typed, self.options.negative == "return")
        rows = projects.rows
        budgets = {each["name"] for each in document["budgets"]}
        document["projects"] = projects.entries()
        for project in document["projects"]:
            resolve_shares(project, budgets)
        if len(self.tables) == 1:
            if not rows:
                raise InputError("there is no project under the header", self.tables["projects"].grid.place())
            if not self.outline:
                report_blank_benefits(rows)
        if typed:
            unify_spellings(document["projects"])
            report_blank_uses(rows, document["projects"], self.tables, budgets)
        document |= read_rules(self._rows("rules"), projects)
        document["quotas"] = read_quotas(self._rows("quotas"), projects, document)
        document["interactions"] = read_interactions(self._rows("interactions"), projects)
        document["scenarios"] = read_scenarios(self._rows("scenarios"), document, self.origins)
        add_options(projects, document)
        return self._finished(document)

    def _finished(self, document: Entry) -> Problem:
        table, grid = self.tables["projects"], self.grids["projects"]
        signs = currencies(each for each in self.tables.values() if each.layout.uses)
        if "format" not in document:
            document.setdefault("currency", usual_currency(signs, grid, table))
        problem = self.origins.parsed(document)
        if self.outline:
            document = nested(document, self.outline.levels, self.outline.inactive)
            if not document["projects"]:
                raise InputError("no task is active", grid.place())
            if not any(column.key.startswith("benefit") for column in table.columns):
                document["projects"] = ending_soonest(document["projects"], self.horizon)
            problem = parse(Problem, document)
        question_scale(problem, grid, table)
        dated = any(column.supply for each in self.tables.values() for column in each.dated)
        asked = {cells.folded(tag) for tag in self.options.tag or ()}
        grouping = tuple(tag for tag in table.tags if asked & {cells.folded(tag), cells.folded(without_unit(tag))})
        return with_table_facts(problem, TableFacts(dated, tuple(signs), grouping))

    def _rows(self, kind: str) -> list[Row]:
        return self.tables[kind].rows if kind in self.tables else []

    def _supplies(self, kind: str) -> list[Entry]:
        found = []
        for k, row in enumerate(self._rows(kind)):
            layout, here = row.table.layout, (kind, k)
            entry = {"name": row.name(layout.keys[0])} | self.origins.scalars(row, layout.keys[1:], here)
            found.append(entry | self.origins.series(row, layout.series, here, self.horizon))
        return found

    def _add_escalations(self, supplies: list[Entry]) -> None:
        by_name = {each["name"]: each for each in supplies}
        for given, rate in self.options.escalation.items():
            if (name := Names(by_name).find(given)) is None:
                raise InputError(
                    f"there is no such resource or budget{suggestion(given, by_name)}", f"--escalation {given}"
                )
            by_name[name]["escalation"] = rate

    def _add_flagged(self, entries: list[Entry], kind: str, key: str, amounts: Amounts) -> None:
        users = (table for table in self.tables.values() if table.layout.uses)
        columns = {column.supply for table in users for column in table.columns}
        for given, amount in amounts.items():
            flag, name = f"--{'budget' if kind == 'budgets' else 'capacity'} {given}", self.listed.find(given) or given
            if name not in columns and self.named and "@" not in name:
                refuse_unnamed(flag, name, self.named)
            if name not in columns:
                hint = suggestion(name, self.tables["projects"].headings)
                if "@" in name:
                    hint = "; only a capacity can change, and its usual value must be given too"
                raise InputError(
                    f"no column has this name{hint or f'; say which it is with --column {name}=HEADING'}", flag
                )
            position = next((k for k, entry in enumerate(entries) if entry["name"] == name), len(entries))
            entries[position : position + 1] = [(entries[position] if position < len(entries) else {"name": name})]
            entries[position][key] = list(amount) if isinstance(amount, Iterable) else amount
            self.origins[kind, position, key] = self.origins[kind, position, "name"] = flag
