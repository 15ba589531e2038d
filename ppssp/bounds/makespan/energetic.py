"""Energetic reasoning (Baptiste, Le Pape and Nuijten, 1999). Over one period it is time-table reasoning."""

from typing import NamedTuple

from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import inline, inner, kernel

EMPTY, NARROWED, SETTLED = range(3)


class Demand(NamedTuple):
    durations: Array
    arcs: Array  # by arc: the earlier job, the later one, and the least time between their starts
    uses: Array  # by resource and job
    supplied: Array  # by resource and time, all its capacity until then
    slopes: Array  # by time: how much faster the work that must be done grows from then on


@inline
def _follow_arcs(demand: Demand, windows: Array) -> int:
    arcs, outcome = demand.arcs, SETTLED
    for index in range(len(arcs)):
        if windows[0, arcs[index, 1]] < windows[0, arcs[index, 0]] + arcs[index, 2]:
            windows[0, arcs[index, 1]], outcome = windows[0, arcs[index, 0]] + arcs[index, 2], NARROWED
        back = len(arcs) - 1 - index
        if windows[1, arcs[back, 0]] > windows[1, arcs[back, 1]] - arcs[back, 2]:
            windows[1, arcs[back, 0]], outcome = windows[1, arcs[back, 1]] - arcs[back, 2], NARROWED
    for job in range(len(demand.durations)):
        if windows[0, job] > windows[1, job]:
            return EMPTY
    return outcome


@inline
def _keep_out(demand: Demand, windows: Array, resource: int, first: int, stop: int, slack: float) -> bool:
    """Move each job that would do more in the span than there is room for. True if one is."""
    moved = False
    for job in range(len(demand.durations)):
        use, duration, earliest, latest = (
            demand.uses[resource, job],
            demand.durations[job],
            windows[0, job],
            windows[1, job],
        )
        if use * min(duration, stop - first) > slack:
            room = max(min(duration, stop - first, earliest + duration - first, stop - latest), 0) + int(slack / use)
            if min(earliest + duration, stop) - max(earliest, first) > room:
                windows[0, job], moved = stop - room, True
            if min(latest + duration, stop) - max(latest, first) > room:
                windows[1, job], moved = first + room - duration, True
    return moved


@inner
def _narrow_from(demand: Demand, windows: Array, resource: int, first: int, deadline: int) -> int:
    """By the spans that begin at `first`, up to the first that moves a job."""
    slopes, heaviest, largest = demand.slopes, 0.0, 0.0
    for time in range(first, deadline + 1):
        slopes[time] = 0.0
    for job in range(len(demand.durations)):
        use, inside = demand.uses[resource, job], min(windows[0, job] - first, 0) + demand.durations[job]
        if windows[0, job] > windows[1, job]:
            return EMPTY
        heaviest, largest = max(heaviest, use), max(largest, use * demand.durations[job])
        if inside > 0:
            slopes[max(first, windows[1, job])] += use
            slopes[max(first, windows[1, job]) + inside] -= use
    rate = work = 0.0
    for stop in range(first + 1, deadline + 1):
        rate += slopes[stop - 1]
        work += rate
        slack = demand.supplied[resource, stop] * (1 + 1e-10) - demand.supplied[resource, first] - work + 1e-9 * largest
        if slack < 0:
            return EMPTY
        if slack < min(largest, heaviest * (stop - first)) and _keep_out(demand, windows, resource, first, stop, slack):
            return NARROWED
    return SETTLED


@kernel
def narrow(demand: Demand, windows: Array, deadline: int, stride: int) -> int:
    """One pass. `windows` holds the jobs' earliest starts and then their latest, which must end by the deadline."""
    outcome = _follow_arcs(demand, windows)
    for resource in range(len(demand.uses)):
        for first in range(0, deadline, stride):
            if outcome == EMPTY:
                return EMPTY
            outcome = min(outcome, _narrow_from(demand, windows, resource, first, deadline))
    return outcome
