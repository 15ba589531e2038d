"""Durations, date constraints and links in whole working days, and how the result compares with the file's dates."""

import math
from collections import deque
from collections.abc import Collection, Mapping
from datetime import datetime, timedelta

from ppssp.instances.errors import InputError
from ppssp.instances.formats.msproject.nodes import Node
from ppssp.instances.formats.msproject.omissions import Omissions
from ppssp.instances.formats.msproject.outline import Row
from ppssp.instances.formats.msproject.workdays import Workdays
from ppssp.instances.limits import MAX_PERIODS

_KINDS = ("FF", "FS", "SF", "SS")
_ELAPSED, _PERCENT = (4, 6, 8, 10, 12, 20), (19, 20)  # formats; an estimated one is 32 more
_ESTIMATED = 32
_LATE_AS_POSSIBLE, _LAST_CONSTRAINT = 1, 7
# By kind of constraint, the event that it holds back and the event that it hurries.
_CONSTRAINTS = {2: ("S", "S"), 3: ("F", "F"), 4: ("S", ""), 5: ("", "S"), 6: ("F", ""), 7: ("", "F")}
_SLACK = 1e-3  # of a day: under two minutes


class Timing:
    def __init__(self, rows: Mapping[int, Row], days: Workdays, omissions: Omissions) -> None:
        self._rows, self._days, self._omissions = rows, days, omissions
        self._tasks = [row for row in rows.values() if row.is_task]

    def settle(self, start: datetime, on_other_calendars: Collection[Row]) -> dict[Row, int]:
        """Fill in the tasks, and return their earliest starts when resources are ignored."""
        for task in self._tasks:
            task.duration = self._duration(task, task in on_other_calendars)
            self._release(task, start)
        for row in self._rows.values():
            self._constrain(row)
        # Tasks first, so that a summary's links need only reach the first and last of its own.
        for row in sorted(self._rows.values(), key=lambda row: not row.is_task):
            for node in row.node.all("PredecessorLink"):
                self._link(row, node)
        earliest = self._earliest_starts()
        for task, time in earliest.items():
            self._compare(task, time)
        return earliest

    def _whole(self, days: float, row: Row, what: str) -> int:
        if abs(days) > MAX_PERIODS:
            row.node.refuse(f"{row.label} has {what} of {days:,.0f} working days: the limit is {MAX_PERIODS:,}")
        if abs(days - round(days)) > _SLACK:
            self._omissions.add(f"{what} is rounded up to whole days for", row.label)
        return math.ceil(days - _SLACK)

    def _period(self, moment: datetime) -> int:
        return math.floor(self._days.time(moment) + _SLACK)

    def _duration(self, task: Row, on_other_calendar: bool) -> int:
        node, first, last = task.node, task.node.moment("Start"), task.node.moment("Finish")
        minutes, elapsed = node.minutes("Duration"), node.whole("DurationFormat") % _ESTIMATED in _ELAPSED
        days = (minutes or 0) / (1440 if elapsed else self._days.minutes)
        span = max(self._days.time(last) - self._days.time(first), 0) if first and last else days
        # A shorter span with no cause is a stale date, as in a file that another program wrote.
        has_cause = minutes is None or (minutes and (elapsed or on_other_calendar or self._days.uneven or span > days))
        if has_cause and abs(span - days) > _SLACK:
            what = "splits, elapsed time and other calendars are left out; the recorded dates give the duration of"
            self._omissions.add(what, task.label)
            days = span
        return self._whole(days, task, "a duration")

    def _release(self, task: Row, project_start: datetime) -> None:
        node, recorded = task.node, task.node.moment("Start")
        task.release = self._period(min(project_start, recorded or project_start))
        if started := node.moment("ActualStart"):
            task.release = self._period(started)
            self._omissions.add("progress is left out; the actual start is only a release for", task.label)
        elif recorded and node.flag("Manual"):
            task.release = self._period(recorded)
            self._omissions.add("a start that was set by hand is only a release for", task.label)
        if node.number("LevelingDelay"):
            self._omissions.add("levelling delays are left out of", task.label)

    def _constrain(self, row: Row) -> None:
        node = row.node
        if not 0 <= (kind := node.whole("ConstraintType")) <= _LAST_CONSTRAINT:
            node.refuse(f"{row.label} has the unknown ConstraintType {kind}")
        if kind == _LATE_AS_POSSIBLE:
            self._omissions.add("'as late as possible' is left out of", row.label)
        limits = [
            (node.moment("Deadline"), "", "F"),
            (node.moment("ConstraintDate"), *_CONSTRAINTS.get(kind, ("", ""))),
        ]
        for moment, held, hurried in limits:
            if not moment or not (held or hurried):
                continue
            opens, closes = self._period(moment), math.ceil(self._days.time(moment) - _SLACK)
            for task in row.leaves if held == "S" else self._side(row, "F") if held else ():
                if not task.node.moment("ActualStart"):
                    task.release = max(task.release, opens if held == "S" else closes - task.duration)
            for task in row.leaves if hurried == "F" else ():
                task.deadline = closes if task.deadline is None else min(task.deadline, closes)
            for task in self._side(row, "S") if hurried == "S" else ():
                task.latest_start = opens if task.latest_start is None else min(task.latest_start, opens)

    def _side(self, row: Row, event: str) -> list[Row]:
        """The task that the file shows to open or to close a summary. No rule of ours says 'whichever is first'."""
        if len(row.leaves) == 1:
            return row.leaves
        self._omissions.add(
            "the task that is recorded first or last stands for the start or end of the summary", row.label
        )
        key, pick = ("Start", min) if event == "S" else ("Finish", max)
        return [pick(row.leaves, key=lambda task: task.node.moment(key) or datetime.min)]

    def _link(self, row: Row, node: Node) -> None:
        if not 0 <= (number := node.whole("Type", 1)) < len(_KINDS):
            node.refuse(f"{row.label} has a link of the unknown Type {number}")
        other, kind = self._rows.get(node.whole("PredecessorUID", -1)), _KINDS[number]
        if other is None or other is row or other in row.above or row in other.above:
            self._omissions.add("links to a task that is absent, or to their own summary, are left out of", row.label)
            return
        lag = self._whole(self._lag(row, other, kind, node), row, "a lag")
        leaders = _without_inner(other.leaves, leaders=True) if kind[0] == "F" else self._side(other, "S")
        for task in _without_inner(row.leaves, leaders=False) if kind[1] == "S" else self._side(row, "F"):
            for key in ((leader, kind) for leader in leaders):
                task.links[key] = max(lag, task.links.get(key, lag))

    def _lag(self, row: Row, other: Row, kind: str, node: Node) -> float:
        amount, form = node.number("LinkLag"), node.whole("LagFormat") % _ESTIMATED
        if form in _PERCENT:
            length = other.duration if other.is_task else (other.node.minutes("Duration") or 0) / self._days.minutes
            return amount / 100 * length
        days = amount / 10 / (1440 if form in _ELAPSED else self._days.minutes)  # it counts tenths of a minute
        if form in _ELAPSED and 0 < abs(days) <= MAX_PERIODS:
            self._omissions.add(
                "a lag in elapsed time becomes the working days that it covers at present for", row.label
            )
            if event := other.node.moment("Start" if kind[0] == "S" else "Finish"):
                return self._days.time(event + timedelta(days)) - self._days.time(event)
        return days

    def _earliest_starts(self) -> dict[Row, int]:
        followers: dict[Row, list[Row]] = {task: [] for task in self._tasks}
        for task in self._tasks:
            for other, _ in task.links:
                followers[other].append(task)
        waiting, earliest = {task: len(task.links) for task in self._tasks}, dict[Row, int]()
        ready = deque(task for task in self._tasks if not task.links)
        while ready:
            task = ready.popleft()
            waits = (
                earliest[other] + lag + (kind[0] == "F") * other.duration - (kind[1] == "F") * task.duration
                for (other, kind), lag in task.links.items()
            )
            earliest[task] = max([task.release, *waits])
            for follower in followers[task]:
                waiting[follower] -= 1
                ready += [follower] * (not waiting[follower])
        for task in (task for task in self._tasks if task not in earliest):
            raise InputError(f"{task.label} is on, or follows, a circle of links", f"line {task.node.line}")
        return earliest

    def _compare(self, task: Row, earliest: int) -> None:
        for key, soonest in (("deadline", earliest + task.duration), ("latest_start", earliest)):
            if (limit := getattr(task, key)) is not None and soonest > limit:
                setattr(task, key, None)
                self._omissions.add("a deadline or a fixed date that the links do not allow is left out of", task.label)
        recorded = task.node.moment("EarlyStart") or task.node.moment("Start")
        if recorded and (shift := earliest - self._period(recorded)):
            what = "through what is left out, or stale dates, the earliest start differs from the file's (in days) for"
            self._omissions.add(what, f"{task.label} ({shift:+})")


def _without_inner(tasks: list[Row], leaders: bool) -> list[Row]:
    """Those that no other of them follows, or with `leaders` false, those that follow no other."""
    inside = set(tasks)
    pairs = ((other, task) for task in tasks for (other, kind), lag in task.links.items() if kind == "FS" and lag >= 0)
    inner = {other if leaders else task for other, task in pairs if other in inside}
    return [task for task in tasks if task not in inner]
