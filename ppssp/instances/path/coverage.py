"""What the `path` model takes. It has no dates to hold a task to, so nothing may depend on one or reward waiting."""

from ppssp.instances.errors import InputError
from ppssp.instances.feature_keys import features
from ppssp.instances.features import RCPSP, SELECTION, Feature, refuse_beyond
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem

_MOST_TASKS, _MOST_ENDS = 20_000, 10_000_000  # each task keeps its ancestors, and an end for each number of overruns
_HANDLES = frozenset(
    {Feature.PATH, Feature.TASK_DEADLINE, Feature.MODES, Feature.QUOTAS, Feature.BUDGETS, Feature.LISTED_USES}
    | {Feature.BENEFIT, Feature.BENEFIT_BY_END, Feature.TASK_BENEFITS, Feature.DISCOUNTING, Feature.PROTECTED_BENEFIT}
    | (RCPSP | SELECTION | {Feature.DUE_COSTS})
)


def require_path_scope(problem: Problem, protection: Protection) -> None:
    """Under `path`, raise an InputError that names each feature beyond it, with the first place that shows it."""
    if not protection.by_path:
        return
    found, tasks = {}, sum(len(project.tasks) for project in problem.projects)
    if protection.duration % 1:
        found[f"a gamma for durations that is not a whole number, such as {protection.duration:g}"] = ""
    if tasks > _MOST_TASKS or tasks * min(protection.duration, tasks) > _MOST_ENDS:
        found[f"more than {_MOST_TASKS:,} tasks, or more than {_MOST_ENDS:,} tasks times overruns"] = ""
    refuse_beyond(_HANDLES, "the path duration model", {**found, **features(problem, protection)})


def refuse_path(who: str, protection: Protection) -> None:
    if protection.by_path:
        raise InputError(f"{who} does not cover the path duration model")
