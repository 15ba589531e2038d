"""One activity list, and the two ways to anneal it: window by window from some time on, or as a whole."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.parameters import ROLLING, Range
from ppssp.heuristics.rolling import moves as kinds
from ppssp.heuristics.rolling.annealing import anneal, close_window, open_window
from ppssp.heuristics.rolling.layout import Shop
from ppssp.heuristics.rolling.pace import Pace
from ppssp.heuristics.rolling.priorities import count_rows
from ppssp.heuristics.rolling.ranker import Agenda
from ppssp.heuristics.rolling.records import LEFT_OUT, WAITING, new_listing
from ppssp.instances.series import Floats
from ppssp.kernels.arrays import Array

ALWAYS = 1 << 30
_LAST_WINDOW = 1.5  # times the usual length; it is annealed for as long as `_LAST_SHARE` others
_LAST_SHARE = 3
_LEAST_WORK = 0.1  # of the mean, which every item counts as taking on top of its own
_LEAST_PRICE = 0.3  # of what a delay costs within the window


class Draft(NamedTuple):
    """A schedule by item. It may be late, or break a lag or a row."""

    ends: Array
    chosen: Array


class Roller:
    def __init__(self, shop: Shop, rng: Generator, pace: Pace) -> None:
        self._shop, self._layout, self._rng, self._pace = shop, shop.layout, rng, pace
        self.listing = new_listing(shop.layout, shop.capacities, len(shop.limits))
        self._control = self.listing.controls[0]
        self._never = shop.layout.periods - int(shop.layout.ways["duration"].max()) - 1
        network = shop.network
        modal = any(len(job.modes) > 1 for job in network.possible_jobs)
        several = 1 < len(network.possible) < len(network.possible_jobs)
        shares = {kinds.PULL: 40, kinds.PUSH: 15, kinds.SWAP: 25, kinds.REMODE: 30 * modal}
        shares |= {kinds.PULL_AND_REMODE: 15 * modal, kinds.PULL_PROJECT: 4 * several, kinds.PUSH_PROJECT: 4 * several}
        shares[kinds.HOLD] = 40 * bool(len(shop.layout.lags))
        self._menu = np.repeat(list(shares), list(shares.values())).astype(np.int64)

    @property
    def draft(self) -> Draft:
        return Draft(self.listing.ends.copy(), self.listing.chosen.copy())

    @property
    def best(self) -> Draft:
        """While the whole list is being annealed."""
        return Draft(
            np.where(self.listing.ends >= 0, self.listing.best_ends, LEFT_OUT), self.listing.best_chosen.copy()
        )

    def starts(self, draft: Draft) -> Array:
        return np.asarray(draft.ends - self._layout.ways["duration"][draft.chosen])

    def keep(self, draft: Draft, now: int) -> None:
        """Fix the draft's items that start before `now`. The others keep only their ways."""
        listing, kept = self.listing, self._in_order(draft, now)
        listing.ends[:], listing.chosen[:] = np.where(draft.ends >= 0, WAITING, LEFT_OUT), draft.chosen
        listing.ends[kept], listing.order[: len(kept)] = draft.ends[kept], kept
        listing.base[:] = listing.free[:] = self._shop.capacities
        listing.ordered[:], listing.entries["start"] = -1, -1
        listing.controls[["first", "position", "exact", "late_price"]] = 0, 0, False, 1.0
        self._decode(len(kept))

    def left_shifted(self, draft: Draft) -> Draft:
        self.keep(draft, 0)
        self._decode(self._enlist(self._in_order(draft, ALWAYS)))
        return self.draft

    def place(self, agenda: Agenda) -> None:
        """Start each item as early as it fits, in the agenda's order."""
        self._decode(self._enlist(agenda.items))

    def roll(self, agenda: Agenda, now: int, breadth: float, seconds: float) -> Iterator[None]:
        """Anneal a window, fix its first part, and move on. `breadth` is its items for each that can start in it."""
        shop, listing, control = self._shop, self.listing, self._control
        total, end = self._enlist(agenda.items), self._pace.now() + seconds
        chosen, count = listing.chosen[agenda.items], len(agenda.items)
        durations = self._layout.ways["duration"][chosen]
        work = durations * shop.loads(chosen)[chosen]
        work = np.cumsum(np.append(0, (work + _LEAST_WORK * (work.mean() or 1.0))[::-1]))  # by the number of items left
        work *= agenda.span / work[-1]
        time, floor, turns, mean = float(now), now, np.zeros(len(shop.network.candidates)), float(durations.mean())
        sight = ROLLING.lag_sight if len(self._layout.lags) else 1.0
        turns[shop.projects[agenda.items]] = np.arange(count)
        while (first := int(control["first"])) < total:
            near = min(int(2 * ROLLING.lookahead), total - first)
            spacing = float(work[total - first] - work[total - first - near]) / near  # the time between two starts
            ahead = max(ROLLING.lookahead * spacing, ROLLING.least_lookahead * mean, 1 / ROLLING.step)
            stop, left = min(first + int(breadth * ahead / spacing), total), (total - first) * spacing / ahead
            last = (stop == total and left < _LAST_WINDOW) or time + ahead >= self._never
            stop, cut = (total, self._never) if last else (stop, min(int(time + ahead * sight), self._never))
            scale = self._set_prices(agenda, first, stop, total, np.argsort(-turns))
            self._set_ramp(time, ahead, ROLLING.bend)
            self._set_penalties(scale, spacing, mean)
            control["haste"] = ROLLING.haste * scale
            control["beyond"] = time + ahead * breadth / 2
            open_window(self._layout, listing, stop, cut, ALWAYS if last else int(time + ROLLING.step * ahead), floor)
            windows = 1 if last else max(left - _LAST_WINDOW, 0) / ROLLING.step + _LAST_SHARE
            cooling = scale * spacing * np.array(ROLLING.window_cooling)
            for _ in range(1 + ROLLING.repairs):
                yield from self._anneal("window", (end - self._pace.now()) / windows, tuple(cooling))
                if not control["best_lasting"]:
                    break
            time, floor = time + ROLLING.step * ahead, max(int(time + ahead) - self._layout.reach, now)
            close_window(self._layout, listing)
            self._pace.charge(stop - first)
            yield

    def anneal_whole(self, draft: Draft, seconds: float, heat: float = 1.0) -> Iterator[None]:
        listing, items = self.listing, self._in_order(draft, ALWAYS)
        self.keep(draft, 0)
        listing.ends[:], total = draft.ends, self._enlist(items)
        count_rows(self._layout, listing, self._shop.limits)
        listing.entries["start"] = self.starts(draft)
        scale, span = (
            float(self._follow_slopes(total).mean()) or self._shop.packed.stake / 100,
            int(draft.ends.max()) + 1,
        )
        listing.loads[:] = self._shop.loads(draft.chosen[items])
        listing.rates[:] = ROLLING.whole_price * scale * listing.loads
        mean = float(self._layout.ways["duration"][draft.chosen[items]].mean())
        self._set_ramp(0, span, 0.0)
        self._set_penalties(2 * scale, span / total / 2, mean)
        listing.controls[["haste", "exact"]] = 0.0, True
        open_window(self._layout, listing, total, self._never, ALWAYS, 0)
        hot, cold = scale * span / total * np.array(ROLLING.whole_cooling)
        for _ in self._anneal("whole", seconds, (max(heat * hot, cold), cold)):
            self._follow_slopes(total)
            yield
        close_window(self._layout, listing)

    def _in_order(self, draft: Draft, now: int) -> Array:
        starts = self.starts(draft)
        items = np.flatnonzero((draft.ends >= 0) & (starts < now))
        return items[np.lexsort((self._shop.ranks[items], starts[items]))]

    def _enlist(self, items: Array) -> int:
        total = int(self._control["first"]) + len(items)
        self.listing.order[self._control["first"] : total] = items
        return total

    def _decode(self, stop: int) -> None:
        open_window(self._layout, self.listing, stop, self._never, ALWAYS, 0)
        close_window(self._layout, self.listing)

    def _follow_slopes(self, total: int) -> Floats:
        listing, items = self.listing, self.listing.order[:total]
        slopes = self._shop.slopes(listing.chosen[items], listing.entries["start"][items])
        listing.slopes[:total] = np.cumsum(slopes[::-1])[::-1]
        return listing.slopes[:total]

    def _set_prices(self, agenda: Agenda, first: int, stop: int, total: int, last_first: Array) -> float:
        """Work that is put off delays all that lies beyond the window, and the projects in it that come later.

        Returns what a period's delay of everything costs.
        """
        shop, listing, window = self._shop, self.listing, self.listing.order[first:stop]
        within = np.bincount(shop.projects[window], agenda.slopes[window], len(last_first))
        beyond = float(agenda.slopes[listing.order[stop:total]].sum()) + agenda.time_price
        beyond = max(beyond, _LEAST_PRICE * within.sum()) or shop.packed.stake / 100
        prices = np.empty(len(within))
        prices[last_first] = beyond + ROLLING.priority * np.cumsum(within[last_first])
        listing.rates[:] = shop.loads(listing.chosen[listing.order[first:total]]) * prices[shop.projects[shop.owners]]
        listing.slopes[first:stop] = beyond * np.linspace(0.5, 0, stop - first)
        return beyond + float(within.sum())

    def _set_ramp(self, now: float, ramp: float, bend: float) -> None:
        """`bend` runs from 0 for a price that rises linearly to 1 for one that rises quadratically."""
        self.listing.controls[["now", "ramp", "linear", "quadratic"]] = (
            now,
            ramp,
            (1 - bend) / 2 / ramp,
            bend / 3 / ramp**2,
        )

    def _set_penalties(self, scale: float, spacing: float, duration: float) -> None:
        self.listing.controls[["late_price", "lag_price"]] = ROLLING.late * scale, ROLLING.late * scale
        self.listing.controls[["excess_price", "margin"]] = scale * spacing, ROLLING.margin * duration

    def _anneal(self, kind: str, seconds: float, cooling: Range) -> Iterator[None]:
        hot, cold = cooling
        for moves, before, after in self._pace.batches(kind, seconds):
            self._control["temperature"] = hot * (cold / hot) ** before
            anneal(self._layout, self.listing, self._rng, self._menu, moves, (cold / hot) ** ((after - before) / moves))
            yield
