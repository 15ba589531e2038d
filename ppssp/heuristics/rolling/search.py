"""Runs that grow longer. Each ranks the projects, builds a schedule, makes its end fit, and anneals it as a whole."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

import networkx as nx
import numpy as np

from ppssp.heuristics.limits import Observer
from ppssp.heuristics.parameters import ROLLING, WindowShape
from ppssp.heuristics.rolling.layout import Shop
from ppssp.heuristics.rolling.pace import SECONDS_PER_MOVE, Pace
from ppssp.heuristics.rolling.priorities import choose_modes
from ppssp.heuristics.rolling.ranker import Ranker
from ppssp.heuristics.rolling.roller import ALWAYS, Draft, Roller
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.packed import PackedProblem
from ppssp.kernels.schedule import load

_FIRST_RANKING = 0.02  # seconds
_TRIAL_SHARE = 0.03  # of the time left, up to which every kind of run is tried
_CLOSE = 0.01  # of the leader's merit, within which a kind of run is not given up


@dataclass
class _Kind:
    shape: WindowShape
    efficiency: float = ROLLING.first_efficiency
    merit: float = -math.inf  # of its last run


class RollingSearch:
    """One thread's search. Without a clock it counts moves at a nominal pace, and is repeatable."""

    def __init__(
        self, packed: PackedProblem, seed: np.random.SeedSequence, observer: Observer, clock: Callable[[], float] | None
    ) -> None:
        self._shop, self._packed, self._observer = Shop(packed), packed.private(), observer
        self._rng, self.pace, self._state = np.random.default_rng(seed), Pace(clock), packed.new_state()
        self._roller = Roller(self._shop, self._rng, self.pace)
        self._ranker = Ranker(self._shop, self._roller.listing, self._rng, self.pace)
        self._arcs = np.array([arc[:5] for arc in packed.network.arcs], np.int64).reshape(-1, 5)
        self._kinds = [_Kind(shape) for shape in ROLLING.shapes]
        self._time_price = 0.0
        self._unaided = True
        self.value = -math.inf  # of the best plan that it has made without another's

    def first_plan(self) -> Iterator[None]:
        """A priority rule."""
        yield from self._build(self._kinds[0], self._roller.draft, 0, ROLLING.first_efficiency, _FIRST_RANKING, 0.0)

    def runs(self, seconds_left: Callable[[], float]) -> Iterator[None]:
        size = len(self._shop.network.possible_jobs) * SECONDS_PER_MOVE
        seconds, longest = ROLLING.first_run * size, ROLLING.longest_run * size
        while (left := 0.95 * seconds_left()) > ROLLING.first_run * size:
            leader = max(self._kinds, key=lambda kind: kind.merit)
            if seconds < _TRIAL_SHARE * left or leader.merit == -math.inf:
                kinds = self._kinds
            else:
                kinds = [each for each in self._kinds if each.merit >= leader.merit - _CLOSE * abs(leader.merit)]
                kinds = kinds if left > 2 * ROLLING.growth * seconds * len(kinds) else [leader]
            last = left < (1 + ROLLING.growth) * seconds * len(kinds)
            for kind in kinds:
                yield from self._run(kind, min(0.8 * left / len(kinds), longest) if last else seconds)
            if (best := self._observer.best_starts()) is not None and (best >= 0).any():
                self._unaided = False
                whole = self._whole_share(leader) * (left if last else seconds)
                yield from self._anneal(
                    Draft(*self._shop.items_of(best)), 0.3 * min(whole, longest), self._rng.uniform(0.3, 1)
                )
                self._unaided = True
            seconds = min(seconds * ROLLING.growth, longest)

    def _whole_share(self, kind: _Kind) -> float:
        return 0.5 * min(ROLLING.most_whole_items / len(self._shop.projects), 1.0) if kind.shape.breadth else 1.0

    def _run(self, kind: _Kind, seconds: float) -> Iterator[None]:
        end, ranking = self.pace.now() + seconds, ROLLING.ranking_share * seconds
        seconds *= (1 - self._whole_share(kind)) * (1 - ROLLING.ending_share * bool(self._time_price))
        self._ranker.choose_modes_afresh()
        draft = yield from self._build(kind, self._roller.draft, 0, kind.efficiency, ranking, seconds)
        if not (draft.ends >= 0).any():
            return
        kind.efficiency = self._efficiency(draft, 0) if kind.shape.breadth or self._time_price else 1.0
        if self._time_price:
            draft = yield from self._fit_end(kind, draft, (end - self.pace.now()) * (1 - self._whole_share(kind) / 2))
        draft = yield from self._anneal(draft, end - self.pace.now(), 1.0)
        kind.merit = self._merit(draft, spare=1.0)

    def _build(
        self, kind: _Kind, draft: Draft, now: int, efficiency: float, ranking: float, seconds: float
    ) -> Generator[None, None, Draft]:
        self._roller.keep(draft, now)
        agenda = yield from self._ranker.agenda(now, efficiency, kind.shape, ranking)
        self._time_price = agenda.time_price
        if kind.shape.breadth and len(agenda.items):
            yield from self._roller.roll(agenda, now, kind.shape.breadth, seconds)
        else:
            self._roller.place(agenda)
        self._publish(draft := self._roller.draft)
        return draft

    def _fit_end(self, kind: _Kind, draft: Draft, seconds: float) -> Generator[None, None, Draft]:
        """Choose the last projects again, now that it is known how fast the work goes."""
        shop, end, merit, tried = self._shop, self.pace.now() + seconds, self._merit(draft, spare=0.0), draft
        for turn, count in enumerate(ROLLING.endings):
            begins = np.full(len(shop.network.candidates), ALWAYS)
            np.minimum.at(begins, shop.projects[draft.ends >= 0], self._roller.starts(draft)[draft.ends >= 0])
            selected = begins < ALWAYS
            self._ranker.select(selected)
            now = int(np.sort(begins[selected])[-count:][0])
            share = (end - self.pace.now()) * count / sum(ROLLING.endings[turn:])
            efficiency = (self._efficiency(draft, now) + self._efficiency(tried, now)) / 2
            tried = yield from self._build(kind, draft, now, efficiency, 0.1 * share, 0.9 * share)
            if (tried.ends >= 0).any() and (own := self._merit(tried, spare=0.0)) > merit:
                draft, merit = tried, own
        return draft

    def _anneal(self, draft: Draft, seconds: float, heat: float) -> Generator[None, None, Draft]:
        published, control = HUGE, self._roller.listing.controls[0]
        for turn, _ in enumerate(self._roller.anneal_whole(draft, seconds, heat)):
            if control["best"] < published and turn % 4 == 3:
                published = float(control["best"])
                self._publish(self._roller.best)
            yield
        self._publish(draft := self._roller.draft)
        return draft

    def _efficiency(self, draft: Draft, now: int) -> float:
        """The share of the busiest resource that the draft uses from `now` to its end."""
        shop, end = self._shop, min(int(draft.ends.max()), self._shop.layout.periods)
        periods = (draft.ends - np.maximum(self._roller.starts(draft), now)).clip(0)
        room = shop.room[:, end] - shop.room[:, min(now, end)]
        return float(
            np.clip(
                (shop.crowded(periods @ shop.shares[draft.chosen]) / np.maximum(room, 1)).max(initial=0.0), 0.05, 1.0
            )
        )

    def _merit(self, draft: Draft, spare: float) -> float:
        """Its value, with a price on the time past the horizon, and this share of that on the time left over."""
        shop, layout, running = self._shop, self._shop.layout, draft.ends >= 0
        ways, ends = layout.ways[draft.chosen[running]], np.minimum(draft.ends[running], shop.horizon)
        value = ways["benefit"] @ layout.tables[ends] + (ways["table"] >= 0) @ layout.tables[ways["table"] + ends]
        over = int(draft.ends.max()) - shop.horizon
        price = self._time_price or 100 * shop.packed.stake / shop.horizon * (over > 0)
        return float(value - price * (over * (spare or 4.0) if over > 0 else over * (spare or 0.2)))

    def _publish(self, draft: Draft) -> None:
        shop, ends = self._shop, draft.ends.copy()
        for project in self._faulty_projects(draft).tolist():
            if shop.network.candidates[project].forced:
                return
            ends[np.isin(shop.projects, [project, *nx.ancestors(shop.network.needs, project)])] = -1
        self._state.totals["best"], starts = -HUGE, shop.starts(ends, draft.chosen)
        load(self._packed.data, self._state, starts)
        if (value := float(self._state.totals[0]["best"])) > -HUGE:
            self.value = max(self.value, value) if self._unaided else self.value
            self._observer.found(starts, value)

    def _faulty_projects(self, draft: Draft) -> Array:
        """Those that miss a window or a lag."""
        ends, starts, (before, after, lag, from_end, to_end) = draft.ends, self._roller.starts(draft), self._arcs.T
        late = np.flatnonzero((ends >= 0) & (starts > self._shop.layout.ways["latest"][draft.chosen]))
        apart = np.where(to_end, ends[after], starts[after]) - np.where(from_end, ends[before], starts[before])
        broken = (apart < lag) & (ends[before] >= 0) & (ends[after] >= 0)
        return np.unique(self._shop.projects[np.concatenate([late, before[broken]])])


def exercise(packed: PackedProblem) -> None:
    """Call every kernel."""
    shop, rng, pace = Shop(packed), np.random.default_rng(0), Pace(None)
    roller = Roller(shop, rng, pace)
    list(Ranker(shop, roller.listing, rng, pace).agenda(0, 1.0, ROLLING.shapes[0], 0.0))
    list(roller.anneal_whole(Draft(*shop.items_of(np.zeros(1, np.int64))), SECONDS_PER_MOVE))
    choose_modes(shop.layout, roller.listing, rng, np.zeros(0, np.int64), np.zeros(1))
