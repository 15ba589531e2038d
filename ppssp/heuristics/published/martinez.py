"""NSGA-II as Martínez-Vega and others apply it, for the discounted value (up) and the portfolio's end (down)."""

from typing import ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.published.algorithm import Parameter, headcount, probability, step_limit
from ppssp.heuristics.published.selecting import SelectingAlgorithm
from ppssp.instances.plan import Plan
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import kernel


class Population(NamedTuple):
    """One row for each individual."""

    chosen: Array  # by project, a bit
    keys: Array  # by project, from 0 to 1; the lowest is scheduled first
    starts: Array
    values: Array
    ends: Array


class MartinezNsga2(SelectingAlgorithm):
    accepted: ClassVar = {
        "population": headcount(100),
        "crossover_probability": probability(0.9),
        "mutated_genes": Parameter(1),
        "crossover_index": Parameter(20),
        "mutation_index": Parameter(20),
        "iterations": step_limit(0),
    }

    def front(self) -> list[Plan]:
        """One plan for each non-dominated point of the population, from the earliest end to the latest."""
        best = np.flatnonzero(self.ranks == 0)
        distinct = best[np.unique(self.population.ends[best], return_index=True)[1]]
        return [self.network.plan(starts) for starts in self.population.starts[distinct]]

    def _populate(self) -> None:
        shape = self._whole("population"), len(self.data.projects)
        self.population = self._develop(self.rng.random(shape) < 0.5, self.rng.random(shape))
        self.ranks = front_ranks(self.population.values, self.population.ends)

    def _advance(self) -> None:
        size = len(self.ranks)
        merged = Population(*map(np.concatenate, zip(self.population, self._offspring(), strict=True)))
        ranks = front_ranks(merged.values, merged.ends)
        split = np.flatnonzero(ranks == np.sort(ranks)[size - 1])
        room = np.zeros(len(ranks))
        room[split] = crowding_distances(merged.values[split], merged.ends[split])
        kept = np.lexsort((-room, ranks))[:size]
        self.population, self.ranks = Population(*(column[kept] for column in merged)), ranks[kept]

    def _offspring(self) -> Population:
        rng, (size, genes) = self.rng, self.population.keys.shape
        pairs = (size + 1) // 2
        # The entrants are random, so letting the first win a tie breaks it at random.
        one, other = rng.integers(size, size=(2, 2, pairs))
        parents = np.where(self.ranks[one] <= self.ranks[other], one, other)
        chosen, keys = self.population.chosen[parents], self.population.keys[parents]
        crossing = rng.random((pairs, 1)) < self._real("crossover_probability")
        tails = np.arange(genes) >= rng.integers(1, max(genes, 2), size=(pairs, 1))
        chosen = np.where(crossing & tails, chosen[::-1], chosen)
        keys = np.where(crossing, _simulated_binary(rng, keys, self._real("crossover_index")), keys)
        chosen, keys = chosen.reshape(-1, genes)[:size], keys.reshape(-1, genes)[:size]
        flipped, shifted = rng.random((2, size, genes)) < self._real("mutated_genes") / genes
        keys[shifted] += _polynomial_shifts(rng, int(shifted.sum()), self._real("mutation_index"))
        return self._develop(chosen ^ flipped, keys.clip(0, 1))

    def _develop(self, chosen: Array, keys: Array) -> Population:
        orders = np.argsort(keys, axis=1, kind="stable")
        starts, values = self._evaluate(np.where(np.take_along_axis(chosen, orders, axis=1), orders, -1))
        ends = (starts + self.data.jobs["duration"]).max(axis=1, where=starts >= 0, initial=0)
        return Population(chosen, keys, starts, values, ends)


def front_ranks(values: Array, ends: Array) -> Array:
    """Each point's front, where 0 is the non-dominated one."""
    ranks = np.zeros(len(values), np.int64)
    _rank(values, ends, np.lexsort((-values, ends)), ranks)
    return ranks


@kernel
def _rank(values: Array, ends: Array, by_end: Array, ranks: Array) -> None:
    """In this order a point comes after all that dominate it."""
    for position in range(len(by_end)):
        point = by_end[position]
        for other in by_end[:position]:
            if values[other] > values[point] or (values[other] == values[point] and ends[other] < ends[point]):
                ranks[point] = max(ranks[point], ranks[other] + 1)


def crowding_distances(values: Array, ends: Array) -> Array:
    """For the points of one front, along which both objectives rise together."""
    order, distances = np.argsort(ends, kind="stable"), np.zeros(len(ends))
    for line in (values[order], ends[order]):
        distances[order[1:-1]] += (line[2:] - line[:-2]) / ((line[-1] - line[0]) or 1)
    distances[order[[0, -1]]] = np.inf
    return distances


def _simulated_binary(rng: Generator, parents: Array, index: float) -> Array:
    """Two children spread about each pair's mean. Half the genes take part, and each goes to either child."""
    draws, taking_part, exchanged = rng.random((3, *parents.shape[1:]))
    spread = np.where(draws <= 0.5, 2 * draws, 0.5 / (1 - draws)) ** (1 / (index + 1))
    offset = np.where(exchanged < 0.5, -spread, spread) * (parents[0] - parents[1]) / 2
    return np.where(taking_part < 0.5, parents.mean(axis=0) + np.stack([offset, -offset]), parents)


def _polynomial_shifts(rng: Generator, count: int, index: float) -> Array:
    draws, power = rng.random(count), 1 / (index + 1)
    return np.where(draws < 0.5, (2 * draws) ** power - 1, 1 - (2 - 2 * draws) ** power)
