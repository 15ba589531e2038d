"""Changed copies of a problem, for studies that should not need the file edited."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from numbers import Real

from ppssp.instances.arguments import public
from ppssp.instances.errors import InputError, suggestion
from ppssp.instances.parts import Project, Task
from ppssp.instances.problem import Problem
from ppssp.instances.scenarios import stated_limits, times, with_limits

_MOST_SHARE = 100.0
_NO_WINDOW = {"release": 1, "deadline": 0}  # how a forbidden project is stated


def with_choices(problem: Problem, require: Iterable[str] = (), forbid: Iterable[str] = ()) -> Problem:
    """A what-if: these projects must be selected, and those must not."""
    required, forbidden = ({each} if isinstance(each, str) else set(each) for each in (require, forbid))
    names = {project.name for project in problem.projects}
    for name in sorted((required | forbidden) - names):
        raise InputError(f"unknown project {name!r}{suggestion(name, names)}")
    projects = []
    for project in problem.projects:
        changes: dict[str, object] = {"required": True} if project.name in required else {}
        changes |= _NO_WINDOW if project.name in forbidden else {}
        projects.append(project.model_copy(update=changes) if changes else project)
    return problem.model_copy(update={"projects": tuple(projects)})


def with_only(problem: Problem, projects: Iterable[Project]) -> Problem:
    """These in place of its projects, with the rules among them. They must include all that they need."""
    kept = {project.name: project for project in projects}

    def among(group: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in group if name in kept)

    changes = {
        "projects": tuple(kept.values()),
        "exclusive": tuple(group for group in map(among, problem.exclusive) if len(group) > 1),
        "together": tuple(group for group in problem.together if among(group) == group),
        "requires": tuple(pair for pair in problem.requires if pair[0] in kept),
        "quotas": tuple(
            quota.model_copy(update={"projects": quota.projects and among(quota.projects)}) for quota in problem.quotas
        ),
        "interactions": tuple(each for each in problem.interactions if among(each.projects) == each.projects),
    }
    return problem.model_copy(update=changes)


def ending_by(problem: Problem, project: Project, time: int) -> Project:
    return project.model_copy(update={"deadline": min(problem.latest_end(project), time)})


def is_forbidden(project: Project) -> bool:
    return all(getattr(project, key) == value for key, value in _NO_WINDOW.items())


def uncertain_items(problem: Problem) -> dict[str, int]:
    """By kind of protection, the most items that can deviate in one row."""
    tasks = [task.in_each_mode() for project in problem.projects for task in project.tasks]
    deviating = ({name for way in ways for name, amount in way.uses_deviation.items() if amount} for ways in tasks)
    users = Counter(name for names in deviating for name in names)
    return {
        "benefit": sum(project.benefit_deviation > 0 for project in problem.projects),
        "use": max(users.values(), default=0),
        "duration": sum(any(way.duration_deviation for way in ways) for ways in tasks),
    }


@public
def with_deviations(problem: Problem, *, benefit: float = 0, use: float = 0, duration: float = 0) -> Problem:
    """Fill in the deviations that a problem does not state, as shares of the nominal values. 0.2 is 20%.

    Args:
        problem: The problem.
        benefit: The share for benefits.
        use: The share for uses of resources and budgets.
        duration: The share for durations.

    Returns:
        A copy of the problem with those deviations.
    """
    for kind, share in {"benefit": benefit, "use": use, "duration": duration}.items():
        if not (isinstance(share, Real) and 0 <= share <= _MOST_SHARE):
            raise InputError(f"should be a share from 0 to {_MOST_SHARE:g}, not {share!r}", f"the {kind} deviation")
    totals = {each.name: False for each in problem.resources} | {each.name: True for each in problem.budgets}
    projects = []
    for project in problem.projects:
        changes: dict[str, object] = {"tasks": tuple(_task_with(task, use, duration, totals) for task in project.tasks)}
        if benefit and "benefit_deviation" not in project.model_fields_set:
            changes["benefit_deviation"] = benefit * _size_of_benefits(project)
        projects.append(project.model_copy(update=changes))
    return problem.model_copy(update={"projects": tuple(projects)})


def with_whole_deviations(problem: Problem, kinds: Collection[str]) -> Problem:
    """With each deviation of these kinds (`benefit`, `duration` or a supply) as large as the amount itself."""
    totals = {each.name: False for each in problem.resources} | {each.name: True for each in problem.budgets}

    def whole(way: Task) -> dict[str, object]:
        sizes = {name: _size_of_use(use, totals[name]) for name, use in way.uses.items() if name in kinds}
        duration = way.duration if "duration" in kinds else way.duration_deviation
        return {"duration_deviation": duration, "uses_deviation": way.uses_deviation | sizes}

    def task_with(task: Task) -> Task:
        modes = tuple(mode.model_copy(update=whole(task.in_mode(mode.name))) for mode in task.modes)
        return task.model_copy(update=whole(task) | {"modes": modes})

    projects = []
    for each in problem.projects if kinds else ():
        benefit = _size_of_benefits(each) if "benefit" in kinds else each.benefit_deviation
        projects.append(
            each.model_copy(update={"tasks": tuple(map(task_with, each.tasks)), "benefit_deviation": benefit})
        )
    return problem.model_copy(update={"projects": tuple(projects)}) if kinds else problem


def with_scaled_limits(problem: Problem, factors: Mapping[str, float]) -> Problem:
    """These resources' and budgets' limits times their factors, in every period and every scenario."""

    def scaled(limits: Mapping[str, float | tuple[float, ...]]) -> dict[str, float | tuple[float, ...]]:
        return {name: times(limit, factors.get(name, 1.0)) for name, limit in limits.items()}

    scenarios = tuple(each.model_copy(update={"limits": scaled(each.limits)}) for each in problem.scenarios)
    return with_limits(problem, scaled(stated_limits(problem))).model_copy(update={"scenarios": scenarios})


def _task_with(task: Task, use: float, duration: float, totals: Mapping[str, bool]) -> Task:
    changes: dict[str, object] = {}
    if task.modes:
        keys = ["duration_deviation"] * bool(duration) + ["uses_deviation"] * bool(use)
        ways = (_task_with(way, use, duration, totals) for way in task.in_each_mode())
        filled = ({key: getattr(way, key) for key in keys} for way in ways)
        modes = tuple(mode.model_copy(update=each) for mode, each in zip(task.modes, filled, strict=True))
        return task.model_copy(update={"modes": modes})
    if duration and "duration_deviation" not in task.model_fields_set:
        changes["duration_deviation"] = duration * task.duration
    if use:
        sizes = {name: _size_of_use(amount, totals[name]) for name, amount in task.uses.items() if name in totals}
        changes["uses_deviation"] = {name: use * size for name, size in sizes.items()} | task.uses_deviation
    return task.model_copy(update=changes)


def _size_of_use(amount: float | tuple[float, ...], total: bool) -> float:
    """A budget's deviation is paid once, so it follows the total; a resource's follows the peak."""
    if isinstance(amount, tuple):
        return math.fsum(amount) if total else max(amount, default=0.0)
    return amount


def _size_of_benefits(project: Project) -> float:
    flat = [project.benefit, *(max(way.benefit for way in task.in_each_mode()) for task in project.tasks)]
    timed = [project.benefit_by_start, project.benefit_by_end, *(task.benefit_by_end for task in project.tasks)]
    return abs(sum(flat) + sum(max(series) for series in timed if series))
