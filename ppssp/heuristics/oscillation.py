"""Tabu search with strategic oscillation (Glover and Kochenberger 1996) for the quadratic knapsack.

It adds items until the knapsack is overfull, and drops items until it is not. Each item's gain against the present
selection is kept up to date, so that a move is valued in constant time.
"""

import numpy as np
from numpy.random import Generator

from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import HUGE, inner, kernel
from ppssp.kernels.quadratic_knapsack import Knapsack

_LONGEST_TENURE, _LONGEST_SPAN = 12, 3  # in moves


@inner
def _flip(knapsack: Knapsack, chosen: Array, gains: Array, item: int) -> float:
    """Returns 1 if the item came in, and -1 if it left."""
    chosen[item] = not chosen[item]
    sign = 1.0 if chosen[item] else -1.0
    for pair in range(knapsack.pair_from[item], knapsack.pair_from[item + 1]):
        gains[knapsack.partners[pair]] += sign * knapsack.benefits[pair]
    return sign


@kernel
def oscillate(knapsack: Knapsack, start: Array, best: Array, to_beat: float, rng: Generator, moves: int) -> float:
    """Go on from `start`, which is left at the last selection. Returns the value of `best`, which only improves."""
    count, weights = len(start), knapsack.weights
    chosen, gains, tabu = np.zeros(count, np.bool_), knapsack.profits.copy(), np.zeros(count, np.int64)
    value, room, tiny = 0.0, knapsack.capacity, 1e-9 * weights.max() + 1e-300
    for item in range(count):
        if start[item]:
            value, room = value + gains[item], room - weights[item]
            _flip(knapsack, chosen, gains, item)
    adding, span, tenure = room >= 0, 1, 1 + int(rng.random() * _LONGEST_TENURE)
    for move in range(moves):
        step, step_merit, closing, closed = -1, -HUGE, -1, value if room >= 0 else -HUGE
        for item in range(count):
            sign = -1.0 if chosen[item] else 1.0
            if room >= sign * weights[item] and value + sign * gains[item] > closed:
                closing, closed = item, value + sign * gains[item]
            if (
                chosen[item] != adding
                and tabu[item] <= move
                and sign * gains[item] / (weights[item] + tiny) > step_merit
            ):
                step, step_merit = item, sign * gains[item] / (weights[item] + tiny)
        if closed > to_beat:
            to_beat = closed
            for item in range(count):
                best[item] = chosen[item] != (item == closing)
        if step >= 0:
            sign = _flip(knapsack, chosen, gains, step)
            value, room = value + sign * gains[step], room - sign * weights[step]
            tabu[step] = move + 2 + int(rng.random() * tenure)
        # It turns some moves after it has crossed the limit, or has begun to add items that lose.
        span -= (room < 0 or step_merit < 0) if adding else (room >= 0 and step_merit <= 0)
        if span <= 0 or step < 0:
            adding, span = not adding, 1 + int(rng.random() ** 3 * _LONGEST_SPAN)
    for item in range(count):
        start[item] = chosen[item]
    return to_beat
