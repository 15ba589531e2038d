"""What the two constraint models can state. Nothing compiled is imported here."""

import numpy as np

from ppssp.instances.features import BENEFITS, RCPSP, RETURNS, SELECTION, TIME_LAGS, Feature
from ppssp.presolve.network import Network
from ppssp.presolve.outline import Outline
from ppssp.presolve.resolution import resolution_of
from ppssp.presolve.structure import count_starts

HANDLES = frozenset(
    {Feature.TASK_DEADLINE, Feature.MODES, Feature.QUOTAS, Feature.BUDGETS, Feature.VARYING_CAPACITY}
    | (RCPSP | SELECTION | BENEFITS | TIME_LAGS | RETURNS)
)
# Every value of every variable has a literal.
_MOST_JOBS, _MOST_STARTS, _MOST_STEPS = 400, 1_000_000, 200_000
_MOST_ORDERED_JOBS, _MOST_ORDERED_TIMES = 130, 500_000


def _objective_obstacle(network: Network) -> str:
    reach = sum(abs(value) for each in network.possible for value in network.value_range(each))
    step = resolution_of(network).step
    if reach > _MOST_STEPS * step or not (
        step or not any(way.task.benefit or way.task.has_due_costs for way in network.possible_ways)
    ):
        return f"the values are not whole multiples of one step, or span more than {_MOST_STEPS:,} steps"
    return ""


def timetable_obstacle(network: Network) -> str:
    """Why a problem with only the features in `HANDLES` cannot be stated, or nothing if it can."""
    if len(network.possible_jobs) > _MOST_JOBS or count_starts(network) > _MOST_STARTS:
        return f"there are more than {_MOST_JOBS} tasks or {_MOST_STARTS:,} possible starts"
    if any(isinstance(each, tuple) for job in network.possible_jobs for each in job.task.returns.values()):
        return "a task gives its returns period by period"
    timed = any(np.ptp(network.job_values(way)) for way in network.possible_ways if way.task.has_end_values)
    for each in network.possible:
        ends = network.end_values(each)
        timed |= bool(np.ptp(network.start_values(each)) or (np.diff(ends) > 0).any())
        timed |= bool(np.ptp(ends) and not each.forced)
    if timed:
        return "a value depends on time, other than by falling with a required project's end"
    return _objective_obstacle(network)


def can_state_orders(outline: Outline) -> bool:
    """Whether a `path` problem is small, has nothing to choose but the order, and has values in whole steps."""
    network, jobs = outline.network, len(outline.jobs)
    if network.modes or not all(each.forced for each in network.possible) or not resolution_of(network).step:
        return False
    small = jobs <= _MOST_ORDERED_JOBS and jobs * outline.levels * network.horizon <= _MOST_ORDERED_TIMES
    return small and not _objective_obstacle(network)
