"""Our search: rounds of annealing runs that grow longer, with most time going to the kind that does best."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ppssp.heuristics.allowance import Allowance, Observer
from ppssp.heuristics.annealers import COARSE, FINE, FINE_AGAIN, ListAnnealer, Ramp, TimeAnnealer
from ppssp.heuristics.placing import add_at
from ppssp.heuristics.racing import Race
from ppssp.kernels.arrays import Array
from ppssp.kernels.decoding import construct
from ppssp.kernels.guide import Guide
from ppssp.kernels.jit import HUGE
from ppssp.kernels.landscape import Landscape
from ppssp.kernels.links import leads_one_way
from ppssp.kernels.schedule import starts_of

_FIRST_ROUND = 100  # moves per job
_LONGEST_RUN = 200_000  # moves per job; beyond this, more runs do better than longer ones
_FINE_STRETCH, _LONGEST_FINE_RUN = 4.0, 5_000  # a short one is no use, and a very long one no better
_VERY_MANY, _MOST_RACED = 20_000, 2_000  # jobs
_GROWTH = 2.0
_CORE = 0.7  # the share of a selection that is all but sure to fit in another order
_SHORTEST_RACE = 6_400  # moves per job
_TRIAL_RACE, _LEADING_RACE = 8.0, 32.0  # times a round's length
_FEW = (1.5, 8.0)  # typical uses that fit a cell, between which a race beats one long run; below, the lists do
_CROWD = 20  # typical uses that fit a cell, from which on it pays to fill it finely
_FRESH_HEAT, _WARM_HEAT = (0.03, 0.3), (0.01, 0.1)  # the ranges that a run's first temperature is drawn from
_FINE_FRESH_HEAT, _FINE_WARM_HEAT = (0.15, 0.4), (0.01, 0.04)
_LAST_HEAT, _FINE_LAST_HEAT = 0.004, 0.0001


@dataclass
class _Kind:
    name: str
    cost: float  # of one move, against a move on the times
    results: list[float] = field(default_factory=list)

    @property
    def on_times(self) -> bool:
        return self.name in ("times", "fine times", "race")

    @property
    def record(self) -> float:
        return max(self.results[-3:], default=HUGE)


def _crowd(landscape: Landscape) -> float:
    """How many typical uses most capacities hold; 0 where there is nothing to pack."""
    data = landscape.data
    if not len(data.uses) or landscape.layered:
        return 0.0
    cells = np.unique(data.uses["cell"])
    return float(np.median(data.cells["capacity"][cells] / landscape.grain[cells]))


class Search:
    """One thread's search. The same seed and the same allowance in moves give the same plans."""

    def __init__(self, landscape: Landscape, seed: np.random.SeedSequence, observer: Observer) -> None:
        self.landscape, self.observer = landscape.private(), observer
        self.rng = np.random.default_rng(seed)
        self.state = landscape.new_state()
        self.guide: Guide | None = None
        network = landscape.network
        jobs, crowd = len(network.possible_jobs), _crowd(landscape)
        self._jobs = max(jobs, 10)
        self._length, self._longest = float(_FIRST_ROUND * self._jobs), float(_LONGEST_RUN * self._jobs)
        self._kinds = [_Kind("times", 1.0)]
        self._waiting = [_Kind("fine times", 1.0)] if crowd >= _CROWD else []
        if jobs <= _VERY_MANY:  # with more, the first round may be all there is time for, and too short to fill finely
            self._kinds, self._waiting = self._waiting + self._kinds, []
        self._race = _Kind("race", 2.0) if _FEW[0] <= crowd <= _FEW[1] and jobs <= _MOST_RACED else None
        if (
            len(landscape.data.uses)
            and jobs <= _VERY_MANY  # a single move on a longer list can take seconds
            and not landscape.layered
            and leads_one_way(network)
            and not any(quota.min for quota, _ in network.quotas)
        ):
            self._kinds.append(_Kind("sorted list", 1 + jobs / 12))
            if 1 < len(network.possible) < jobs:
                self._kinds.append(_Kind("project list", 1 + jobs / 12))
        forced = [job for each in network.possible if each.forced for job in each.jobs]
        self._forced_jobs = np.array([job.index for job in sorted(forced, key=lambda job: job.latest)], np.int64)
        self._optional = np.array([each.index for each in network.possible if not each.forced], np.int64)
        self._buffers = landscape.buffers
        self._reached = -HUGE  # in the present run

    def first_plan(self) -> None:
        for buffer in sorted({self._buffers[0], self._buffers[-1]}):
            self._begin(buffer)
            self._greedy(noise=0.0)
            self._publish()

    def plan_by_ends(self, ends: Array) -> None:
        """Add the projects in the order of these ends, where -1 is last."""
        network, data = self.landscape.network, self.landscape.data
        order = np.lexsort((-self._merits(), np.where(ends < 0, network.horizon + 1, ends)))
        ranking = order[np.isin(order, self._optional)]
        self._begin(self._buffers[-1])
        construct(data, self.state, self._forced_jobs, ranking)
        if network.needs.number_of_edges():
            # What a project needs has jumped the queue with it. Placed in its own turn, it leaves the early room free.
            chosen = ranking[self.state.projects["selected"][ranking] > 0]
            core = set(waiting := chosen[: int(_CORE * len(chosen))].tolist())
            for each in waiting:
                waiting += (new := set(network.candidates[each].needs) - core)
                core |= new
            jobs = [job.index for each in chosen.tolist() if each in core for job in network.candidates[each].jobs]
            construct(data, self.state, np.append(self._forced_jobs, np.array(jobs, np.int64)), ranking)
        self._publish()

    def batches(self, allowance: Allowance) -> Iterator[None]:
        """Search until the allowance is spent, with a pause after every few milliseconds."""
        while not allowance.spent and self.landscape.network.possible:
            yield from self._round(allowance)
            yield from self._races(allowance)
            yield

    def _round(self, allowance: Allowance) -> Iterator[None]:
        """Each kind runs once from a fresh start and once from the best plan."""
        leader = max(self._kinds, key=lambda kind: kind.record)
        for kind in sorted(self._kinds, key=lambda kind: kind is not leader):
            yield from self._anneal(kind, allowance, self._share(kind, leader), warm=False)
        for kind in self._kinds:
            for _ in range(3 if kind is leader and kind.name == "fine times" else 1):
                yield from self._anneal(kind, allowance, 0.4 * self._share(kind, leader), warm=True)
        self._kinds, self._waiting = self._waiting + self._kinds, []
        self._length = min(self._length * _GROWTH, self._longest)

    def _races(self, allowance: Allowance) -> Iterator[None]:
        """A race is of use only if it is long, so it gets many times a round's moves while it leads."""
        race, shortest = self._race, _SHORTEST_RACE * self._jobs
        if not race or self._length * _TRIAL_RACE < shortest or not allowance.affords(shortest, race.cost):
            return
        behind = self._behind(race, max(self._kinds, key=lambda kind: kind.record))
        share = _TRIAL_RACE if not race.results else _LEADING_RACE if behind <= 0 else 4.0 if behind < 0.005 else 0.5
        if self._length * share >= shortest:
            most = 0.8 if share == _LEADING_RACE else 0.4
            yield from self._anneal(race, allowance, share, warm=False, most=most)
            yield from self._anneal(race, allowance, 0.2 * share, warm=True, most=most)

    def _behind(self, kind: _Kind, leader: _Kind) -> float:
        return (leader.record - kind.record) / max(abs(leader.record), self.landscape.heat)

    def _share(self, kind: _Kind, leader: _Kind) -> float:
        if len(kind.results) < 3 or kind is leader:
            return 1.0
        if kind.on_times and leader.on_times:
            return 0.5 if kind.name == "fine times" else 0.2
        behind = self._behind(kind, leader)
        return 0.5 if behind < 0.003 else 0.2 if behind < 0.02 else 0.04

    def _anneal(self, kind: _Kind, allowance: Allowance, share: float, warm: bool, most: float = 0.0) -> Iterator[None]:
        if allowance.spent:
            return
        best, self._reached = self.observer.best_starts(), -HUGE
        starts = self._starting_point(kind, best, warm)
        if starts is None:
            allowance.charge(1)
            return
        annealer, length = self._annealer(kind, starts, warm), self._length
        if kind.name == "fine times":
            length = min(_FINE_STRETCH * length, self._longest * _LONGEST_FINE_RUN / _LONGEST_RUN)
        elif kind is self._race:
            share = min(share, self._longest / length)
        for moves, progress in allowance.portion(length * share, most or 0.45 * share, kind.cost):
            annealer.run(moves, progress)
            self._publish()
            yield
        if not warm:
            kind.results.append(self._reached)

    def _annealer(self, kind: _Kind, starts: Array, warm: bool) -> TimeAnnealer | ListAnnealer | Race:
        prices = self.guide.prices if self.guide else self.landscape.prices
        if kind.name == "race":
            fresh = partial(self._starting_point, kind, None, warm=False)
            leader = self.observer.best_starts() if warm else None
            return Race(self.landscape, self.state, self.rng, prices, fresh, self._publish, leader)
        if kind.name == "fine times":
            heats, last = _FINE_WARM_HEAT if warm else _FINE_FRESH_HEAT, _FINE_LAST_HEAT
            regime = FINE_AGAIN if warm else FINE
        else:
            heats, last, regime = _WARM_HEAT if warm else _FRESH_HEAT, _LAST_HEAT, COARSE
        cooling = Ramp(Ramp(*heats).at(self.rng.random()), last)
        if not kind.on_times:
            return ListAnnealer(self.landscape, self.state, self.rng, starts, cooling, kind.name == "project list")
        return TimeAnnealer(self.landscape, self.state, self.rng, starts, cooling, prices, regime)

    def _starting_point(self, kind: _Kind, best: Array | None, warm: bool) -> Array | None:
        """Starts that keep every precedence. The list annealer's must also overload nothing."""
        least = self._buffers[0] if best is None else self.landscape.buffer_of(best)
        if warm and best is not None:
            self._begin(least)
            return best
        self._begin(least if self.rng.random() < 0.4 else self._buffers[self.rng.integers(len(self._buffers))])
        guided = kind.on_times and self.guide is not None and self.rng.random() < 0.7
        if not (self._guided() if guided else self._greedy(noise=0.3)):
            return None
        if not kind.on_times and self.state.totals[0]["best"] == -HUGE:
            self._begin(least)
            return best
        return starts_of(self.state)

    def _begin(self, buffer: int) -> None:
        self.state.totals["buffer"], self.state.totals["best"] = buffer, -HUGE

    def _merits(self) -> Array:
        """What each project earns for the supplies that it takes."""
        return np.asarray(self.landscape.worth / (self.landscape.pressure + 1e-9))

    def _greedy(self, noise: float) -> bool:
        merit = self._merits()[self._optional] * np.exp(noise * self.rng.standard_normal(len(self._optional)))
        return construct(self.landscape.data, self.state, self._forced_jobs, self._optional[np.argsort(-merit)])

    def _guided(self) -> bool:
        """A rounding of the Lagrangian relaxation's averaged choices."""
        assert self.guide
        if not construct(self.landscape.data, self.state, self._forced_jobs, self._optional[:0]):
            return False
        ranked = self._optional[np.argsort(-self.guide.shares[self._optional], kind="stable")]
        chosen = ranked[self.guide.shares[ranked] > self.rng.uniform(0.3, 0.7, len(ranked))]
        add_at(self.landscape.data, self.state, chosen, self.guide.starts)
        return True

    def _publish(self) -> None:
        if (value := float(self.state.totals[0]["best"])) > -HUGE:
            self._reached = max(self._reached, value)
            self.observer.found(self.state.best, value)
