"""A Lagrangian bound that needs no model: price the supplies and the dependencies, and let each project choose.

Any prices of at least 0 give a valid bound. The projects' averaged choices also tell the search where to begin.
"""

import math
from collections.abc import Iterator

import numpy as np

from ppssp.bounds.solo_schedules import Solo
from ppssp.bounds.volume import CONTROL, ROW, TERM, Volume, improve_prices
from ppssp.kernels.arrays import Array, Data
from ppssp.kernels.guide import Guide
from ppssp.kernels.jit import HUGE
from ppssp.kernels.landscape import Landscape

_MAX_TABLE = 50_000_000  # starts of one project's jobs
_LEAST_MULTIPLE, _MOST_MULTIPLE = 0.05, 10.0
_GUESSES = 6
_HURRIED = 4  # failures in a row
_THOROUGH = {"patience": 20, "stride": 0.1, "least_stride": 1e-5, "memory": 0.2}
_QUICK = {"patience": 8, "stride": 0.1, "least_stride": 3e-3, "memory": 0.2}


class Pricing:
    """Prices for the whole problem, or after `restart` for a part of it."""

    def __init__(self, landscape: Landscape) -> None:
        self.landscape = landscape
        self.solo = _new_solo(landscape)
        self.volume = _new_volume(landscape)
        self.volume.controls[["constant", "work"]] = landscape.resolution.constant, _total_use(landscape.data)
        self.restart(landscape.data, 0, np.zeros(len(self.volume.rows)), thorough=True)

    @staticmethod
    def affordable(landscape: Landscape) -> bool:
        return _table_layout(landscape.data)[1] <= _MAX_TABLE

    def restart(self, data: Data, buffer: int, multipliers: Array, thorough: bool) -> None:
        """`data` may force or rule out more projects than the landscape's, and have narrower windows."""
        self.at_risk = self._at_risk(data)
        projects = data.projects.copy()
        projects["benefit"] -= self.at_risk * projects["deviation"]
        self.data = data._replace(projects=projects)
        self.solo = self.solo._replace(buffer=buffer)
        self.solo.lows[:], self.solo.pinned[:] = data.jobs["earliest"], False
        self.volume.rows["multiplier"] = multipliers
        for name, value in {"bound": HUGE, "failures": 0, **(_THOROUGH if thorough else _QUICK)}.items():
            self.volume.controls[name] = value

    def guess(self, evaluations: int = _GUESSES) -> None:
        """Begin from the best multiple of the usual prices, which spares the first few hundred steps."""
        for _ in self.guesses(evaluations):
            pass

    def guesses(self, evaluations: int = _GUESSES) -> Iterator[float]:
        """`guess`, with the bound at each multiple tried: on the largest problems each takes seconds."""
        landscape, rows, cells = self.landscape, self.volume.rows, len(self.data.cells)
        shape = np.zeros(len(rows))
        shape[: cells - 2] = (landscape.prices * landscape.network.discounts[self.data.cells["time"]])[:-2]
        low, high, best = _LEAST_MULTIPLE, _MOST_MULTIPLE, (math.inf, shape)
        for _ in range(evaluations):
            multiple = math.sqrt(low * high)
            self.restart(landscape.data, 0, multiple * shape, thorough=True)
            self.improve(-HUGE, 1)
            best = min(best, (self.bound, multiple * shape), key=lambda pair: pair[0])
            overloaded = (rows["slope"][:cells] / rows["unit"][:cells]) @ shape[:cells] > 0
            low, high = (multiple, high) if overloaded else (low, multiple)
            yield self.bound
        self.restart(landscape.data, 0, best[1], thorough=True)
        self.improve(-HUGE, 1)

    def hurry(self) -> None:
        """Where steps are dear, shorten the stride after fewer failures, until it is near its final length."""
        control = self.volume.controls[0]
        control["patience"] = _HURRIED if control["stride"] > _QUICK["least_stride"] else _THOROUGH["patience"]

    def improve(self, target: float, steps: int) -> None:
        """Take steps until they run out, gain nothing more, or bring the bound down to `target`."""
        target = max(target, self.landscape.resolution.floor)
        improve_prices(self.data, self.solo, self.volume, target, self.landscape.heat, steps)

    @property
    def bound(self) -> float:
        bound = float(self.volume.controls[0]["bound"])
        return -math.inf if bound <= self.landscape.resolution.floor else bound if bound < HUGE else math.inf

    @property
    def rounding_error(self) -> float:
        """The most by which a bound computed from the current prices can come out too low."""
        return float(self.volume.controls[0]["error"])

    @property
    def converged(self) -> bool:
        return bool(self.volume.controls[0]["stride"] < self.volume.controls[0]["least_stride"])

    @property
    def multipliers(self) -> Array:
        return np.array(self.volume.rows["multiplier"])

    @property
    def shares(self) -> Array:
        return self.volume.shares

    def guide(self) -> Guide:
        shares = np.maximum(self.shares[self.data.jobs["project"]], 1e-300)
        starts = np.asarray(np.round(self.volume.timed_shares / shares), np.int64)
        return Guide(self.solo.prices.copy(), self.shares.copy(), starts)

    def _at_risk(self, data: Data) -> Array:
        """By project, a share of its benefit deviation to charge. The worst case loses at least as much."""
        projects = data.projects
        likely = np.where(projects["forced"], 1.0, self.shares) * projects["possible"]
        rank = np.argsort(np.argsort(-projects["deviation"] * likely, kind="stable"))
        return np.asarray(np.clip(self.landscape.network.protection.benefit - rank, 0, 1), np.float64)


