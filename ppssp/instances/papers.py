"""What each paper's model covers. Longer tasks under the `task` duration model are only data, so all take them."""

from ppssp.instances.errors import InputError
from ppssp.instances.feature_keys import features
from ppssp.instances.features import BENEFITS, LOT_SIZING, Feature, Features, refuse_beyond
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem

_SELECTION = {Feature.OPTIONAL, Feature.RESOURCES, Feature.VARYING_CAPACITY, Feature.BENEFIT}
_DISCOUNTING = {Feature.DISCOUNTING, Feature.RISING_VALUES}
_NETWORKS = {Feature.SEVERAL_TASKS, Feature.MILESTONES}
SCOPES = {
    # A one-task project's benefits all follow from its start, which is the paper's profit table.
    "kumar": _SELECTION | _DISCOUNTING | BENEFITS | {Feature.DEADLINE, Feature.EXCLUSIVE, Feature.TOGETHER},
    "naderi": _SELECTION | _NETWORKS,
    "martinez": _SELECTION | _DISCOUNTING | {Feature.SEVERAL_TASKS},
    "shadrokh": _NETWORKS | LOT_SIZING | {Feature.REQUIRED},
    "emami": _SELECTION | _DISCOUNTING | _NETWORKS | {Feature.TASK_BENEFITS, Feature.SHARED_BUFFER},
}


def require_scope(paper: str, who: str, problem: Problem, protection: Protection) -> None:
    """Raise an InputError that names each feature of the problem that the paper does not cover."""
    refuse_beyond(SCOPES[paper], who, _features_in_use(problem, protection))
    if paper == "martinez":
        flow_shop_stages(problem, who)


def _features_in_use(problem: Problem, protection: Protection) -> Features:
    """A supply that no task uses is no reason to refuse."""
    used = {
        name for each in problem.projects for task in each.tasks for way in task.in_each_mode() for name in way.uses
    }
    kinds = ("resources", "budgets", "materials")
    supplies = {kind: tuple(each for each in getattr(problem, kind) if each.name in used) for kind in kinds}
    return features(problem.model_copy(update=supplies), protection)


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
