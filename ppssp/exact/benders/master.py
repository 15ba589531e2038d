"""The master problem, a MILP over the selection alone. Its rows are rounded outwards to whole numbers."""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from ppssp.exact.benders.knapsacks import knapsacks
from ppssp.instances.series import Floats
from ppssp.kernels.arrays import Array
from ppssp.presolve.network import Network
from ppssp.presolve.resolution import Resolution

_UNITS = 100_000  # in a row's largest weight, and in the largest gain
_STEEPEST_CUT = 100 * _UNITS
_MARGIN = 0.05  # units, far above the solver's tolerances
_Status = highspy.HighsModelStatus


class Master:
    """Its columns are the optional projects and, last, the value in units above that of the forced ones."""

    def __init__(self, network: Network, resolution: Resolution, worth: Floats, stop: Callable[[], bool]) -> None:
        self._forced = np.array([each.forced for each in network.candidates])
        self._free = np.array([each.possible and not each.forced for each in network.candidates])
        self._base, largest = math.fsum(worth[self._forced]), float(np.abs(worth[self._free]).max(initial=0.0)) or 1.0
        self._stepped = largest <= _UNITS * resolution.step and abs(self._base) <= 1e9 * resolution.step
        self._unit = resolution.step if self._stepped else largest / _UNITS
        self._blur = 0.0 if self._stepped else _MARGIN * self._unit + 1e-13 * abs(self._base)
        self._count = count = int(self._free.sum())
        self._highs = highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-5, "mip_heuristic_run_feasibility_jump": False}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.addVars(count + 1, np.append(np.zeros(count), -np.inf), np.append(np.ones(count), np.inf))
        whole = count + self._stepped
        highs.changeColsIntegrality(whole, np.arange(whole, dtype=np.int32), np.ones(whole, np.uint8))
        highs.changeColCost(count, 1.0)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

        def poll(event: Any) -> None:
            event.data_in.user_interrupt = stop()

        highs.cbMipInterrupt.subscribe(poll)
        self.add_cut(0.0, worth)
        for weights, limit in knapsacks(network):
            self.add_knapsack(weights, limit)
        numbers = np.arange(len(worth))
        for each in network.possible:
            for other in each.needs:
                self.add_knapsack(np.where(numbers == each.index, 1.0, 0.0) - (numbers == other), 0.0)
        for group in network.exclusive:
            self.add_knapsack(np.where(np.isin(numbers, group), 1.0, 0.0), 1.0)
        self.bound = math.inf  # of the selections that have not been taken out

    def add_cut(self, constant: float, profits: Floats) -> None:
        """No selection is worth more than the constant and its projects' profits."""
        slopes = profits[self._free] / self._unit
        limit = (constant + math.fsum(profits[self._forced]) - self._base) / self._unit
        if np.abs(slopes).max(initial=abs(limit) / _UNITS) <= _STEEPEST_CUT:
            self._add_row(np.append(-slopes, 1.0), limit + _MARGIN)

    def take_out(self, selection: Array, with_supersets: bool = False) -> None:
        chosen = selection[self._free]
        self._add_row(np.where(chosen, 1.0, 0.0 if with_supersets else -1.0), chosen.sum() - 1.0)

    def solve(self, seconds: float) -> Array | None:
        """Lower the bound, and give the best selection found in this time."""
        highs = self._highs
        highs.setOptionValue("time_limit", seconds)
        # Presolve has called feasible models infeasible, so that claim must stand without it.
        for presolve in ("on", "off"):
            highs.setOptionValue("presolve", presolve)
            highs.clearSolver()
            highs.run()
            if (status := highs.getModelStatus()) != _Status.kInfeasible:
                break
        if status == _Status.kInfeasible:
            self.bound = -math.inf
        elif status in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
            units = highs.getInfo().mip_dual_bound
            units = math.floor(units + _MARGIN) if self._stepped and math.isfinite(units) else units
            self.bound = min(self.bound, self._base + units * self._unit + self._blur)
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        selection = self._forced.copy()
        selection[self._free] = np.array(highs.getSolution().col_value[:-1]) > 0.5
        return selection

    def add_knapsack(self, weights: Floats, limit: float) -> None:
        limit += 1e-12 * (abs(limit) + np.abs(weights[self._forced]).sum()) - math.fsum(weights[self._forced])
        weights = weights[self._free]
        if weights.clip(0).sum() <= limit:
            return
        largest = float(np.abs(weights).max(initial=0.0)) or abs(limit)
        small_and_whole = largest <= _UNITS and (weights == np.round(weights)).all() and weights.any()
        scale = 1.0 if small_and_whole else _UNITS / largest
        self._add_row(np.floor(weights * scale), math.floor(max(limit * scale, -1e12) + 1e-6))

    def _add_row(self, coefficients: Floats, limit: float) -> None:
        columns = np.flatnonzero(np.abs(coefficients) > 1e-6).astype(np.int32)
        self._highs.addRow(-np.inf, limit, len(columns), columns, coefficients[columns])
