"""A bound on the end of all required work, from what each resource can do between two times."""

import numpy as np

from ppssp.instances.tolerance import allowed
from ppssp.presolve.jobs import Job, resource_profile
from ppssp.presolve.network import Network

_MOST_CELLS = 50_000_000  # heads times tails times resources


def least_end(network: Network) -> int:
    """The jobs with at least some head and some tail do all their work between the two."""
    jobs = [job for job in network.possible_jobs if network.candidates[job.project].forced]
    heads, by_head = np.unique([job.earliest for job in jobs], return_inverse=True)
    tails, by_tail = np.unique(_tails(jobs), return_inverse=True)
    end = 0
    if not 0 < len(heads) * len(tails) * len(network.problem.resources) <= _MOST_CELLS:
        return end
    for resource in network.firm_resources:
        if not (capacity := allowed(float(np.max(resource.capacity)))):
            continue
        work = np.zeros((len(heads), len(tails)))
        np.add.at(
            work,
            (by_head, by_tail),
            [min(resource_profile(way, resource.name).sum() for way in job.ways) for job in jobs],
        )
        work = work[::-1, ::-1].cumsum(axis=0).cumsum(axis=1)[::-1, ::-1]
        ends = heads[:, None] + np.ceil(work / capacity * (1 - 1e-9)) + tails
        end = max(end, int(ends[work > 0].max(initial=0)))
    return end


def _tails(jobs: list[Job]) -> list[int]:
    """The least time from each job's end to its project's."""
    tails, durations = dict[int, int](), {job.index: job.duration for job in jobs}
    for job in reversed(jobs):
        tails[job.index] = max((durations[other] + tails[other] for other in job.successors), default=0)
    return [tails[job.index] for job in jobs]
