"""What the `path` model takes. It has no dates to hold a task to, so nothing may depend on one or reward waiting."""

from collections.abc import Iterator

import numpy as np

from ppssp.instances.errors import InputError
from ppssp.instances.jobs import Floats, entries
from ppssp.instances.parts import Project, Task
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem

_MOST_TASKS, _MOST_ENDS = 20_000, 10_000_000  # each task keeps its ancestors, and an end for each number of overruns


def require_path_scope(problem: Problem, protection: Protection) -> None:
    """Under `path`, raise an InputError that names each feature beyond it, with the first place that shows it."""
    beyond: dict[str, str] = {}
    for feature, name in _beyond(problem, protection) if protection.by_path else ():
        beyond.setdefault(feature, name)
    if beyond:
        listed = "; ".join(f"{feature} (as in {name!r})" if name else feature for feature, name in beyond.items())
        raise InputError(f"the path duration model does not cover {listed}")


def refuse_path(who: str, protection: Protection) -> None:
    if protection.by_path:
        raise InputError(f"{who} does not cover the path duration model")


def values_by_end(item: Project | Task, discounts: Floats) -> Floats:
    """What it earns for each end from 0 to the horizon."""
    return item.benefit * discounts + entries(item.benefit_by_end, np.arange(len(discounts)) - 1)


def _beyond(problem: Problem, protection: Protection) -> Iterator[tuple[str, str]]:
    if protection.duration % 1:
        yield f"a gamma for durations that is not a whole number, such as {protection.duration:g}", ""
    tasks = sum(len(project.tasks) for project in problem.projects)
    if tasks > _MOST_TASKS or tasks * min(protection.duration, tasks) > _MOST_ENDS:
        yield f"more than {_MOST_TASKS:,} tasks, or more than {_MOST_ENDS:,} tasks times overruns", ""
    if protection.use:
        yield "a gamma for use (--gamma-use)", ""
    yield from (("materials", each.name) for each in problem.materials)
    yield from (("a capacity that varies by period", each.name) for each in problem.resources if _varies(each.capacity))
    for budget in problem.budgets:
        if isinstance(budget.limit, tuple):
            yield "a budget whose limit arrives by period", budget.name
        if budget.until is not None and budget.until <= problem.horizon:
            yield "a budget with 'until'", budget.name
    discounts = (1.0 + problem.discount_rate) ** -np.arange(problem.horizon + 1.0)
    resources = {each.name for each in problem.resources}
    for project in problem.projects:
        ways = [way for task in project.tasks for way in task.in_each_mode()]
        earning: list[Project | Task] = [project, *(way for way in ways if way.benefit or way.benefit_by_end)]
        present = {
            "uses that vary by period": any(_varies(way.uses[k]) for way in ways for k in resources & way.uses.keys()),
            "links between tasks": any(task.links for task in project.tasks),
            "max_span": project.max_span is not None,
            "benefit_by_start": any(project.benefit_by_start or ()),
            "a benefit that rises with the end (a rising benefit_by_end, or a discounted cost)": any(
                (np.diff(values_by_end(each, discounts)) > 0).any() for each in earning
            ),
        }
        yield from ((feature, project.name) for feature, holds in present.items() if holds)


def _varies(series: float | tuple[float, ...]) -> bool:
    return isinstance(series, tuple) and len(set(series)) > 1
