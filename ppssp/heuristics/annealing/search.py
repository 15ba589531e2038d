"""Restarted simulated annealing: rounds of runs that grow longer, with most time for the encoding that does best."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ppssp.heuristics.annealing.annealers import COARSE, FINE, FINE_AGAIN, ListAnnealer, Ramp, Regime, TimeAnnealer
from ppssp.heuristics.annealing.placing import add_at
from ppssp.heuristics.annealing.racing import Race
from ppssp.heuristics.limits import Observer, SearchLimit
from ppssp.heuristics.parameters import ANNEALING, RACE
from ppssp.kernels.arrays import Array
from ppssp.kernels.decoding import construct
from ppssp.kernels.guide import Guide
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.links import leads_one_way
from ppssp.kernels.packed import PackedProblem
from ppssp.kernels.schedule import starts_of


@dataclass
class Kind:
    name: str
    cost: float  # of one move, against a move on the times
    results: list[float] = field(default_factory=list)

    @property
    def on_times(self) -> bool:
        return self.name in ("times", "fine times", "race")

    @property
    def record(self) -> float:
        return max(self.results[-3:], default=HUGE)


def _crowd(packed: PackedProblem) -> float:
    """How many typical uses most capacities hold; 0 where there is nothing to pack."""
    data = packed.data
    if not len(data.uses) or packed.layered:
        return 0.0
    cells = np.unique(data.uses["cell"])
    return float(np.median(data.cells["capacity"][cells] / packed.grain[cells]))


class AnnealingSearch:
    """One thread's search. The same seed and the same limit in moves give the same plans."""

    def __init__(self, packed: PackedProblem, seed: np.random.SeedSequence, observer: Observer) -> None:
        self.packed, self.observer = packed.private(), observer
        self.rng = np.random.default_rng(seed)
        self.state = packed.new_state()
        self.guide: Guide | None = None
        network = packed.network
        jobs, crowd = len(network.possible_jobs), _crowd(packed)
        self._jobs = max(jobs, 10)
        self._length, self._longest = (
            float(ANNEALING.first_round * self._jobs),
            float(ANNEALING.longest_run * self._jobs),
        )
        self._kinds = [Kind("times", 1.0)]
        self._waiting = [Kind("fine times", 1.0)] if crowd >= ANNEALING.fine_from else []
        # With more tasks, the first round may be all there is time for, and too short to fill finely.
        if jobs <= ANNEALING.most_listed_tasks:
            self._kinds, self._waiting = self._waiting + self._kinds, []
        self._race = Kind("race", 2.0) if RACE.crowd[0] <= crowd <= RACE.crowd[1] and jobs <= RACE.most_tasks else None
        if (
            len(packed.data.uses)
            and jobs <= ANNEALING.most_listed_tasks
            and not packed.layered
            and leads_one_way(network)
            and not any(row.limit < 0 for row in network.quotas)
        ):
            self._kinds.append(Kind("sorted list", 1 + jobs / 12))
            if 1 < len(network.possible) < jobs:
                self._kinds.append(Kind("project list", 1 + jobs / 12))
        forced = [job for each in network.possible if each.forced for job in each.jobs]
        self._forced_jobs = np.array([job.index for job in sorted(forced, key=lambda job: job.latest)], np.int64)
        self._optional = np.array([each.index for each in network.possible if not each.forced], np.int64)
        self._buffers = packed.buffers
        self._reached = -HUGE  # in the present run
        self.value = -math.inf  # the best that a run from a fresh start has reached

    def first_plan(self) -> None:
        for buffer in sorted({self._buffers[0], self._buffers[-1]}):
            self._begin(buffer)
            self._greedy(noise=0.0)
            self._publish()

    def plan_with(self, projects: Array) -> None:
        """Add these projects first, and then the others."""
        ranking = self._optional[np.lexsort((-self._merits()[self._optional], ~np.isin(self._optional, projects)))]
        self._begin(self._buffers[-1])
        construct(self.packed.data, self.state, self._forced_jobs, ranking)
        self._publish()

    def plan_by_ends(self, ends: Array) -> None:
        """Add the projects in the order of these ends, where -1 is last."""
        network, data = self.packed.network, self.packed.data
        order = np.lexsort((-self._merits(), np.where(ends < 0, network.horizon + 1, ends)))
        ranking = order[np.isin(order, self._optional)]
        self._begin(self._buffers[-1])
        construct(data, self.state, self._forced_jobs, ranking)
        if network.needs.number_of_edges():
            # What a project needs has jumped the queue with it. Placed in its own turn, it leaves the early room free.
            chosen = ranking[self.state.projects["selected"][ranking] > 0]
            core = set(waiting := chosen[: int(ANNEALING.sure_share * len(chosen))].tolist())
            for each in waiting:
                waiting += (new := set(network.candidates[each].needs) - core)
                core |= new
            jobs = [job.index for each in chosen.tolist() if each in core for job in network.candidates[each].jobs]
            construct(data, self.state, np.append(self._forced_jobs, np.array(jobs, np.int64)), ranking)
        self._publish()

    def batches(self, limit: SearchLimit) -> Iterator[None]:
        """Search until the limit is spent, with a pause after every few milliseconds."""
        while not limit.spent and self.packed.network.possible:
            yield from self._round(limit)
            yield from self._races(limit)
            yield

    def _round(self, limit: SearchLimit) -> Iterator[None]:
        """Each kind runs once from a fresh start and once from the best plan."""
        leader = max(self._kinds, key=lambda kind: kind.record)
        for kind in sorted(self._kinds, key=lambda kind: kind is not leader):
            yield from self._anneal(kind, limit, self._share(kind, leader), warm=False)
        for kind in self._kinds:
            for _ in range(3 if kind is leader and kind.name == "fine times" else 1):
                yield from self._anneal(kind, limit, 0.4 * self._share(kind, leader), warm=True)
        self._kinds, self._waiting = self._waiting + self._kinds, []
        self._length = min(self._length * ANNEALING.growth, self._longest)

    def _races(self, limit: SearchLimit) -> Iterator[None]:
        """A race is of use only if it is long, so it gets many times a round's moves while it leads."""
        race, shortest = self._race, RACE.shortest * self._jobs
        if not race or self._length * RACE.trial_length < shortest or not limit.affords(shortest, race.cost):
            return
        behind = self._behind(race, max(self._kinds, key=lambda kind: kind.record))
        share = (
            RACE.trial_length
            if not race.results
            else RACE.leading_length
            if behind <= 0
            else 4.0
            if behind < 0.005
            else 0.5
        )
        if self._length * share >= shortest:
            most = 0.8 if share == RACE.leading_length else 0.4
            yield from self._anneal(race, limit, share, warm=False, most=most)
            yield from self._anneal(race, limit, 0.2 * share, warm=True, most=most)

    def _behind(self, kind: Kind, leader: Kind) -> float:
        return (leader.record - kind.record) / max(abs(leader.record), self.packed.stake)

    def _share(self, kind: Kind, leader: Kind) -> float:
        if len(kind.results) < 3 or kind is leader:
            return 1.0
        if kind.on_times and leader.on_times:
            return 0.5 if kind.name == "fine times" else 0.2
        behind = self._behind(kind, leader)
        return 0.5 if behind < 0.003 else 0.2 if behind < 0.02 else 0.04

    def _anneal(self, kind: Kind, limit: SearchLimit, share: float, warm: bool, most: float = 0.0) -> Iterator[None]:
        if limit.spent:
            return
        best, self._reached = self.observer.best_starts(), -HUGE
        starts = self._starting_point(kind, best, warm)
        if starts is None:
            limit.charge(1)
            return
        annealer, length = self._annealer(kind, starts, warm), self._length
        if kind.name == "fine times":
            length = min(
                ANNEALING.fine_stretch * length, self._longest * ANNEALING.longest_fine_run / ANNEALING.longest_run
            )
        elif kind is self._race:
            share = min(share, self._longest / length)
        for moves, progress in limit.portion(length * share, most or 0.45 * share, kind.cost):
            annealer.run(moves, progress)
            self._publish()
            yield
        if not warm:
            kind.results.append(self._reached)
            self.value = max(self.value, self._reached) if starts is not best and self._reached > -HUGE else self.value

    def _annealer(self, kind: Kind, starts: Array, warm: bool) -> TimeAnnealer | ListAnnealer | Race:
        prices = self.guide.prices if self.guide else self.packed.prices
        if kind.name == "race":
            fresh = partial(self._starting_point, kind, None, warm=False)
            leader = self.observer.best_starts() if warm else None
            return Race(self.packed, self.state, self.rng, prices, fresh, self._publish, leader)
        if kind.name == "fine times":
            temperatures, last = (
                ANNEALING.fine_warm_temperatures if warm else ANNEALING.fine_fresh_temperatures,
                ANNEALING.fine_last_temperature,
            )
            regime = FINE_AGAIN if warm else FINE
        else:
            temperatures, last, regime = (
                ANNEALING.warm_temperatures if warm else ANNEALING.fresh_temperatures,
                ANNEALING.last_temperature,
                COARSE,
            )
        cooling = Ramp(Ramp(*temperatures).at(self.rng.random()), last)
        if not kind.on_times:
            return ListAnnealer(self.packed, self.state, self.rng, starts, cooling, kind.name == "project list")
        return self._time_annealer(starts, cooling, prices, regime)

    def _time_annealer(self, starts: Array, cooling: Ramp, prices: Array, regime: Regime) -> TimeAnnealer:
        return TimeAnnealer(self.packed, self.state, self.rng, starts, cooling, prices, regime)

    def _starting_point(self, kind: Kind, best: Array | None, warm: bool) -> Array | None:
        """Starts that keep every precedence. The list annealer's must also overload nothing."""
        least = self._buffers[0] if best is None else self.packed.buffer_of(best)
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
        return np.asarray(self.packed.worth / (self.packed.pressure + 1e-9))

    def _greedy(self, noise: float) -> bool:
        merit = self._merits()[self._optional] * np.exp(noise * self.rng.standard_normal(len(self._optional)))
        return construct(self.packed.data, self.state, self._forced_jobs, self._optional[np.argsort(-merit)])

    def _guided(self) -> bool:
        """A rounding of the Lagrangian relaxation's averaged choices."""
        assert self.guide
        if not construct(self.packed.data, self.state, self._forced_jobs, self._optional[:0]):
            return False
        ranked = self._optional[np.argsort(-self.guide.shares[self._optional], kind="stable")]
        chosen = ranked[self.guide.shares[ranked] > self.rng.uniform(0.3, 0.7, len(ranked))]
        add_at(self.packed.data, self.state, chosen, self.guide.starts)
        return True

    def _publish(self) -> None:
        if (value := float(self.state.totals[0]["best"])) > -HUGE:
            self._reached = max(self._reached, value)
            self.observer.found(self.state.best, value)
