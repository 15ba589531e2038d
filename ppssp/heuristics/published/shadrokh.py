"""Shadrokh's genetic algorithm: starts and order quantities evolve together, and a broken rule costs a penalty."""

import math
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.published.algorithm import Algorithm, Parameter, headcount, probability, step_limit
from ppssp.heuristics.published.operators import roulette
from ppssp.instances.plan import Order, Plan
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit import inner, kernel
from ppssp.kernels.landscape import Landscape
from ppssp.kernels.selection import below

_ROUNDING = 1e-9


class Supplies(NamedTuple):
    durations: Array
    last_starts: Array  # by job, the last that ends within the horizon
    arcs: Array  # rows of a predecessor and its successor
    needs: Array  # by material and job
    totals: Array  # by material, the paper's big M
    lives: Array
    fixed: Array  # by material and time
    holding: Array  # by material and time, the cost of a unit held from then to the horizon
    prices: Array


class ShadrokhGenetic(Algorithm):
    """The chromosomes stay in their rows. `ranking` lists the population, best first, and then the rows to reuse."""

    accepted: ClassVar = {
        "population": headcount(200),
        "children_share": probability(0.4),
        "mutation_share": probability(0.1),
        "mutation_probability": probability(0.06),
        "drift_iterations": Parameter(1000, 1, whole=True),
        "precedence_penalty": Parameter(1e7, 0, 1e100),
        "shortage_penalty": Parameter(1e5, 0, 1e100),
        "stall_iterations": step_limit(10),
        "stall_tolerance": Parameter(0.001),
        "target_cost": Parameter(0),
        "iterations": step_limit(0),
    }

    @property
    def finished(self) -> bool:
        stall, target = self.parameters["stall_iterations"], self.parameters["target_cost"]
        reached = target > 0 and -self.best_value <= target * (1 + _ROUNDING)
        stalled = stall > 0 and (self._stalled >= stall or not self.network.jobs)
        return super().finished or reached or stalled

    def best_plan(self) -> Plan | None:
        if self._best is None:
            return None
        starts, quantities = self._best
        orders = (
            Order(material=tariff.name, time=int(time), quantity=float(row[time]))
            for tariff, row in zip(self.landscape.tariffs, quantities, strict=True)
            for time in np.flatnonzero(row)
        )
        return self.network.plan(starts, tuple(orders))

    def _begin(self) -> None:
        self.supplies = supplies = _supplies(self.landscape)
        self._size, self._stalled = self._whole("population"), 0
        self._children = round(self._size * self._real("children_share"))
        rows = self._size + self._children + math.ceil(self._children * self._real("mutation_share") - _ROUNDING)
        earliest = np.minimum(self.landscape.data.jobs["earliest"], supplies.last_starts)
        latest = np.maximum(self.landscape.data.jobs["latest"], earliest)
        self.starts = self.rng.integers(earliest, latest + 1, size=(rows, len(earliest)))
        most = supplies.totals[:, None]
        self.quantities = np.minimum(1 + np.floor(self.rng.random((rows, *supplies.fixed.shape)) * np.ceil(most)), most)
        self.fitness, self.ranking = np.zeros(rows), np.arange(rows)
        self._best: tuple[Array, Array] | None = None
        self._evaluate(self.ranking[: self._size])

    def _advance(self) -> None:
        before = self.fitness[self.ranking[: self._size]]
        parents = self.ranking[roulette(self.rng, before.max() - before, self._children + self._children % 2)]
        progress = min(self.steps / self._real("drift_iterations"), 1.0)
        chance, genes = self._real("mutation_probability"), (self.starts, self.quantities)
        _breed(self.supplies, self.rng, *genes, parents, self.ranking, self._size, self._children, chance, progress)
        self._evaluate(self.ranking[self._size :])
        self.ranking = self.ranking[np.argsort(self.fitness[self.ranking], kind="stable")]
        change = abs(self.fitness[self.ranking[: self._size]].mean() - before.mean())
        still = change == 0 or change < self._real("stall_tolerance") * abs(before.mean())
        self._stalled = self._stalled + 1 if still else 0

    def _evaluate(self, rows: Array) -> None:
        costs, overlaps, shortages = measures = np.zeros((3, len(rows)))
        _measure(self.supplies, self.starts, self.quantities, rows, measures)
        penalties = self._real("precedence_penalty") * overlaps + self._real("shortage_penalty") * shortages
        self.fitness[rows] = costs + penalties
        costs[overlaps + shortages > 0] = math.inf
        if len(rows) and -costs[best := costs.argmin()] > self.best_value and not self.network.infeasible:
            self.best_value = -float(costs[best])
            self._best = self.starts[rows[best]].copy(), self.quantities[rows[best]].copy()


