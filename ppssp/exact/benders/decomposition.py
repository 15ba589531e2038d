"""Logic-based Benders decomposition (Hooker and Ottosson 2003), which always works on the highest open bound.

The master proposes a selection. Its Lagrangian multipliers give an optimality cut for all selections. It is then
excluded from the master and becomes a subproblem, which branch and bound tightens or lazy clause generation refutes. A
refutation is a feasibility cut on all its supersets.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ppssp.bounds.lagrangian.decomposition.relaxation import whole
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.exact.benders.master import Master
from ppssp.exact.benders.subproblem import SchedulingSubproblem
from ppssp.exact.branch_and_bound.lagrangian import Decompositions, LagrangianTree
from ppssp.exact.parameters import BENDERS
from ppssp.instances.plan import Plan
from ppssp.kernels.arrays import Array
from ppssp.presolve.structure import depends_on_time


@dataclass(eq=False)
class _Taken:
    selection: Array
    tree: LagrangianTree
    subproblem: SchedulingSubproblem | None = None


class Benders:
    def __init__(
        self, lagrangian: LagrangianRelaxation, found: Callable[[Plan], object], stop: Callable[[], bool], seed: int
    ) -> None:
        self._packed = packed = lagrangian.packed
        self._found, self._seed, self._seconds = found, seed, BENDERS.master_seconds
        self._decompositions = Decompositions(lagrangian)
        self._master = Master(packed.network, packed.resolution, packed.worth, stop)
        self._root = whole(lagrangian)
        self._taken: list[_Taken] = []
        self._timed = depends_on_time(packed.network)
        self._fruitless = 0.0  # seconds since clause learning last refuted a selection
        self.cutoff = -math.inf

    @property
    def bound(self) -> float:
        """A bound on the plans that are worth more than the cutoff."""
        return max([self._master.bound, *(each.tree.bound for each in self._taken)])

    def steps(self) -> Iterator[None]:
        """Until nothing is left above the cutoff, or nothing more can be done for the highest selection."""
        if self._timed:
            yield from self._decompositions.plain.lower(
                self._root, self.cutoff, 5 * BENDERS.cut_steps, LAGRANGIAN.decomposition_root
            )
            self._master.add_cut(*self._decompositions.plain.linear_bound(self._root))
        while self.bound > self.cutoff:
            self._taken = [each for each in self._taken if each.tree.bound > self.cutoff]
            top = max(self._taken, key=lambda each: each.tree.bound, default=None)
            if top is None or top.tree.bound < self._master.bound:
                if self._seconds > 1e6:
                    return
                yield from self._take_next()
            elif top.tree.stuck and top.subproblem and not top.subproblem.undecided:
                return
            else:
                yield from self._work_on(top)
            yield

    def _take_next(self) -> Iterator[None]:
        began = time.monotonic()
        selection = self._master.solve(self._seconds)
        if selection is None or time.monotonic() - began >= self._seconds:
            self._seconds *= 2
        yield
        if selection is None or self._master.bound <= self.cutoff:
            return
        bound = min(self._master.bound, math.fsum(self._packed.worth[selection]))
        node = replace(self._root, forced=selection, possible=selection, bound=bound)
        if self._timed:
            yield from self._decompositions.plain.lower(
                node, self.cutoff, BENDERS.cut_steps, LAGRANGIAN.decomposition_root
            )
            self._master.add_cut(*self._decompositions.plain.linear_bound(node))
        self._taken.append(_Taken(selection, LagrangianTree(self._decompositions, node)))
        self._master.take_out(selection)

    def _work_on(self, taken: _Taken) -> Iterator[None]:
        """Branching and clause learning get equal time, until clause learning has long refuted nothing."""
        tree, began = taken.tree, time.monotonic()
        subproblem = taken.subproblem = taken.subproblem or SchedulingSubproblem(
            self._packed.network, taken.selection, self._seed
        )
        if not tree.stuck and (self._timed or not subproblem.undecided):
            tree.cutoff = self.cutoff
            yield from tree.advance()
        left = max(time.monotonic() - began, BENDERS.least_turn)
        if self._timed and not tree.stuck:
            left *= max(BENDERS.patience / (BENDERS.patience + self._fruitless), BENDERS.least_share)
        while subproblem.undecided and left > 0 and tree.bound > self.cutoff:
            began = time.monotonic()
            subproblem.advance()
            spent = time.monotonic() - began
            left, self._fruitless = left - spent, self._fruitless + spent
            if subproblem.plan:
                self._found(subproblem.plan)
            yield
        if subproblem.refuted:
            self._fruitless = 0.0
            self._master.take_out(taken.selection, with_supersets=True)
            self._taken.remove(taken)
