"""Which problems the search over moments solves. Nothing compiled is imported here."""

import numpy as np

from ppssp.bounds.lots.paths import OLDEST
from ppssp.instances.network import Network
from ppssp.instances.stock import has_stock

_MOST_JOBS, _MOST_MATERIALS = 64, 32


def buys_for_required(network: Network) -> bool:
    buys = bool(network.problem.materials) and not has_stock(network.problem)
    return buys and any(each.forced for each in network.possible)


def can_search(network: Network) -> bool:
    """Required tasks that compete for nothing, and costs and benefits that do not depend on the date."""
    problem = network.problem
    if not buys_for_required(network) or not all(each.forced for each in network.possible):
        return False
    if problem.resources or problem.budgets or problem.discount_rate or network.modes or network.arcs:
        return False
    if network.protection.shared_gamma:
        return False
    if len(network.possible_jobs) > _MOST_JOBS or len(problem.materials) > _MOST_MATERIALS:
        return False
    longest_life = min(network.horizon, max(each.shelf_life or network.horizon for each in problem.materials))
    if max(longest_life, *(job.first_end for job in network.possible_jobs)) >= OLDEST:
        return False
    costs = (cost for each in problem.materials for cost in (each.order_cost, each.unit_cost, each.holding_cost))
    timeless = all(low == high for low, high in map(network.value_range, network.possible))
    return timeless and not any(np.ptp(cost) for cost in costs)
