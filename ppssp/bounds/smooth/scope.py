"""Which problems need the smooth prices. Nothing compiled is imported here."""

from ppssp.instances.network import Network

_MANY_STARTS = 20_000_000  # from here on, the usual prices take minutes to settle
_MANY_FADING_STARTS = 1_000_000  # from here on, a search loses itself among the starts that hardly count
_MOST_SHARES = 2_000_000  # projects times supplies
_FADED = 3e-4  # of the discount at the first end
_LARGEST_CORE = 0.4  # of the horizon


def applies(network: Network) -> bool:
    return _fits(network, _MANY_STARTS)


def core_deadline(network: Network) -> int | None:
    """The time from which on benefits hardly count, if that is early in a large problem."""
    optional = [each for each in network.possible if not each.forced]
    if len(optional) < 2:
        return None
    deadline = min(each.end_window.start for each in optional) + int((network.discounts > _FADED).sum())
    if deadline > _LARGEST_CORE * network.horizon or not _fits(network, _MANY_FADING_STARTS):
        return None
    projects = (each.project for each in optional)
    tabled = (p.benefit_by_start or p.benefit_by_end or any(task.benefit_by_end for task in p.tasks) for p in projects)
    return None if any(tabled) else deadline  # a table is not discounted


def _fits(network: Network, least_starts: int) -> bool:
    supplies = len(network.problem.resources) + len(network.checkpoints) + len(network.quotas)
    if len(network.possible) < 2 or len(network.candidates) * supplies > _MOST_SHARES:
        return False
    return sum(len(job.window) for job in network.possible_jobs) >= least_starts
