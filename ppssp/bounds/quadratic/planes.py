"""The bound of Caprara, Pisinger and Toth (1999), by upper planes.

A pair's benefit is split between its two items. An item can then earn at most its own profit and the best fractional
knapsack of its shares. Any split gives a valid bound, and subgradient steps find a good one.
"""

from typing import NamedTuple

from ppssp.kernels.arrays import INT, REAL, Array, record
from ppssp.kernels.jit.decorators import HUGE, inline, inner
from ppssp.kernels.quadratic_knapsack import Knapsack

FREE, OUT, IN = -1, 0, 1
ITEM = record(
    own=REAL,  # its profit beside the items that are in
    plane=REAL,  # the most that it can earn
    average=REAL,  # of its share in the fractional knapsack of the planes, lately
    state=INT,
    fixed=INT,  # entry k: the k-th item that is no longer free
    pair_from=INT,  # its range in `live`
    pair_to=INT,
)
OFFER = record(ratio=REAL, weight=REAL, index=INT)


class Node(NamedTuple):
    items: Array
    live: Array  # the pairs of two free items
    taken: Array  # by pair, its share in its item's knapsack
    offers: Array


@inner
def _critical_ratio(offers: Array, count: int, room: float, shares: Array) -> float:
    """The ratio at which the best offers fill the room, by quickselect. Each offer's share is written to `shares`."""
    low, high, ratio = 0, count, 0.0
    while low < high:
        pivot, above, below, position = offers[(low + high) // 2].ratio, low, high, low
        better = equal = 0.0
        while position < below:
            here = offers[position]
            if here.ratio > pivot:
                better, target, above, position = better + here.weight, above, above + 1, position + 1
            elif here.ratio < pivot:
                target = below = below - 1
            else:
                equal, position = equal + here.weight, position + 1
                continue
            other = offers[target]
            here.ratio, other.ratio, here.weight, other.weight = other.ratio, here.ratio, other.weight, here.weight
            here.index, other.index = other.index, here.index
        if better > room:
            high = above
            continue
        room -= better
        for position in range(low, below):
            shares[offers[position].index] = 1.0 if position < above or equal <= room else room / equal
        if equal > room:
            return float(pivot)
        room, low = room - equal, below
    return ratio


@inline
def _offer(offers: Array, count: int, profit: float, weight: float, index: int) -> int:
    offer = offers[count]
    offer.ratio, offer.weight, offer.index = profit / weight if weight > 0 else HUGE, weight, index
    return count + 1


@inner
def gather(knapsack: Knapsack, node: Node) -> tuple[float, float]:
    """List the live pairs and set the own profits. Returns the value of the items that are in, and the room left."""
    items, value, room, count = node.items, 0.0, knapsack.capacity, 0
    for item in range(len(items)):
        entry, beside = items[item], 0.0
        entry.pair_from = count
        for pair in range(knapsack.pair_from[item], knapsack.pair_from[item + 1] if entry.state != OUT else 0):
            state = items[knapsack.partners[pair]].state
            beside += knapsack.benefits[pair] if state == IN else 0.0
            node.live[count] = pair
            count += state == FREE and entry.state == FREE
        entry.own, entry.pair_to = knapsack.profits[item] + beside, count
        if entry.state == IN:
            value, room = value + knapsack.profits[item] + beside / 2, room - knapsack.weights[item]
    return value, room


@inner
def upper_planes(knapsack: Knapsack, node: Node, split: Array, room: float, shares: Array) -> tuple[float, float]:
    """A bound on what the free items add, and the price of the room in it. Both are duals, so any ratios are valid."""
    items, offers = node.items, node.offers
    for item in range(len(items)):
        entry, left, count = items[item], room - knapsack.weights[item], 0
        if entry.state != FREE:
            continue
        for pair in node.live[entry.pair_from : entry.pair_to]:
            weight, node.taken[pair] = knapsack.weights[knapsack.partners[pair]], 0.0
            if split[pair] > 0 and weight <= left:
                count = _offer(offers, count, split[pair], weight, pair)
        price = _critical_ratio(offers, count, left, node.taken)
        entry.plane = entry.own + price * left
        for offer in offers[:count]:
            entry.plane += max(split[offer.index] - price * offer.weight, 0.0)
    count = 0
    for item in range(len(items)):
        shares[item] = 0.0
        if items[item].state == FREE and items[item].plane > 0:
            count = _offer(offers, count, items[item].plane, knapsack.weights[item], item)
    price = _critical_ratio(offers, count, room, shares)
    bound = price * room
    for offer in offers[:count]:
        bound += max(items[offer.index].plane - price * offer.weight, 0.0)
    return bound, price


@inner
def shift_split(
    knapsack: Knapsack, node: Node, split: Array, slopes: Array, shares: Array, fall: float, memory: float
) -> bool:
    """A step along the averaged subgradient that would lower the bound by `fall`. False if there is none."""
    norm = 0.0
    for stepping in range(2):
        for item in range(len(node.items)):
            for pair in node.live[node.items[item].pair_from : node.items[item].pair_to]:
                other, twin = knapsack.partners[pair], knapsack.twins[pair]
                if other > item and stepping:
                    split[pair] -= fall / norm * slopes[pair]
                    split[twin] = knapsack.benefits[pair] - split[pair]
                elif other > item:
                    slope = shares[item] * node.taken[pair] - shares[other] * node.taken[twin]
                    slopes[pair] = slope + memory * slopes[pair]
                    norm += slopes[pair] ** 2
        if norm < 1e-12:
            return False
    return True
