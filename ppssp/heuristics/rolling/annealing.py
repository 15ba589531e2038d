"""Simulated annealing on a window of the list. It sweeps the positions, so that a trial begins at its first change."""

import math

from numpy.random import Generator

from ppssp.heuristics.rolling.decoding import (
    broken_lags,
    cost_at,
    first_fit,
    give_back,
    held_until,
    ordering_cost,
    released,
    restore,
    switch_way,
    take,
    value_at,
)
from ppssp.heuristics.rolling.moves import PULL_AND_REMODE, REMODE, remode, reorder
from ppssp.heuristics.rolling.records import WAITING, Layout, Listing, signed, unsigned
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import HUGE, inline, inner, kernel
from ppssp.kernels.selection import below

_MOVES_PER_POSITION = 4
_SETTLING = 12  # items after the last change, before their delay says anything
_PRICE_STEP = 1.02  # of a row's excess, in each sweep
_LAG_STEP = 1.2  # of a broken lag's price, likewise
_LEAST_LAG_PRICE = 0.05  # of the price of lateness
_BLUR = 1e-7  # of the price of lateness, by which the running score may have drifted
_LASTING = 3.0  # how much more a broken lag counts if it is about to be fixed
_INFEASIBLE = 1e3  # times the penalties, in a score


@inline
def _lay(layout: Layout, listing: Listing, item: int) -> None:
    start, way = listing.entries[item].start, layout.ways[listing.entries[item].way]
    if start < listing.controls[0].cut:
        take(layout, listing.base, way, start)
        take(layout, listing.free, way, start)


@inner
def _sort(listing: Listing, first: int, stop: int) -> None:
    order, entries = listing.order, listing.entries
    for index in range(first + 1, stop):
        item, position = order[index], index
        while position > first and entries[order[position - 1]].start > entries[item].start:
            order[position] = order[position - 1]
            position -= 1
        order[position] = item


@inner
def _rewind(layout: Layout, listing: Listing) -> None:
    control = listing.controls[0]
    for position in range(control.first, control.position):
        entry = listing.entries[listing.order[position]]
        if entry.start < control.cut:
            give_back(layout, listing.base, layout.ways[entry.way], entry.start)
            give_back(layout, listing.free, layout.ways[entry.way], entry.start)
    control.position, control.tried = control.first, 0
    _sort(listing, control.first, control.stop)


@inline
def _score(layout: Layout, listing: Listing, item: int) -> float:
    """What the item adds to the score by which the best list is kept. Any lateness outweighs all else."""
    control, entry = listing.controls[0], listing.entries[item]
    way = layout.ways[unsigned(entry.way)]
    cost = -value_at(layout, way, entry.start + way.duration) if control.exact else entry.cost
    return float(cost + _INFEASIBLE * control.late_price * max(entry.start - way.latest, 0))


@inner
def _keep_if_best(layout: Layout, listing: Listing) -> None:
    control = listing.controls[0]
    broken = control.lasting + control.broken_lags / _INFEASIBLE + (control.excess > 0) + control.excess
    score = control.score + control.ordering + _INFEASIBLE * control.late_price * broken
    if score < control.best - _BLUR * control.late_price:
        control.best, control.best_lasting = score, control.lasting
        for position in range(control.first, control.stop):
            item = listing.order[position]
            listing.best_ends[item], listing.best_chosen[item] = listing.ends[item], listing.chosen[item]


