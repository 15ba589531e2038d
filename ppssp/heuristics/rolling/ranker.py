"""Which projects to run and in what order, and from that the order in which their items enter the window."""

from collections.abc import Generator as Steps, Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.parameters import ROLLING, WindowShape
from ppssp.heuristics.rolling.fluid import Fluid, anneal_ranking
from ppssp.heuristics.rolling.layout import Shop
from ppssp.heuristics.rolling.pace import Pace
from ppssp.heuristics.rolling.priorities import choose_modes, count_rows, latest_starts
from ppssp.heuristics.rolling.records import LEFT_OUT, WAITING, Listing
from ppssp.instances.series import Floats
from ppssp.kernels.arrays import Array, spread
from ppssp.kernels.jit.decorators import HUGE

_GRID = 4.0  # entries for each period, in the table of when a resource has done so much work
_SELECTING = 0.4  # the share of the moves on a fluid model that change the selection
_MARGINAL = 0.7  # the value of the last project that fits, against the mean for the same work


class Agenda(NamedTuple):
    items: Array  # those still to be placed, in their order
    slopes: Floats  # by item, what a period's delay costs at about the time when it is expected
    time_price: float  # what a period is worth for the projects that it would make room for
    span: float  # the periods that the items are expected to take


class Ranker:
    """It keeps a ranking and a selection from call to call, and chooses the modes in `listing`."""

    def __init__(self, shop: Shop, listing: Listing, rng: Generator, pace: Pace) -> None:
        self._shop, self._listing, self._rng, self._pace = shop, listing, rng, pace
        packed, layout = shop.packed, shop.layout
        self._state, self._count = packed.new_state(), len(shop.network.candidates)
        self._possible, self._forced = (packed.data.projects[name] > 0 for name in ("possible", "forced"))
        self.select(self._forced)
        ranking = np.argsort(-packed.worth / (packed.pressure + 1e-9), kind="stable")
        self._ranking = ranking[self._possible[ranking]]
        self._in_order = np.argsort(shop.ranks)
        self._modal = layout.items["way_to"] - layout.items["way_from"] > 1
        steps = np.arange(int(_GRID * layout.periods)) / _GRID
        times = [np.interp(steps, each, np.arange(len(each))) for each in shop.room]
        self._times = np.array(times).reshape(-1, len(steps))
        self._releases = np.array([each.start_window.start for each in shop.network.candidates]).clip(0, shop.horizon)
        listing.chosen[:] = layout.items["way_from"]
        self.choose_modes_afresh()

    def select(self, selected: Array) -> None:
        self._state.projects["selected"] = selected
        for number, group in enumerate(self._shop.network.exclusive):
            self._state.holders[number] = next((index for index in group if selected[index]), -1)

    def agenda(self, now: int, efficiency: float, shape: WindowShape, seconds: float) -> Steps[None, None, Agenda]:
        """For the items that have no end yet, which it marks as waiting or left out."""
        shop, listing = self._shop, self._listing
        remaining = (listing.ends < 0) & self._possible[shop.projects]
        fluid, paths = self._fluid(now, remaining, efficiency)
        yield from self._rank(fluid, remaining, seconds)
        selected = self._state.projects["selected"] > 0
        waiting = remaining & selected[shop.projects]
        self._fit_modes(waiting, self._mode_costs(waiting))
        last = max(fluid.ends[selected].max(initial=0.0), fluid.soonest[selected].max(initial=0.0))
        stretches = np.maximum(
            shape.stretch, shape.overlap * fluid.work.max(axis=1, initial=0.0) / np.maximum(paths, 1)
        )
        ends = np.clip(fluid.ends + fluid.lingers, fluid.soonest, last)
        keys = self._latest_starts(waiting, ends, stretches)
        items = np.flatnonzero(waiting)
        items = items[np.lexsort((shop.ranks[items], keys[items]))]
        slopes = np.zeros(len(keys))
        slopes[items] = shop.slopes(listing.chosen[items], keys[items])
        worth = float(fluid.values[selected & ~self._forced, -1].clip(0).sum()) / shop.horizon
        crowded = bool((self._possible & ~selected & (fluid.values[:, -1] > 0)).any())
        return Agenda(items, slopes, _MARGINAL * worth * crowded, max(last - now, 1.0))

    def choose_modes_afresh(self) -> None:
        """Each takes the mode of least work, and those of the selected projects then make room in the rows."""
        shop, items = self._shop, self._shop.layout.items
        costs = self._mode_costs(self._possible[shop.projects])
        self._listing.chosen[:] = np.lexsort((costs, shop.owners))[items["way_from"]]
        self._listing.ends[:] = WAITING
        self._fit_modes(self._state.projects["selected"][shop.projects] > 0, costs)

    def _mode_costs(self, items: Array) -> Floats:
        """In typical tasks."""
        shop, ways = self._shop, self._shop.layout.ways
        costs = ways["duration"] * (shop.loads(self._listing.chosen[items]) + ROLLING.mode_haste)
        return np.asarray(costs / (costs.mean() or 1.0) - ways["benefit"] / shop.packed.stake)

    def _fit_modes(self, waiting: Array, costs: Floats) -> None:
        listing, layout = self._listing, self._shop.layout
        listing.ends[listing.ends < 0] = LEFT_OUT
        listing.ends[waiting] = WAITING
        count_rows(layout, listing, self._shop.limits)
        if (listing.slack < 0).any() and len(items := np.flatnonzero(self._modal & waiting)):
            choose_modes(layout, listing, self._rng, items, costs)

    def _latest_starts(self, items: Array, ends: Floats, stretches: Floats) -> Floats:
        keys = np.where(items, ends[self._shop.projects], HUGE)
        latest_starts(self._shop.layout, self._listing, self._in_order[items[self._in_order]], keys, stretches)
        return keys

    def _fluid(self, now: int, remaining: Array, efficiency: float) -> tuple[Fluid, Floats]:
        """Also each project's critical path."""
        shop, listing, count = self._shop, self._listing, self._count
        ways, owners = shop.layout.ways[listing.chosen], shop.projects
        periods = np.where(remaining, ways["duration"], (listing.ends - now).clip(0))
        work = np.zeros((count, shop.shares.shape[1]))
        np.add.at(work, owners, shop.shares[listing.chosen] * periods[:, None] / efficiency)
        work = shop.crowded(work)
        tails = np.where(remaining, -self._latest_starts(remaining, np.zeros(count), np.ones(count)), 0.0)
        paths, ready = np.zeros(count), np.maximum(self._releases, now)
        np.maximum.at(paths, owners, tails)
        values, optional = self._values(ways, remaining, tails), self._possible & ~self._forced
        stakes = float(np.ptp(values, axis=1).sum() + np.abs(values[optional]).max(axis=1).sum()) or 1.0
        late_price = 10 * stakes / shop.horizon
        for each in shop.network.possible:
            if (late := each.end_window.stop) <= shop.horizon:
                values[each.index, late:] -= late_price * np.arange(1, shop.horizon + 2 - late)
        limits = shop.limits if optional.any() else shop.limits[:0]
        terms, (holders, indices) = np.zeros((count, len(shop.limits))), spread(ways, "term")
        np.add.at(terms, (owners[holders], shop.layout.terms["row"][indices]), shop.layout.terms["amount"][indices])
        lingers = (paths - paths.sum() / max(np.count_nonzero(paths), 1) / 2).clip(0)
        arrays = work, ready, ready + paths, lingers, values, terms, limits, shop.room, self._times
        return Fluid(*arrays, _GRID, late_price, stakes, np.zeros(work.shape[1] + len(limits)), np.zeros(count)), paths

    def _values(self, ways: Array, remaining: Array, tails: Floats) -> Floats:
        """By project and end. Its tasks are taken to end as late as they can."""
        layout, owners, times = self._shop.layout, self._shop.projects, np.arange(self._shop.horizon + 1)
        earnings = ways["benefit"] - self._shop.purchases[self._listing.chosen]
        values = np.outer(np.bincount(owners, earnings, self._count), layout.tables[times])
        for item in np.flatnonzero(remaining & (ways["table"] >= 0)).tolist():
            ends = (times - int(tails[item]) + ways["duration"][item]).clip(0, times[-1])
            values[owners[item]] += layout.tables[ways["table"][item] + ends]
        return np.asarray(values)

    def _rank(self, fluid: Fluid, remaining: Array, seconds: float) -> Iterator[None]:
        shop, data = self._shop, self._shop.packed.data
        begun = set(shop.projects[self._listing.ends >= 0].tolist())
        for each in (staying := list(begun)):
            staying += (needed := set(shop.network.candidates[each].needs) - begun)
            begun |= needed
        data = data._replace(projects=data.projects.copy())
        data.projects["forced"][staying] = True
        selecting = _SELECTING * bool((self._possible & (data.projects["forced"] == 0)).any())
        unfinished = np.bincount(shop.projects[remaining], minlength=self._count) > 0
        self._ranking = ranking = self._ranking[np.argsort(unfinished[self._ranking], kind="stable")]
        values = fluid.values[ranking]
        size = float(np.ptp(values, axis=1).mean()) / len(ranking) or shop.packed.stake
        hot, cold = 0.1 * max(float(np.abs(values[:, -1]).mean()) * bool(selecting), size), 0.002 * size
        given = fluid, data, self._state, ranking, self._rng
        most, cost = ROLLING.most_ranking_moves * len(ranking) * (len(ranking) > 1), 0.1 + fluid.work.size / 300
        anneal_ranking(*given, 0, (hot, hot), selecting)
        for moves, *progress in self._pace.batches("ranking", seconds, most + 20, cost):
            first, last = (hot * (cold / hot) ** each for each in progress)
            anneal_ranking(*given, moves, (first, last), selecting)
            yield