def _supplies(landscape: Landscape) -> Supplies:
    network, tariffs = landscape.network, landscape.tariffs
    durations = np.array([job.duration for job in network.jobs], np.int64)
    arcs = [(before, job.index) for job in network.jobs for before in job.predecessors]
    needs = np.zeros((len(tariffs), len(durations)))
    fixed, prices = np.zeros((2, len(tariffs), network.horizon))
    holding = np.zeros((len(tariffs), network.horizon + 1))
    for material, tariff in enumerate(tariffs):
        for job, amount in tariff.demands:
            needs[material, job.index] = amount
        fixed[material], prices[material] = tariff.fixed, tariff.price + tariff.carried[:-1]
        holding[material] = tariff.carried[-1] - tariff.carried
    return Supplies(
        durations=durations,
        last_starts=np.maximum(network.horizon - durations, 0),
        arcs=np.array(arcs, np.int64).reshape(-1, 2),
        needs=needs,
        totals=needs.sum(axis=1),
        lives=np.array([tariff.life for tariff in tariffs], np.int64),
        fixed=fixed,
        holding=holding,
        prices=prices,
    )


@kernel
def _measure(supplies: Supplies, all_starts: Array, all_quantities: Array, rows: Array, measures: Array) -> None:
    """For each of these rows: its cost, its relative breaches of precedence, and its relative shortages."""
    horizon = supplies.fixed.shape[1]
    demand, left = np.zeros(horizon + 1), np.zeros(horizon + 1)
    for index in range(len(rows)):
        starts, quantities = all_starts[rows[index]], all_quantities[rows[index]]
        cost = overlap = shortage = 0.0
        for arc in range(len(supplies.arcs)):
            before, after = supplies.arcs[arc, 0], supplies.arcs[arc, 1]
            overlap += max(starts[before] + supplies.durations[before] - starts[after], 0) / (starts[after] + 1)
        for material in range(len(quantities)):
            demand[:] = 0.0
            for job in range(len(starts)):
                demand[starts[job]] += supplies.needs[material, job]
            for t in range(horizon):
                left[t] = quantities[material, t]
                if left[t] > 0:
                    unit = supplies.prices[material, t] + supplies.holding[material, t]
                    cost += supplies.fixed[material, t] + left[t] * unit
            oldest = 0
            for t in range(horizon + 1):
                need, oldest = demand[t], max(oldest, t - supplies.lives[material] + 1)
                while need > 0 and oldest <= t:
                    taken = min(need, left[oldest])
                    need, left[oldest] = need - taken, left[oldest] - taken
                    oldest += left[oldest] <= 0
                cost -= (demand[t] - need) * supplies.holding[material, t]
                if need > _ROUNDING * demand[t]:
                    shortage += need / demand[t]
        measures[0, index], measures[1, index], measures[2, index] = cost, overlap, shortage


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


@kernel
def _breed(
    supplies: Supplies,
    rng: Generator,
    starts: Array,
    quantities: Array,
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
            _mutate_orders(rng, quantities[mutant, material], total, life, chance, progress)
