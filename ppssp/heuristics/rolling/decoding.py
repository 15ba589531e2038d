"""The serial schedule generation scheme on a stretch of the list, and what the resulting starts cost."""

from typing import Any

from ppssp.heuristics.rolling.records import LEFT_OUT, WAITING, Layout, Listing, signed, unsigned
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import inline, inner

_ONE, _BLOCK = unsigned(1), unsigned(8)


@inline
def released(layout: Layout, listing: Listing, item: int, way: Any) -> int:
    """The earliest start that its window and the placed items allow."""
    record, start = layout.items[unsigned(item)], signed(way.earliest)
    for index in range(unsigned(record.leader_from), unsigned(record.plain_to)):
        start = max(start, listing.ends[unsigned(layout.neighbours[index])])
    for index in range(record.lag_from, record.lag_to):
        lag = layout.lags[index]
        if lag.incoming and listing.ends[lag.other] >= 0:
            event = _event(layout, listing, lag.other, lag.other_end)
            start = max(start, event + lag.lag - lag.own_end * way.duration)
    return int(start)


@inline
def held_until(layout: Layout, listing: Listing, item: int, way: Any) -> int:
    """The earliest start that keeps its maximum lags, if the items that came after it stay where they were."""
    start, entry_start = 0, max(listing.entries[item].start, 0)
    for index in range(layout.items[item].lag_from, layout.items[item].lag_to):
        lag = layout.lags[index]
        other = listing.entries[lag.other]
        if lag.incoming and listing.ends[lag.other] != LEFT_OUT and other.start >= entry_start:
            event = other.start + lag.other_end * layout.ways[other.way].duration
            start = max(start, event + lag.lag - lag.own_end * way.duration)
    return int(start)


@inline
def _event(layout: Layout, listing: Listing, item: int, at_end: int) -> int:
    return int(listing.ends[item] - (0 if at_end else layout.ways[listing.chosen[item]].duration))


@inline
def _block_fits(free: Array, first: Any, use: Any, guard: Any) -> bool:
    """Without a branch, so that it becomes a few vector instructions."""
    kept = guard
    for period in range(_BLOCK):
        kept &= free[first + period] - use
    return bool(kept == guard)


@inline
def first_fit(layout: Layout, free: Array, way: Any, start: int, cut: int) -> int:
    """The earliest start from `start` on at which the way fits, or `cut` if that is sooner."""
    duration, index, agreed = unsigned(way.duration), way.lane_from, 0
    while agreed < way.lane_to - way.lane_from and start < cut:
        lane = layout.lanes[unsigned(index)]
        use, guard = lane.use, lane.guard
        first = checked = lane.offset + unsigned(start)
        begin, period, last = first, first + duration, lane.offset + unsigned(cut)
        while period > checked:
            while period > checked + _BLOCK and _block_fits(free, period - _BLOCK, use, guard):
                period -= _BLOCK
            period -= _ONE
            if (free[period] - use) & guard != guard:
                begin, checked = period + _ONE, begin + duration
                period = begin + duration
                if begin >= last:
                    return cut
        agreed = agreed + 1 if begin == first else 1
        start, index = signed(begin - lane.offset), index + 1 if index + 1 < way.lane_to else way.lane_from
    return start


@inline
def take(layout: Layout, free: Array, way: Any, start: int) -> None:
    for index in range(unsigned(way.lane_from), unsigned(way.lane_to)):
        lane = layout.lanes[index]
        first, use = lane.offset + unsigned(start), lane.use
        for period in range(first, first + unsigned(way.duration)):
            free[period] -= use


@inline
def give_back(layout: Layout, free: Array, way: Any, start: int) -> None:
    for index in range(way.lane_from, way.lane_to):
        lane = layout.lanes[index]
        first, use = lane.offset + unsigned(start), lane.use
        for period in range(first, first + unsigned(way.duration)):
            free[period] += use


@inline
def restore(layout: Layout, listing: Listing, first: int, stop: int) -> None:
    """Make the trial profile the base profile again, in these periods."""
    free, base = listing.free, listing.base
    for offset in range(0, len(base) if first < stop else 0, layout.periods):
        for period in range(unsigned(offset + first), unsigned(offset + stop)):
            free[period] = base[period]


