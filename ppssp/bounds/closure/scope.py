"""Which problems are a closure with a few limits on the side. Nothing compiled is imported here."""

from ppssp.instances.network import Network

_MOST_ARCS = 30_000_000
_LEAST_TIES = 200


def can_state(network: Network) -> bool:
    if network.modes or len(network.possible_jobs) > len(network.possible) or not network.possible:
        return False
    one_way = all(network.jobs[arc.after].project == arc.project for arc in network.arcs)
    size = (len(network.arcs) + len(network.possible)) * network.horizon
    return one_way and size <= _MOST_ARCS and not any(each.forced for each in network.possible)


def pays(network: Network) -> bool:
    """Prices settle slowly where the rules between projects are many and the limits few."""
    ties = sum(len(each.needs) for each in network.possible)
    limits = len(network.problem.resources) * network.horizon + sum(map(len, network.checkpoints.values()))
    return ties >= max(_LEAST_TIES, len(network.possible), 5 * (limits + len(network.exclusive))) and can_state(network)
