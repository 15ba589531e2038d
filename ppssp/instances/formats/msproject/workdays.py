"""The file's calendars, and time counted in the working days of the project's own."""

from bisect import bisect_left
from datetime import date, datetime, timedelta
from statistics import mode
from typing import Any

from ppssp.instances.errors import InputError
from ppssp.instances.formats.msproject.nodes import Node
from ppssp.instances.formats.msproject.omissions import Omissions

Hours = tuple[tuple[int, int], ...]  # a day's stretches of work, in minutes from midnight
_DAY = 1440
_OFFICE: Hours = ((480, 720), (780, 1020))
_SATURDAY, _WEEK = 5, 7
_DAILY, _YEARLY = (1, 7, 9), 2  # kinds of exception


class WorkingTime:
    """One calendar, with what it inherits."""

    def __init__(self, calendars: dict[int, Node], uid: int, omissions: Omissions) -> None:
        chain: dict[int, Node] = {}
        while uid in calendars and uid not in chain:
            chain[uid], uid = calendars[uid], calendars[uid].whole("BaseCalendarUID", -1)
        self.week: list[Hours] = [_OFFICE] * _SATURDAY + [(), ()]
        self.exceptions: dict[date, Hours] = {}
        for node in reversed(chain.values()):
            self._take(node, omissions)

    def on(self, day: date) -> Hours:
        return self.exceptions.get(day, self.week[day.weekday()])

    def differs_from(self, other: "WorkingTime") -> bool:
        return (self.week, self.exceptions) != (other.week, other.exceptions)

    def _take(self, calendar: Node, omissions: Omissions) -> None:
        name, listed = calendar.text("Name"), list(calendar.all("Exceptions", "Exception"))
        for node in calendar.all("WeekDays", "WeekDay"):
            if 1 <= (kind := node.whole("DayType")) <= _WEEK:
                self.week[(kind - 2) % _WEEK] = _hours(node)
            else:
                listed.append(node)  # the older form of an exception
        for node in listed:
            kind, days = node.whole("Type", 1), _days_of(node)
            if kind == _YEARLY:
                days = [
                    day for day in days if (day.month - 1, day.day) == (node.whole("Month"), node.whole("MonthDay"))
                ]
            elif kind not in _DAILY:
                omissions.add("exceptions that recur by week, month or weekday are left out of the calendars", name)
                continue
            self.exceptions |= dict.fromkeys(
                days[:: max(node.whole("Period"), 1) if kind in _DAILY else 1], _hours(node)
            )
        if any(calendar.all("WorkWeeks", "WorkWeek")):
            omissions.add("special work weeks are left out of the calendars", name)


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

    def time(self, moment: datetime) -> float:
        """The working days before it, with the part of its own day's work that has passed."""
        day, minute = moment.date(), 60 * moment.hour + moment.minute
        while self._next <= day:
            self._advance()
        hours = self.working.on(day)
        if not self._days or day < self._days[0]:
            return 0.0
        worked = sum(min(max(minute - first, 0), last - first) for first, last in hours)
        return bisect_left(self._days, day) + (worked / _length(hours) if hours else 0.0)

    def day(self, period: int) -> date:
        while len(self._days) <= period:
            self._advance()
        return self._days[period]

    def calendar(self, horizon: int) -> dict[str, Any]:
        """Our `workday` has no weekends, so a calendar that works on them is stated by labels."""
        last, days = self.day(horizon - 1), self._days[:horizon]
        if any(day.weekday() >= _SATURDAY for day in days):
            return {"labels": [day.isoformat() for day in days]}
        between = (days[0] + timedelta(k) for k in range((last - days[0]).days))
        holidays = [day.isoformat() for day in between if day.weekday() < _SATURDAY and not self.working.on(day)]
        return {"start": days[0].isoformat(), "period": "workday", "holidays": holidays}

    def _advance(self) -> None:
        if self.working.on(self._next):
            self._days.append(self._next)
        self._next += timedelta(1)


def _length(hours: Hours) -> int:
    return sum(last - first for first, last in hours)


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


def _days_of(exception: Node) -> list[date]:
    for period in exception.all("TimePeriod"):
        if (first := period.moment("FromDate")) and (last := period.moment("ToDate")):
            return [first.date() + timedelta(k) for k in range((last.date() - first.date()).days + 1)]
    return []
