"""Best-first branch and bound on intervals of the dual threshold, after Büsing, Gersing and Koster (2023).

The worst Γ deviations add up to the least of Γ·θ + Σ max(deviation - θ, 0) over all θ ≥ 0 (Bertsimas and Sim 2003).
So a plan keeps a protected budget only if, for some θ, it fits an ordinary knapsack with raised weights. That budget
stays in the subproblem as such a knapsack, while all other limits keep their Lagrangian multipliers.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.bounds.threshold.knapsack import best_packing
from ppssp.instances.series import Floats
from ppssp.instances.tolerance import NOISE
from ppssp.kernels.arrays import Array, Data, spread
from ppssp.presolve.resolution import quantum

_MOST_STATES, _STEPS = 30_000_000, (500, 60_000)  # items times steps of the capacity; the least and the most steps
_HAIR = 1e-7  # of a step, by which a weight may be rounded up; the capacity makes room for that


def protected_cells(data: Data) -> list[int]:
    """The last checkpoint of each budget that has deviations."""
    cells = np.unique(data.spends["cell_to"][data.spends["deviation"] > 0] - 1)
    return [cell for cell in cells.tolist() if cell < len(data.cells) - 2 and data.cells["gamma"][cell]]


class ThresholdSearch:
    def __init__(self, lagrangian: LagrangianRelaxation, cell: int) -> None:
        data, multipliers = lagrangian.packed.data, lagrangian.multipliers
        multipliers[cell] = 0.0
        bound, profits = lagrangian.evaluate(multipliers)
        self._forced = data.projects["forced"] > 0
        self._items = np.flatnonzero((data.projects["possible"] > 0) & ~self._forced & (profits > 0))
        self._profits = profits[self._items]
        self._rest = bound - math.fsum(self._profits) + NOISE * len(self._items) * float(self._profits.sum())
        self._capacity, self._gamma = float(data.cells["capacity"][cell]), float(data.cells["gamma"][cell])
        self._owners, (self._amounts, self._deviations) = data.jobs["project"], _least_spending(data, cell)
        self._thresholds = np.unique(np.append(self._deviations, 0.0))
        most = min(max(_MOST_STATES // max(len(self._items), 1), _STEPS[0]), _STEPS[1])
        step = quantum(np.append(self._amounts, self._deviations), 1 << 30)
        self._step = step if 0 < self._capacity <= step * most else self._capacity / most or 1.0
        self._open = [(-math.inf, 0, len(self._thresholds) - 1)]

    @property
    def bound(self) -> float:
        return -self._open[0][0]

    def steps(self) -> Iterator[Array | None]:
        """Lowers the bound. The last that it yields are the projects of the best knapsack, if there is one."""
        while self.bound > -math.inf:
            _, low, high = self._open[0]
            if low == high and self.bound < math.inf:
                self._value(low, high, chosen := np.zeros(len(self._items), np.bool_))
                yield self._items[chosen]
                return
            middle = (low + high) // 2
            halves = [half for half in ((low, middle), (middle + 1, high)) if half[0] <= half[1]]
            children = [(-self._value(*half, np.zeros(0, np.bool_)), *half) for half in halves]
            heapq.heappop(self._open)
            for child in children:
                heapq.heappush(self._open, child)
            yield None

    def _value(self, low: int, high: int, chosen: Array) -> float:
        """For a threshold between these two, a plan pays at least Γ times the lower, and its excess over the higher."""
        excess = (self._deviations - self._thresholds[high]).clip(0)
        weights = np.bincount(self._owners, self._amounts + excess, len(self._forced))
        taken = self._gamma * self._thresholds[low] + math.fsum(weights[self._forced])
        room = (self._capacity * (1 + NOISE * len(self._owners)) - taken) / self._step + _HAIR * (len(self._items) + 1)
        if room < 0:
            return -math.inf
        whole = np.minimum(weights[self._items] / self._step + _HAIR, room + 1).astype(np.int64)
        return self._rest + best_packing(self._profits, whole, int(room), chosen)


def _least_spending(data: Data, cell: int) -> tuple[Floats, Floats]:
    """By job, the least amount and the least deviation that it has spent by the checkpoint, at any start and mode."""
    ways = np.concatenate([data.jobs, data.modes])
    owners, indices = spread(ways, "spend")
    spends, elapsed = data.spends[indices], data.cells["time"][cell] - ways["latest"][owners]
    own = (spends["cell_to"] - 1 == cell) & (elapsed >= 0)
    table = np.zeros((2, len(ways)))
    table[0, owners[own]] = data.numbers[(spends["amounts"] + np.minimum(elapsed, spends["length"] - 1))[own]]
    table[1, owners[own]] = spends["deviation"][own]
    jobs, ties = spread(data.jobs, "mode")
    table[:, jobs] = np.inf
    for row in table:
        np.minimum.at(row, jobs, row[len(data.jobs) + data.ties[ties]])
    return table[0, : len(data.jobs)], table[1, : len(data.jobs)]
