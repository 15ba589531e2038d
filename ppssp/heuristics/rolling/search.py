"""Runs that grow longer. Each ranks the projects, builds a schedule, makes its end fit, and anneals it as a whole."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import reduce

import networkx as nx
import numpy as np

from ppssp.heuristics.limits import Observer
from ppssp.heuristics.parameters import ROLLING, WindowShape
from ppssp.heuristics.rolling.layout import Shop
from ppssp.heuristics.rolling.pace import SECONDS_PER_MOVE, Pace
from ppssp.heuristics.rolling.priorities import choose_modes
from ppssp.heuristics.rolling.ranker import Ranker
from ppssp.heuristics.rolling.records import LEFT_OUT
from ppssp.heuristics.rolling.roller import ALWAYS, Draft, Roller
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.packed import PackedProblem
from ppssp.kernels.schedule import load
from ppssp.presolve.structure import has_networks

_LAST_RUN = 0.85  # of the time left
_SPARE, _OVERRUN = (
    0.2,
    5.0,
)  # times its price, what time before and past the horizon counts once the projects are chosen
_MOST_LEFT_OUT = 4
_CAUTION = 0.99  # on the efficiency, while no ending fits
_FIRST_RANKING = 0.02  # seconds


@dataclass(eq=False)
class _Kind:
    shape: WindowShape
    efficiency: float = ROLLING.first_efficiency
    merit: float = -math.inf  # of its last run
    seconds: float = 0.0  # that the run had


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
        kinds = [self._kinds[(1 + bool(self._time_price)) * has_networks(self._shop.network)]]  # the likeliest
        # A narrow window often holds only one end of a maximum lag, and short runs break too many to tell shapes apart.
        lagged = bool(len(self._shop.layout.lags)) and kinds[0] is self._kinds[-1]
        rivals = [kind for kind in self._kinds if kind not in kinds and not lagged]
        while seconds < min(ROLLING.trial_share * seconds_left(), longest):
            if seconds >= ROLLING.shortest_trial * size:
                kinds, rivals = kinds + rivals, []
            for kind in kinds:
                yield from self._run(kind, seconds)
            kinds.sort(key=lambda kind: -kind.merit)
            least = kinds[0].merit - ROLLING.outclassed * abs(kinds[0].merit)
            kinds, seconds = [kind for kind in kinds if not kind.merit < least], seconds * ROLLING.growth
        while (left := seconds_left()) > ROLLING.first_run * size / 2:
            if self._time_price or not kinds[0].shape.breadth:
                yield from self._run(kinds[0], min(_LAST_RUN * left, longest))
            else:
                yield from self._best_of_several(kinds[0], min(_LAST_RUN * left, 2 * longest))
            yield from self._polish(self._whole_share(kinds[0]) * min(seconds_left(), longest / 3))

    def _best_of_several(self, kind: _Kind, seconds: float) -> Iterator[None]:
        """A long run cannot mend a poor order of the projects, so short ones choose it."""
        end, (count, share), drafts = self.pace.now() + seconds, ROLLING.openings, []
        for _ in range(count):
            drafts.append((yield from self._run(kind, seconds * share / count)))
        if (draft := max(drafts, key=lambda each: self._merit(each, spare=1.0))).ends.max() >= 0:
            yield from self._anneal(draft, end - self.pace.now(), 1.0)

    def _polish(self, seconds: float) -> Iterator[None]:
        """The best plan from any source."""
        if (best := self._observer.best_starts()) is not None and (best >= 0).any():
            self._unaided = False
            yield from self._anneal(Draft(*self._shop.items_of(best)), seconds, self._rng.uniform(0.3, 1))
            self._unaided = True

    def _whole_share(self, kind: _Kind) -> float:
        most = ROLLING.most_whole_items[bool(self._time_price)]
        return 0.5 * min(most / len(self._shop.projects), 1.0) if kind.shape.breadth else 1.0

    def _run(self, kind: _Kind, seconds: float) -> Generator[None, None, Draft]:
        end, whole = self.pace.now() + seconds, self._whole_share(kind)
        rolling = seconds * (1 - whole) * (1 - ROLLING.ending_share * bool(self._time_price))
        efficiency = min(kind.efficiency * (seconds / (kind.seconds or seconds)) ** ROLLING.learning, 1.0)
        self._ranker.choose_modes_afresh()
        self.pace.charge(len(self._shop.projects))
        draft = yield from self._build(
            kind, self._roller.draft, 0, efficiency, ROLLING.ranking_share * seconds, rolling
        )
        if draft.ends.max() >= 0:
            if self._time_price:
                draft = yield from self._fit_end(kind, draft, (end - self.pace.now()) * (1 - whole / 2))
            draft = yield from self._anneal(draft, end - self.pace.now(), 1.0)
            kind.efficiency, kind.seconds = self._efficiency(draft, 0), seconds
        kind.merit = self._merit(draft, spare=1.0)
        return draft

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
        self._publish_shortened(draft)
        return draft

    def _publish_shortened(self, draft: Draft) -> None:
        """Leave out the late projects that begin last, one by one, and let the others move up."""
        for _ in range(_MOST_LEFT_OUT):
            late = [
                each for each in self._faulty_projects(draft).tolist() if not self._shop.network.candidates[each].forced
            ]
            if not late or len(self._arcs):
                return
            draft = self._without(draft, max(late, key=self._begins(draft).__getitem__))
            self._publish(draft := self._roller.left_shifted(draft))

    def _begins(self, draft: Draft) -> Array:
        begins = np.full(len(self._shop.network.candidates), ALWAYS)
        np.minimum.at(begins, self._shop.projects[draft.ends >= 0], self._roller.starts(draft)[draft.ends >= 0])
        return begins

    def _without(self, draft: Draft, project: int) -> Draft:
        leaving = np.isin(self._shop.projects, [project, *nx.ancestors(self._shop.network.needs, project)])
        return draft._replace(ends=np.where(leaving, LEFT_OUT, draft.ends))

    def _fit_end(self, kind: _Kind, draft: Draft, seconds: float) -> Generator[None, None, Draft]:
        """Choose the last projects again, now that it is known how fast the work goes."""
        shop, end, merit, tried = self._shop, self.pace.now() + seconds, self._merit(draft, spare=_SPARE), draft
        affordable = seconds / (ROLLING.shortest_trial / 2 * SECONDS_PER_MOVE * np.count_nonzero(draft.ends >= 0))
        for turn, count in enumerate(counts := ROLLING.endings[: round(affordable + 0.3)]):
            self._ranker.select(selected := (begins := self._begins(draft)) < ALWAYS)
            now = int(np.sort(begins[selected])[-count:][0])
            share = (end - self.pace.now()) * count / sum(counts[turn:])
            efficiency = (self._efficiency(draft, now) + self._efficiency(tried, now)) / 2
            efficiency *= _CAUTION**turn if draft.ends.max() > shop.horizon else 1.0
            tried = yield from self._build(kind, draft, now, efficiency, 0.1 * share, 0.9 * share)
            if (tried.ends >= 0).any() and (own := self._merit(tried, spare=_SPARE)) > merit:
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
        """About its value. Time past the horizon has a price, and time left over earns this share of it."""
        shop, tables, running = self._shop, self._shop.layout.tables, draft.ends >= 0
        ways, ends = shop.layout.ways[chosen := draft.chosen[running]], np.minimum(draft.ends[running], shop.horizon)
        value = (ways["benefit"] - shop.purchases[chosen]) @ tables[ends] + (ways["table"] >= 0) @ tables[
            ways["table"] + ends
        ]
        over = int(draft.ends.max()) - shop.horizon
        if over > 0:
            return float(value - over * (self._time_price or shop.packed.stake) * (1 if spare == 1 else _OVERRUN))
        faults = len(self._faulty_projects(draft)) * shop.packed.stake * len(shop.projects) / len(shop.network.possible)
        return float(value - over * spare * self._time_price - faults / 2)

    def _publish(self, draft: Draft) -> None:
        faulty = self._faulty_projects(draft).tolist()
        if any(self._shop.network.candidates[each].forced for each in faulty):
            return
        self._state.totals["best"], starts = -HUGE, self._shop.starts(*reduce(self._without, faulty, draft))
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