@inner
def _decode(layout: Layout, listing: Listing, last: int, limit: float) -> tuple[int, float]:
    """Decode the trial list, which goes on like the accepted one after `last`, for as long as that can matter.

    Returns where it stopped, and by how much the cost has grown; HUGE if that is hopeless or nothing has changed.
    """
    control, order, entries, ends = listing.controls[0], listing.order, listing.entries, listing.ends
    first, cut, lagged = control.position, signed(control.cut), len(layout.lags) > 0
    for position in range(first, control.stop if lagged else 0):
        ends[order[position]] = WAITING
    change, delay, disturbed, low, high, stop = 0.0, 0.0, -1, layout.periods, 0, signed(control.stop)
    for position in range(first, control.stop):
        time = entries[unsigned(order[position])].start
        if position > last:
            if disturbed <= time:
                stop = position
                break
            hope = (delay - control.margin) * listing.slopes[position]
            if position > last + _SETTLING and change + hope > limit:
                stop, change = position, HUGE
                break
            listing.trial[position] = order[position]
        item = unsigned(listing.trial[position])
        entry, chosen = entries[item], listing.chosen[item]
        way = layout.ways[unsigned(chosen)]
        start = released(layout, listing, item, way)
        if (
            lagged
        ):  # an item goes on waiting for a lag's sake, but only the first begins to, lest every trial pay for it
            held = min(held_until(layout, listing, item, way), cut)
            start = max(start, held if position == first else min(held, entry.start))
        if way.lane_to > way.lane_from and start < cut:
            start = first_fit(layout, listing.free, way, max(start, min(time, cut) - layout.reach), cut)
            if start < cut:
                take(layout, listing.free, way, start)
                low, high = min(low, start), max(high, start + way.duration)
        ends[item], entry.trial_cost = start + way.duration, entry.cost
        if start != entry.start or chosen != entry.way:
            entry.trial_cost = cost_at(layout, listing, control, chosen, start + way.duration)
            change += entry.trial_cost - entry.cost
            disturbed = max(disturbed, start + way.duration + 1, entry.start + layout.ways[entry.way].duration + 1)
        if position > last:
            delay += (start - entry.start - delay) / min(position - last, _SETTLING)
    for position in range(stop, control.stop if lagged else 0):
        entry = entries[unsigned(order[position])]
        ends[unsigned(order[position])] = entry.start + layout.ways[unsigned(entry.way)].duration
    restore(layout, listing, low, high)
    return stop, change if disturbed >= 0 else HUGE


@inner
def _try(layout: Layout, listing: Listing, rng: Generator, kind: int) -> None:
    control, entries = listing.controls[0], listing.entries
    limit = -control.temperature * math.log(1.0 - rng.random())
    last, excess, control.remoded = reorder(layout, listing, rng, kind, limit), 0.0, 0
    if last >= 0 and kind in (REMODE, PULL_AND_REMODE):
        last, excess = remode(layout, listing, rng, last)
    stop, change = signed(control.position), HUGE
    limit -= control.excess_price * excess
    if last >= 0:
        stop, change = _decode(layout, listing, last, limit)
    broken = lasting = ordering = 0.0
    if change < HUGE and len(layout.lags) + len(layout.lives):
        for position in range(control.first, control.stop):
            if not control.position <= position < stop:
                listing.trial[position] = listing.order[position]
        broken, lasting = broken_lags(layout, listing, listing.trial, control.first, control.stop)
        ordering = ordering_cost(layout, listing, listing.trial, control.first, control.stop)
        change += control.lag_price * (broken - control.broken_lags + _LASTING * (lasting - control.lasting))
        change += ordering - control.ordering
    if change <= limit:
        for position in range(control.position, stop):
            item = listing.order[position] = listing.trial[position]
            entry = entries[item]
            start = listing.ends[item] - layout.ways[listing.chosen[item]].duration
            if start != entry.start or entry.way != listing.chosen[item]:
                control.score -= _score(layout, listing, item)
                entry.start, entry.way, entry.cost = start, listing.chosen[item], entry.trial_cost
                control.score += _score(layout, listing, item)
        _sort(listing, control.position, stop)
        control.excess, control.ordering = max(control.excess + excess, 0.0), ordering
        control.broken_lags, control.lasting = broken, lasting
        _keep_if_best(layout, listing)
        return
    for index in range(control.remoded):
        switch_way(layout, listing, listing.remoded[index], entries[listing.remoded[index]].way)
    for position in range(control.position, stop):
        item = unsigned(listing.order[position])
        listing.ends[item] = entries[item].start + layout.ways[unsigned(entries[item].way)].duration


