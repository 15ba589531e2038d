"""The Lagrangian decomposition of one branch-and-bound node at a time."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ppssp.bounds.lagrangian.decomposition.counting import Count, limit_counts
from ppssp.bounds.lagrangian.decomposition.layout import order_tables, period_tables
from ppssp.bounds.lagrangian.decomposition.steps import Blocks, optimise_decomposition
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN, StepRule
from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.kernels.arrays import Array, Data
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.packed import PackedProblem

_BATCH_SECONDS, _LONGEST_BATCH, _COUNTED_BATCH = 0.02, 200, 20
_FAR_STEP, _NEAR = 0.1, 0.1  # far from a branch, steps shrink to this share; near is this share of the horizon


@dataclass(eq=False)
class Node:
    """The plans that select all of `forced`, only `possible`, start within these windows and keep these counts."""

    forced: Array
    possible: Array
    earliest: Array
    latest: Array
    counts: tuple[Count, ...] = ()
    bound: float = math.inf
    multipliers: Array = field(default_factory=lambda: np.zeros(0))  # the first of them, where there are fewer
    focus: int = -1  # the time of its last branch, near which its prices have most to change


def whole(lagrangian: LagrangianRelaxation) -> Node:
    """The root node, at the plain relaxation's multipliers."""
    projects, jobs = lagrangian.data.projects, lagrangian.data.jobs
    windows = jobs["earliest"].copy(), jobs["latest"].copy()
    return Node(projects["forced"] > 0, projects["possible"] > 0, *windows, multipliers=lagrangian.multipliers)


class LagrangianDecomposition:
    def __init__(self, lagrangian: LagrangianRelaxation, by_period: bool, timed: bool = True) -> None:
        """It begins from the plain relaxation's multipliers, and keeps its shares of the benefits at risk."""
        self.packed: PackedProblem = lagrangian.packed
        self._data, usual = lagrangian.data, lagrangian.volume
        orders, order_rows = order_tables(self.packed, len(usual.rows))
        periods, period_rows = period_tables(self.packed, len(usual.rows) + len(order_rows), by_period)
        self._rows = np.concatenate([usual.rows, order_rows, period_rows], dtype=usual.rows.dtype)
        self._volume = usual._replace(
            rows=self._rows,
            shares=usual.shares.copy(),
            timed_shares=usual.timed_shares.copy(),
            controls=usual.controls.copy(),
        )
        shape = len(self._data.jobs), self.packed.network.horizon + 1
        self._subproblems = lagrangian.subproblems._replace(
            extras=np.zeros(shape if len(self._rows) > len(usual.rows) else (0, 0))
        )
        self._blocks = Blocks(periods, orders, np.zeros(shape[0] + 2), np.zeros(shape), np.ones(2))
        self._timed = timed  # whether the clock may size its batches
        self._batch, self.prices_orders = 1, bool(order_rows["unit"].any())
        self._times = self._data.cells["time"][: len(self.packed.network.problem.resources) * (shape[1] - 1)]
        self._units = usual.rows["unit"][: len(self._times)] * self.packed.network.discounts[self._times].clip(0.02, 1)

    @property
    def spread(self) -> Array:
        """By job and start, how often the last steps chose it."""
        return self._averaged(self._blocks.spread)

    @property
    def ordered(self) -> Array:
        """By material and time, how many orders the last steps placed up to it, on average."""
        return self._averaged(self._blocks.orders.chances["spread"].cumsum(axis=1))

    def _averaged(self, totals: Array) -> Array:
        return np.asarray(totals / max(self._blocks.scale[0] - self._blocks.scale[1], 1e-300))

    def lower(self, node: Node, cutoff: float, steps: int, rule: StepRule) -> Iterator[None]:
        """Lower the node's bound and keep its prices, with a pause after every few milliseconds."""
        data, control, resolution = self._restricted(node), self._volume.controls, self.packed.resolution
        self._load(node, rule)
        self._step(data, cutoff, 1)
        while True:
            if (bound := float(control[0]["bound"])) < HUGE:
                node.bound = min(node.bound, -math.inf if bound <= resolution.floor else bound)
            node.multipliers = self._rows["multiplier"].copy()
            if steps <= 0 or node.bound <= cutoff or control[0]["step_size"] < control[0]["least_step_size"]:
                return
            began, batch = time.monotonic(), min(self._batch, steps)
            self._step(data, cutoff, batch)
            steps -= batch
            pace = (time.monotonic() - began) / batch + 1e-9
            self._batch = min(max(int(_BATCH_SECONDS / pace), 1), _LONGEST_BATCH) if self._timed else _COUNTED_BATCH
            yield

    def linear_bound(self, node: Node) -> tuple[float, Array]:
        """A Benders cut: a constant and each project's profit, whose sum bounds any selection's value."""
        data = self._data
        self._load(node, LAGRANGIAN.decomposition_root)
        self._step(data, -HUGE, 1)
        profits = np.where(data.projects["possible"], self._subproblems.profits, 0.0)
        counted = np.where(data.projects["forced"], profits, profits.clip(0))
        bound = float(self._volume.controls[0]["bound"])
        return bound - math.fsum(counted) + 1e-12 * (abs(bound) + float(np.abs(counted).sum())), profits

    def _load(self, node: Node, rule: StepRule) -> None:
        distances = np.abs(self._times - node.focus) * (node.focus >= 0) / self.packed.network.horizon
        self._rows["unit"][: len(self._units)] = self._units * (
            _FAR_STEP + (1 - _FAR_STEP) * np.exp(-distances / _NEAR)
        )
        self._rows["multiplier"] = 0.0
        self._rows["multiplier"][: len(node.multipliers)] = node.multipliers
        self._subproblems.lows[:], self._blocks.spread[:], self._blocks.scale[:] = 0, 0.0, 1.0
        limit_counts(self._blocks.orders.chances, node.counts)
        for name, value in {"bound": HUGE, "failures": 0, **vars(rule)}.items():
            self._volume.controls[name] = value

    def _step(self, data: Data, cutoff: float, steps: int) -> None:
        target = max(cutoff, self.packed.resolution.floor)
        optimise_decomposition(data, self._subproblems, self._volume, self._blocks, target, self.packed.stake, steps)
        if self._blocks.scale[0] > 1e150:
            self._blocks.spread[:] *= 1e-100
            self._blocks.orders.chances["spread"] *= 1e-100
            self._blocks.scale[:] *= 1e-100

    def _restricted(self, node: Node) -> Data:
        jobs, projects = self._data.jobs.copy(), self._data.projects.copy()
        projects["forced"], projects["possible"] = node.forced, node.possible
        jobs["earliest"], jobs["latest"] = node.earliest, node.latest
        return self._data._replace(jobs=jobs, projects=projects)
