"""The ways to split a part in two, and which of them look best."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ppssp.bounds.splitting.relaxation import Part
from ppssp.instances.network import Network
from ppssp.kernels.arrays import Array
from ppssp.kernels.landscape import Landscape

_SETTLED = 0.02  # a share this near 0 or 1 is not worth a split


class Split(NamedTuple):
    """One side selects the project, and starts the job by `time`. The other holds all other plans."""

    project: int
    job: int = -1  # none: only the selection is split
    time: int = -1


def sides(network: Network, part: Part, split: Split) -> list[Part]:
    """Those of the two that may hold a plan."""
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
