"""What each paper's model covers. Longer tasks under the `task` duration model are only data, so all take them."""

from ppssp.instances.features import Feature as F
from ppssp.instances.features import flow_shop_stages, refuse_beyond
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem

_SELECTION = {F.OPTIONAL, F.RESOURCES, F.BENEFIT}
SCOPES = {
    # A one-task project's benefits all follow from its start, which is the paper's profit table.
    "kumar": _SELECTION
    | {F.DEADLINE, F.EXCLUSIVE, F.TOGETHER, F.DISCOUNTING, F.BENEFIT_BY_START, F.BENEFIT_BY_END, F.TASK_BENEFITS},
    "naderi": _SELECTION | {F.SEVERAL_TASKS, F.MILESTONES},
    "martinez": _SELECTION | {F.SEVERAL_TASKS, F.DISCOUNTING},
    "shadrokh": {F.REQUIRED, F.SEVERAL_TASKS, F.MILESTONES, F.MATERIALS},
    "emami": _SELECTION | {F.SEVERAL_TASKS, F.MILESTONES, F.TASK_BENEFITS, F.DISCOUNTING, F.SHARED_BUFFER},
}


def require_scope(paper: str, who: str, problem: Problem, protection: Protection) -> None:
    """Raise an InputError that names each feature of the problem that the paper does not cover."""
    refuse_beyond(SCOPES[paper], who, problem, protection)
    if paper == "martinez":
        flow_shop_stages(problem, who)
