"""A plan's sheet of projects only sums up its schedule, so an edit there must not pass unnoticed."""

from collections import defaultdict
from collections.abc import Sequence

from ppssp.formats.tables.cells.values import read_flag
from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.table import Row, Table
from ppssp.formats.tables.headings.totals import is_named_total
from ppssp.instances.errors import InputError, some_of, warn


def compare_with_schedule(selection: Table, schedule: Table) -> None:
    """Refuse what can only be an edit of the selection. Warn of the rest, which an edit of the schedule also causes."""
    source = schedule.grid.label or "the schedule"
    tasks = defaultdict(list)
    for row in schedule.rows:
        if row.read("material") is None:
            tasks[row.name("project")].append(row)
    unlisted = dict(tasks)
    for row in (row for row in selection.rows if row.raw(Column("project")) is not None):
        if (name := row.name("project")) not in tasks and is_named_total(name) and row.raw(Column("value")):
            continue
        scheduled, selected = tasks.get(name, []), bool(row.read("selected", read_flag))
        unlisted.pop(name, None)
        if selected == bool(scheduled):
            _compare_times(row, scheduled, source)
            continue
        cause = f"{name!r} is {'not ' * (not selected)}selected here, but has {'no ' * selected}rows in {source}"
        was_selected = row.raw(Column("value")) is not None  # we write a value for selected projects only
        if Column("value") in selection.columns and selected != was_selected:
            remedy = f"the plan is read from there, so {'add' if selected else 'delete'} its rows"
            raise InputError(f"{cause}; {remedy}", row.place(Column("selected")))
        warn(f"{row.place(Column('selected'))}: {cause}; the plan is read from there")
    if unlisted:
        names = some_of([repr(rows[0].name("project")) for rows in unlisted.values()])
        warn(f"{selection.grid.place()} lacks {names}; the plan is read from {source}, where they still are")


def _compare_times(row: Row, scheduled: Sequence[Row], source: str) -> None:
    for column, outermost in ((Column("start"), min), (Column("end"), max)):
        times = [time for task in scheduled if (time := task.number_in(column)) is not None]
        if (stated := row.number_in(column)) is None or (scheduled and not times):
            continue
        if stated != outermost(times, default=None):
            there = f"at {outermost(times)}" if times else "never"
            cause = f"{row.name('project')!r} {column.key}s at {stated} here, but {there} in {source}"
            warn(f"{row.place(column)}: {cause}; the plan is read from there")
            return