@kernel
def anneal(layout: Layout, listing: Listing, rng: Generator, menu: Array, moves: int, cooling: float) -> None:
    """Try `moves` moves, drawn evenly from `menu`. After each, the temperature is multiplied by `cooling`."""
    control = listing.controls[0]
    for _ in range(moves):
        _try(layout, listing, rng, menu[below(rng, len(menu))])
        control.temperature *= cooling
        control.tried += 1
        item = listing.order[control.position]
        if control.tried >= _MOVES_PER_POSITION or not layout.ways[listing.chosen[item]].duration:
            _lay(layout, listing, item)
            control.position, control.tried = control.position + 1, 0
            if control.position == control.stop or listing.entries[item].start >= control.cut:
                _rewind(layout, listing)
                if control.lasting > 0:
                    control.lag_price = min(control.lag_price * _LAG_STEP, _INFEASIBLE * control.late_price)
                else:
                    control.lag_price = max(control.lag_price / _LAG_STEP, _LEAST_LAG_PRICE * control.late_price)
                if control.excess > 0:
                    control.excess_price = min(control.excess_price * _PRICE_STEP, _INFEASIBLE * control.late_price)
                else:
                    control.excess_price = max(control.excess_price / _PRICE_STEP, control.temperature)


@kernel
def open_window(layout: Layout, listing: Listing, stop: int, cut: int, fixing: int, floor: int) -> None:
    """Decode the list from the fixed items up to `stop`. An item that has an end keeps it if it can."""
    control, ends = listing.controls[0], listing.ends
    control.stop, control.cut, control.fixing, control.best, control.score, high = stop, cut, fixing, HUGE, 0.0, 0
    for position in range(control.first, stop):
        item = listing.order[position]
        listing.entries[item].start = ends[item] - layout.ways[listing.chosen[item]].duration if ends[item] >= 0 else -1
        ends[item] = WAITING
    for position in range(control.first, stop):
        item = listing.order[position]
        entry, way = listing.entries[item], layout.ways[listing.chosen[item]]
        start = released(layout, listing, item, way)
        if way.lane_to > way.lane_from:
            start = first_fit(layout, listing.free, way, max(start, entry.start if entry.start >= 0 else floor), cut)
            if start < cut:
                take(layout, listing.free, way, start)
                high = max(high, start + way.duration)
        ends[item], entry.start, entry.way = start + way.duration, start, listing.chosen[item]
        entry.cost = cost_at(layout, listing, control, entry.way, ends[item])
        control.score += _score(layout, listing, item)
    restore(layout, listing, 0, high)
    _sort(listing, control.first, stop)
    control.broken_lags, control.lasting = broken_lags(layout, listing, listing.order, control.first, stop)
    control.ordering, control.excess = ordering_cost(layout, listing, listing.order, control.first, stop), 0.0
    for slack in listing.slack:
        control.excess -= min(slack, 0.0)
    _keep_if_best(layout, listing)


@kernel
def close_window(layout: Layout, listing: Listing) -> None:
    """Return to the best list of the window, and fix its first part."""
    control = listing.controls[0]
    _rewind(layout, listing)
    for position in range(control.first, control.stop):
        item = listing.order[position]
        switch_way(layout, listing, item, listing.best_chosen[item])
        entry, listing.ends[item] = listing.entries[item], listing.best_ends[item]
        entry.way = listing.chosen[item]
        entry.start = listing.ends[item] - layout.ways[entry.way].duration
    _sort(listing, control.first, control.stop)
    while control.position < control.stop and listing.entries[listing.order[control.position]].start < control.fixing:
        _lay(layout, listing, listing.order[control.position])
        control.position += 1
    ordering_cost(layout, listing, listing.order, control.first, control.position)
    for material in range(len(layout.lives)):
        listing.ordered[0, material] = listing.ordered[1, material]
    control.first = control.position
    for position in range(control.first, control.stop):
        if listing.entries[listing.order[position]].start >= control.cut:
            listing.ends[listing.order[position]], listing.entries[listing.order[position]].start = WAITING, -1
