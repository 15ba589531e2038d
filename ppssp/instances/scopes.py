"""What each paper's model covers. Longer tasks under the `task` duration model are only data, so all take them."""

from ppssp.instances.features import Feature, flow_shop_stages, refuse_beyond
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem

_SELECTION = {Feature.OPTIONAL, Feature.RESOURCES, Feature.BENEFIT}
SCOPES = {
    # A one-task project's benefits all follow from its start, which is the paper's profit table.
    "kumar": _SELECTION
    | {
        Feature.DEADLINE,
        Feature.EXCLUSIVE,
        Feature.TOGETHER,
        Feature.DISCOUNTING,
        Feature.BENEFIT_BY_START,
        Feature.BENEFIT_BY_END,
        Feature.TASK_BENEFITS,
    },
    "naderi": _SELECTION | {Feature.SEVERAL_TASKS, Feature.MILESTONES},
    "martinez": _SELECTION | {Feature.SEVERAL_TASKS, Feature.DISCOUNTING},
    "shadrokh": {Feature.REQUIRED, Feature.SEVERAL_TASKS, Feature.MILESTONES, Feature.MATERIALS},
    "emami": _SELECTION
    | {Feature.SEVERAL_TASKS, Feature.MILESTONES, Feature.TASK_BENEFITS, Feature.DISCOUNTING, Feature.SHARED_BUFFER},
}


def require_scope(paper: str, who: str, problem: Problem, protection: Protection) -> None:
    """Raise an InputError that names each feature of the problem that the paper does not cover."""
    refuse_beyond(SCOPES[paper], who, problem, protection)
    if paper == "martinez":
        flow_shop_stages(problem, who)
