"""Branch and bound for regular objectives: branch on the selection, and search the precedence tree at each leaf."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import networkx as nx
import numpy as np

from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.exact.branch_and_bound.cliques import MOST_CLIQUES, apart, long_cliques
from ppssp.exact.branch_and_bound.cutsets import MAX_JOBS, forget, new_memory
from ppssp.exact.branch_and_bound.enumeration import CACHED, CONTROL, LEVEL, MAX_PROJECTS, RULE, Descent, descend
from ppssp.kernels.arrays import Array, Data
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network

_MEMORY = 1 << 22  # entries of about 70 bytes, touched only as they are used
_CACHE = 1 << 16
_BATCH = 10_000
_DUAL_BATCHES = 20


@dataclass(order=True)
class _Node:
    """The plans with this buffer that select all of `chosen` and none of `barred`, which are sets of bits."""

    priority: float
    buffer: int = field(compare=False)
    chosen: int = field(compare=False)
    barred: int = field(compare=False)
    multipliers: Array = field(compare=False)

    @property
    def bound(self) -> float:
        return -self.priority


class PrecedenceTree:
    def __init__(self, packed: PackedProblem, found: Callable[[Array, float], None]) -> None:
        self.packed, self._found = packed, found
        network = packed.network
        assert len(network.jobs) <= MAX_JOBS
        assert len(network.candidates) <= MAX_PROJECTS
        self._lagrangian, self._state = LagrangianRelaxation(packed), packed.new_state()
        size = len(network.jobs) + 1
        self._descent = Descent(
            levels=np.zeros(size, LEVEL),
            children=np.zeros((size, size), np.int64),
            rules=_rules(network),
            cache=np.zeros(_CACHE, CACHED),
            cliques=np.zeros((MOST_CLIQUES, size), np.int64),
            soonest=np.zeros(len(network.problem.resources), np.int64),
            controls=np.zeros(1, CONTROL),
        )
        self._descent.controls["resources"] = len(network.problem.resources)
        self._memory = new_memory(_MEMORY, min(math.ceil(network.protection.benefit), len(network.possible)))
        forced = _bits(packed.data.projects["forced"])
        self._open = [_Node(-math.inf, each, forced, 0, self._lagrangian.multipliers) for each in packed.buffers]
        self._apart = apart(network, packed.data)
        self._end_values = {each.index: network.end_values(each) for each in network.possible}
        self._current = -math.inf
        self._incumbent = -math.inf
        self._work = self._prove()
        self.finished = False

    @property
    def bound(self) -> float:
        """No plan is worth more than this; -inf if there is none."""
        return max(self._incumbent, self._current, self._open[0].bound if self._open else -math.inf)

    def advance(self, incumbent: float) -> None:
        """Work for a few milliseconds. `incumbent` is the value of a checked plan, or -inf."""
        self._incumbent = max(self._incumbent, incumbent)
        self.finished = next(self._work, True) is True

    @property
    def _cutoff(self) -> float:
        best, resolution = self._incumbent, self.packed.resolution
        return best + resolution.least_gain(best) if math.isfinite(best) else resolution.floor

    def _prove(self) -> Iterator[None]:
        while self._open and self._open[0].bound > self._cutoff:
            node = heapq.heappop(self._open)
            self._current = node.bound
            yield from self._settle(node)
            self._current = -math.inf
            yield
        self._open.clear()

    def _settle(self, node: _Node) -> Iterator[None]:
        data, lagrangian, rules = self._restricted(node), self._lagrangian, self._descent.rules
        if data is None:
            return
        lagrangian.restart(data, node.buffer, node.multipliers, LAGRANGIAN.node if self._open else LAGRANGIAN.root)
        for _ in range(_DUAL_BATCHES):
            lagrangian.improve(self._cutoff, 100)
            if lagrangian.converged:
                break
            yield
        self._current = bound = min(node.bound, lagrangian.bound)
        if bound <= self._cutoff:
            return
        free = np.flatnonzero(data.projects["possible"] > data.projects["forced"])
        # Fixing the selection first pays when a project is many jobs; one-job projects are chosen on the way down.
        if not len(free) or len(data.jobs) < 2 * len(data.projects):
            cutoff, in_play = self._cutoff, data.projects["possible"][data.jobs["project"]] > 0
            for _ in self._enumerate(data):
                if self._cutoff > cutoff and (self._latest_starts(data) < data.jobs["latest"])[in_play].any():
                    # A better plan has narrowed the windows, which is worth more than the work done so far.
                    heapq.heappush(
                        self._open, _Node(-bound, node.buffer, node.chosen, node.barred, lagrangian.multipliers)
                    )
                    return
                yield
            return
        shares = lagrangian.shares[free]
        at_stake = (
            (np.abs(self.packed.worth[free]) + 1e-9 * self.packed.stake)
            * (0.05 + shares * (1 - shares))
            * (0.1 + shares)
        )
        project = int(free[np.argmax(at_stake)])
        brings, bars, multipliers = int(rules[project]["brings"]), int(rules[project]["bars"]), lagrangian.multipliers
        heapq.heappush(self._open, _Node(-bound, node.buffer, node.chosen | brings, node.barred | bars, multipliers))
        heapq.heappush(self._open, _Node(-bound, node.buffer, node.chosen, node.barred | 1 << project, multipliers))

    def _restricted(self, node: _Node) -> Data | None:
        """The arrays of this node, or None if it holds no plan."""
        data = self.packed.with_buffer(node.buffer)
        projects, numbers = data.projects.copy(), np.arange(len(data.projects))
        jobs = data.jobs.copy()
        jobs["latest"] = self._latest_starts(data)
        projects["possible"][jobs["project"][jobs["latest"] < jobs["earliest"]]] = 0
        barred = node.barred | _bits(1 - projects["possible"])
        projects["possible"] = self._descent.rules["brings"] & barred == 0
        projects["forced"] = node.chosen >> numbers & 1
        return (
            None if (projects["forced"] > projects["possible"]).any() else data._replace(projects=projects, jobs=jobs)
        )

    def _latest_starts(self, data: Data) -> Array:
        """A project may end only so late that, with everything else at its best, the plan could pass the cutoff."""
        network, worth, forced = self.packed.network, self.packed.worth, self.packed.data.projects["forced"]
        spare, ends = float(np.where(forced, worth, worth.clip(0)).sum()) - self._cutoff, np.zeros(len(worth), np.int64)
        for each in network.possible:
            values = self._end_values[each.index]
            ends[each.index] = each.end_window.start + np.count_nonzero(values[0] - values <= spare) - 1
        return np.asarray(np.minimum(data.jobs["latest"], ends[data.jobs["project"]] - data.jobs["tail"]))

    def _enumerate(self, data: Data) -> Iterator[None]:
        descent, memory, state, lagrangian = self._descent, self._memory, self._state, self._lagrangian
        control, logic = descent.controls[0], lagrangian.volume.rows[len(data.cells) :]
        descent.cliques[:] = long_cliques(self._apart, data)
        descent.levels[0] = 0
        descent.levels[0]["chosen"] = _bits(data.projects["forced"])
        descent.levels[0]["barred"] = _bits(1 - data.projects["possible"])
        descent.rules["started"], descent.rules["at_risk"] = 0, lagrangian.at_risk
        control["depth"], control["nodes"], control["salt"] = -1, 0, control["salt"] + MAX_PROJECTS + 2
        control["rent"] = logic["multiplier"] @ logic["limit"] + lagrangian.rounding_error
        forget(memory)
        state.totals["buffer"], state.totals["best"] = lagrangian.subproblems.buffer, -HUGE
        done = False
        while not done:
            control["cutoff"] = self._cutoff
            control["step"] = self.packed.resolution.least_gain(self._cutoff)
            done = descend(data, lagrangian.data, state, lagrangian.subproblems, descent, memory, _BATCH)
            if (value := float(state.totals[0]["best"])) > max(self._incumbent, -HUGE):
                self._found(state.best, value)
                self._incumbent = value
            yield


def _bits(flags: Array) -> int:
    return sum(1 << int(index) for index in np.flatnonzero(flags))


def _rules(network: Network) -> Array:
    rules = np.zeros(len(network.candidates), RULE)
    for each in network.candidates:
        brought = {each.index} | nx.descendants(network.needs, each.index)
        rivals = {
            rival for group in network.exclusive for one in brought & set(group) for rival in group if rival != one
        }
        rules[each.index]["brings"], rules[each.index]["bars"] = (sum(1 << k for k in ks) for ks in (brought, rivals))
    return rules