def _new_volume(landscape: Landscape) -> Volume:
    network, data = landscape.network, landscape.data
    rules = [[(each.index, 1), (other, -1)] for each in network.possible for other in each.needs]
    limits = [0] * len(rules) + [1] * len(network.exclusive)
    rules += [[(project, 1) for project in group] for group in network.exclusive]
    cells = len(data.cells)
    listed = np.array([(row, *term) for row, rule in enumerate(rules, cells) for term in rule], np.int64).reshape(-1, 3)
    terms, rows = np.zeros(len(listed), TERM), np.zeros(cells + len(rules), ROW)
    terms["row"], terms["project"], terms["sign"] = listed.T
    rows["limit"] = np.concatenate([data.cells["capacity"], limits])
    # With these units one stride suits all rows: each multiplier moves in proportion to its likely size.
    rows["unit"] = np.sqrt(np.bincount(terms["row"], np.abs(landscape.worth[terms["project"]]), len(rows)))
    sizes = np.maximum(np.abs(data.cells["capacity"]), landscape.grain)
    rows["unit"][:cells] = np.sqrt(landscape.prices / sizes)
    return Volume(rows, terms, np.ones(len(data.projects)), np.zeros(len(data.jobs)), np.zeros(1, CONTROL))


def _total_use(data: Data) -> float:
    return float(data.uses["level"].clip(0) @ data.uses["length"])


def _table_layout(data: Data) -> tuple[Array, int]:
    widths = np.maximum(data.jobs["latest"] - data.jobs["earliest"] + 1, 0)
    offsets = np.cumsum(widths) - widths
    offsets -= offsets[data.projects["job_from"][data.jobs["project"]]]
    return offsets, int((offsets + widths).max(initial=0))


def _new_solo(landscape: Landscape) -> Solo:
    jobs, data = landscape.network.jobs, landscape.data
    offsets, size = _table_layout(data)
    parents = [min(job.successors, key=lambda other: jobs[other].latest, default=-1) for job in jobs]
    widths = np.array([len(job.window) * bool(job.modes) for job in jobs], np.int64)
    return Solo(
        prices=np.zeros(len(data.cells)),
        bonuses=np.zeros(len(data.projects)),
        extras=np.zeros((0, 0)),
        unit_costs=np.array([each.least_unit_costs() for each in landscape.tariffs]).reshape(data.tariffs.shape),
        parents=np.array(parents, np.int64),
        offsets=offsets,
        lows=np.zeros(len(jobs), np.int64),
        pinned=np.zeros(len(jobs), np.bool_),
        table=np.zeros(size),
        scratch=np.zeros((2, landscape.network.horizon + 1)),
        modes=np.zeros(widths.sum(), np.int64),
        mode_offsets=np.cumsum(widths) - widths,
        running=np.zeros(len(data.cells) + 1),
        buffer=0,
        profits=np.zeros(len(data.projects)),
        starts=np.zeros(len(jobs), np.int64),
        usage=np.zeros(len(data.cells)),
    )
