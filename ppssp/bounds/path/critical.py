"""The worst-case critical path: no order lets anything end sooner than the problem's own precedences do."""

import math

from ppssp.presolve.jobs import Candidate
from ppssp.presolve.outline import Outline


def critical_bound(outline: Outline) -> float:
    network = outline.network
    if network.infeasible:
        return -math.inf
    best = {each: most_earned(outline, each) for each in network.possible}
    return math.fsum(value if each.forced else max(value, 0.0) for each, value in best.items())


def most_earned(outline: Outline, each: Candidate) -> float:
    """-inf if it cannot meet its deadlines."""
    parts = []
    for job in each.jobs:
        ends = {
            way: end for way in job.ways if (end := outline.least_worst_end(job, way)) <= outline.network.deadline(job)
        }
        if not ends or outline.soonest[job][0][-1] > outline.latest_start(job):
            return -math.inf
        parts.append(max(float(outline.values(way.task)[end]) for way, end in ends.items()))
    last = max(int(outline.soonest[job][1][-1]) for job in each.jobs)
    return math.fsum([*parts, float(outline.values(each.project)[last])])
