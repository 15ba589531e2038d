"""The few projects that hold nearly all the value, where discounting leaves most of the horizon worthless."""

import networkx as nx

from ppssp.instances.network import Network
from ppssp.instances.variations import ending_by, with_only
from ppssp.kernels.arrays import Array


def core_network(network: Network, ends: Array, deadline: int) -> Network:
    """The forced projects, and those that `ends` has before the deadline, with what they need. -1 is never.

    Its plans are plans of the whole problem.
    """
    wanted = [each.index for each in network.candidates if each.forced or 0 <= ends[each.index] <= deadline]
    kept = [network.candidates[k] for k in sorted({k for layer in nx.bfs_layers(network.needs, wanted) for k in layer})]
    projects = (each.project if each.forced else ending_by(network.problem, each.project, deadline) for each in kept)
    return Network(with_only(network.problem, projects), network.protection)
