"""The restarted annealing on a problem's means, with margins for its scenarios and with their benefits weighted."""

import math
from copy import copy

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.annealing.annealers import COARSE, ListAnnealer, Ramp, Regime, TimeAnnealer
from ppssp.heuristics.annealing.racing import Race
from ppssp.heuristics.annealing.search import AnnealingSearch, Kind
from ppssp.heuristics.limits import Observer
from ppssp.heuristics.scenarios.exposure import Exposure, is_too_large
from ppssp.heuristics.scenarios.margins import anneal_with_margins
from ppssp.instances.features import Feature
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem, risk_of
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import ScenarioTables, mean_problem, tables_of
from ppssp.instances.series import Floats
from ppssp.kernels.arrays import Array, State
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.packed import PackedProblem
from ppssp.kernels.schedule import load
from ppssp.presolve.network import Network
from ppssp.presolve.scenarios import extreme

_CHOICES = (0.2, 0.4, 0.6)  # the progress at which a run chooses again which scenarios to give up
_RISK_AIMED_AT = 0.8  # of the risk allowed
_WATCHED_STEPS = (0.5, 1.5)  # the least and the most factor on the share of the scenarios watched, from run to run
_MEMORY = 0.75  # of the weights on the scenarios, from run to run


class MarginAnnealer(TimeAnnealer):
    def __init__(
        self,
        exposure: Exposure,
        packed: PackedProblem,
        state: State,
        rng: Generator,
        starts: Array,
        cooling: Ramp,
        prices: Array,
        regime: Regime,
        watched: float = 1.0,
    ) -> None:
        super().__init__(packed, state, rng, starts, cooling, prices, regime)
        self._exposure, self._prices, self._watched = exposure, prices, watched
        self._choices = list(_CHOICES)
        exposure.give_up(state, prices, rng, True, watched)
        state.totals["best"] = -HUGE  # it was judged by the last run's margins

    def run(self, moves: int, progress: float) -> None:
        if self._choices and progress >= self._choices[0]:
            self._choices = [each for each in self._choices if each > progress]
            self._exposure.give_up(self.state, self._prices, self.rng, False, self._watched)
        super().run(moves, progress)

    def _anneal(self, pool: Array, moves: int) -> None:
        data, margins, prices = self.packed.data, self._exposure.margins, self.packed.prices
        anneal_with_margins(data, self.state, margins, self.rng, self.controls, prices, self.menu, pool, moves)


