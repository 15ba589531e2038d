"""A plan records its calendar, and is read by its dates if the problem's calendar has since changed."""

from collections import Counter, defaultdict
from typing import NamedTuple

from ppssp.instances.calendars import follows_work, start_label
from ppssp.instances.errors import some_of, warn
from ppssp.instances.fields import at
from ppssp.instances.parts import Calendar, Project, Task
from ppssp.instances.period_names import PeriodFinder, name_of
from ppssp.instances.plan import Order, PeriodName, Plan, TableDates, TaskKey, table_dates, with_table_dates
from ppssp.instances.problem import Problem, table_facts


class _Row(NamedTuple):
    """A task by the plan's own numbers, and by its dates on the problem's calendar."""

    start: int
    end: int | None
    opens: int
    closes: int | None


def with_calendar(problem: Problem, plan: Plan) -> Plan:
    """The plan as one that was made for this problem."""
    durations = {
        project.name: {task.name: plan.robust.duration_of(task) for task in plan.tasks_of(project)}
        for project in problem.projects
        if problem.calendar and project.name in plan.projects
    }
    return with_table_dates(plan, None).model_copy(update={"calendar": problem.calendar, "durations": durations})


def warn_if_undated(problem: Problem, plan: Plan) -> None:
    """Only for a plan from a file: one that a program has put together is meant for the problem at hand."""
    dates = table_dates(plan)
    if problem.calendar and plan.projects and plan.calendar is None and dates is not None and not dates.tasks:
        first = start_label(problem.calendar, 0)
        warn(f"the plan records no dates, so it is read by its period numbers: 0 is taken to be {first}")


def on_calendar_of(problem: Problem, plan: Plan) -> Plan:
    """The plan in the problem's periods. If any work began before the first of them, the plan has a `now`."""
    if problem.calendar is None or plan.calendar == problem.calendar:
        return plan
    dates = _dates_in(plan.calendar, plan) if plan.calendar else table_dates(plan)
    if dates is None or not (rows := {k: row for k, row in dates.tasks.items() if k[1] in plan.projects.get(k[0], ())}):
        return plan
    # A table's milestone may be dated by either of two periods, so it is no guide where there is another.
    guides = {key: row for key, row in rows.items() if row[2] != plan.true_start(*key)}
    names = {plan.true_start(*key): opens for key, (opens, _, _) in (guides or rows).items()}
    names |= {end - 1: closes for _, closes, end in guides.values() if closes and end}
    names |= {k: PeriodName(label) for k, label in enumerate(plan.calendar.labels if plan.calendar else ())}
    finder = PeriodFinder(problem.calendar, problem.horizon, names)
    if not finder.knows_any:
        warn("none of the plan's dates is in the problem's calendar, so the plan is read by its period numbers")
        return with_calendar(problem, plan)
    return with_calendar(problem, _Redating(problem, plan, dates, finder).plan())


def _dates_in(calendar: Calendar, plan: Plan) -> TableDates | None:
    if calendar.start is None and not calendar.labels:
        return None
    dates = TableDates({}, {k: name_of(calendar, order.time) for k, order in enumerate(plan.orders)})
    for project, starts in plan.projects.items():
        for task, start in starts.items():
            duration = plan.durations.get(project, {}).get(task)
            end = None if duration is None else start + duration
            closes = None if end is None else name_of(calendar, end - 1)
            dates.tasks[project, task] = name_of(calendar, plan.true_start(project, task)), closes, end
    return dates


