"""Every precedence as a link in both its jobs' ranges: `after` within and between projects, lags and spans."""

import numpy as np

from ppssp.kernels.arrays import LINK, Array
from ppssp.presolve.network import Network


def link_table(network: Network, jobs: Array) -> Array:
    """Also sets the jobs' ranges. A job's `after` links within its project come first."""
    before, after, lag, from_end, to_end, buffered = _precedences(network).T
    count = len(before)
    order = np.argsort(np.concatenate([2 * after, 2 * before + 1]), kind="stable")
    gap = lag + from_end * jobs["duration"][before] - to_end * jobs["duration"][after]
    links = np.zeros(2 * count, LINK)
    links["job"] = np.concatenate([before, after])[order]
    for name, values in {"buffered": buffered, "gap": gap, "lag": lag, "from_end": from_end, "to_end": to_end}.items():
        links[name] = np.tile(values, 2)[order]
    links["twin"] = np.argsort(order)[(order + count) % max(2 * count, 1)]
    incoming, outgoing = (np.bincount(ends, minlength=len(jobs)) for ends in (after, before))
    jobs["after_to"] = np.cumsum(incoming + outgoing)
    jobs["after_from"] = jobs["before_to"] = jobs["after_to"] - outgoing
    jobs["before_from"] = jobs["before_to"] - incoming
    return links


def leads_one_way(network: Network) -> bool:
    """Whether every job can be started after all that it is linked from, as a list's decoder does."""
    if any(network.jobs[arc.after].project != arc.project for arc in network.arcs):
        return False
    if not network.arcs:
        return True
    from scipy import sparse  # slow to import, and most problems have no arcs

    before, after = _precedences(network)[:, :2].T
    graph = sparse.csr_array((np.ones(len(before)), (before, after)), shape=(len(network.jobs),) * 2)
    return bool(sparse.csgraph.connected_components(graph, connection="strong")[0] == len(network.jobs))


def _precedences(network: Network) -> Array:
    rows = [(other, job.index, 0, 1, 0, 1) for job in network.jobs for other in job.predecessors]
    for each in network.possible:
        lasts = [job.index for other in each.after for job in network.candidates[other].lasts]
        rows += [(last, first.index, 0, 1, 0, 0) for first in (each.firsts if lasts else ()) for last in lasts]
    rows += [(*arc[:5], 0) for arc in network.arcs]
    return np.array(rows, np.int64).reshape(-1, 6)
