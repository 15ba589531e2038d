"""The dates that a plan's tasks and projects are shown with."""

from typing import NamedTuple

from ppssp.instances.calendars import end_label, follows_work, start_label
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.usage import Placement, placements


class _Span(NamedTuple):
    """The first and the last period that it is dated by."""

    first: int
    last: int
    is_instant: bool


class PlanLabels:
    """Without a calendar they are the times themselves."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem = problem
        self._spans: dict[str, dict[str, _Span]] = {}
        for each in placements(problem, plan):
            project, task = each.project.name, each.task.name
            self._spans.setdefault(project, {})[task] = self._span(each, plan.true_start(project, task))

    def of_task(self, project: str, task: str) -> tuple[str, str]:
        return self._labels(self._spans[project][task])

    def of_project(self, project: str) -> tuple[str, str]:
        spans = self._spans[project].values()
        first, last = min(each.first for each in spans), max(each.last for each in spans)
        return self._labels(_Span(first, last, all(each.is_instant for each in spans)))

    def _span(self, placement: Placement, began: int) -> _Span:
        _, _, start, end = placement
        if self._problem.calendar is None:
            return _Span(began, end, began == end)
        if began < end:
            return _Span(began, end - 1, False)
        period = start - closes_period(self._problem, placement)
        return _Span(period, period, True)

    def _labels(self, span: _Span) -> tuple[str, str]:
        if (calendar := self._problem.calendar) is None:
            return str(span.first), str(span.last)
        opens = start_label(calendar, span.first)
        return opens, opens if span.is_instant and span.first == span.last else end_label(calendar, span.last + 1)


def closes_period(problem: Problem, milestone: Placement) -> bool:
    """Whether it belongs to the period before its time: it follows work, or else it would seem to be late."""
    project, task, time, _ = milestone
    if not time:
        return False
    if follows_work(project, task):
        return time == task.latest_start or time != max(task.release, project.release)
    return time in (task.deadline, problem.latest_end(project))
