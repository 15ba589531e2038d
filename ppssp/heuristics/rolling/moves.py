"""Moves on the list, all of which begin at the present position. An item takes its leaders or followers along."""

import math

from numpy.random import Generator

from ppssp.heuristics.rolling.decoding import held_until, switch_way, value_at
from ppssp.heuristics.rolling.records import MOST_REMODED, Layout, Listing
from ppssp.kernels.jit.decorators import inline, inner
from ppssp.kernels.selection import below

PULL, PUSH, SWAP, REMODE, PULL_AND_REMODE, HOLD, PULL_PROJECT, PUSH_PROJECT = range(8)
_TRIES = 8
_DOUBT = 0.3


@inline
def _ahead(rng: Generator, position: int, stop: int) -> int:
    """A later position, and more often a near one."""
    share = rng.random()
    return position + 1 + int((stop - position - 1) * share * share * (share if stop - position > 100 else 1.0))


@inline
def _is_ready(layout: Layout, listing: Listing, item: int, time: int) -> bool:
    for index in range(layout.items[item].leader_from, layout.items[item].plain_to):
        if listing.ends[layout.neighbours[index]] > time:
            return False
    return True


@inline
def _is_too_early(layout: Layout, listing: Listing, item: int) -> bool:
    entry = listing.entries[item]
    return bool(held_until(layout, listing, item, layout.ways[entry.way]) > entry.start)


@inner
def _rearrange(layout: Layout, listing: Listing, last: int, pulled: int) -> bool:
    """Write the trial list up to `last`: the items marked `pulled`, the unmarked, and those marked one higher."""
    first, order, entries = listing.controls[0].position, listing.order, listing.entries
    front = back = 0
    for position in range(first, last + 1):
        if entries[order[position]].mark == pulled + 1:
            back, record = back + 1, layout.items[order[position]]
            for index in range(record.leader_to, record.follower_to):
                if entries[layout.neighbours[index]].mark == pulled:
                    return False
                entries[layout.neighbours[index]].mark = pulled + 1
    for position in range(last, first - 1, -1):
        if entries[order[position]].mark == pulled:
            front, record = front + 1, layout.items[order[position]]
            for index in range(record.leader_from, record.leader_to):
                entries[layout.neighbours[index]].mark = pulled
    low, middle, high = first, first + front, last + 1 - back
    for position in range(first, last + 1):
        item = order[position]
        if entries[item].mark == pulled:
            listing.trial[low], low = item, low + 1
        elif entries[item].mark == pulled + 1:
            listing.trial[high], high = item, high + 1
        else:
            listing.trial[middle], middle = item, middle + 1
    return bool(listing.trial[first] != order[first])


@inline
def _estimate(layout: Layout, listing: Listing, source: int, target: int) -> tuple[float, float]:
    """What an item would lose by moving between these positions, and the periods of work that it takes along."""
    entry = listing.entries[listing.order[source]]
    way, start = layout.ways[entry.way], listing.entries[listing.order[target]].start
    loss = value_at(layout, way, entry.start + way.duration) - value_at(layout, way, start + way.duration)
    return loss, listing.loads[entry.way] * way.duration


@inline
def _is_hopeless(layout: Layout, listing: Listing, last: int, kind: int, limit: float) -> bool:
    """By an optimistic estimate, in which the items between are delayed by the work that passes them."""
    first, loss, delay = listing.controls[0].position, 0.0, 0.0
    if kind != PUSH:
        loss, delay = _estimate(layout, listing, last, first)
    if kind in (PUSH, SWAP):
        own, work = _estimate(layout, listing, first, last)
        loss, delay = loss + own, delay - work
    passed = (listing.slopes[first] - listing.slopes[last]) * delay
    return bool(loss + passed - _DOUBT * (abs(loss) + abs(passed)) > limit)


@inner
def reorder(layout: Layout, listing: Listing, rng: Generator, kind: int, limit: float) -> int:
    """The last position that the move changes, or -1 if it has come to nothing."""
    control, order, entries = listing.controls[0], listing.order, listing.entries
    first, last = control.position, control.position
    if kind in (REMODE, HOLD) or first + 1 >= control.stop:
        listing.trial[first] = order[first]
        return first if kind == REMODE or (kind == HOLD and _is_too_early(layout, listing, order[first])) else -1
    control.marks = (control.marks + 2) % (1 << 30)
    if kind >= PULL_PROJECT:
        last = (
            first + 1 + below(rng, control.stop - first - 1) if rng.random() < 0.5 else _ahead(rng, first, control.stop)
        )
        project = layout.items[order[last if kind == PULL_PROJECT else first]].project
        for position in range(first, last + 1):
            if layout.items[order[position]].project == project:
                entries[order[position]].mark = control.marks + (kind == PUSH_PROJECT)
    else:
        for _ in range(1 if kind == PUSH else 3):
            last = _ahead(rng, first, control.stop)
            if _is_ready(layout, listing, order[last], listing.ends[order[first]]):
                break
        if control.exact and _is_hopeless(layout, listing, last, kind, limit):
            return -1
        if kind != PUSH:
            entries[order[last]].mark = control.marks
        if kind in (PUSH, SWAP):
            entries[order[first]].mark = control.marks + 1
    return last if _rearrange(layout, listing, last, control.marks) else -1


@inline
def _other_way(layout: Layout, listing: Listing, rng: Generator, item: int) -> int:
    record = layout.items[item]
    way = record.way_from + below(rng, record.way_to - record.way_from - 1)
    return int(record.way_to - 1 if way == listing.chosen[item] else way)


@inner
def remode(layout: Layout, listing: Listing, rng: Generator, last: int) -> tuple[int, float]:
    """Give the first item another way, and perhaps later ones of its project too, which save what it spends.

    Returns the last position that is now changed, or -1, and by how much the rows' excess has grown.
    """
    control, item = listing.controls[0], listing.trial[listing.controls[0].position]
    if layout.items[item].way_to - layout.items[item].way_from < 2:
        return -1, 0.0
    excess = switch_way(layout, listing, item, _other_way(layout, listing, rng, item))
    listing.remoded[0], control.remoded = item, 1
    bearable = -control.temperature * math.log(1.0 - rng.random()) * 4 / control.excess_price
    wanted = 1 + (rng.random() < 0.4)
    for _ in range(4 * _TRIES if control.position + 1 < control.stop else 0):
        if control.remoded == MOST_REMODED or (excess <= bearable and control.remoded >= wanted):
            break
        position = _ahead(rng, control.position, control.stop)
        other = listing.trial[position] if position <= last else listing.order[position]
        record, way = layout.items[other], listing.chosen[other]
        near = record.project == layout.items[item].project or not len(layout.terms) or rng.random() < 0.05
        if near and record.way_to - record.way_from > 1 and way == listing.entries[other].way:
            change = switch_way(layout, listing, other, _other_way(layout, listing, rng, other))
            if excess + change <= bearable or change < -excess / 2:
                excess, listing.remoded[control.remoded] = excess + change, other
                control.remoded += 1
                while last < position:
                    last += 1
                    listing.trial[last] = listing.order[last]
            else:
                switch_way(layout, listing, other, way)
    return (last if excess <= bearable else -1), excess
