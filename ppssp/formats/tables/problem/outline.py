"""A table that Microsoft Project has exported: each top row is a project, and the rows without children its tasks."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.dates import date_orders, read_date
from ppssp.formats.tables.cells.grid import Grid, is_blank
from ppssp.formats.tables.cells.options import TableOptions
from ppssp.formats.tables.headings.keys import Column, Names, heading_text
from ppssp.formats.tables.headings.table import Row, Table
from ppssp.instances.errors import InputError, some_of, warn
from ppssp.instances.limits import MAX_PERIODS
from ppssp.instances.problem import Problem

LEVEL, ACTIVE = "outline level", "active"
_RESOURCES, _STARTS = "resource names", ("start date", "start")
_OWN_COLUMNS = (LEVEL, ACTIVE, _RESOURCES, *_STARTS, "summary", "task mode", "finish date", "finish", "notes")
_ASSIGNED = re.compile(r"\s*([^,;\[]+?)\s*(?:\[([^\]]*)\])?\s*(?:[,;]|$)")


def has_outline(grid: Grid) -> bool:
    return any(isinstance(cell, str) and cells.folded(cell) == LEVEL for _, row in grid.rows[:50] for cell in row)


def serial_horizon(problem: Problem) -> int:
    """Time for the tasks to run one after another, once all are released and no capacity changes any more."""
    tasks = [task for project in problem.projects for task in project.tasks]
    series = (each.capacity for each in problem.resources if isinstance(each.capacity, tuple))
    changes = (period for each in series for period, (before, after) in enumerate(pairwise(each), 1) if before != after)
    work = sum(task.duration + max([0, *(link.lag for link in task.links)]) for task in tasks)
    return min(max(max([*changes, *(task.release for task in tasks)]) + work, 1), MAX_PERIODS)


class Outline:
    """`grid` begins with the header, and has gained a column for each resource that the rows name."""

    def __init__(self, grid: Grid) -> None:
        self._index = {cells.folded(heading_text(cell)): k for k, cell in enumerate(grid.rows[0][1])}
        self.tags = tuple(heading for heading in _OWN_COLUMNS if heading in self._index)
        loads = [self._assigned(self._cell(row, _RESOURCES)) for _, row in grid.rows[1:]]
        names = dict.fromkeys(name for each in loads for name in each if cells.folded(name) not in self._index)
        self.capacities = {name: max(1.0, *(each.get(name, 0.0) for each in loads)) for name in names}
        width = max(len(row) for _, row in grid.rows)
        added: list[list[Any]] = [list(names), *([each.get(name, 0) for name in names] for each in loads)]
        rows: list[tuple[int, Sequence[Any]]] = [
            (n, [*row, *[None] * (width - len(row)), *more]) for (n, row), more in zip(grid.rows, added, strict=True)
        ]
        self.grid = replace(grid, rows=rows) if names else grid
        self.levels: dict[str, int] = {}
        self.inactive: set[str] = set()

    def completed(self, options: TableOptions, has_settings: bool) -> TableOptions:
        """With a capacity for each resource that it names, and with workdays from its first start on."""
        given = Names([*options.capacity, *options.budget])
        capacity = {name: each for name, each in self.capacities.items() if not given.find(name)}
        options = replace(options, capacity={**capacity, **options.capacity})
        if has_settings or options.calendar is not None or not (first := self._first_day(options.dates)):
            return options
        return replace(options, calendar=first, period=options.period or "workday")

    def _first_day(self, order: str | None) -> date | None:
        key = next((each for each in _STARTS if each in self._index), "")
        starts = [cell for _, row in self.grid.rows[1:] if (cell := self._cell(row, key)) is not None]
        order = order or (shown.pop() if len(shown := date_orders(starts)) == 1 else None)
        with suppress(InputError):
            return min(filter(None, (read_date(cell, order) for cell in starts)), default=None)
        return None

    def prepare(self, table: Table) -> None:
        """Note each row's level, and make the rows readable as projects of one task."""
        name = table.columns[Column("project")]
        table.rows = [row for row in table.rows if row.at(name) is not None or row.raw(Column("duration")) is not None]
        counts, renamed = Counter(cells.folded(row.name("project")) for row in table.rows), []
        for row in table.rows:
            if counts[cells.folded(row.name("project"))] > 1:
                renamed.append(f"{row.name('project')} #{row.read('id') or row.number}")
                row.put(name, renamed[-1])
            if (level := self._read(row, LEVEL, lambda cell: cells.read_number(cell, "."))) is None:
                raise InputError("the outline level is missing", table.place(row.number, self._index[LEVEL]))
            self.levels[row.name("project")] = int(level)
            if self._read(row, ACTIVE, cells.read_flag) is False:
                self.inactive.add(row.name("project"))
        for row, below in pairwise(table.rows):
            is_summary = self.levels[below.name("project")] > self.levels[row.name("project")]
            if is_summary and Column("duration") in table.columns and not table.dated:
                row.put(table.columns[Column("duration")], 0)
        if renamed:
            warn(f"names that repeat get their row's ID: {some_of(renamed)}")
        table.tags = {heading: index for heading, index in table.tags.items() if cells.folded(heading) not in self.tags}

    def _read(self, row: Row, heading: str, reader: Callable[[Any], Any]) -> Any:
        try:
            return None if (cell := self._cell(row.content, heading)) is None else reader(cell)
        except InputError as error:
            raise InputError(error.cause, row.table.place(row.number, self._index[heading])) from None

    def _cell(self, row: Any, heading: str) -> Any:
        index = self._index.get(heading, len(row))
        return None if index >= len(row) or is_blank(row[index]) else row[index]

    @staticmethod
    def _assigned(cell: Any) -> dict[str, float]:
        """`Fitter[50%],Crane`. What has another unit in its brackets is a material or a cost."""
        found = {}
        for name, units in _ASSIGNED.findall(cell) if isinstance(cell, str) else ():
            if not units or (units.endswith("%") and cells.is_number(units)):
                found[name] = float(cells.read_number(units or 1, "."))
        return found
