"""A plan's tables keep period numbers, which read back without the problem, and name the periods beside them."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from itertools import pairwise
from typing import Any

from ppssp.formats.tables.cells.dates import ORDERS, date_orders, date_readings, read_when
from ppssp.formats.tables.cells.values import is_number
from ppssp.formats.tables.headings.keys import Column, heading_text
from ppssp.formats.tables.headings.table import Row, Table
from ppssp.formats.tables.headings.timeline import SERIALS, Timeline
from ppssp.instances.calendars import follows_work, start_label
from ppssp.instances.errors import InputError, warn
from ppssp.instances.plan import PeriodName, Plan
from ppssp.instances.plan_labels import PlanLabels
from ppssp.instances.problem import Problem


def with_dates(records: list[dict[str, Any]], problem: Problem | None, plan: Plan) -> list[dict[str, Any]]:
    """For the records of tasks, projects or orders."""
    if problem is None or (calendar := problem.calendar) is None:
        return records
    labels = PlanLabels(problem, plan)

    def dates(record: dict[str, Any]) -> tuple[str, ...]:
        if "material" in record:
            return (start_label(calendar, record["start" if "start" in record else "time"]),)
        if "task" in record:
            return labels.of_task(record["project"], record["task"])
        return labels.of_project(record["project"]) if record["selected"] else ()

    return [record | dict(zip(("from", "to"), dates(record), strict=False)) for record in records]


def read_dates(table: Table, key: str, problem: Problem | None) -> None:
    """Let the dates and labels under `key` stand as periods, and under `from`. A number within the horizon is one."""
    if problem is None or problem.calendar is None:
        return
    timeline, index = Timeline.of(problem.calendar, problem.horizon), table.columns[Column(key)]
    timeline.day_zero, orders = table.grid.day_zero, date_orders(table.cells_in(index))
    closing = {(p.name, t.name) for p in problem.projects for t in p.tasks if not t.duration and follows_work(p, t)}
    width = max(len(table.headings), *(len(row.content) for row in table.rows), 0)
    for row in table.rows:
        cell = row.at(index)
        if cell is None or (is_number(cell) and _is_period(cell, problem.horizon)):
            continue
        with row.placing(Column(key)):
            span = timeline.span(cell, next(iter(orders)) if len(orders) == 1 else None)
        if span is not None:
            closes = (row.read("project"), row.read("task")) in closing
            row.put(index, span.stop if closes else span.start)
            named = start_label(problem.calendar, span.stop - 1 if closes else span.start)
            row.put(table.columns.setdefault(Column("from"), width), named)


def _is_period(cell: Any, horizon: int) -> bool:
    with suppress(ValueError):
        return float(cell) <= horizon
    return False


def period_names(table: Table, key: str) -> Callable[[Row, str], PeriodName | None]:
    """Reads `from` or `to` of a row, also after a spreadsheet has rewritten the dates. `key` holds the periods."""
    order = _order_of_dates(table, key)

    def read(row: Row, column: str) -> PeriodName | None:
        if (cell := row.raw(Column(column))) is None:
            return None
        serial = re.fullmatch(r"(\d{5})(\.0+)?", heading_text(cell))
        is_serial = serial and int(serial[1]) in SERIALS
        when = read_when(table.grid.day_zero + timedelta(int(serial[1])) if serial and is_serial else cell, order)
        return PeriodName(heading_text(cell), *((when.first, when.last) if when and not when.fiscal else ()))

    return read


def _order_of_dates(table: Table, key: str) -> str:
    """Where no date shows it, the right order is the one in which periods and days keep the most even step."""
    written = [cell for row in table.rows for each in ("from", "to") if (cell := row.raw(Column(each))) is not None]
    if len(shown := date_orders(written)) == 1:
        return shown.pop()
    pairs = []
    for row in table.rows:
        for number, name, back in ((key, "from", 0), ("end", "to", 1)):
            with suppress(InputError):
                if len(days := date_readings(row.raw(Column(name)))) > 1:
                    pairs.append(((row.plain_number(Column(number)) or 0) - back, days))

    def stretch(order: str) -> tuple[int, int]:
        days = [found[order].toordinal() for _, found in sorted(pairs, key=lambda pair: pair[0])]
        steps = [later - earlier for earlier, later in pairwise(days)]
        firsts = all(found[order].day == 1 for _, found in pairs)
        return not firsts, sum(map(abs, steps))

    return min(ORDERS, key=stretch)


def warn_of_edited_dates(schedule: Table) -> None:
    """Without the problem: a start has one name and a name one start, unless one of the two was edited."""
    by_start: dict[Any, Row] = {}
    by_name: dict[Any, Row] = {}
    for row in schedule.rows:
        start, name = row.raw(Column("start")), row.raw(Column("from"))
        if name is None or start == row.raw(Column("end")):
            continue
        for other in (by_start.setdefault(start, row), by_name.setdefault(name, row)):
            if (other.raw(Column("start")), other.raw(Column("from"))) != (start, name):
                cause = f"'start' and 'from' pair up differently here and in row {other.number}"
                warn(f"{row.place()}: {cause}; the plan is read from 'start', which counts periods from 0")
                return
