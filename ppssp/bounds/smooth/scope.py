"""Which problems need the smooth prices. Nothing compiled is imported here."""

from ppssp.instances.network import Network

_MANY_STARTS = 20_000_000  # from here on, the usual prices take minutes to settle


def applies(network: Network) -> bool:
    if len(network.jobs) * network.horizon < _MANY_STARTS or len(network.possible) < 2:
        return False
    return sum(len(job.window) for job in network.possible_jobs) >= _MANY_STARTS
