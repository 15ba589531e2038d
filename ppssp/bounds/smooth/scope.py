"""Which problems need the smooth prices. Nothing compiled is imported here."""

from ppssp.instances.network import Network

_MANY_STARTS = 20_000_000  # from here on, the usual prices take minutes to settle
_MOST_SHARES = 2_000_000  # projects times supplies


def applies(network: Network) -> bool:
    supplies = len(network.problem.resources) + len(network.checkpoints) + len(network.quotas)
    if len(network.possible) < 2 or len(network.candidates) * supplies > _MOST_SHARES:
        return False
    return sum(len(job.window) for job in network.possible_jobs) >= _MANY_STARTS
