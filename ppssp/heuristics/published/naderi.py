"""Naderi's three searches over permutations of the projects."""

import math
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.published.algorithm import Parameter, headcount, probability, step_limit, switch
from ppssp.heuristics.published.operators import assimilate, cross_two_points, relocate, roulette, swap
from ppssp.heuristics.published.selecting import SelectingAlgorithm, fill
from ppssp.kernels.arrays import Array, Data, State
from ppssp.kernels.jit.decorators import kernel
from ppssp.kernels.schedule import reset
from ppssp.kernels.selection import below


class NaderiImperialist(SelectingAlgorithm):
    """The imperialist competitive algorithm. `rulers` gives each country's imperialist, which for one is itself."""

    accepted: ClassVar = {
        "population": headcount(70),
        "imperialists": headcount(7, least=1),
        "revolution": probability(0),
        "stop_on_convergence": switch(1),
        "iterations": step_limit(0),
    }

    @property
    def finished(self) -> bool:
        if super().finished:
            return True
        if self.parameters["revolution"] or not self.parameters["stop_on_convergence"]:
            return False
        return bool((self.rulers == self.rulers[0]).all() and (self.orders == self.orders[0]).all())

    def _populate(self) -> None:
        self.orders = self._random_orders(self._whole("population"))
        self.values = self._evaluate(self.orders)[1]
        imperialists = np.argsort(-self.values, kind="stable")[: self._whole("imperialists")]
        self.rulers = imperialists[roulette(self.rng, self.values[imperialists], len(self.orders))]
        self.rulers[imperialists] = imperialists

    def _advance(self) -> None:
        moving = np.flatnonzero((self.orders != self.orders[self.rulers]).any(axis=1))
        _assimilate_all(self.orders, self.rulers)
        if self.parameters["revolution"]:
            moving = np.union1d(moving, self._revolt())
        self.values[moving] = self._evaluate(self.orders[moving])[1]
        for colony in moving[self.values[moving] > self.values[self.rulers[moving]]]:
            if self.values[colony] > self.values[ruler := self.rulers[colony]]:
                self.rulers[self.rulers == ruler] = colony
        self._compete()

    def _revolt(self) -> Array:
        """Not in the paper: some colonies have two projects swapped. Returns those colonies."""
        countries, size = self.orders.shape
        colonies = self.rulers != np.arange(countries)
        rebels = np.flatnonzero(colonies & (self.rng.random(countries) < self._real("revolution")))
        first = self.rng.integers(size, size=len(rebels))
        second = (first + 1 + self.rng.integers(max(size - 1, 1), size=len(rebels))) % size
        self.orders[rebels, first], self.orders[rebels, second] = (
            self.orders[rebels, second],
            self.orders[rebels, first],
        )
        return rebels

    def _compete(self) -> None:
        """The weakest empire's weakest colony goes to the strongest, and so does an imperialist left with none."""
        imperialists = np.unique(self.rulers)
        if len(imperialists) == 1:
            return
        fitness = self.values - min(self.values.min(), 0.0)
        shares = np.bincount(self.rulers, fitness)[imperialists] / (fitness.sum() or 1.0)
        weakest, *_, strongest = imperialists[np.argsort(fitness[imperialists] * (1 + shares), kind="stable")]
        members = np.flatnonzero(self.rulers == weakest)
        if len(colonies := members[members != weakest]):
            self.rulers[colonies[self.values[colonies].argmin()]] = strongest
        self.rulers[imperialists[np.bincount(self.rulers)[imperialists] == 1]] = strongest


class NaderiAnnealing(SelectingAlgorithm):
    accepted: ClassVar = {
        "temperature": Parameter(50),
        "cooling": Parameter(0.9, 0, 1),
        "moves": headcount(100, least=1),
        "iterations": step_limit(0),
    }

    def _populate(self) -> None:
        orders = self._random_orders(1)
        self.order, self.value = orders[0], float(self._evaluate(orders)[1][0])
        self.temperature = self._real("temperature")

    def _advance(self) -> None:
        moves = self._whole("moves")
        starts, values = np.empty((moves, len(self.data.jobs)), np.int64), np.empty(moves)
        self.value = _anneal(self.data, self.state, self.rng, self.order, self.value, self.temperature, starts, values)
        self._remember(starts, values)
        self.temperature *= self._real("cooling")


class NaderiGenetic(SelectingAlgorithm):
    accepted: ClassVar = {
        "population": headcount(40),
        "elites": headcount(2, least=0),
        "crossover_probability": probability(1),
        "mutation_probability": probability(0.1),
        "iterations": step_limit(0),
    }

    def _populate(self) -> None:
        self.orders = self._random_orders(self._whole("population"))
        self.values = self._evaluate(self.orders)[1]

    def _advance(self) -> None:
        size = len(self.orders)
        elites = np.argsort(-self.values, kind="stable")[: min(self._whole("elites"), size - 1)]
        children, donors = (self.orders[roulette(self.rng, self.values, size - len(elites))] for _ in range(2))
        _breed(self.rng, children, donors, self._real("crossover_probability"), self._real("mutation_probability"))
        self.orders = np.concatenate([self.orders[elites], children])
        self.values = np.concatenate([self.values[elites], self._evaluate(children)[1]])


@kernel
def _assimilate_all(orders: Array, rulers: Array) -> None:
    for country in range(len(orders)):
        assimilate(orders[rulers[country]], orders[country])


@kernel
def _anneal(
    data: Data,
    state: State,
    rng: Generator,
    order: Array,
    value: float,
    temperature: float,
    starts: Array,
    values: Array,
) -> float:
    """Try one move for each row of `starts`, which receives its schedule. Returns the value of the list kept."""
    for move in range(len(values)):
        source = below(rng, len(order))
        target = (source + 1 + below(rng, len(order) - 1)) % len(order)
        relocate(order, source, target)
        reset(data, state)
        values[move] = fill(data, state, order, starts[move])
        # The Metropolis test, in a form that needs no division by a temperature that tends to 0.
        if values[move] - value >= temperature * math.log(1.0 - rng.random()):
            value = values[move]
        else:
            relocate(order, target, source)
    return value


@kernel
def _breed(rng: Generator, children: Array, donors: Array, crossover: float, mutation: float) -> None:
    size = children.shape[1]
    for child in range(len(children)):
        if rng.random() < crossover:
            one, other = below(rng, size + 1), below(rng, size + 1)
            cross_two_points(children[child], donors[child], min(one, other), max(one, other))
        if rng.random() < mutation:
            first = below(rng, size)
            swap(children[child], first, (first + 1 + below(rng, size - 1)) % size)
