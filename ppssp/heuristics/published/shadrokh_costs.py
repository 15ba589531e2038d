"""What a chromosome of Shadrokh's algorithm costs, and how far it breaks the rules."""

from typing import NamedTuple

import numpy as np

from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import inner, kernel
from ppssp.kernels.packed import PackedProblem

ROUNDING = 1e-9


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


def supplies_of(packed: PackedProblem) -> Supplies:
    network, tariffs = packed.network, packed.tariffs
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


@inner
def _derive(genes: Array, demand: Array, life: int, orders: Array) -> None:
    """A period with demand gets an order if its gene is on or the last order has spoilt. Otherwise that one grows."""
    orders[:] = 0.0
    last = -life
    for t in range(len(demand)):
        if demand[t] > 0:
            if t - last >= life or (t < len(genes) and genes[t] > 0):
                last = min(t, len(genes) - 1)  # a milestone may start at the horizon, where no order can be placed
            orders[last] += demand[t]


@inner
def _tally(needs: Array, starts: Array, demand: Array) -> None:
    demand[:] = 0.0
    for job in range(len(starts)):
        demand[starts[job]] += needs[job]


@kernel
def derive_quantities(supplies: Supplies, starts: Array, genes: Array, quantities: Array) -> None:
    """Write the orders of a chromosome whose genes only say when to order."""
    demand = np.zeros(genes.shape[1] + 1)
    for material in range(len(genes)):
        _tally(supplies.needs[material], starts, demand)
        _derive(genes[material], demand, supplies.lives[material], quantities[material])


@kernel
def measure(
    supplies: Supplies, all_starts: Array, all_genes: Array, derived: bool, rows: Array, measures: Array
) -> None:
    """For each of these rows: its cost, its relative breaches of precedence, and its relative shortages."""
    horizon = supplies.fixed.shape[1]
    demand, left = np.zeros(horizon + 1), np.zeros(horizon + 1)
    for index in range(len(rows)):
        starts, genes = all_starts[rows[index]], all_genes[rows[index]]
        cost = overlap = shortage = 0.0
        for arc in range(len(supplies.arcs)):
            before, after = supplies.arcs[arc, 0], supplies.arcs[arc, 1]
            overlap += max(starts[before] + supplies.durations[before] - starts[after], 0) / (starts[after] + 1)
        for material in range(len(genes)):
            _tally(supplies.needs[material], starts, demand)
            if derived:
                _derive(genes[material], demand, supplies.lives[material], left)
            for t in range(horizon):
                if not derived:
                    left[t] = genes[material, t]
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
                if need > ROUNDING * demand[t]:
                    shortage += need / demand[t]
        measures[0, index], measures[1, index], measures[2, index] = cost, overlap, shortage
