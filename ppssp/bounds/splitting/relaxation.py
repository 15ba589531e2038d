"""The finer prices of one part of a problem at a time."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ppssp.bounds.pricing import Pricing
from ppssp.bounds.splitting.counting import Count, limit_counts
from ppssp.bounds.splitting.refining import Finer, refine_prices
from ppssp.bounds.splitting.tables import order_tables, period_tables
from ppssp.kernels.arrays import Array, Data
from ppssp.kernels.jit import HUGE
from ppssp.kernels.landscape import Landscape

_BATCH_SECONDS, _LONGEST_BATCH = 0.02, 200
_FAR_STEP, _NEAR = 0.1, 0.1  # far from a split, steps shrink to this share; near is this share of the horizon
THOROUGH = {"patience": 20, "stride": 0.1, "least_stride": 1e-4, "memory": 0.1}
RESUMED = {"patience": 6, "stride": 0.03, "least_stride": 1e-4, "memory": 0.2}


@dataclass(eq=False)
class Part:
    """The plans that select all of `forced`, only `possible`, start within these windows and keep these counts."""

    forced: Array
    possible: Array
    earliest: Array
    latest: Array
    counts: tuple[Count, ...] = ()
    bound: float = math.inf
    multipliers: Array = field(default_factory=lambda: np.zeros(0))  # the first of them, where there are fewer
    focus: int = -1  # the time of its last split, near which its prices have most to change


def whole(data: Data) -> Part:
    projects, jobs = data.projects, data.jobs
    return Part(projects["forced"] > 0, projects["possible"] > 0, jobs["earliest"].copy(), jobs["latest"].copy())


class Relaxation:
    def __init__(self, pricing: Pricing, by_period: bool) -> None:
        """It begins from the usual prices, and keeps their shares of the benefits at risk."""
        self.landscape: Landscape = pricing.landscape
        self._data, usual = pricing.data, pricing.volume
        orders, order_rows = order_tables(self.landscape, len(usual.rows))
        periods, period_rows = period_tables(self.landscape, len(usual.rows) + len(order_rows), by_period)
        self._rows = np.concatenate([usual.rows, order_rows, period_rows], dtype=usual.rows.dtype)
        self._volume = usual._replace(
            rows=self._rows,
            shares=usual.shares.copy(),
            timed_shares=usual.timed_shares.copy(),
            controls=usual.controls.copy(),
        )
        shape = len(self._data.jobs), self.landscape.network.horizon + 1
        self._solo = pricing.solo._replace(extras=np.zeros(shape if len(self._rows) > len(usual.rows) else (0, 0)))
        self._finer = Finer(periods, orders, np.zeros(shape[0] + 2), np.zeros(shape), np.ones(2))
        self._batch, self.prices_orders = 1, bool(order_rows["unit"].any())
        self._times = self._data.cells["time"][: len(self.landscape.network.problem.resources) * (shape[1] - 1)]
        self._units = usual.rows["unit"][: len(self._times)] * self.landscape.network.discounts[self._times].clip(
            0.02, 1
        )

    @property
    def spread(self) -> Array:
        """By job and start, how often the last steps chose it."""
        return self._averaged(self._finer.spread)

    @property
    def ordered(self) -> Array:
        """By material and time, how many orders the last steps placed up to it, on average."""
        return self._averaged(self._finer.orders.chances["spread"].cumsum(axis=1))

    def _averaged(self, totals: Array) -> Array:
        return np.asarray(totals / max(self._finer.scale[0] - self._finer.scale[1], 1e-300))

    def lower(self, part: Part, cutoff: float, steps: int, settings: dict[str, float]) -> Iterator[None]:
        """Lower the part's bound and keep its prices, with a pause after every few milliseconds."""
        data, control, resolution = self._restricted(part), self._volume.controls, self.landscape.resolution
        self._load(part, settings)
        self._step(data, cutoff, 1)
        while True:
            if (bound := float(control[0]["bound"])) < HUGE:
                part.bound = min(part.bound, -math.inf if bound <= resolution.floor else bound)
            part.multipliers = self._rows["multiplier"].copy()
            if steps <= 0 or part.bound <= cutoff or control[0]["stride"] < control[0]["least_stride"]:
                return
            began, batch = time.monotonic(), min(self._batch, steps)
            self._step(data, cutoff, batch)
            steps -= batch
            pace = (time.monotonic() - began) / batch + 1e-9
            self._batch = min(max(int(_BATCH_SECONDS / pace), 1), _LONGEST_BATCH)
            yield

    def linear_bound(self, part: Part) -> tuple[float, Array]:
        """A constant and each project's profit at the part's prices. Their sum bounds any selection's value."""
        data = self._data
        self._load(part, THOROUGH)
        self._step(data, -HUGE, 1)
        profits = np.where(data.projects["possible"], self._solo.profits, 0.0)
        counted = np.where(data.projects["forced"], profits, profits.clip(0))
        bound = float(self._volume.controls[0]["bound"])
        return bound - math.fsum(counted) + 1e-12 * (abs(bound) + float(np.abs(counted).sum())), profits

    def _load(self, part: Part, settings: dict[str, float]) -> None:
        distances = np.abs(self._times - part.focus) * (part.focus >= 0) / self.landscape.network.horizon
        self._rows["unit"][: len(self._units)] = self._units * (
            _FAR_STEP + (1 - _FAR_STEP) * np.exp(-distances / _NEAR)
        )
        self._rows["multiplier"] = 0.0
        self._rows["multiplier"][: len(part.multipliers)] = part.multipliers
        self._solo.lows[:], self._finer.spread[:], self._finer.scale[:] = 0, 0.0, 1.0
        limit_counts(self._finer.orders.chances, part.counts)
        for name, value in {"bound": HUGE, "failures": 0, **settings}.items():
            self._volume.controls[name] = value

    def _step(self, data: Data, cutoff: float, steps: int) -> None:
        target = max(cutoff, self.landscape.resolution.floor)
        refine_prices(data, self._solo, self._volume, self._finer, target, self.landscape.heat, steps)
        if self._finer.scale[0] > 1e150:
            self._finer.spread[:] *= 1e-100
            self._finer.orders.chances["spread"] *= 1e-100
            self._finer.scale[:] *= 1e-100

    def _restricted(self, part: Part) -> Data:
        jobs, projects = self._data.jobs.copy(), self._data.projects.copy()
        projects["forced"], projects["possible"] = part.forced, part.possible
        jobs["earliest"], jobs["latest"] = part.earliest, part.latest
        return self._data._replace(jobs=jobs, projects=projects)
