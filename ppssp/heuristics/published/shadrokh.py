"""Shadrokh's genetic algorithm: starts and orders evolve together, and a broken rule costs a penalty."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from ppssp.heuristics.published.algorithm import Algorithm, Choice, Parameter, headcount, probability, step_limit
from ppssp.heuristics.published.operators import roulette
from ppssp.heuristics.published.shadrokh_breeding import evolve
from ppssp.heuristics.published.shadrokh_costs import ROUNDING, derive_quantities, measure, supplies_of
from ppssp.instances.plan import Order, Plan
from ppssp.kernels.arrays import Array

# Tuned for that reading: with the paper's values it stops while it still improves, or stays in its first valley.
_DERIVED_DEFAULTS = {"population": 50, "mutation_share": 1, "stall_iterations": 1000, "restarts": 9}


class ShadrokhGenetic(Algorithm):
    """The chromosomes stay in their rows. `ranking` lists the population, best first, and then the rows to reuse."""

    accepted: ClassVar = {
        "quantities": Choice(("genes", "derived")),
        "population": headcount(200),
        "children_share": probability(0.4),
        "mutation_share": probability(0.1),
        "mutation_probability": probability(0.06),
        "drift_iterations": Parameter(1000, 1, whole=True),
        "precedence_penalty": Parameter(1e7, 0, 1e100),
        "shortage_penalty": Parameter(1e5, 0, 1e100),
        "stall_iterations": step_limit(10),
        "stall_tolerance": Parameter(0.001),
        "restarts": Parameter(0, whole=True),
        "target_cost": Parameter(0),
        "iterations": step_limit(0),
    }

    @classmethod
    def settle(cls, parameters: Mapping[str, float | str]) -> dict[str, float | str]:
        if parameters.get("quantities") == "derived":
            parameters = {**_DERIVED_DEFAULTS, **parameters}
        return super().settle(parameters)

    @property
    def finished(self) -> bool:
        target = self._real("target_cost")
        reached = target > 0 and -self.best_value <= target * (1 + ROUNDING)
        return super().finished or reached or (self._has_stalled and not (self._restarts and self.network.jobs))

    @property
    def _has_stalled(self) -> bool:
        stall = self._whole("stall_iterations")
        return stall > 0 and (self._stalled >= stall or not self.network.jobs)

    def best_plan(self) -> Plan | None:
        if self._best is None:
            return None
        starts, genes = self._best
        quantities = genes.copy()
        if self._derived:
            derive_quantities(self.supplies, starts, genes, quantities)
        orders = (
            Order(material=tariff.name, time=int(time), quantity=float(row[time]))
            for tariff, row in zip(self.packed.tariffs, quantities, strict=True)
            for time in np.flatnonzero(row)
        )
        return self.network.plan(starts, tuple(orders))

    def _begin(self) -> None:
        self.supplies = supplies_of(self.packed)
        self._derived = self.parameters["quantities"] == "derived"
        self._size, self._restarts = self._whole("population"), self._whole("restarts")
        self._children = round(self._size * self._real("children_share"))
        self._best: tuple[Array, Array] | None = None
        self._populate()

    def _populate(self) -> None:
        supplies, self._stalled = self.supplies, 0
        rows = self._size + self._children + math.ceil(self._children * self._real("mutation_share") - ROUNDING)
        earliest = np.minimum(self.packed.data.jobs["earliest"], supplies.last_starts)
        latest = np.maximum(self.packed.data.jobs["latest"], earliest)
        self.starts = self.rng.integers(earliest, latest + 1, size=(rows, len(earliest)))
        draws, most = self.rng.random((rows, *supplies.fixed.shape)), supplies.totals[:, None]
        self.quantities = np.minimum(1 + np.floor(draws * np.ceil(most)), most)
        if self._derived:
            self.quantities[:] = 0.0
        self.fitness, self.ranking = np.zeros(rows), np.arange(rows)
        self._evaluate(self.ranking[: self._size])

    def _advance(self) -> None:
        if self._has_stalled and self._restarts:
            self._restarts -= 1
            self._populate()
        before = self.fitness[self.ranking[: self._size]]
        parents = self.ranking[roulette(self.rng, before.max() - before, self._children + self._children % 2)]
        progress = min(self.steps / self._real("drift_iterations"), 1.0)
        chance, genes = self._real("mutation_probability"), (self.starts, self.quantities, self._derived)
        evolve(self.supplies, self.rng, *genes, parents, self.ranking, self._size, self._children, chance, progress)
        self._evaluate(self.ranking[self._size :])
        if self._derived:  # many changes then cost nothing, and if the newcomer wins a tie they can add up to a gain
            self.ranking = np.roll(self.ranking, -self._size)
        self.ranking = self.ranking[np.argsort(self.fitness[self.ranking], kind="stable")]
        change = abs(self.fitness[self.ranking[: self._size]].mean() - before.mean())
        still = change == 0 or change < self._real("stall_tolerance") * abs(before.mean())
        self._stalled = self._stalled + 1 if still else 0

    def _evaluate(self, rows: Array) -> None:
        costs, overlaps, shortages = measures = np.zeros((3, len(rows)))
        measure(self.supplies, self.starts, self.quantities, self._derived, rows, measures)
        self.evaluations += len(rows)
        penalties = self._real("precedence_penalty") * overlaps + self._real("shortage_penalty") * shortages
        self.fitness[rows] = costs + penalties
        costs[overlaps + shortages > 0] = math.inf
        if len(rows) and -costs[best := costs.argmin()] > self.best_value and not self.network.infeasible:
            self.best_value = -float(costs[best])
            self._best = self.starts[rows[best]].copy(), self.quantities[rows[best]].copy()
