"""A problem without some of its rules. It has all the plans that it had, so its optimum is a bound."""

from collections.abc import Set

from ppssp.instances.features import TIME_LAGS, Feature
from ppssp.instances.problem import Problem

DROPPABLE = TIME_LAGS | {Feature.QUOTAS}


def without_rules(problem: Problem, dropped: Set[str]) -> Problem:
    assert dropped <= DROPPABLE
    projects = problem.projects
    if Feature.LINKS in dropped:
        unlinked = (tuple(task.model_copy(update={"links": ()}) for task in each.tasks) for each in projects)
        projects = tuple(each.model_copy(update={"tasks": own}) for each, own in zip(projects, unlinked, strict=True))
    if Feature.MAX_SPAN in dropped:
        projects = tuple(each.model_copy(update={"max_span": None}) for each in projects)
    return problem.model_copy(
        update={"projects": projects, "quotas": () if Feature.QUOTAS in dropped else problem.quotas}
    )
