"""The 0-1 knapsack problem, by dynamic programming over the capacity."""

import numpy as np

from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import kernel


@kernel
def best_packing(profits: Array, weights: Array, capacity: int, chosen: Array) -> float:
    """Weights are whole and profits above 0. Unless `chosen` is empty, the best items are marked in it."""
    best, before = np.zeros(capacity + 1), np.zeros(capacity + 1)
    taken = np.zeros((len(chosen), capacity + 1), np.bool_)
    for item in range(len(profits)):
        weight, profit = weights[item], profits[item]
        if weight > capacity:
            continue
        count, heavier = capacity + 1 - weight, best[weight:]
        for room in range(count):
            before[room] = best[room] + profit
        for room in range(count if len(chosen) else 0):
            taken[item, room + weight] = before[room] > heavier[room]
        for room in range(count):
            heavier[room] = max(heavier[room], before[room])
    left = capacity
    for item in range(len(chosen) - 1, -1, -1):
        chosen[item] = taken[item, left]
        left -= weights[item] * chosen[item]
    return float(best[capacity])
