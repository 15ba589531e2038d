"""What can be said of the objective without solving anything."""

import math

from ppssp.instances.network import Network
from ppssp.instances.ordering import tariffs


def simple_bound(network: Network) -> float:
    """Every project at its best, with no competition for supplies and no fixed ordering cost."""
    if network.infeasible:
        return -math.inf
    best = {each.index: network.value_range(each)[1] for each in network.possible}
    for tariff in tariffs(network):
        cheapest = tariff.least_unit_costs()
        for job, amount in tariff.demands:
            best[job.project] -= amount * float(cheapest[job.window].min())
    return sum((value if network.candidates[index].forced else max(value, 0.0) for index, value in best.items()), 0.0)


def value_step(network: Network) -> int:
    """A whole number that divides the optimum, so that bounds can be rounded down to it; 0 if none is known."""
    problem = network.problem
    if problem.discount_rate or problem.materials or network.protection.benefit:
        return 0
    amounts: set[float] = set()
    for project in (each.project for each in network.possible):
        amounts.update((project.benefit,), project.benefit_by_start or (), project.benefit_by_end or ())
        for task in project.tasks:
            amounts.update((task.benefit,), task.benefit_by_end or ())
    return math.gcd(*map(int, amounts)) if all(amount == int(amount) for amount in amounts) else 0
