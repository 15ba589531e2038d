"""The crossover and the mutations of Shadrokh's algorithm."""

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.published.shadrokh_costs import Supplies
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import inner, kernel
from ppssp.kernels.selection import below


@inner
def _inherit(starts: Array, quantities: Array, child: int, first: int, second: int, cut: int) -> None:
    """The starts before the cut come from the first parent, and the materials from each parent in turn."""
    for job in range(starts.shape[1]):
        starts[child, job] = starts[first if job < cut else second, job]
    for material in range(quantities.shape[1]):
        parent = second if material % 2 else first
        for t in range(quantities.shape[2]):
            quantities[child, material, t] = quantities[parent, material, t]


@inner
def _mutate_start(supplies: Supplies, rng: Generator, starts: Array, job: int, progress: float) -> None:
    """One of five changes. With progress the exchange gives way to the alignment."""
    method, other = 5 * rng.random(), below(rng, len(starts))
    if method < 1:
        starts[job] = below(rng, supplies.last_starts[job] + 1)
    elif method < 3:
        starts[job] += -1 if method < 2 else 1
    elif method < 4 - progress:
        starts[job], starts[other] = starts[other], min(starts[job], supplies.last_starts[other])
    else:
        starts[job] = starts[other]
        for arc in range(len(supplies.arcs)):
            if supplies.arcs[arc, 0] == other and supplies.arcs[arc, 1] == job:
                starts[job] += supplies.durations[other]
    starts[job] = min(max(starts[job], 0), supplies.last_starts[job])


@inner
def _mutate_orders(rng: Generator, orders: Array, total: float, life: int, chance: float, progress: float) -> None:
    """Four changes, each with its own chance. With progress the two steps of one unit become twice as likely."""
    for method in range(4):
        if rng.random() >= chance * (1 + progress * (method >= 2)):
            continue
        t = below(rng, len(orders))
        if method == 0:
            orders[t] = min(np.floor(rng.random() * (np.ceil(total) + 1)), total)
        elif method == 1 and orders[t] > 0:
            for later in range(t + 1, min(t + life, len(orders))):
                orders[later] = 0.0
        elif method == 2 and orders[t] > 1:
            orders[t] -= 1
        elif method == 3:
            orders[t] = min(orders[t] + 1, total)


@inner
def _mutate_order_times(rng: Generator, genes: Array, starts: Array, life: int, progress: float) -> None:
    """One of the same four changes, to genes that are on or off. It is made at a task's start, where a gene acts."""
    method, t = (4 + 2 * progress) * rng.random(), min(starts[below(rng, len(starts))], len(genes) - 1)
    if method < 1:
        genes[t] = below(rng, 2)
    elif method < 2:
        for later in range(t + 1, min(t + life, len(genes))):
            genes[later] = 0.0
    else:
        genes[t] = 0.0 if method < 3 + progress else 1.0


@kernel
def evolve(
    supplies: Supplies,
    rng: Generator,
    starts: Array,
    quantities: Array,
    derived: bool,
    parents: Array,
    ranking: Array,
    size: int,
    children: int,
    chance: float,
    progress: float,
) -> None:
    """Fill the rows ranked below the population: first with children, then with mutated copies."""
    jobs = cut = starts.shape[1]
    for child in range(children):
        if child % 2 == 0:
            cut = 1 + below(rng, jobs)
        _inherit(starts, quantities, ranking[size + child], parents[child], parents[child ^ 1], cut)
    for mutant in ranking[size + children :]:
        original = ranking[below(rng, size + children)]
        _inherit(starts, quantities, mutant, original, original, jobs)
        for job in range(jobs):
            if rng.random() < chance:
                _mutate_start(supplies, rng, starts[mutant], job, progress)
        for material in range(len(supplies.totals)):
            total, life = supplies.totals[material], supplies.lives[material]
            if not derived:
                _mutate_orders(rng, quantities[mutant, material], total, life, chance, progress)
            elif rng.random() < chance:
                _mutate_order_times(rng, quantities[mutant, material], starts[mutant], life, progress)
