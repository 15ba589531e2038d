"""One annealing run of either kind: its start, its mix of moves and its cooling."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.annealing import activity_lists as by_list, start_times as by_time
from ppssp.kernels.arrays import Array, State
from ppssp.kernels.packed import PackedProblem
from ppssp.kernels.schedule import load


@dataclass(frozen=True)
class Ramp:
    """A value that moves geometrically over a run. Temperatures are multiples of a typical job's stake."""

    first: float
    last: float

    def at(self, progress: float) -> float:
        return float(self.first * (self.last / self.first) ** progress)


@dataclass(frozen=True)
class Regime:
    """How a run on the times closes in on the limits. Prices and weights are multiples of a cell's usual price."""

    stiffness: Ramp  # the rise in price when a cell is overloaded by one typical use
    pull: Ramp
    weights_from: float  # progress
    floor_from: float
    exchanges: int  # their share of the moves
    focus: float = 0.0  # how many times as often jobs are drawn from those that still move as from all
    repacks: int = 10  # their share of the moves
    travel: float = 150.0  # the logarithm of how far a weight could rise over a whole run
    overloaded: float = 0.15  # the share of the binding cells at first


# Tuned on generated problems of all families.
COARSE = Regime(Ramp(0.005, 1.0), Ramp(0.2, 0.2), weights_from=0.4, floor_from=0.7, exchanges=10)
# Where many jobs share a cell, the loss is in the last percent of each, which only the small jobs can fill.
FINE = Regime(Ramp(0.0015, 100.0), Ramp(0.15, 0.05), weights_from=0.8, floor_from=0.85, exchanges=50, focus=8.0)
FINE_AGAIN = replace(FINE, stiffness=Ramp(0.05, 100.0))  # from a good plan, whose large jobs mostly stay
# Where few jobs share a cell, a soft start only sloshes them about. The plan takes shape while the weights rise.
FIRM = Regime(Ramp(0.12, 1.0), Ramp(0.018, 0.036), 0.1, 0.95, exchanges=45, repacks=70, travel=45.0, overloaded=0.045)
FIRM_AGAIN = replace(FIRM, stiffness=Ramp(0.9, 1.8), repacks=170, travel=55.0, overloaded=0.02)
_LATELY = 0.05  # progress
_FLOOR_TRAVEL = 40
_LEAST_FLOOR = 0.03
_MOST_JOBS_SHIFTED = 1_000  # a group's shift visits every job, so beyond this it grows rarer
_LAST_OVERLOADED_CELLS = 0.5
_CELLS_PER_MOVE = 10  # a round visits every cell, so with few jobs it must not be too short


def _menu(shares: dict[int, float]) -> Array:
    return np.repeat(list(shares), [round(share) for share in shares.values()]).astype(np.int64)


class _Traits:
    def __init__(self, packed: PackedProblem) -> None:
        network = packed.network
        self.optional = any(not each.forced for each in network.possible)
        self.several_projects = len(network.possible) > 1
        self.networks = any(len(each.jobs) > 1 for each in network.possible)
        self.movable = any(job.earliest < job.latest for job in network.possible_jobs)
        self.modes = any(len(job.modes) > 1 for job in network.possible_jobs)
        self.shared = len(packed.data.uses) > 0
        self.materials = any(tariff.demands for tariff in packed.tariffs)


