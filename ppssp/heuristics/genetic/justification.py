"""The serial schedule generation scheme in both directions of time, with the resources packed into whole words."""

from typing import NamedTuple

from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import inline, inner


class Shop(NamedTuple):
    """Direction 1 is the problem mirrored: successors lead, and a release is time that must follow the end."""

    durations: Array
    releases: Array  # by direction and job
    leader_from: Array  # by direction and job, its range in `leaders`
    leaders: Array
    uses: Array  # by word and job
    capacities: Array  # by word, each lane with its top bit set
    guards: Array  # by word, the top bits: one is lost when a lane is overdrawn
    weights: Array  # by job, its share of the scarce resources in each period
    free: Array  # by word and period
    counts: Array  # by period, for sorting
    reach: int  # how far before the last job's start a gap is looked for


@inline
def _first_fit(shop: Shop, job: int, start: int) -> int:
    duration, word, agreed = shop.durations[job], 0, 0
    while agreed < len(shop.guards):
        free, use, guard, before = shop.free[word], shop.uses[word, job], shop.guards[word], start
        period, checked = start + duration - 1, start
        while period >= checked:
            if (free[period] - use) & guard == guard:
                period -= 1
            else:
                start, checked = period + 1, start + duration
                period += duration
        agreed = agreed + 1 if start == before else 1
        word = word + 1 if word + 1 < len(shop.guards) else 0
    return start


@inner
def decode(shop: Shop, direction: int, order: Array, ends: Array) -> int:
    """End each job as early as it fits, in this order. Returns the makespan."""
    last = makespan = previous = 0
    leader_from, releases = shop.leader_from[direction], shop.releases[direction]
    for job in order:
        start, duration = max(releases[job], previous - shop.reach), shop.durations[job]
        for index in range(leader_from[job], leader_from[job + 1]):
            start = max(start, ends[shop.leaders[index]])
        previous = start = _first_fit(shop, job, start)
        for word in range(len(shop.guards)):
            free, use = shop.free[word], shop.uses[word, job]
            for period in range(start, start + duration):
                free[period] -= use
        ends[job] = start + duration
        last, makespan = (
            max(last, start + duration),
            max(makespan, start + duration + shop.releases[1 - direction, job]),
        )
    for word in range(len(shop.guards)):
        for period in range(last):
            shop.free[word, period] = shop.capacities[word]
    return makespan


@inner
def mirror(shop: Shop, order: Array, ends: Array, makespan: int, mirrored: Array) -> None:
    """List the jobs by falling end, each still behind those that lead it in the other direction."""
    counts = shop.counts
    for time in range(makespan + 2):
        counts[time] = 0
    for job in order:
        counts[makespan - ends[job] + 1] += 1
    for time in range(makespan):
        counts[time + 1] += counts[time]
    for index in range(len(order) - 1, -1, -1):
        time = makespan - ends[order[index]]
        mirrored[counts[time]] = order[index]
        counts[time] += 1
