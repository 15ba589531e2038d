"""A Lagrangian relaxation whose multipliers are restricted to mixtures of a few powers of the discount factor.

Such multipliers never rise, so a project that ends at a given time pays least with every task as late as it can be. Its
tasks then add up to one number for each resource and curve, and no step depends on their count or on the horizon.
"""

import math
from collections.abc import Callable

import numpy as np

from ppssp.bounds.lagrangian.aggregated.subproblems import OUTLINE, Spans, best_ends
from ppssp.kernels.arrays import Array
from ppssp.kernels.packed import PackedProblem

_POWERS = np.array([1.0, 1.25, 1.7, 3.0, 8.0])
_SPAN_GROWTH = 0.04
_MOST_EXPONENT = 30.0  # a task that far before its project's end is charged as if it were nearer
_NEGLIGIBLE = 1e-9  # a discount factor, below which unit costs are lost in their rounding
_ROUNDING = 1e-11
_MOST_SHRINKINGS = 12
_SETTINGS = {"maxfun": 60, "ftol": 1e-5}


class AggregatedRelaxation:
    def __init__(self, packed: PackedProblem) -> None:
        network, data = packed.network, packed.data
        self.packed, self.bound = packed, math.inf
        self._projects = np.flatnonzero(data.projects["possible"])
        self._stake = float(np.abs(packed.worth).sum())
        self._decay = math.log1p(max(network.problem.discount_rate, 0.0))
        self._discounts = network.discounts if self._decay else np.ones(network.horizon + 1)
        self._powers = _POWERS if self._decay else _POWERS[:0]
        self._leads = _leads(packed)
        self._beginnings = _span_beginnings(network.horizon) if self._decay else np.zeros(1, np.int64)
        ends = np.append(self._beginnings[1:] - 1, network.horizon)
        curves = self._discounts[ends, None] ** (self._powers - 1)
        self._spans = Spans(self._discounts[self._beginnings], self._discounts[ends], curves)
        self._outlines = self._outline()[self._projects]
        self._fixed, self._falling = (each[self._projects] for each in self._shares())
        self._ends, self._weights = np.zeros(len(self._projects), np.int64), np.zeros(len(self._projects))
        self.ends = np.full(len(data.projects), -1)  # at the best bound, about when each project ends, or -1

    def lower(self, stop: Callable[[], bool]) -> None:
        """Minimise the dual by L-BFGS-B. Its variables are the rents: what each supply is worth in all, by curve."""
        count = self._fixed.shape[1] + math.prod(self._falling.shape[1:])
        start, scale = np.ones(count) / max(count, 1), self._stake or 1.0
        for _ in range(_MOST_SHRINKINGS):  # until the rents are of about the right size
            if self._try(start * scale)[1].sum() <= 0:
                break
            scale /= 3

        def bound(rents: Array) -> tuple[float, Array]:
            value, slopes = self._try(rents * scale)
            return value / scale, slopes

        def watch(_: Array) -> None:
            if stop():
                raise StopIteration

        if count and not stop():
            from scipy.optimize import minimize  # slow to import, which would hold up every worker's start

            minimize(
                bound, start, jac=True, method="L-BFGS-B", bounds=[(0, None)] * count, callback=watch, options=_SETTINGS
            )

    def _try(self, rents: Array) -> tuple[float, Array]:
        """The bound at these rents, and a subgradient."""
        flat, curved = np.split(rents.clip(0), [self._fixed.shape[1]])
        fixed = np.einsum("ps,s->p", self._fixed, flat)
        falling = np.einsum("prc,rc->pc", self._falling, curved.reshape(self._falling.shape[1:]))
        profit = best_ends(self._outlines, self._spans, fixed, falling, self._ends, self._weights)
        rent = float(flat.sum() + curved.sum())
        bound = profit + rent + _ROUNDING * (rent + self._stake + abs(profit))
        chosen = self._ends >= 0
        if bound < self.bound:
            self.bound, self.ends[self._projects] = bound, np.where(chosen, self._beginnings[self._ends], -1)
        heights = self._spans.curves[self._ends] * self._weights[:, None]
        used = self._fixed[chosen].sum(axis=0), np.einsum("prc,pc->rc", self._falling, heights).ravel()
        return bound, 1 - np.concatenate(used)

    def _growth(self, periods: Array, power: float) -> Array:
        """How many times as high a curve is this long before a project's end."""
        return np.asarray(np.exp(np.minimum(self._decay * power * periods, _MOST_EXPONENT)))

    def _outline(self) -> Array:
        network, data = self.packed.network, self.packed.data
        windows = np.array([(each.end_window.start, each.end_window.stop - 1) for each in network.candidates])
        windows = windows.clip(0, network.horizon)
        benefits = np.where(data.projects["by_end"] < 0, data.projects["benefit"].clip(0), 0.0)
        counted = self._discounts >= _NEGLIGIBLE
        least = [(each.least_unit_costs()[counted] / self._discounts[counted]).min() for each in self.packed.tariffs]
        jobs, demands = _owned(data.jobs, "demand", data.demands)
        costs, owners = np.array(least).clip(0)[demands["material"]] * demands["amount"], data.jobs["project"][jobs]
        doubt = _NEGLIGIBLE * np.bincount(owners, costs, len(windows))
        costs = np.bincount(owners, costs * self._growth(self._leads[jobs], 1), len(windows))
        outlines = np.zeros(len(windows), OUTLINE)
        outlines["benefit"], outlines["forced"] = benefits - costs, data.projects["forced"]
        outlines["rest"] = self.packed.worth - benefits * self._discounts[windows[:, 0]] + doubt
        outlines["first"], outlines["last"] = np.searchsorted(self._beginnings, windows.T, side="right") - 1
        return outlines

    def _shares(self) -> tuple[Array, Array]:
        """By project, the least share that it takes of each rent, if it ends at time 0: flat ones, and by curve."""
        network, data = self.packed.network, self.packed.data
        horizon, resources, projects = network.horizon, len(network.problem.resources), len(data.projects)
        capacities = data.cells["capacity"][: resources * horizon].reshape(resources, horizon)
        jobs, uses = _owned(data.jobs, "use", data.uses)
        resource, offset = np.divmod(uses["cell"], horizon)
        # A curve is convex, so its mean over a use is at least its height in the middle.
        middles, work = self._leads[jobs] - offset - (uses["length"] - 1) / 2, uses["level"].clip(0) * uses["length"]
        shares = np.zeros((projects, resources, 1 + len(self._powers)))
        for curve, power in enumerate([0.0, *self._powers]):
            whole = np.maximum(capacities @ self._discounts[:-1] ** power, 1e-30)
            taken = work * self._growth(middles, power) / whole[resource]
            np.add.at(shares[:, :, curve], (data.jobs["project"][jobs], resource), taken)
        return np.hstack([shares[:, :, 0], self._budget_shares()]), shares[:, :, 1:].copy()

    def _budget_shares(self) -> Array:
        """Of each budget's last limit and each side row's. One that a job eases, such as a quota's min, is left out."""
        data = self.packed.data
        jobs, spends = _owned(data.jobs, "spend", data.spends)
        cells = data.cells[spends["cell_to"] - 1]
        elapsed = cells["time"] - data.jobs["latest"][jobs]
        tables = data.spends["amounts"], data.spends["amounts"] + data.spends["length"]
        negatives = np.append(0, np.cumsum(data.numbers < 0))
        eased = data.spends["cell_to"][negatives[tables[1]] > negatives[tables[0]]]
        kept = (cells["capacity"] > 0) & (elapsed >= 0) & ~np.isin(spends["cell_to"], eased)
        spent = data.numbers[(spends["amounts"] + np.minimum(elapsed, spends["length"] - 1))[kept]]
        budgets, columns = np.unique(spends["cell_to"][kept], return_inverse=True)
        shares = np.zeros((len(data.projects), len(budgets)))
        np.add.at(shares, (data.jobs["project"][jobs[kept]], columns), spent / cells["capacity"][kept])
        return shares


def _owned(jobs: Array, name: str, table: Array) -> tuple[Array, Array]:
    """The rows of the jobs without modes, with the job of each. The others go free."""
    owners = np.repeat(np.arange(len(jobs)), jobs[f"{name}_to"] - jobs[f"{name}_from"])
    return owners, table[: len(owners)]


def _leads(packed: PackedProblem) -> Array:
    """By job, the least time from its start to its project's end."""
    jobs = packed.network.jobs
    leads = [0] * len(jobs)
    for job in reversed(jobs):
        leads[job.index] = job.duration + max([leads[after] for after in job.successors], default=0)
    return np.array(leads)


def _span_beginnings(horizon: int) -> Array:
    times = [0]
    while (time := times[-1] + 1 + int(_SPAN_GROWTH * times[-1])) <= horizon:
        times.append(time)
    return np.array(times)
