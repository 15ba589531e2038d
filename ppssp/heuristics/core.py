"""The few projects that hold nearly all the value, where discounting leaves most of the horizon worthless."""

import networkx as nx

from ppssp.instances.network import Network
from ppssp.kernels.arrays import Array


def core_network(network: Network, ends: Array, deadline: int) -> Network:
    """The forced projects, and those that `ends` has before the deadline, with what they need. -1 is never.

    Its plans are plans of the whole problem.
    """
    wanted = [each.index for each in network.candidates if each.forced or 0 <= ends[each.index] <= deadline]
    kept = [network.candidates[k] for k in sorted({k for layer in nx.bfs_layers(network.needs, wanted) for k in layer})]
    problem, names = network.problem, {each.project.name for each in kept}

    def among(group: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in group if name in names)

    projects = [
        each.project
        if each.forced
        else each.project.model_copy(update={"deadline": min(problem.latest_end(each.project), deadline)})
        for each in kept
    ]
    changes = {
        "projects": tuple(projects),
        "exclusive": tuple(filter(None, map(among, problem.exclusive))),
        "together": tuple(filter(None, map(among, problem.together))),
        "requires": tuple(pair for pair in problem.requires if pair[0] in names),
        "quotas": tuple(quota.model_copy(update={"projects": among(quota.projects)}) for quota in problem.quotas),
    }
    return Network(problem.model_copy(update=changes), network.protection)
