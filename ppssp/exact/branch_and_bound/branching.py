"""The branching rules of the Lagrangian branch and bound, with a cheap estimate of each branch's effect."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ppssp.bounds.lagrangian.decomposition.counting import MANY, Count
from ppssp.bounds.lagrangian.decomposition.relaxation import Node
from ppssp.kernels.arrays import Array
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network

_SETTLED = 0.02  # a share this near 0 or 1 is not worth a branch
_NEARBY = 2  # periods; a count matters more where many orders are placed this near its time


class Branch(NamedTuple):
    """One child selects the project and starts the job by `time`. The other child holds all other plans."""

    project: int
    job: int = -1  # none: the branch is on the selection alone
    time: int = -1

    @property
    def key(self) -> tuple[str, int, int]:
        """Branches with one key share a pseudo-cost. The first entry is the kind of branch."""
        return "selection" if self.job < 0 else "start", self.project, self.job


class CountBranch(NamedTuple):
    """One child places at most this many orders of the material up to `time`, and the other more."""

    material: int
    time: int
    orders: int
    final: bool

    @property
    def key(self) -> tuple[str, int, int]:
        return "total" if self.final else "count", self.material, self.orders


def children(network: Network, node: Node, branch: Branch | CountBranch) -> list[Node]:
    """The two children of a branch, without one that is plainly infeasible."""
    if isinstance(branch, CountBranch):
        where = branch.material, branch.time
        counts = Count(*where, most=branch.orders), Count(*where, fewest=branch.orders + 1)
        return [replace(node, counts=(*node.counts, count)) for count in counts]
    taken, other = (
        replace(
            node,
            focus=branch.time,
            forced=node.forced.copy(),
            possible=node.possible.copy(),
            earliest=node.earliest.copy(),
            latest=node.latest.copy(),
        )
        for _ in range(2)
    )
    _select(network, taken, branch.project)
    if branch.job < 0:
        _rule_out(network, other, [branch.project])
    else:
        taken.latest[branch.job], other.earliest[branch.job] = branch.time, branch.time + 1
        jobs = network.candidates[branch.project].jobs
        for job in jobs:
            for after in job.successors:
                other.earliest[after] = max(other.earliest[after], other.earliest[job.index] + job.duration)
        for job in reversed(jobs):
            for after in job.successors:
                taken.latest[job.index] = min(taken.latest[job.index], taken.latest[after] - job.duration)
    return [child for child in (taken, other) if not (child.forced & ~child.possible).any()]


def _select(network: Network, node: Node, project: int) -> None:
    waiting = [project]
    for each in waiting:
        if not node.forced[each]:
            node.forced[each] = True
            waiting += network.candidates[each].needs
            _rule_out(network, node, [k for group in network.exclusive if each in group for k in group if k != each])


def _rule_out(network: Network, node: Node, waiting: list[int]) -> None:
    for each in waiting:
        if node.possible[each]:
            node.possible[each] = False
            waiting += network.needs.predecessors(each)


def promising(packed: PackedProblem, node: Node, spread: Array) -> list[tuple[float, Branch]]:
    """Each branch comes with an estimate: how much of the averaged solution it moves, and what that is worth."""
    network, jobs = packed.network, packed.data.jobs
    owners, times = jobs["project"], np.arange(spread.shape[1])
    shares = spread.sum(axis=1)
    means = spread @ times / np.maximum(shares, _SETTLED)
    cuts = means.astype(np.int64).clip(0, network.horizon)
    stakes = (np.abs(packed.worth) + packed.stake)[owners] * network.discounts[cuts]
    found = []
    for each in network.possible:
        share = float(shares[first := each.jobs[0].index])
        if node.possible[each.index] and not node.forced[each.index] and _SETTLED < share < 1 - _SETTLED:
            found.append((float(stakes[first]) * min(share, 1 - share), Branch(each.index)))
    if network.modes:  # a mode has a window of its own
        return found
    scatter = (np.abs(times - means[:, None]) * spread).sum(axis=1)
    effects = np.sqrt(scatter * (jobs["duration"] + 0.1)) * shares * stakes / network.horizon
    splittable = (node.earliest <= cuts) & (cuts < node.latest) & node.possible[owners] & (scatter > _SETTLED)
    return found + [
        (float(effects[k]), Branch(int(owners[k]), k, int(cuts[k]))) for k in np.flatnonzero(splittable).tolist()
    ]


def promising_counts(packed: PackedProblem, ordered: Array) -> list[tuple[float, CountBranch]]:
    """For each material: its orders in all, and up to each time at which their average is halfway between counts."""
    found = []
    for material, averages in enumerate(ordered):
        last = len(averages) - 1
        halves = np.searchsorted(averages, np.arange(0.5, min(averages[last], MANY - 1)))
        for time in {*halves.tolist(), last}:
            count, share = divmod(float(averages[time]), 1)
            if _SETTLED < share < 1 - _SETTLED and count + 1 < MANY:
                nearby = averages[min(time + _NEARBY, last)] - (averages[time - _NEARBY - 1] if time > _NEARBY else 0)
                stake = float(packed.data.tariffs["fixed"][material, time] * (nearby + 0.01))
                found.append((stake * min(share, 1 - share), CountBranch(material, time, int(count), time == last)))
    return [each for each in found if each[0] > 0]
