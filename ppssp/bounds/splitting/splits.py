"""The ways to split a part in two, and which of them look best."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ppssp.bounds.splitting.counting import MANY, Count
from ppssp.bounds.splitting.relaxation import Part
from ppssp.instances.network import Network
from ppssp.kernels.arrays import Array
from ppssp.kernels.landscape import Landscape

_SETTLED = 0.02  # a share this near 0 or 1 is not worth a split
_NEARBY = 2  # periods; a count matters more where many orders are placed this near its time


class Split(NamedTuple):
    """One side selects the project, and starts the job by `time`. The other holds all other plans."""

    project: int
    job: int = -1  # none: only the selection is split
    time: int = -1

    @property
    def key(self) -> tuple[str, int, int]:
        """Its kind first. Splits with one key tend to have like effects."""
        return "selection" if self.job < 0 else "start", self.project, self.job


class CountSplit(NamedTuple):
    """One side places at most this many orders of the material up to `time`, and the other more."""

    material: int
    time: int
    orders: int
    final: bool

    @property
    def key(self) -> tuple[str, int, int]:
        return "total" if self.final else "count", self.material, self.orders


def sides(network: Network, part: Part, split: Split | CountSplit) -> list[Part]:
    """Those of the two that may hold a plan."""
    if isinstance(split, CountSplit):
        where = split.material, split.time
        counts = Count(*where, most=split.orders), Count(*where, fewest=split.orders + 1)
        return [replace(part, counts=(*part.counts, count)) for count in counts]
    taken, other = (
        replace(
            part,
            focus=split.time,
            forced=part.forced.copy(),
            possible=part.possible.copy(),
            earliest=part.earliest.copy(),
            latest=part.latest.copy(),
        )
        for _ in range(2)
    )
    _select(network, taken, split.project)
    if split.job < 0:
        _rule_out(network, other, [split.project])
    else:
        taken.latest[split.job], other.earliest[split.job] = split.time, split.time + 1
        jobs = network.candidates[split.project].jobs
        for job in jobs:
            for after in job.successors:
                other.earliest[after] = max(other.earliest[after], other.earliest[job.index] + job.duration)
        for job in reversed(jobs):
            for after in job.successors:
                taken.latest[job.index] = min(taken.latest[job.index], taken.latest[after] - job.duration)
    return [side for side in (taken, other) if not (side.forced & ~side.possible).any()]


def _select(network: Network, part: Part, project: int) -> None:
    waiting = [project]
    for each in waiting:
        if not part.forced[each]:
            part.forced[each] = True
            waiting += network.candidates[each].needs
            _rule_out(network, part, [k for group in network.exclusive if each in group for k in group if k != each])


def _rule_out(network: Network, part: Part, waiting: list[int]) -> None:
    for each in waiting:
        if part.possible[each]:
            part.possible[each] = False
            waiting += network.needs.predecessors(each)


def promising(landscape: Landscape, part: Part, spread: Array) -> list[tuple[float, Split]]:
    """With a guess at each one's effect: how much of the averaged choices it moves, and what that is worth."""
    network, jobs = landscape.network, landscape.data.jobs
    owners, times = jobs["project"], np.arange(spread.shape[1])
    shares = spread.sum(axis=1)
    means = spread @ times / np.maximum(shares, _SETTLED)
    cuts = means.astype(np.int64).clip(0, network.horizon)
    stakes = (np.abs(landscape.worth) + landscape.heat)[owners] * network.discounts[cuts]
    found = []
    for each in network.possible:
        share = float(shares[first := each.jobs[0].index])
        if part.possible[each.index] and not part.forced[each.index] and _SETTLED < share < 1 - _SETTLED:
            found.append((float(stakes[first]) * min(share, 1 - share), Split(each.index)))
    if network.modes:  # a mode has a window of its own
        return found
    scatter = (np.abs(times - means[:, None]) * spread).sum(axis=1)
    effects = np.sqrt(scatter * (jobs["duration"] + 0.1)) * shares * stakes / network.horizon
    splittable = (part.earliest <= cuts) & (cuts < part.latest) & part.possible[owners] & (scatter > _SETTLED)
    return found + [
        (float(effects[k]), Split(int(owners[k]), k, int(cuts[k]))) for k in np.flatnonzero(splittable).tolist()
    ]


def promising_counts(landscape: Landscape, ordered: Array) -> list[tuple[float, CountSplit]]:
    """For each material: its orders in all, and up to each time at which their average is halfway between counts."""
    found = []
    for material, averages in enumerate(ordered):
        last = len(averages) - 1
        halves = np.searchsorted(averages, np.arange(0.5, min(averages[last], MANY - 1)))
        for time in {*halves.tolist(), last}:
            count, share = divmod(float(averages[time]), 1)
            if _SETTLED < share < 1 - _SETTLED and count + 1 < MANY:
                nearby = averages[min(time + _NEARBY, last)] - (averages[time - _NEARBY - 1] if time > _NEARBY else 0)
                stake = float(landscape.data.tariffs["fixed"][material, time] * (nearby + 0.01))
                found.append((stake * min(share, 1 - share), CountSplit(material, time, int(count), time == last)))
    return [each for each in found if each[0] > 0]