@inline
def value_at(layout: Layout, way: Any, end: int) -> float:
    time = unsigned(min(end, layout.horizon))
    value = way.benefit * layout.tables[time]
    return float(value + layout.tables[unsigned(way.table) + time] if way.table >= 0 else value)


@inline
def _price_until(control: Any, time: int) -> float:
    """Resources are free now, when they would otherwise be lost, and their price then rises to its full level."""
    ahead = max(time - control.now, 0.0)
    rising = min(ahead, control.ramp)
    return float(rising * rising * (control.linear + rising * control.quadratic) + ahead - rising)


@inline
def cost_at(layout: Layout, listing: Listing, control: Any, chosen: int, end: int) -> float:
    """The value that is lost, the penalty for lateness, and the price of the resources."""
    way = layout.ways[unsigned(chosen)]
    price = _price_until(control, end) - _price_until(control, end - way.duration)
    cost = listing.rates[unsigned(chosen)] * price + control.haste * end - value_at(layout, way, end)
    return float(cost + control.late_price * max(end - way.duration - way.latest, 0))


@inner
def broken_lags(layout: Layout, listing: Listing, order: Array, first: int, stop: int) -> tuple[float, float]:
    """By how many periods items are too late for others: for any, and for those that are about to be fixed."""
    control, total, lasting = listing.controls[0], 0.0, 0.0
    for position in range(first, stop if len(layout.lags) else 0):
        item = order[position]
        for index in range(layout.items[item].lag_from, layout.items[item].lag_to):
            lag, own = layout.lags[index], _event(layout, listing, item, layout.lags[index].own_end)
            if lag.incoming and listing.ends[lag.other] == WAITING:
                late, early = max(control.beyond + lag.lag - own, 0), item
            elif not lag.incoming and listing.ends[lag.other] >= 0:
                late, early = max(own + lag.lag - _event(layout, listing, lag.other, lag.other_end), 0), lag.other
            else:
                continue
            total += late
            lasting += late if late and _event(layout, listing, early, 0) < control.fixing else 0
    return total, lasting


@inner
def ordering_cost(layout: Layout, listing: Listing, order: Array, first: int, stop: int) -> float:
    """An estimate: in the list's order, each demand joins its material's last order if that is fresh and cheaper."""
    total, ordered, cut = 0.0, listing.ordered[1], min(listing.controls[0].cut, layout.horizon)
    for material in range(len(ordered)):
        ordered[material] = listing.ordered[0, material]
    for position in range(first, stop if len(ordered) else 0):
        item = unsigned(order[position])
        way = layout.ways[unsigned(listing.chosen[item])]
        start = listing.ends[item] - way.duration
        time = unsigned(min(start, cut - 1))
        for index in range(unsigned(way.demand_from), unsigned(way.demand_to)):
            material, amount = unsigned(layout.demands[index].material), layout.demands[index].amount
            now, last = layout.tariffs[material, time], ordered[material]
            afresh = now.fixed + amount * now.price
            joining = amount * layout.tariffs[material, unsigned(max(min(last, start), 0))].price
            if start >= cut:  # what is put off will share an order about as often as not
                total += afresh - now.fixed / 2
            elif last >= 0 and abs(start - last) < layout.lives[material] and joining <= afresh:
                total, ordered[material] = total + joining, min(last, start)
            else:
                total, ordered[material] = total + afresh, max(last, start)
            total += amount * now.carried
    return total


@inline
def switch_way(layout: Layout, listing: Listing, item: int, way: int) -> float:
    """Returns by how much the rows' excess grows."""
    change = count_terms(layout, listing.slack, listing.chosen[item], -1.0)
    listing.chosen[item] = way
    return change + count_terms(layout, listing.slack, way, 1.0)


@inline
def count_terms(layout: Layout, slack: Array, way: int, sign: float) -> float:
    change = 0.0
    for index in range(layout.ways[way].term_from, layout.ways[way].term_to):
        term = layout.terms[index]
        before = slack[term.row]
        slack[term.row] = before - sign * term.amount
        change += min(before, 0.0) - min(slack[term.row], 0.0)
    return change
