"""The file's calendars, and time counted in the working days of the project's own."""

from bisect import bisect_left
from datetime import date, datetime, time, timedelta
from statistics import mode
from typing import Any

from ppssp.formats.msproject.nodes import Node
from ppssp.formats.msproject.recurrence import days_of
from ppssp.instances.errors import InputError
from ppssp.instances.limits import MAX_PERIODS
from ppssp.instances.parts import WEEKDAYS

Hours = tuple[tuple[int, int], ...]  # a day's stretches of work, in minutes from midnight
_DAY = 1440
_OFFICE: Hours = ((480, 720), (780, 1020))
_SATURDAY, _WEEK = 5, 7


class WorkingTime:
    """One calendar of a project, with what it inherits."""

    def __init__(self, project: Node, uid: int) -> None:
        calendars = {node.whole("UID"): node for node in project.all("Calendars", "Calendar")}
        chain: dict[int, Node] = {}
        while uid in calendars and uid not in chain:
            chain[uid], uid = calendars[uid], calendars[uid].whole("BaseCalendarUID", -1)
        self.week: list[Hours] = [_OFFICE] * _SATURDAY + [(), ()]
        self.exceptions: dict[date, Hours] = {}
        for node in reversed(chain.values()):
            self.week = list((dict(enumerate(self.week)) | _week_of(node)).values())
            for special in node.all("WorkWeeks", "WorkWeek"):
                week = _week_of(special)
                self.exceptions |= {day: week[day.weekday()] for day in days_of(special) if day.weekday() in week}
        for node in reversed(chain.values()):
            older = (each for each in node.all("WeekDays", "WeekDay") if not 1 <= each.whole("DayType") <= _WEEK)
            for each in (*node.all("Exceptions", "Exception"), *older):
                self.exceptions |= dict.fromkeys(days_of(each, project.whole("WeekStartDay")), _hours(each))

    def on(self, day: date) -> Hours:
        return self.exceptions.get(day, self.week[day.weekday()])

    def has_week_of(self, other: "WorkingTime") -> bool:
        return list(map(_length, self.week)) == list(map(_length, other.week))

    def differs_from(self, other: "WorkingTime") -> bool:
        return (self.week, self.exceptions) != (other.week, other.exceptions)

    def minutes_between(self, first: datetime, last: datetime) -> float:
        days = (first.date() + timedelta(k) for k in range(min((last.date() - first.date()).days + 1, 2 * MAX_PERIODS)))
        whole = sum(_length(self.on(day)) for day in days)
        after = _length(self.on(last.date())) - _worked(self.on(last.date()), last)
        return max(whole - _worked(self.on(first.date()), first) - after, 0)


class Calendars:
    """Those of the file and of its inserted projects, each worked out once."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, int], WorkingTime] = {}

    def of(self, project: Node, owner: Node | None = None) -> WorkingTime:
        """That of a task or a resource, or else the project's."""
        uid = owner.whole("CalendarUID", -1) if owner else -1
        if uid < 0 or not any(node.whole("UID") == uid for node in project.all("Calendars", "Calendar")):
            uid = project.whole("CalendarUID", 1)
        if (id(project), uid) not in self._known:
            self._known[id(project), uid] = WorkingTime(project, uid)
        return self._known[id(project), uid]


class Workdays:
    """The project's working days, numbered from the first on or after `origin`."""

    def __init__(self, working: WorkingTime, origin: date) -> None:
        self.working, self._days, self._next = working, list[date](), origin
        if not (lengths := [_length(hours) for hours in working.week if hours]):
            raise InputError("the project's calendar has no working day")
        self.minutes: int = mode(lengths)  # of a usual day
        self.uneven = any(
            _length(hours) not in (0, self.minutes) for hours in (*working.week, *working.exceptions.values())
        )
        self._covered: dict[tuple[float, str], float] = {}

    def time(self, moment: datetime) -> float:
        """The working days before it, with the part of its own day's work that has passed."""
        day = moment.date()
        while self._next <= day:
            self._advance()
        hours = self.working.on(day)
        if not self._days or day < self._days[0]:
            return 0.0
        return bisect_left(self._days, day) + (_worked(hours, moment) / _length(hours) if hours else 0.0)

    def period_on(self, day: date) -> int:
        """For a day off, the next."""
        return round(self.time(datetime.combine(day, time())))

    def day(self, period: int) -> date:
        while len(self._days) <= period:
            self._advance()
        return self._days[period]

    def most_covered(self, elapsed: float, event: str) -> float:
        """The most working days in so many elapsed ones after a day's start (S) or finish (F), on whichever day."""
        if (elapsed, event) not in self._covered:
            reach = _WEEK + int(abs(elapsed))
            unusual = (self.period_on(day) for day in self.working.exceptions if day >= self.day(0))
            # Before the first day no time passes, so a lead is tried only where it has room.
            periods = range(reach * (elapsed < 0), min(max(unusual, default=0), MAX_PERIODS) + 2 * reach)
            self._covered[elapsed, event] = max(self._covered_from(period, elapsed, event) for period in periods)
        return self._covered[elapsed, event]

    def _covered_from(self, period: int, elapsed: float, event: str) -> float:
        hours = self.working.on(day := self.day(period))
        moment = datetime.combine(day, time()) + timedelta(minutes=hours[0][0] if event == "S" else hours[-1][1])
        return self.time(moment + timedelta(elapsed)) - self.time(moment)

    def calendar(self, horizon: int) -> dict[str, Any]:
        """A day that is worked only by exception joins the week, and is a holiday in the other weeks."""
        last, days = self.day(horizon - 1), self._days[:horizon]
        week = {k for k, hours in enumerate(self.working.week) if hours} | {day.weekday() for day in days}
        between = (days[0] + timedelta(k) for k in range((last - days[0]).days))
        holidays = [day for day in between if day.weekday() in week and not self.working.on(day)]
        workweek = [WEEKDAYS[k] for k in sorted(week)]
        return {"start": days[0], "period": "workday", "holidays": holidays, "workweek": workweek}

    def _advance(self) -> None:
        if self.working.on(self._next):
            self._days.append(self._next)
        self._next += timedelta(1)


def _length(hours: Hours) -> int:
    return sum(last - first for first, last in hours)


def _worked(hours: Hours, moment: datetime) -> int:
    """The minutes of its day's work that have passed."""
    minute = 60 * moment.hour + moment.minute
    return sum(min(max(minute - first, 0), last - first) for first, last in hours)


def _week_of(node: Node) -> dict[int, Hours]:
    days = (*node.all("WeekDays", "WeekDay"), *node.all("WeekDay"))
    return {(kind - 2) % _WEEK: _hours(day) for day in days if 1 <= (kind := day.whole("DayType")) <= _WEEK}


def _hours(day: Node) -> Hours:
    if not day.flag("DayWorking"):
        return ()
    stated = (
        (node.minute_of_day("FromTime"), node.minute_of_day("ToTime"))
        for node in day.all("WorkingTimes", "WorkingTime")
    )
    return (
        tuple(
            (first, last if last > first else _DAY) for first, last in stated if first is not None and last is not None
        )
        or _OFFICE
    )
