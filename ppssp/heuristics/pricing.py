"""A Lagrangian bound that needs no model: price the supplies and the dependencies, and let each project choose.

Any prices of at least 0 give a valid bound. They are improved by the volume algorithm (Barahona and Anbil, 2000),
whose averaged choices also tell the search which projects to begin with.
"""

import math

import numpy as np
from scipy import sparse

from ppssp.heuristics.arrays import Array
from ppssp.heuristics.landscape import Landscape
from ppssp.heuristics.solo_schedules import Solo, schedule_alone

_MAX_TABLE = 50_000_000  # starts of one project's jobs
_PATIENCE = 20  # steps without gain before the stride shrinks
_LEAST_STRIDE = 1e-5
_ROUNDING = 1e-10


class Pricing:
    def __init__(self, landscape: Landscape) -> None:
        self.landscape = landscape
        data = landscape.data
        self._cells = len(data.cells)
        self._logic, logic_limits = _dependency_rows(landscape)
        self._logic_by_project = self._logic.T.tocsr()
        self._limits = np.concatenate([data.cells["capacity"], logic_limits])
        self._units = _row_units(landscape, self._logic)
        self._solo = _new_solo(landscape)
        self._stride, self._memory, self._failures = 0.1, 0.1, 0
        self._multipliers = np.zeros(len(self._limits))
        self._direction = np.zeros(len(self._limits))
        self.bound = math.inf
        self.shares = np.zeros(len(data.projects))  # how often each project was chosen lately
        self.starts = np.zeros(len(data.jobs))  # each job's mean start when it was
        self._timed_shares = np.zeros(len(data.jobs))

    @property
    def converged(self) -> bool:
        return self._solo is None or self._stride < _LEAST_STRIDE

    @property
    def prices(self) -> Array:
        return self._multipliers[: self._cells]

    def mean_starts(self) -> Array:
        return np.asarray(self._timed_shares / np.maximum(self.shares[self.landscape.data.jobs["project"]], 1e-300))

    def step(self, incumbent: float) -> None:
        """Try one set of prices. `incumbent` is the best plan's value, or -inf."""
        first = math.isinf(self.bound)
        trial = self._multipliers
        if not first:
            uphill = np.where((self._multipliers > 0) | (self._direction > 0), self._direction, 0.0)
            if not (norm := float(uphill @ uphill)):
                self._stride = 0.0
                return
            room = min(self.bound - incumbent, 0.1 * abs(self.bound) + self.landscape.heat)
            trial = np.maximum(trial + self._stride * max(room, 0.0) / norm * uphill * self._units, 0.0)
        bound, chosen, slope = self._evaluate(trial)
        self._blend(chosen, slope, 1.0 if first else self._weight(slope))
        if bound < self.bound:
            if slope @ self._direction >= 0:
                self._stride = min(self._stride * 1.1, 2.0)
            self.bound, self._multipliers, self._failures = bound, trial, 0
        elif (failures := self._failures + 1) < _PATIENCE:
            self._failures = failures
        else:
            self._stride, self._memory, self._failures = self._stride * 0.66, max(self._memory * 0.9, 0.003), 0

    def _evaluate(self, multipliers: Array) -> tuple[float, Array, Array]:
        solo, projects = self._solo, self.landscape.data.projects
        assert solo
        solo.prices[:] = multipliers[: self._cells]
        solo.bonuses[:] = -(self._logic_by_project @ multipliers[self._cells :])
        profit, rent = schedule_alone(self.landscape.data, solo), float(multipliers @ self._limits)
        chosen = ((solo.profits > 0) | (projects["forced"] > 0)).astype(np.float64)
        slope = (np.concatenate([solo.usage, self._logic @ chosen]) - self._limits) * self._units
        return profit + rent + _ROUNDING * rent, chosen, slope

    def _weight(self, slope: Array) -> float:
        """The share of the new slope that makes the blend shortest, within bounds."""
        change = (slope - self._direction)[(self._multipliers > 0) | (self._direction > 0)]
        live = self._direction[(self._multipliers > 0) | (self._direction > 0)]
        shortest = -float(live @ change) / max(float(change @ change), 1e-300)
        return min(max(shortest, self._memory / 10), self._memory)

    def _blend(self, chosen: Array, slope: Array, weight: float) -> None:
        assert self._solo
        self._direction += weight * (slope - self._direction)
        self.shares += weight * (chosen - self.shares)
        timed = chosen[self.landscape.data.jobs["project"]] * self._solo.starts
        self._timed_shares += weight * (timed - self._timed_shares)


def _dependency_rows(landscape: Landscape) -> tuple[sparse.csr_array, Array]:
    network = landscape.network
    needs = [(each.index, other) for each in network.possible for other in each.needs]
    terms = [(row, project, sign) for row, pair in enumerate(needs) for project, sign in zip(pair, (1, -1), strict=True)]
    terms += [(len(needs) + row, project, 1) for row, group in enumerate(network.exclusive) for project in group]
    rows, columns, signs = np.array(terms, np.int64).reshape(-1, 3).T
    shape = len(needs) + len(network.exclusive), len(network.candidates)
    limits = np.concatenate([np.zeros(len(needs)), np.ones(len(network.exclusive))])
    return sparse.csr_array((signs.astype(np.float64), (rows, columns)), shape=shape), limits


def _row_units(landscape: Landscape, logic: sparse.csr_array) -> Array:
    """Scales under which one stride suits every row: each row's multiplier moves by about its own worth."""
    data = landscape.data
    worth = abs(logic) @ np.abs(landscape.worth) / 2
    cells = np.sqrt(landscape.prices / np.maximum(data.cells["capacity"], landscape.heat / landscape.prices))
    return np.concatenate([cells, LOGIC * np.sqrt(worth)])


LOGIC = 1.0


def _new_solo(landscape: Landscape) -> Solo | None:
    network, data = landscape.network, landscape.data
    jobs = data.jobs
    widths = np.maximum(jobs["latest"] - jobs["earliest"] + 1, 0)
    offsets = np.cumsum(widths) - widths
    offsets -= offsets[data.projects["job_from"][jobs["project"]]]
    if (size := int((offsets + widths).max(initial=0))) > _MAX_TABLE:
        return None
    parents = [min(job.successors, key=lambda other: network.jobs[other].latest, default=-1) for job in network.jobs]
    return Solo(
        prices=np.zeros(len(data.cells)),
        bonuses=np.zeros(len(data.projects)),
        unit_costs=np.array([each.least_unit_costs() for each in landscape.tariffs]).reshape(data.tariffs.shape),
        parents=np.array(parents, np.int64),
        offsets=offsets,
        table=np.zeros(size),
        running=np.zeros(len(data.cells) + 1),
        profits=np.zeros(len(data.projects)),
        starts=np.zeros(len(jobs), np.int64),
        usage=np.zeros(len(data.cells)),
    )
