"""Roulette selection, and the operators on permutations of 0 .. n-1."""

import numpy as np

from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import kernel


def roulette(rng: np.random.Generator, fitness: Array, count: int) -> Array:
    """Positions drawn in proportion to fitness, which is first raised if any is negative."""
    wheel = np.cumsum(fitness - min(fitness.min(), 0.0))
    if wheel[-1] <= 0:
        return rng.integers(len(fitness), size=count)
    return np.searchsorted(wheel[:-1], rng.random(count) * wheel[-1], side="right")


@kernel
def assimilate(imperialist: Array, colony: Array) -> None:
    """Give the colony the imperialist's projects along the cycle through their first difference."""
    position_of = np.empty(len(colony), np.int64)
    for position in range(len(colony)):
        position_of[imperialist[position]] = position
    position = 0
    while position < len(colony) and colony[position] == imperialist[position]:
        position += 1
    while position < len(colony) and colony[position] != imperialist[position]:
        displaced, colony[position] = colony[position], imperialist[position]
        position = position_of[displaced]


@kernel
def relocate(order: Array, source: int, target: int) -> None:
    """Move one project, shifting those in between."""
    moved, direction = order[source], 1 if target > source else -1
    for position in range(source, target, direction):
        order[position] = order[position + direction]
    order[target] = moved


@kernel
def swap(order: Array, first: int, second: int) -> None:
    order[first], order[second] = order[second], order[first]


@kernel
def cross_two_points(child: Array, donor: Array, left: int, right: int) -> None:
    """Put the child's projects from `left` up to `right` in the order that the donor has them."""
    between = np.zeros(len(child), np.bool_)
    for position in range(left, right):
        between[child[position]] = True
    for project in donor:
        if between[project]:
            child[left] = project
            left += 1
