"""Which problems the finer prices take. Nothing compiled is imported here."""

from ppssp.instances.network import Network
from ppssp.instances.stock import has_stock

_MOST_JOBS, _MOST_STARTS = 1_000, 200_000
_MOST_CHOICES = 200  # optional projects


def applies(network: Network) -> bool:
    """Some resource is shared over time, and a table by task and period is small."""
    problem, jobs = network.problem, len(network.jobs)
    if not problem.resources or not network.possible or has_stock(problem):
        return False
    return jobs <= _MOST_JOBS and jobs * network.horizon <= _MOST_STARTS


def depends_on_time(network: Network) -> bool:
    """Whether two plans with the same projects can differ in value."""
    uneven = any(low < high for low, high in map(network.value_range, network.possible))
    return uneven or bool(network.problem.materials or network.protection.benefit)


def has_selections(network: Network) -> bool:
    """With one task to a project, the MILP's own branching is on much the same choices."""
    choices = sum(not each.forced for each in network.possible)
    return 0 < choices <= _MOST_CHOICES and len(network.possible_jobs) > len(network.possible)
