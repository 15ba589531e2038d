"""The core problem: the few projects that hold nearly all the value, where discounting leaves the rest worthless."""

import networkx as nx

from ppssp.instances.variations import ending_by, with_only
from ppssp.kernels.arrays import Array
from ppssp.presolve.network import Network

_FADED = 3e-4  # of the discount at the first end
_LARGEST_CORE = 0.4  # of the horizon


def core_deadline(network: Network) -> int | None:
    """The time from which on benefits hardly count, if that is early in the horizon."""
    optional = [each for each in network.possible if not each.forced]
    if len(optional) < 2:
        return None
    deadline = min(each.end_window.start for each in optional) + int((network.discounts > _FADED).sum())
    projects = (each.project for each in optional)
    tabled = (p.benefit_by_start or p.has_end_values or any(task.has_end_values for task in p.tasks) for p in projects)
    return None if deadline > _LARGEST_CORE * network.horizon or any(tabled) else deadline  # a table is not discounted


def core_network(network: Network, ends: Array, deadline: int) -> Network:
    """The forced projects, and those that `ends` has before the deadline, with what they need. -1 is never.

    Its plans are plans of the whole problem.
    """
    wanted = [each.index for each in network.candidates if each.forced or 0 <= ends[each.index] <= deadline]
    kept = [network.candidates[k] for k in sorted({k for layer in nx.bfs_layers(network.needs, wanted) for k in layer})]
    projects = (each.project if each.forced else ending_by(network.problem, each.project, deadline) for each in kept)
    return Network(with_only(network.problem, projects), network.protection)
