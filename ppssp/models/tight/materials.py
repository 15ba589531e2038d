"""Orders of perishable materials. docs/materials.md has the mathematics.

Each task gets one more event per material: the time of the order that serves it.
"""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from ppssp.instances.stock import Stocked
from ppssp.models.formulation import Expression
from ppssp.models.tight.events import by
from ppssp.models.tight.order_sharing import Purchase, add_energy_cuts, add_order_rows, longest_paths
from ppssp.models.tight.timing import Timing
from ppssp.presolve.jobs import Job
from ppssp.presolve.ordering import Tariff
from ppssp.presolve.reductions import ORDER_PRUNING, SUPPLY_LIMITS

_CLEAR_SAVING = 1e-9  # relative; a saving within rounding must not rule an order out


def add_materials(model: pyo.ConcreteModel, timing: Timing, tariffs: list[Tariff]) -> Expression:
    """Add the orders and what their units cost, and return their fixed costs."""
    model.order = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    model.ordered_by = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
    model.chain_share = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
    model.in_stock = pyo.Constraint(pyo.Any)
    model.fresh = pyo.Constraint(pyo.Any)
    model.order_placed = pyo.ConstraintList()
    model.order_chain = pyo.ConstraintList()
    model.order_energy = pyo.ConstraintList()
    network, costs = timing.network, []
    distances = longest_paths(network) if tariffs else {}
    for material, stated in zip(network.problem.materials, tariffs, strict=True):
        opens, lots = (material.opens, material.lots) if isinstance(material, Stocked) else (0, {})
        costs += [
            float(stated.fixed[t] + amount * (stated.price[t] + stated.carried[-1])) for t, amount in lots.items()
        ]
        tariff = _paid_for(stated, opens)
        # A task that stock serves in part may need too little more to be worth a fresher order.
        pruning = ORDER_PRUNING.applies(network.features) and not lots
        reach = {each: last_start_served(tariff, each * pruning) for each in {each for _, each in tariff.demands}}
        purchases, amounts = [], []
        for job, amount in tariff.demands:
            if purchase := _add_purchase(model, timing, tariff, job, reach[amount]):
                purchases.append(purchase)
                amounts.append(amount)
                timing.blocks.add_gain(purchase.order.worths(-amount * tariff.price[purchase.order.window]))
                timing.blocks.add_gain(timing.start(job).worths(-amount * tariff.carried[job.window]))
        times = sorted({t for purchase in purchases for t in purchase.order.window})
        orders = {t: model.order[tariff.name, t] for t in (range(network.horizon) if network.extensible else times)}
        costs += [float(tariff.fixed[t]) * order for t, order in orders.items()]
        for t in (t for t in times if t < opens):
            drawn = (amount * each.share(t) for amount, each in zip(amounts, purchases, strict=True))
            model.order_placed.add(pyo.quicksum(drawn) <= lots.get(t, 0.0) * orders[t])
        numbers = {t: timing.blocks.number(order) for t, order in orders.items()}
        add_order_rows(timing, tariff.name, numbers, purchases, distances)
        if SUPPLY_LIMITS.applies(network.features):
            add_energy_cuts(timing, numbers, purchases)
    return pyo.quicksum(costs)


def _paid_for(tariff: Tariff, opens: int) -> Tariff:
    """Stock from before `opens` is charged as if it were held to the horizon, so using it only saves holding."""
    past = np.arange(len(tariff.price)) < opens
    price = np.where(past, -tariff.carried[-1], tariff.price)
    return replace(tariff, fixed=np.where(past, 0.0, tariff.fixed), price=price)


def last_start_served(tariff: Tariff, amount: float) -> NDArray[np.int64]:
    """For each order time t, the latest start that an order at or before t serves in an optimal plan.

    Shelf life is one limit. The other is economic: if a new order at a later time u would cost this task less,
    its fixed cost included, then no optimal plan serves the task from t once it starts at u or later. Moving
    one task to a fresher order changes nothing for any other task, so this holds whatever else is selected,
    and since `fixed` and `price` are present values by period, under any discounting and costs.
    """
    periods = len(tariff.price)
    last = np.minimum(np.arange(periods) + tariff.life - 1, periods)
    undecided = np.arange(periods)
    cost = amount * tariff.price
    margin = _CLEAR_SAVING * float(np.abs(cost).max())
    for wait in range(1, tariff.life):
        undecided = undecided[undecided + wait < periods]
        if not len(undecided):
            break
        beaten = cost[undecided] > cost[undecided + wait] + tariff.fixed[undecided + wait] + margin
        last[undecided[beaten]] = undecided[beaten] + wait - 1
        undecided = undecided[~beaten]
    return np.maximum.accumulate(last)


def _add_purchase(
    model: pyo.ConcreteModel, timing: Timing, tariff: Tariff, job: Job, reach: NDArray[np.int64]
) -> Purchase | None:
    """The order comes no later than the start, and the start no later than the order's reach."""
    start, key = timing.start(job), (*timing.key(job), tariff.name)
    window = range(int(np.searchsorted(reach, job.earliest)), min(job.latest + 1, len(reach)))
    if not window:
        model.fresh[(*key, job.latest)] = start.selected <= 0
        return None
    order = timing.step(model.ordered_by, job, window, tariff.name)
    timing.no_sooner(model.in_stock, key, start, order, range(job.earliest, window[-1]))
    times = range(window.start, min(window.stop, int(np.searchsorted(reach, job.latest))))
    timing.blocks.add_rows(model.fresh, key, times, by(order, times), -start.by_each(reach[times.start : times.stop]))
    return Purchase(job, order, reach, wait=int((np.minimum(reach[window], job.latest) - window).max()))
