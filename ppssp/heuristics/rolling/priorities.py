"""What is settled before any scheduling: modes that fit the budgets, and the order in which the items are listed."""

import math

from numpy.random import Generator

from ppssp.heuristics.rolling.decoding import count_terms, switch_way
from ppssp.heuristics.rolling.records import LEFT_OUT, Layout, Listing
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import HUGE, kernel
from ppssp.kernels.selection import below

_SWEEPS, _MOST_SWEEPS = 60, 400
_LAG_ROUNDS = 6


@kernel
def count_rows(layout: Layout, listing: Listing, limits: Array) -> None:
    for row in range(len(limits)):
        listing.slack[row] = limits[row]
    for item in range(len(layout.items)):
        if listing.ends[item] != LEFT_OUT:
            count_terms(layout, listing.slack, listing.chosen[item], 1.0)


@kernel
def choose_modes(layout: Layout, listing: Listing, rng: Generator, items: Array, costs: Array) -> None:
    """Anneal this multiple-choice knapsack. The price of an excess rises until there is none."""
    price = 0.3
    for sweep in range(_MOST_SWEEPS):
        temperature = max(0.3 * 0.95**sweep, 0.01 * price)
        for _ in range(6 * len(items)):
            position = below(rng, len(items))
            one, other = items[position], items[min(max(position + below(rng, 41) - 20, 0), len(items) - 1)]
            old, others_old, change = listing.chosen[one], listing.chosen[other], 0.0
            for turn in range(1 + below(rng, 2)):
                item = other if turn else one
                record = layout.items[item]
                way = record.way_from + below(rng, record.way_to - record.way_from)
                change += costs[way] - costs[listing.chosen[item]]
                change += price * switch_way(layout, listing, item, way)
            if change > -temperature * math.log(1.0 - rng.random()):
                switch_way(layout, listing, other, others_old)
                switch_way(layout, listing, one, old)
        least = 0.0
        for slack in listing.slack:
            least = min(least, slack)
        if least == 0 and sweep >= _SWEEPS:
            return
        price = min(price * (1.08 if least < 0 else 1.0), 1e6)


@kernel
def latest_starts(layout: Layout, listing: Listing, items: Array, keys: Array, stretches: Array) -> None:
    """Turn `keys` from latest ends into latest starts, with the time of all that follows stretched by project.

    The `items` have their leaders first. Any others are ignored.
    """
    for item in items:
        way = layout.ways[listing.chosen[item]]
        keys[item] = min(keys[item] - way.duration, way.latest)
    for turn in range(_LAG_ROUNDS if len(layout.lags) else 1):
        for item in items if turn else items[:0]:
            record = layout.items[item]
            for index in range(record.lag_from, record.lag_to):
                lag = layout.lags[index]
                if not lag.incoming and keys[lag.other] < HUGE:
                    gap = lag.lag + lag.own_end * layout.ways[listing.chosen[item]].duration
                    gap -= lag.other_end * layout.ways[listing.chosen[lag.other]].duration
                    keys[item] = min(keys[item], keys[lag.other] - gap * stretches[record.project])
        for item in items[::-1]:
            record, duration = layout.items[item], layout.ways[listing.chosen[item]].duration
            for index in range(record.leader_from, record.leader_to):
                leader = layout.neighbours[index]
                lead = layout.ways[listing.chosen[leader]].duration if index < record.plain_to else 0
                if keys[leader] < HUGE:
                    keys[leader] = min(keys[leader], keys[item] - lead - (stretches[record.project] - 1) * duration)
