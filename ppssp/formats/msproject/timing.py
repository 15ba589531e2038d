"""Durations, date constraints and links in whole working days, and how the result compares with the file's dates."""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta

from ppssp.formats.msproject.nodes import Node
from ppssp.formats.msproject.omissions import Omissions
from ppssp.formats.msproject.outline import ESTIMATED, Row, Rows, is_elapsed
from ppssp.formats.msproject.resources import Staffing
from ppssp.formats.msproject.workdays import Workdays
from ppssp.formats.outlines import across_inactive
from ppssp.instances.errors import InputError
from ppssp.instances.limits import MAX_PERIODS

_KINDS = ("FF", "FS", "SF", "SS")
_PERCENT = (19, 20)  # formats of a lag
_LATE_AS_POSSIBLE, _LAST_CONSTRAINT = 1, 7
# By kind of constraint, the event that it holds back and the event that it hurries.
_CONSTRAINTS = {2: ("S", "S"), 3: ("F", "F"), 4: ("S", ""), 5: ("", "S"), 6: ("F", ""), 7: ("", "F")}
_NO_LINK = "links to a task that is absent, or to their own summary, are left out of"
_SLACK = 1e-3  # of a day: under two minutes


class Timing:
    def __init__(self, root: Node, rows: Rows, days: Workdays, omissions: Omissions) -> None:
        self._root, self._rows, self._days, self._omissions = root, rows, days, omissions
        self._tasks = [row for row in rows.values() if row.is_task]

    def settle(self, start: datetime, staffing: Staffing, on_other_calendars: set[Row]) -> dict[Row, int]:
        """Fill in the tasks, and return their earliest starts when resources are ignored, in the order of the links."""
        for task in self._tasks:
            own_time = task in on_other_calendars or task in staffing.on_other_weeks
            task.duration = self._duration(task, own_time, staffing.days_off.get(task, set()))
            self._release(task, task.project.moment("StartDate") or start)
        active = [row for row in self._rows.values() if row.leaves]
        for row in active:
            self._constrain(row)
        # Tasks first, so that a summary's links need only reach the first and last of its own.
        for row in sorted(active, key=lambda row: not row.is_task):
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

    def _close(self, moment: datetime) -> int:
        return math.ceil(self._days.time(moment) - _SLACK)

    def _duration(self, task: Row, on_other_calendar: bool, days_off: set[date]) -> int:
        node, first, last = task.node, task.node.moment("Start"), task.node.moment("Finish")
        if (started := task.started) and (finished := node.moment("ActualFinish")):
            return 0 if finished <= started else max(self._close(finished) - self._period(started), 0)
        minutes, elapsed = node.minutes("Duration"), task.is_elapsed
        days = (minutes or 0) / (1440 if elapsed else self._days.minutes)
        span = max(self._days.time(last) - self._days.time(first), 0) if first and last else days
        if first and last and minutes and not started:  # a task that is free to move need not pause for leave
            paused = sum(first.date() <= day <= last.date() for day in days_off)
            span = max(span - paused, min(span, days))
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
        status = task.project.moment("StatusDate") or self._root.moment("StatusDate")
        if started := task.started:
            self._keep_in_place(task, started, status)
            return
        if recorded and node.flag("Manual"):
            task.release = self._period(recorded)
            self._omissions.add("a start that was set by hand is only a release for", task.label)
        if status and self._close(status) > task.release:
            task.release = self._close(status)
        if node.number("LevelingDelay"):
            self._omissions.add("levelling delays are left out of", task.label)

    def _keep_in_place(self, task: Row, started: datetime, status: datetime | None) -> None:
        node = task.node
        task.release = task.latest_start = self._period(started)
        if status is None:
            self._omissions.add(
                "the file has no status date, so other work may be planned beside the past of", task.label
            )
            return
        if node.moment("ActualFinish") or not (done := node.number("PercentComplete") / 100) < 1:
            return
        left = node.minutes("RemainingDuration")
        left = (node.minutes("Duration") or 0) * (1 - done) * (done > 0) if left is None else left
        end = math.ceil(self._days.time(status) + left / (1440 if task.is_elapsed else self._days.minutes) - _SLACK)
        if left and end > task.release + task.duration:
            task.duration = self._whole(end - task.release, task, "a duration")
            self._omissions.add("what is left of a task follows the status date, which lengthens", task.label)

    def _constrain(self, row: Row) -> None:
        node = row.node
        if not 0 <= (kind := node.whole("ConstraintType")) <= _LAST_CONSTRAINT:
            node.refuse(f"{row.label} has the unknown ConstraintType {kind}")
        if kind == _LATE_AS_POSSIBLE:
            self._omissions.add("'as late as possible' is left out of", row.label)
        if marker := node.moment("Deadline"):
            due = self._close(marker)
            for task in row.leaves:
                task.due = due if task.due is None else min(task.due, due)
        if not (moment := node.moment("ConstraintDate")) or kind not in _CONSTRAINTS:
            return
        (held, hurried), opens, closes = _CONSTRAINTS[kind], self._period(moment), self._close(moment)
        for task in row.leaves if held == "S" else self._side(row, "F") if held else ():
            if not task.started:
                task.release = max(task.release, opens if held == "S" else closes - task.duration)
        for task in row.leaves if hurried == "F" else ():
            task.deadline = closes if task.deadline is None else min(task.deadline, closes)
        for task in self._side(row, "S") if hurried == "S" else ():
            if not task.started:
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
        other, kind = self._predecessor(row, node)
        if other is None:
            self._omissions.add(_NO_LINK, row.label)
        elif other.leaves:
            self._tie(row, other, kind, self._whole(self._lag(row, other, kind, node), row, "a lag"))
        else:
            for earlier, event in across_inactive(other, self._predecessors, lambda each: bool(each.leaves)):
                self._tie(row, earlier, event + kind[1], 0)

    def _predecessors(self, row: Row) -> Iterator[tuple[Row, str]]:
        holders = (each for each in (row, *row.above) if not each.leaves)
        found = (self._predecessor(each, node) for each in holders for node in each.node.all("PredecessorLink"))
        return ((other, kind) for other, kind in found if other)

    def _predecessor(self, row: Row, link: Node) -> tuple[Row | None, str]:
        if not 0 <= (number := link.whole("Type", 1)) < len(_KINDS):
            link.refuse(f"{row.label} has a link of the unknown Type {number}")
        other = self._rows.get((id(row.project), link.whole("PredecessorUID", -1)))
        if link.flag("CrossProject") or (other and other.node.flag("ExternalTask")):
            other = self._inserted(link.text("CrossProjectName"))
        return other, _KINDS[number]

    def _inserted(self, address: str) -> Row | None:
        """A link to another project names its file and a row's ID, as in `C:\\plans\\site.mpp\\7`."""
        *_, file, number = ["", *_path_parts(address)]
        for row in self._rows.values():
            host = next((each for each in reversed(row.above) if each.project is not row.project), None)
            if host and row.node.text("ID") == number and _path_parts(host.node.text("SubprojectName"))[-1] == file:
                return row
        return None

    def _tie(self, row: Row, other: Row, kind: str, lag: int) -> None:
        if other is row or other in row.above or row in other.above:
            self._omissions.add(_NO_LINK, row.label)
            return
        leaders = _without_inner(other.leaves, leaders=True) if kind[0] == "F" else self._side(other, "S")
        for task in _without_inner(row.leaves, leaders=False) if kind[1] == "S" else self._side(row, "F"):
            for key in ((leader, kind) for leader in leaders if not task.started):
                task.links[key] = max(lag, task.links.get(key, lag))

    def _lag(self, row: Row, other: Row, kind: str, node: Node) -> float:
        amount, form = node.number("LinkLag"), node.whole("LagFormat") % ESTIMATED
        if form in _PERCENT:
            length = other.duration if other.is_task else (other.node.minutes("Duration") or 0) / self._days.minutes
            return amount / 100 * length
        days = amount / 10 / (1440 if is_elapsed(form) else self._days.minutes)  # it counts tenths of a minute
        if not (is_elapsed(form) and 0 < abs(days) <= MAX_PERIODS):
            return days
        if other.is_task and (event := other.started if kind[0] == "S" else other.node.moment("ActualFinish")):
            return self._days.time(event + timedelta(days)) - self._days.time(event)
        self._omissions.add("a lag in elapsed time becomes the most working days that it can cover for", row.label)
        return self._days.most_covered(days, kind[0])

    def _earliest_starts(self) -> dict[Row, int]:
        followers: dict[Row, list[Row]] = {task: [] for task in self._tasks}
        for task in self._tasks:
            for other, _ in task.links:
                followers[other].append(task)
        waiting, earliest = {task: len(task.links) for task in self._tasks}, dict[Row, int]()
        ready = deque(task for task in self._tasks if not task.links)
        while ready:
            task = ready.popleft()
            earliest[task] = earliest_start(task, earliest)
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
                self._omissions.add(
                    "a date constraint that the links or the progress do not allow is left out of", task.label
                )
        recorded = task.node.moment("EarlyStart") or task.node.moment("Start")
        if recorded and (shift := earliest - self._period(recorded)):
            what = "the earliest start, resources aside, differs from the file's (in days) for"
            self._omissions.add(what, f"{task.label} ({shift:+})")


def earliest_start(task: Row, starts: Mapping[Row, int]) -> int:
    """Given those of its predecessors."""
    waits = (
        starts[other] + lag + (kind[0] == "F") * other.duration - (kind[1] == "F") * task.duration
        for (other, kind), lag in task.links.items()
    )
    return max([task.release, *waits])


def _path_parts(path: str) -> list[str]:
    return path.casefold().replace("/", "\\").split("\\")


def _without_inner(tasks: list[Row], leaders: bool) -> list[Row]:
    """Those that no other of them follows, or with `leaders` false, those that follow no other."""
    inside = set(tasks)
    pairs = ((other, task) for task in tasks for (other, kind), lag in task.links.items() if kind == "FS" and lag >= 0)
    inner = {other if leaders else task for other, task in pairs if other in inside}
    return [task for task in tasks if task not in inner]
