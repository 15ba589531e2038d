"""Under the `path` model: how late each funded project can end, and which overruns bring that about."""

from typing import NamedTuple

from ppssp.instances.calendars import end_label
from ppssp.instances.path.order import TaskOrder
from ppssp.instances.plan import Plan, overrun_of
from ppssp.instances.plan_labels import PlanLabels
from ppssp.instances.problem import Problem
from ppssp.instances.usage import project_spans


class WorstEnd(NamedTuple):
    project: str
    planned: str
    worst: str
    overruns: str


def worst_ends(problem: Problem, plan: Plan) -> list[WorstEnd]:
    """By planned start. There are none under another model, or if nothing may overrun."""
    if not (plan.robust.by_path and plan.robust.duration):
        return []
    order, found, labels = TaskOrder(problem, plan), [], PlanLabels(problem, plan)
    last = {order.keys[k][0]: k for k in order.ends[:, -1].argsort(kind="stable").tolist()}
    for name, (_, end) in sorted(project_spans(order.placed).items(), key=lambda pair: pair[1]):
        behind = order.overruns_behind(last[name])
        causes = (f"{'/'.join(order.keys[k])} +{overrun_of(order.placed[k].task)}" for k in behind)
        planned, latest = labels.of_project(name)[1], int(order.ends[last[name], -1])
        worst = planned if latest == end else end_label(problem.calendar, latest)
        found.append(WorstEnd(name, planned, worst, ", ".join(causes) or "none"))
    return found