class _Redating:
    def __init__(self, problem: Problem, plan: Plan, dates: TableDates, finder: PeriodFinder) -> None:
        self._problem, self._plan, self._dates, self._finder = problem, plan, dates, finder
        self._tasks = {(p.name, task.name): (p, task) for p in problem.projects for task in plan.tasks_of(p)}
        self._rows = {(p, task): self._row((p, task)) for p, starts in plan.projects.items() for task in starts}
        self._edited = {} if plan.calendar else self._edited_starts()

    def plan(self) -> Plan:
        projects, began = defaultdict[str, dict[str, int]](dict), defaultdict[str, dict[str, int]](dict)
        for key, row in self._rows.items():
            start = self._edited.get(key, row.opens)
            if start < 0 and key not in self._tasks:
                continue
            if start < 0 and self._lists_only_the_rest(self._tasks[key][1], row):
                project, task = self._tasks[key]
                began[key[0]][key[1]], start = start, max(project.release, task.release)
            projects[key[0]][key[1]] = start
        early = [key for key, row in self._rows.items() if self._edited.get(key, row.opens) < 0]
        now = self._plan.now
        now = self._period(now) if now else 0 if early else now
        self._tell(early)
        changes = {"projects": dict(projects), "began": dict(began), "orders": self._orders(early), "now": now}
        return self._plan.model_copy(update=changes)

    def _period(self, old: int) -> int:
        calendar = self._plan.calendar
        return max(self._finder.periods(name_of(calendar, old), old).start if calendar else self._finder.moved(old), 0)

    def _row(self, key: TaskKey) -> _Row:
        start = self._plan.true_start(*key)
        if key not in self._dates.tasks:
            return _Row(start, None, self._finder.moved(start), None)
        opens, closes, end = self._dates.tasks[key]
        span = self._finder.periods(opens, start)
        stop = self._finder.periods(closes, end - 1).stop if closes and end is not None else None
        if key in self._tasks and not self._tasks[key][1].duration:
            return _Row(start, None, self._milestone(*self._tasks[key], start, span, stop), None)
        if span.start < 0 and stop is not None and end is not None:
            # The problem may no longer list the holidays that lie before its calendar.
            return _Row(start, end, min(max(span.start, stop - (end - start)), -1), stop)
        return _Row(start, end, span.start, stop)

    def _milestone(self, project: Project, task: Task, start: int, span: range, stop: int | None) -> int:
        """A table dates it by the period that it opens or by the one that it closes."""
        closes = follows_work(project, task) and start > 0
        if self._plan.calendar:
            return stop if closes and stop is not None else span.start
        expected = self._finder.moved(start - closes) + closes
        return expected if expected in (span.start, span.stop) else span.stop if closes else span.start

    def _edited_starts(self) -> dict[TaskKey, int]:
        """The rows whose `start` was changed by hand, so that their dates are out of date."""
        rows = self._rows
        agreed = [row.start for row in rows.values() if row.start == row.opens]
        agreed += [row.end for row in rows.values() if row.end is not None and row.end == row.closes]
        last_agreed, shifts = max(agreed, default=None), Counter(row.opens - row.start for row in rows.values())
        edited = {}
        for key, (start, end, opens, closes) in rows.items():
            if start == opens or key not in self._tasks or key not in self._dates.tasks:
                continue
            duration = self._plan.robust.duration_of(self._tasks[key][1])
            if end is not None and end == closes:
                if end - start != duration:
                    edited[key] = start
            elif end is not None and closes is not None and end - start != duration == closes - opens:
                edited[key] = closes - (end - start)
            elif last_agreed is not None and opens < last_agreed and shifts[opens - start] == 1:
                edited[key] = start
        return edited

    def _lists_only_the_rest(self, task: Task, row: _Row) -> bool:
        if table_facts(self._problem).by_calendar_period:
            return True
        if row.end is None or row.closes is None or row.closes <= 0:
            return False
        duration = self._plan.robust.duration_of(task)
        return abs(duration - row.closes) <= abs(duration - (row.closes - row.opens))

    def _orders(self, early: list[TaskKey]) -> tuple[Order, ...]:
        """What is left of an order from before the calendar, and is still fresh, counts as ordered at time 0."""
        lives = {each.name: each.shelf_life for each in self._problem.materials}
        used = {name: sum(at(self._tasks[k][1].uses.get(name), 0) for k in early if k in self._tasks) for name in lives}
        moved = any(row.start != row.opens for key, row in self._rows.items() if key not in self._edited)
        if not (moved or self._plan.calendar):
            return self._plan.orders
        orders = []
        for k, order in enumerate(self._plan.orders):
            name = self._dates.orders.get(k)
            time = self._finder.periods(name, order.time).start if name else self._finder.moved(order.time)
            orders.append(order.model_copy(update={"time": time}))
        kept = [order for order in orders if order.time >= 0]
        for order in sorted((each for each in orders if each.time < 0), key=lambda each: each.time):
            taken, life = min(order.quantity, used.get(order.material, 0.0)), lives.get(order.material)
            used[order.material] = used.get(order.material, 0.0) - taken
            if order.quantity > taken and (life is None or order.time + life > 0):
                warn(f"what is left of the {order.material} bought before the calendar counts as ordered at time 0")
                kept.append(Order(material=order.material, time=0, quantity=order.quantity - taken))
        return tuple(kept)

    def _tell(self, early: list[TaskKey]) -> None:
        moved = [key for key, row in self._rows.items() if row.start != row.opens and key not in self._edited]
        if self._edited:
            names = some_of(["/".join(key) for key in self._edited])
            warn(f"'start' and 'from' disagree for {names}; the plan is read from 'start', which counts periods from 0")
        if moved:
            warn(f"the plan's dates and period numbers differ on this calendar; the dates hold for {_projects(moved)}")
        if gone := ["/".join(key) for key in early if key not in self._tasks]:
            warn(
                f"the problem lacks this work from before its calendar, so it is left out of the plan: {some_of(gone)}"
            )
        if history := [key for key in early if key in moved and key in self._tasks]:
            first = start_label(self._problem.calendar, 0)
            warn(f"work that began before {first} is history, and only what is left of it counts: {_projects(history)}")


def _projects(keys: list[TaskKey]) -> str:
    return some_of(list(dict.fromkeys(project for project, _ in keys)))
