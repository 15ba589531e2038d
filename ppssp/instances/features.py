"""Which features a problem uses, so that a paper's model or algorithm can refuse what it would have to ignore."""

from collections.abc import Collection, Iterator
from enum import StrEnum

from ppssp.instances.errors import InputError
from ppssp.instances.parts import Project
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem


class Feature(StrEnum):
    SEVERAL_TASKS = "projects of several tasks"
    OPTIONAL = "optional projects"
    REQUIRED = "required projects"
    RELEASE = "release dates"
    DEADLINE = "deadlines"
    PROJECT_AFTER = "'after' between projects"
    EXCLUSIVE = "exclusive groups"
    TOGETHER = "together groups"
    REQUIRES = "requires pairs"
    RESOURCES = "resources"
    BUDGETS = "budgets"
    MATERIALS = "materials"
    PROFILES = "uses that vary by period"
    MILESTONES = "milestones (tasks of duration 0)"
    DISCOUNTING = "a discount rate"
    BENEFIT = "project benefits"
    BENEFIT_BY_START = "benefit_by_start"
    BENEFIT_BY_END = "a project's benefit_by_end"
    TASK_BENEFITS = "task benefits"
    MODES = "task modes"
    LINKS = "links between tasks"
    TASK_WINDOWS = "a task's own release, deadline or fixed start"
    MAX_SPAN = "max_span"
    QUOTAS = "quotas"
    PROTECTED_BENEFIT = "a gamma for benefits"
    PROTECTED_USE = "a gamma for use"
    SHARED_BUFFER = "the shared duration model"
    PATH = "the path duration model"


def features(problem: Problem, protection: Protection) -> dict[Feature, str]:
    """Each feature in use, with the name of the first project that shows it, if one does."""
    overall = {
        Feature.EXCLUSIVE: any(len(group) > 1 for group in problem.exclusive),
        Feature.TOGETHER: any(len(group) > 1 for group in problem.together),
        Feature.REQUIRES: problem.requires,
        Feature.QUOTAS: problem.quotas,
        Feature.DISCOUNTING: problem.discount_rate,
        Feature.PROTECTED_BENEFIT: protection.benefit,
        Feature.PROTECTED_USE: protection.use,
        Feature.SHARED_BUFFER: protection.shared_gamma,
        Feature.PATH: protection.by_path,
    }
    found = {feature: "" for feature, present in overall.items() if present}
    kinds = {each.name: Feature.RESOURCES for each in problem.resources}
    kinds |= {each.name: Feature.BUDGETS for each in problem.budgets}
    kinds |= {each.name: Feature.MATERIALS for each in problem.materials}
    for project in problem.projects:
        for feature in _of_project(project, problem.horizon, kinds):
            found.setdefault(feature, project.name)
    return found


def refuse_beyond(scope: Collection[Feature], who: str, problem: Problem, protection: Protection) -> None:
    beyond = {feature: name for feature, name in features(problem, protection).items() if feature not in scope}
    if beyond:
        listed = "; ".join(f"{feature} (as in {name!r})" if name else feature for feature, name in beyond.items())
        raise InputError(f"{who} does not cover {listed}")


def _of_project(project: Project, horizon: int, kinds: dict[str, Feature]) -> Iterator[Feature]:
    tasks = [way for task in project.tasks for way in task.in_each_mode()]
    uses = [use for task in tasks for use in task.uses.items()]
    present = {
        Feature.SEVERAL_TASKS: len(project.tasks) > 1,
        Feature.OPTIONAL: not project.required,
        Feature.REQUIRED: project.required,
        Feature.RELEASE: project.release,
        Feature.DEADLINE: project.deadline is not None and project.deadline < horizon,
        Feature.PROJECT_AFTER: project.after,
        Feature.PROFILES: any(isinstance(amount, tuple) for _, amount in uses),
        Feature.MILESTONES: any(task.duration == 0 for task in tasks),
        Feature.MODES: any(task.modes for task in project.tasks),
        Feature.LINKS: any(task.links for task in tasks),
        Feature.TASK_WINDOWS: any(task.release or task.has_time_limit for task in tasks),
        Feature.MAX_SPAN: project.max_span is not None,
        Feature.BENEFIT: project.benefit,
        Feature.BENEFIT_BY_START: any(project.benefit_by_start or ()),
        Feature.BENEFIT_BY_END: any(project.benefit_by_end or ()),
        Feature.TASK_BENEFITS: any(task.benefit or any(task.benefit_by_end or ()) for task in tasks),
    }
    yield from (feature for feature, holds in present.items() if holds)
    yield from (kinds[name] for name, _ in uses)


def flow_shop_stages(problem: Problem, who: str) -> list[list[tuple[int, str | None]]]:
    """By project, its tasks' positions in chain order, each with the unit resource that it occupies, if any."""
    for resource in problem.resources:
        if set(resource.capacity if isinstance(resource.capacity, tuple) else [resource.capacity]) != {1}:
            raise InputError(f"{who} does not cover a capacity other than 1 (as of {resource.name!r})")
    chains = []
    for project in problem.projects:
        following = {task.after[0] if task.after else None: k for k, task in enumerate(project.tasks)}
        if len(following) < len(project.tasks) or any(len(set(task.after)) > 1 for task in project.tasks):
            raise InputError(f"{who} does not cover tasks that do not form one chain (as in {project.name!r})")
        chain: list[tuple[int, str | None]] = []
        previous = None
        while previous in following:
            task = project.tasks[following[previous]]
            used = {name: amount for name, amount in task.uses.items() if amount}
            if list(used.values()) not in ([], [1]):
                raise InputError(f"{who} does not cover a use other than 1 of one stage (as in {project.name!r})")
            chain.append((following[previous], next(iter(used), None)))
            previous = task.name
        chains.append(chain)
    return chains
