"""Which problems the learning search can state. Nothing compiled is imported here."""

import numpy as np

from ppssp.instances.network import Network
from ppssp.instances.resolution import Resolution

_MOST_JOBS = 400
_MOST_STEPS = 200_000  # between the best and the worst value
_MOST_STARTS = 1_000_000


def applies(network: Network, resolution: Resolution) -> bool:
    """Level uses, one-pot budgets, and values in whole steps that depend on time only by required projects' ends."""
    problem, protection, ways = network.problem, network.protection, network.possible_ways
    if not 0 < len(network.possible_jobs) <= _MOST_JOBS or sum(len(way.window) for way in ways) > _MOST_STARTS:
        return False
    if problem.materials or protection.benefit or protection.use or protection.shared_gamma or problem.discount_rate:
        return False
    if any(list(limits) != [network.horizon] for limits in network.checkpoints.values() if limits):
        return False
    if any(isinstance(amount, tuple) for way in ways for amount in way.task.uses.values()):
        return False
    if any(np.ptp(network.job_values(way)) for way in ways if way.task.benefit_by_end):
        return False
    for each in network.possible:
        ends = network.end_values(each)
        if np.ptp(network.start_values(each)) or (np.diff(ends) > 0).any() or (np.ptp(ends) and not each.forced):
            return False
    reach = sum(abs(value) for each in network.possible for value in network.value_range(each))
    return reach <= _MOST_STEPS * resolution.step and (
        bool(resolution.step) or not any(way.task.benefit for way in ways)
    )
