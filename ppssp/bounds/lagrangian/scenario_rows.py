"""Lagrangian multipliers on each scenario's own limits, with the big-M rows of the chance constraint.

A row holds unless its scenario is given up, and is then passed by no more than the surrogate row allows. So what giving
up can gain is a knapsack over the scenarios, and its linear relaxation is added to the bound.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.instances.problem import Problem
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import tables_of
from ppssp.instances.series import Floats
from ppssp.instances.tolerance import allowed
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.packing import cells_by_supply, supply_units
from ppssp.presolve.scenarios import may_fail, surrogate_rows

_WIDER = 1 + 1e-9  # the rent stays clear of the rounding in its sums
# Multiples of a cell's typical price. A multiplier of 0 could never grow, and without any plan they would overflow.
_LEAST_PRICE, _MOST_PRICE = 0.01, 1e9


@dataclass
class _Rows:
    """Of one supply. The arrays are by cell and scenario, unless they say otherwise."""

    cells: slice
    ratios: Floats  # by project and scenario, its factor over that of the surrogate row
    limits: Floats
    reaches: Floats  # the most by which a row can be passed
    sizes: Floats  # by cell
    ceilings: Floats  # by cell, on the multipliers
    multipliers: Floats
    direction: Floats


class ScenarioRows:
    """`lagrangian` has been optimised on the surrogate rows of `problem`, without reductions that rely on them."""

    def __init__(self, problem: Problem, risk: Risk, lagrangian: LagrangianRelaxation) -> None:
        packed, tables = lagrangian.packed, tables_of(problem)
        self._lagrangian, self._chances, self._risk = lagrangian, tables.probabilities, risk
        network, capacities, count = packed.network, packed.data.cells["capacity"], len(self._chances)
        cells, units = cells_by_supply(network), supply_units(network)
        # What comes back is not scaled with the uses, and the subproblems do not tell the two apart.
        names = [name for name in tables.factors if name not in network.given_back and cells[name]]
        rows = count * sum(len(cells[name]) for name in names)
        fits = max(rows, len(capacities) * len(problem.projects)) <= LAGRANGIAN.most_scenario_rows
        fits = fits and rows * len(problem.projects) <= LAGRANGIAN.most_scenario_terms
        positions = {each.name: k for k, each in enumerate(problem.projects)}
        order = [positions[each.project.name] for each in network.candidates]
        prices, lows = lagrangian.multipliers, surrogate_rows(tables, risk)[0]
        self._supplies = []
        for name in names if fits and count > 1 else ():
            own, low = slice(cells[name].start, cells[name].stop), lows[name][order, None]
            ratios = np.where(low > 0, tables.factors[name].T[order] / np.where(low > 0, low, 1), 0.0)
            limits = allowed(tables.limits_at(name, packed.data.cells["time"][own]).T) / units[name]
            reaches = (capacities[own, None] * ratios.max(axis=0) - limits).clip(0)
            typical = packed.prices[own, None]
            first = prices[own, None].clip(_LEAST_PRICE * typical, _MOST_PRICE * typical) * np.full(count, 1 / count)
            sizes = np.maximum(capacities[own], packed.grain[own])[:, None]
            ceilings, direction = _MOST_PRICE * typical, np.zeros(limits.shape)
            self._supplies.append(_Rows(own, ratios, limits, reaches, sizes, ceilings, first, direction))

    def optimise(self, target: Callable[[], float]) -> Iterator[None]:
        """At every pause, the relaxation has a valid bound. That need not be lower than the one before."""
        if not self._supplies or self._lagrangian.bound == -np.inf:
            return
        lagrangian, (own_steps, other_steps) = self._lagrangian, LAGRANGIAN.scenario_steps
        data, others = lagrangian.packed.data, lagrangian.multipliers
        surcharges, usages = np.zeros((2, len(data.projects), len(data.cells)))
        lagrangian.volume = lagrangian.volume._replace(surcharges=surcharges, usages=usages)
        for rows in self._supplies:
            others[rows.cells] = 0.0
        lagrangian.restart(data, 0, others, LAGRANGIAN.node)
        for step in range(LAGRANGIAN.scenario_rounds * own_steps):
            given_up = self._set_prices(surcharges)
            lagrangian.volume.controls["bound"] = HUGE
            lagrangian.improve(-HUGE, 1)
            yield
            if step % own_steps == own_steps - 1:
                lagrangian.restart(data, 0, lagrangian.multipliers, LAGRANGIAN.node)
                lagrangian.improve(target(), other_steps)
                yield
            size = LAGRANGIAN.scenario_step_size / (1 + step / LAGRANGIAN.scenario_halving)
            for rows in self._supplies:
                loads = csr_array(usages[:, rows.cells].T) @ rows.ratios
                slopes = (loads - rows.limits - rows.reaches * given_up) / rows.sizes
                rows.direction += LAGRANGIAN.scenario_memory * (slopes - rows.direction)
                growth = np.exp(size * rows.direction.clip(-1, 1))
                rows.multipliers = np.minimum(rows.multipliers * growth, rows.ceilings)

    def _set_prices(self, surcharges: Floats) -> Floats:
        """Returns, by scenario, the share of it that is best given up."""
        gains, rent = np.zeros(len(self._chances)), 0.0
        for rows in self._supplies:
            surcharges[:, rows.cells] = np.einsum("ps,cs->pc", rows.ratios, rows.multipliers)
            gains += np.einsum("cs,cs->s", rows.multipliers, rows.reaches)
            rent += np.einsum("cs,cs->", rows.multipliers, rows.limits)
        weights = np.maximum(self._chances, 1e-30)
        order = np.flatnonzero(may_fail(self._chances, self._risk))
        order = order[np.argsort(-gains[order] / weights[order], kind="stable")]
        given_up, before = np.zeros(len(gains)), np.cumsum(weights[order]) - weights[order]
        given_up[order] = ((self._risk.allowance * _WIDER - before) / weights[order]).clip(0, 1)
        self._lagrangian.volume.controls["rent"] = _WIDER * (rent + gains @ given_up)
        return given_up