class ScenarioSearch(AnnealingSearch):
    """It tells its observer each plan's objective over the scenarios.

    Where the margins would not fit in memory, it takes every use at its highest and every limit at its lowest.
    """

    def __init__(self, problem: Problem, seed: np.random.SeedSequence, observer: Observer) -> None:
        self._tables, self._risk, self._problem = tables_of(problem), risk_of(problem) or Risk(), problem
        network = Network(mean_problem(problem), added=Feature.SCENARIOS)
        if large := is_too_large(network, self._tables):
            network = Network(extreme(problem, cautious=True), added=Feature.SCENARIOS)
        super().__init__(PackedProblem(network), seed, observer)
        self.packed = copy(self.packed)
        data = self.packed.data = self.packed.data._replace(
            cells=self.packed.data.cells.copy(), projects=self.packed.data.projects.copy()
        )
        data.projects["timed"] |= bool(problem.discount_rate)
        self._exposure = None if large else Exposure(network, data, self._tables, self._risk.allowance)
        positions = {each.name: k for k, each in enumerate(problem.projects)}
        self._benefits = self._tables.benefits[:, [positions[each.project.name] for each in network.candidates]]
        self._weights, self._published = self._tables.probabilities, -HUGE
        self._watched, self._warm = {False: 1.0, True: 1.0}, False  # for fresh and for warm runs
        self._last_best: Array | None = None
        self._durations = np.array([way.duration for way in (*network.jobs, *network.modes)])
        self._owners = np.array([way.project for way in (*network.jobs, *network.modes)], np.int64)
        if self._exposure and self._tables.factors:  # only the moves on start times keep the margins up to date
            self._kinds, self._race = [kind for kind in self._kinds if kind.on_times], None

    def starts_of(self, plan: Plan) -> Array:
        return self.packed.network.starts(plan)

    def first_plan(self) -> None:
        """A plan that holds in every scenario. The margins of a greedy plan then stand in the capacities."""
        if self._exposure:
            cautious = PackedProblem(Network(extreme(self._problem, cautious=True), added=Feature.SCENARIOS))
            (search := AnnealingSearch(cautious, np.random.SeedSequence(0), _Nobody())).first_plan()
            if search.state.totals[0]["best"] > -HUGE:
                self._report(search.state.best, float(search.state.totals[0]["best"]))
            self._greedy(noise=0.0)
            self._exposure.give_up(self.state, self.packed.prices, self.rng, keep_valid=False)
        else:
            super().first_plan()

    def _annealer(self, kind: Kind, starts: Array, warm: bool) -> TimeAnnealer | ListAnnealer | Race:
        self._learn_from_last_run()
        self._warm = warm
        if (best := self.observer.best_starts()) is not None:
            towards = self._risk.weights(self._earnings(best), self._tables.probabilities)
            self._weights = _MEMORY * self._weights + (1 - _MEMORY) * towards
            self.packed.data.projects["benefit"] = np.einsum("s,sp->p", self._weights, self._benefits)
        if not kind.on_times:  # a list must begin with no overload
            load(self.packed.data, self.state, starts)
            if self._exposure:
                self._exposure.give_up(self.state, self.packed.prices, self.rng, keep_valid=True)
            kind = kind if self.state.slack.min() >= 0 else Kind("times", kind.cost)
        self._published = self.state.totals["best"] = -HUGE
        return super()._annealer(kind, starts, warm)

    def _learn_from_last_run(self) -> None:
        """Watch fewer scenarios if its plan left risk unused, and more if it took too much."""
        if self._exposure and self._tables.factors and self._risk.chance and self._last_best is not None:
            load(self.packed.data, self.state, self._last_best)
            step = np.clip(math.sqrt(self._exposure.risk_taken(self.state) / _RISK_AIMED_AT), *_WATCHED_STEPS)
            self._watched[self._warm] = min(max(self._watched[self._warm] * float(step), 1 / len(self._weights)), 1.0)
        self._last_best = None

    def _time_annealer(self, starts: Array, cooling: Ramp, prices: Array, regime: Regime) -> TimeAnnealer:
        if self._exposure is None:
            return super()._time_annealer(starts, cooling, prices, regime)
        watched = self._watched[self._warm]
        return MarginAnnealer(
            self._exposure, self.packed, self.state, self.rng, starts, cooling, prices, regime, watched
        )

    def _publish(self) -> None:
        if (value := float(self.state.totals[0]["best"])) > self._published:
            self._published, self._last_best = value, self.state.best.copy()
            self._reached = max(self._reached, self._report(self.state.best, value))

    def _report(self, starts: Array, weighted_value: float) -> float:
        earnings = self._earnings(starts)
        value = weighted_value - self._weights @ earnings + self._risk.objective(earnings, self._tables.probabilities)
        self.observer.found(starts, float(value))
        return float(value)

    def _earnings(self, starts: Array) -> Floats:
        """By scenario, the discounted benefits of the selected projects."""
        running, ends = starts >= 0, np.full(self._benefits.shape[1], -1)
        np.maximum.at(ends, self._owners[running], (starts + self._durations)[running])
        return np.asarray(np.einsum("sp,p->s", self._benefits, self.packed.network.discounts[ends] * (ends >= 0)))


class _Nobody:
    def found(self, starts: Array, value: float) -> None:
        pass

    def best_starts(self) -> None:
        return None


def exercise(packed: PackedProblem) -> None:
    """Call both kernels."""
    state, rng = packed.new_state(), np.random.default_rng(0)
    exposure = Exposure(packed.network, packed.data, ScenarioTables(np.ones(1), np.zeros((1, 1)), {}, {}), 0.0)
    MarginAnnealer(exposure, packed, state, rng, np.zeros(1, np.int64), Ramp(1, 1), packed.prices, COARSE).run(1, 0)
