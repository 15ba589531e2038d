"""The rows of projects and tasks as entries of a problem's document."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.layouts import PROJECT_NUMBERS, PROJECT_SERIES, WINDOW
from ppssp.formats.tables.headings.origins import Entry, Origins
from ppssp.formats.tables.headings.table import Row
from ppssp.formats.tables.headings.tags import tags_of
from ppssp.formats.tables.headings.timeline import CLOSING
from ppssp.formats.tables.problem.links import Link, Targets
from ppssp.formats.tables.problem.modes import MODE_KEYS, base_and_modes, grouped, shared_row
from ppssp.formats.tables.problem.pins import is_following_milestone, pin
from ppssp.formats.tables.problem.spending import requested
from ppssp.instances import limits
from ppssp.instances.errors import InputError, Location, require_choice, warn
from ppssp.instances.parts import SHORT_FORM_TASK


class Projects:
    def __init__(
        self,
        rows: Sequence[Row],
        tasks: Mapping[str, list[Row]],
        origins: Origins,
        horizon: int,
        typed: bool,
        negative_returns: bool,
    ) -> None:
        self.origins, self.horizon, self._negative_returns = origins, horizon, negative_returns
        self._groups = grouped(rows, "project", typed)
        self.rows = [shared_row(group, (*MODE_KEYS, "benefit")) for group in self._groups]
        self._tasks = {project: grouped(listed, "task", typed) for project, listed in tasks.items()}
        names = {project: [group[0].name("task") for group in groups] for project, groups in self._tasks.items()}
        self.targets = Targets({name: names.get(name, [SHORT_FORM_TASK]) for name in self._names()})
        for name, row in zip(self._names(), self.rows, strict=True):
            owners = [(row, None), *((group[0], group[0].name("task")) for group in self._tasks.get(name, ()))]
            for owner, task in owners:
                if (text := owner.read("id")) is not None:
                    self.targets.add_id(text, name, task)

    def entries(self) -> list[Entry]:
        for table in (row.table for row in self.rows[:1] if not self._tasks):
            if not any(
                column.key == "duration" or (column.key == "uses" and column.period) for column in table.columns
            ):
                warn(f"{table.grid.place(table.header_row)}: no column holds a duration, so each lasts one period")
        return [self._project(row, self._groups[k], ("projects", k)) for k, row in enumerate(self.rows)]

    def _names(self) -> list[str]:
        return [row.name("project") for row in self.rows]

    def _project(self, row: Row, group: list[Row], here: Location) -> Entry:
        name = row.name("project")
        entry: Entry = {"name": name} | self.origins.scalars(row, PROJECT_NUMBERS, here)
        entry |= self.origins.series(row, PROJECT_SERIES, here, self.horizon)
        entry |= {"required": bool(row.read("required", cells.read_flag)), "tags": tags_of(row)}
        for column, score in row.numbers(lambda column: column.key == "scores").items():
            entry.setdefault("scores", {})[column.supply], self.origins[*here, "scores", column.supply] = (
                score,
                (row, column),
            )
        entry["after"], links = self._predecessors(row, name, here, (*here, "tasks", 0))
        if name not in self._tasks:
            # Modes that differ in their benefit each get their own.
            benefits = {each.number_in(Column("benefit")) for each in group} - {None}
            if len(benefits) > 1:
                entry.pop("benefit", None)
            elif benefits:
                entry["benefit"] = benefits.pop()
            work = self._work(group, (*here, "tasks", 0), with_benefit=len(benefits) > 1)
            if "release" in work:
                entry["release"] = max(work.pop("release"), entry.get("release", 0))
            entry["tasks"] = [{"name": SHORT_FORM_TASK, "links": links} | work]
            pin(entry, None, row)
            return entry
        for each in group:
            if own := [c for c in each.table.columns if c.key in (*MODE_KEYS, "returns") and each.raw(c) is not None]:
                raise InputError("this project has rows of tasks, so this belongs there", each.place(own[0]))
        if links:
            place = row.place(Column("after" if row.raw(Column("links")) is None else "links"))
            raise InputError("this project has rows of tasks, so a link with a kind or a lag belongs there", place)
        entry["tasks"] = [self._task(rows, name, (*here, "tasks", k)) for k, rows in enumerate(self._tasks[name])]
        for task, rows in zip(list(entry["tasks"]), self._tasks[name], strict=True):
            shared = shared_row(rows, (*MODE_KEYS, "benefit"))
            if "latest_start" in task and is_following_milestone(entry, task):
                task["latest_start"] = shared.number_in(Column("latest_start"), CLOSING)
            pin(entry, task, shared)
        pin(entry, None, row)
        return entry

    def _task(self, rows: list[Row], project: str, here: Location) -> Entry:
        row = shared_row(rows, (*MODE_KEYS, "benefit"))
        task: Entry = {"name": row.name("task")} | self.origins.scalars(row, WINDOW, here)
        task["after"], task["links"] = self._predecessors(row, project, here, here)
        task |= self.origins.series(row, ("benefit_by_end",), here, self.horizon)
        work = self._work(rows, here, with_benefit=True)
        return task | work | {"release": max(work.get("release", 0), task.get("release", 0))}

    def _predecessors(self, row: Row, project: str, here: Location, task: Location) -> tuple[list[str], list[Link]]:
        """The plain names under `after`, and the links."""
        kind = row.table.layout.keys[0]
        self.origins[*here, "after"] = row, Column("after")
        after: list[str] = []
        links: list[Link] = []

        for key in ("after", "links"):
            read = partial(self.targets.read, home=project, on_task=kind == "task", lag=partial(_lag, row, Column(key)))
            for link in row.read(key, read) or ():
                if key == "after" and link.keys() == {kind}:
                    after.append(link[kind])
                else:
                    self.origins[*task, "links", len(links)] = row, Column(key)
                    links.append(link)
        return after, links

    def _work(self, rows: list[Row], here: Location, with_benefit: bool) -> Entry:
        """The duration and the uses, of the task or of each of its modes."""
        keys = ("duration", "duration_deviation", *["benefit"] * with_benefit)
        base, ways = base_and_modes(rows)
        work = self._way(base, here, keys, has_modes=bool(ways)) if base else {}
        for k, (name, row) in enumerate(ways):
            mode = {"name": name} | self._way(row, (*here, "modes", k), keys)
            for key in (cells.folded(each).replace(" ", "_") for each in row.read("without", cells.read_names) or ()):
                with row.placing(Column("without")):
                    require_choice("key", key, ("uses", "uses_deviation"))
                mode.setdefault(key, {})
            if (start := mode.pop("release", None)) is not None and work.setdefault("release", start) != start:
                raise InputError("the amounts of all modes must begin in the same period", row.place())
            if (returns := mode.pop("returns", {})) != work.setdefault("returns", returns):
                raise InputError("the negative entries of all modes must be the same, as returns are", row.place())
            work.setdefault("modes", []).append(mode)
        if stated := self._returns(shared_row(rows, (*MODE_KEYS, "benefit")), here):
            if twice := stated.keys() & work.get("returns", {}).keys():
                raise InputError(f"{min(twice)!r} has returns and negative entries; give one of them", rows[0].place())
            work["returns"] = work.get("returns", {}) | stated
        return work

    def _returns(self, row: Row, here: Location) -> Entry:
        given: dict[str, dict[Column, float]] = defaultdict(dict)
        for column, value in row.numbers(lambda column: column.key == "returns").items():
            given[column.supply][column] = value
        found = {}
        for supply, values in given.items():
            length = min(max(column.period or 0 for column in values), limits.MAX_PERIODS)
            found[supply] = self.origins.by_period(
                row, values, length, "the limit", (*here, "returns", supply), blank=0
            )
        return found

    def _way(self, row: Row, here: Location, keys: Sequence[str], has_modes: bool = False) -> Entry:
        way = self.origins.scalars(row, keys, here)
        table = row.table
        by_date = any(column.supply for column in table.dated)
        implied = by_date or (Column("duration") not in table.columns and not self._tasks)
        if "duration" not in way and not has_modes and not implied:
            raise InputError("the duration is missing", row.place(Column("duration")))
        duration = way.get("duration", 0)
        if not isinstance(duration, int) or not 0 <= duration <= limits.MAX_AMOUNT:
            cause = f"should be a whole number of periods, 0 or more, not {duration:.15g}"
            raise InputError(cause, row.place(Column("duration")))
        given: dict[tuple[str, str], dict[Column, float]] = defaultdict(dict)
        for column, value in row.numbers(
            lambda column: column.key.startswith("uses") and column not in table.dated
        ).items():
            given[column.key, column.supply][column] = value
        if by_date and duration > limits.MAX_PERIODS:
            raise InputError(f"the limit is {limits.MAX_PERIODS:,} periods", row.place(Column("duration")))
        if by_date:
            way |= {
                key: each
                for key, each in requested(row, way.get("duration"), self._negative_returns).items()
                if each != {}
            }
        elif "duration" not in way and not has_modes:
            busy = (column.period or 1 for values in given.values() for column, value in values.items() if value)
            way["duration"] = max(busy, default=1)
        duration = way.get("duration", 0)
        for (key, supply), values in given.items():
            length = max(column.period or 0 for column in values) if has_modes else duration
            if length > limits.MAX_PERIODS and next(iter(values)).period:
                raise InputError(f"the limit is {limits.MAX_PERIODS:,} periods", row.place(Column("duration")))
            amount = self.origins.by_period(row, values, length, "the duration", (*here, key, supply), blank=0)
            way.setdefault(key, {})[supply] = amount
        return way


def _lag(row: Row, column: Column, text: str, key: str) -> float:
    if text.endswith("%"):
        raise InputError(f"give the lag {text} as a length of time, not as a share")
    periods = row.periods_in(column, text, key)
    return cells.read_number(text, ".") if periods is None else periods
