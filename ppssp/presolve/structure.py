"""Structure that a method can exploit, beyond the features: a makespan, a pure selection, a common deadline."""

import numpy as np

from ppssp.presolve.jobs import Candidate
from ppssp.presolve.network import Network
from ppssp.presolve.resolution import resolution_of


def closing_project(network: Network) -> Candidate | None:
    """The required project that ends last in every plan, if its end has a price, as in a makespan."""
    last = network.possible[-1] if network.possible else None
    if last is None or not last.forced or not np.ptp(network.end_values(last)):
        return None
    return last if set(last.after) == {each.index for each in network.possible[:-1]} else None


def is_makespan(network: Network) -> bool:
    """Whether only the order of required tasks is to be chosen, and only their last end has a price, if anything."""
    if (
        network.joints
        or any(way.task.benefit for way in network.modes)
        or not all(each.forced for each in network.possible)
    ):
        return False
    return network.protection.by_path or closing_project(network) is not None or not resolution_of(network).size


def is_selection(network: Network) -> bool:
    """Whether no task has a choice of starts, as in a knapsack."""
    return all(way.earliest == way.latest for way in network.possible_ways)


def depends_on_time(network: Network) -> bool:
    """Whether two plans with the same projects can differ in value."""
    uneven = any(low < high for low, high in map(network.value_range, network.possible))
    uneven = uneven or bool(network.problem.discount_rate and network.joints)
    return uneven or bool(network.problem.materials or network.protection.benefit)


def has_networks(network: Network) -> bool:
    """Whether some project has several tasks."""
    return len(network.possible_jobs) > len(network.possible)


def has_common_deadline(network: Network) -> bool:
    """Whether no project must end sooner than the last one."""
    ends = [network.problem.latest_end(each.project) for each in network.possible]
    return min(ends) >= ends[-1]


def count_starts(network: Network) -> int:
    return sum(len(way.window) for way in network.possible_ways)