class TimeAnnealer:
    """Two phases. First a stiffening augmented Lagrangian steers the loads to the limits, which lets large
    projects move while small ones make room. Then linear weights rise until the overloads are gone.
    """

    def __init__(
        self,
        packed: PackedProblem,
        state: State,
        rng: Generator,
        starts: Array,
        cooling: Ramp,
        prices: Array,
        regime: Regime = COARSE,
    ) -> None:
        self.packed, self.state, self.rng, self.cooling = packed, state, rng, cooling
        self.controls = np.zeros(1, by_time.CONTROL)
        period = max(20, len(packed.network.possible_jobs))
        self.controls[["period", "floor"]] = period, _LEAST_FLOOR
        self.regime = regime
        self._jobs = np.flatnonzero(packed.data.projects["possible"][packed.data.jobs["project"]])
        self._seen, self._moved_at = starts[self._jobs], np.zeros(len(self._jobs))
        self._moves, self._progress, self._confined = 0, 0.0, self._jobs[:0]
        state.totals["priced"] = True
        state.weights[:], state.stiffness[:], state.comfort[:] = _LEAST_FLOOR * packed.prices, 0.5, prices
        load(packed.data, state, starts)
        has = _Traits(packed)
        self.menu = _menu(
            {
                by_time.RETIME: 1 + 30 * has.movable * has.shared,
                by_time.NUDGE: 10 * has.movable,
                by_time.ALIGN: 20 * has.movable * has.materials,
                by_time.EXCHANGE: regime.exchanges * has.movable,
                by_time.REPACK: regime.repacks * has.movable * has.shared,
                by_time.SHIFT_GROUP: 10 * has.movable * has.materials * min(_MOST_JOBS_SHIFTED / period, 1),
                by_time.SHIFT_PROJECT: 2 * has.movable * has.networks * has.several_projects,
                by_time.REMODE: 25 * has.modes,
                by_time.SLIDE: 3000 * packed.layered,
                by_time.REPLAN: 3 * has.movable * has.networks * has.several_projects,
                by_time.ADD: (2 if has.networks else 10) * has.optional,
                by_time.DROP: (1 if has.networks else 8) * has.optional,
                by_time.REPLACE: (3 if has.networks else 20) * has.optional,
            }
        )

    def confine(self, jobs: Array) -> None:
        """Draw the moves from the projects of these jobs."""
        self._confined = jobs
        self.controls["period"] = max(20, len(jobs), len(self.state.slack) // _CELLS_PER_MOVE)

    def run(self, moves: int, progress: float) -> None:
        packed, control = self.packed, self.controls[0]
        control["temperature"] = packed.stake * self.cooling.at(progress)
        control["pull"] = self.regime.pull.at(progress)
        self._moves += moves
        self._stiffen(progress)
        self._steer_weights(progress)
        pool = self._pool(progress) if self.regime.focus else self._confined
        self._anneal(pool, moves)

    def _anneal(self, pool: Array, moves: int) -> None:
        packed = self.packed
        by_time.anneal_times(packed.data, self.state, self.rng, self.controls, packed.prices, self.menu, pool, moves)

    def _pool(self, progress: float) -> Array:
        """The jobs to draw from. As the large ones and the hopeless ones come to rest, the moves go to the others."""
        starts = self.state.jobs["start"][self._jobs]
        self._moved_at[starts != self._seen], self._seen = progress, starts
        lively = self._jobs[self._moved_at > progress - _LATELY]
        return np.concatenate([self._jobs, lively.repeat(int(self.regime.focus * len(starts) / (len(lively) + 10)))])

    def _stiffen(self, progress: float) -> None:
        state, packed = self.state, self.packed
        stiffness = self.regime.stiffness.at(progress) * packed.prices / packed.grain / 2
        state.comfort[:] *= state.stiffness / stiffness  # the price at the limit, their product, stays
        state.stiffness[:] = stiffness

    def _steer_weights(self, progress: float) -> None:
        control, step = self.controls[0], progress - self._progress
        rounds = self._moves / max(progress, 0.01) / control["period"]
        rise = min(max(self.regime.travel / rounds, 0.002), 0.3) if progress >= self.regime.weights_from else 0.0
        # Weights settle where the overloaded share of the binding cells is the ratio of fall to rise.
        binding = np.count_nonzero(self.state.weights > 1.5 * control["floor"] * self.packed.prices)
        overloaded = Ramp(self.regime.overloaded, _LAST_OVERLOADED_CELLS / (binding + 10)).at(progress)
        control["rise"], control["fall"] = 1 + rise, 1 - rise * overloaded
        if progress > self.regime.floor_from:
            # An overload that wanders from cell to cell escapes their own weights, so all rise until it is gone.
            growth = _FLOOR_TRAVEL * (-step if control["feasible_rounds"] else step)
            control["floor"] = max(control["floor"] * math.exp(growth), _LEAST_FLOOR)
        control["feasible_rounds"], control["clock"], self._progress = 0, control["period"], progress


class ListAnnealer:
    def __init__(
        self, packed: PackedProblem, state: State, rng: Generator, starts: Array, cooling: Ramp, blocks: bool
    ) -> None:
        self.packed, self.state, self.rng, self.cooling = packed, state, rng, cooling
        state.totals["priced"] = 0
        self.lists = by_list.new_lists(len(state.jobs))
        load(packed.data, state, starts)
        jobs = np.flatnonzero(starts[: len(state.jobs)] >= 0)
        if blocks:
            owners = packed.data.jobs["project"][jobs]
            middle = np.bincount(owners, starts[jobs])[owners] / np.bincount(owners)[owners]
            jobs = jobs[np.argsort(middle, kind="stable")]
        self.lists.laid[: len(jobs)] = jobs
        self.lists.controls[["blocks", "guarded", "length", "laid"]] = blocks, packed.eases, -1, len(jobs)
        has = _Traits(packed)
        self.menu = _menu(
            {
                by_list.MOVE_JOB: 0 if blocks else 50,
                by_list.JUSTIFY: 0 if blocks else 2 * has.networks,
                by_list.REMODE: 40 * has.modes,
                by_list.MOVE_PROJECT: 1 * blocks + 10 * has.several_projects,
                by_list.SWAP: 10 * has.several_projects,
                by_list.ADD: 5 * has.optional,
                by_list.DROP: 1 * has.optional,
                by_list.REPLACE: 10 * has.optional,
            }
        )

    def run(self, moves: int, progress: float) -> None:
        self.lists.controls["temperature"] = self.packed.stake * self.cooling.at(progress)
        by_list.anneal_list(self.packed.data, self.state, self.lists, self.rng, self.menu, moves)
