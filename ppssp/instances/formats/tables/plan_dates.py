"""A plan's tables keep period numbers, which read back without the problem, and name the periods beside them."""

from contextlib import suppress
from typing import Any

from ppssp.instances.calendars import end_label, start_label
from ppssp.instances.errors import warn
from ppssp.instances.formats.tables.cells import is_number
from ppssp.instances.formats.tables.dates import date_orders
from ppssp.instances.formats.tables.headings import Column
from ppssp.instances.formats.tables.table import Row, Table
from ppssp.instances.formats.tables.timeline import Timeline
from ppssp.instances.problem import Problem


def with_dates(records: list[dict[str, Any]], problem: Problem | None) -> list[dict[str, Any]]:
    if problem is None or (calendar := problem.calendar) is None:
        return records
    dated = []
    for record in records:
        start, end = record.get("start", record.get("time")), record.get("end")
        labels = {} if start is None else {"from": start_label(calendar, start)}
        dated.append(record | labels | ({} if end is None else {"to": end_label(calendar, end, start)}))
    return dated


def read_dates(table: Table, key: str, problem: Problem | None) -> None:
    """Turn the dates and labels under `key` into periods. A number within the horizon is a period already."""
    if problem is None or problem.calendar is None:
        return
    timeline, index = Timeline.of(problem.calendar, problem.horizon), table.columns[Column(key)]
    orders = date_orders(table.cells_in(index))
    for row in table.rows:
        cell = row.at(index)
        if cell is None or (is_number(cell) and _is_period(cell, problem.horizon)):
            continue
        with row.placing(Column(key)):
            span = timeline.span(cell, next(iter(orders)) if len(orders) == 1 else None)
        if span is not None:
            row.put(index, span.start)


def _is_period(cell: Any, horizon: int) -> bool:
    with suppress(ValueError):
        return float(cell) <= horizon
    return False


def warn_of_edited_dates(schedule: Table) -> None:
    """A start has one name and a name one start, unless one of the two was edited."""
    by_start: dict[Any, Row] = {}
    by_name: dict[Any, Row] = {}
    for row in schedule.rows:
        start, name = row.raw(Column("start")), row.raw(Column("from"))
        if name is None:
            continue
        for other in (by_start.setdefault(start, row), by_name.setdefault(name, row)):
            if (other.raw(Column("start")), other.raw(Column("from"))) != (start, name):
                cause = f"'start' and 'from' pair up differently here and in row {other.number}"
                warn(f"{row.place()}: {cause}; the plan is read from 'start', which counts periods from 0")
                return
