"""Stock that was bought before a plan begins, and the cheapest orders to go with it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from ppssp.instances.fields import at
from ppssp.instances.parts import Material
from ppssp.instances.plan import Order, Plan
from ppssp.instances.problem import Problem
from ppssp.instances.series import entries
from ppssp.instances.usage import Placement, placements

Amounts = dict[int, float]  # by time
_DUST = 1e-10  # the share of an amount that rounding may leave over


class Stocked(Material):
    """Before `opens`, the orders are exactly `lots`. No file states this: replanning does.

    Only the tight model heeds it, so it is a feature that no other worker declares.
    """

    opens: int
    lots: Amounts


def has_stock(problem: Problem) -> bool:
    return any(isinstance(material, Stocked) for material in problem.materials)


def demand_for(material: Material, placed: Iterable[Placement]) -> Amounts:
    demand: Amounts = defaultdict(float)
    for _, task, start, _ in placed:
        if amount := at(task.uses.get(material.name), 0):
            demand[start] += amount
    return demand


def draw(material: Material, lots: Mapping[int, float], demand: Mapping[int, float]) -> tuple[Amounts, Amounts]:
    """Serve the demand from the oldest fresh lots. Returns what is left of each."""
    left, unmet = dict(sorted(lots.items())), {}
    for time, amount in sorted(demand.items()):
        need = amount
        for ordered in left:
            if 0 <= time - ordered < (material.shelf_life or time + 1):
                taken = min(need, left[ordered])
                left[ordered], need = left[ordered] - taken, need - taken
        if need > _DUST * amount:
            unmet[time] = need
    return {time: amount for time, amount in left.items() if amount > _DUST * lots[time]}, unmet


def restocked(problem: Problem, plan: Plan) -> Plan | None:
    """The plan with the cheapest orders for its starts; None if some task cannot be served.

    Stock is older than any new order, so it goes to the first tasks whatever else is ordered.
    """
    placed, orders = placements(problem, plan), []
    for material in problem.materials:
        opens, lots = (material.opens, material.lots) if isinstance(material, Stocked) else (0, {})
        _, unmet = draw(material, lots, demand_for(material, placed))
        if (bought := _cheapest(problem, material, unmet, opens)) is None:
            return None
        orders += [Order(material=material.name, time=t, quantity=q) for t, q in sorted((lots | bought).items())]
    return plan.model_copy(update={"orders": tuple(orders)})


def _cheapest(problem: Problem, material: Material, demand: Amounts, opens: int) -> Amounts | None:
    """Wagner and Whitin's recursion: each order serves a run of consecutive demands."""
    times = np.arange(problem.horizon)
    discounts = (1.0 + problem.discount_rate) ** -times.astype(float)
    holding = entries(material.holding_cost, times) * discounts
    fixed = entries(material.order_cost, times) * discounts
    price = entries(material.unit_cost, times) * discounts - (np.cumsum(holding) - holding)
    # By the time of the last order: the least cost so far, and the first demand that this order serves.
    costs, firsts = np.full(len(times), np.inf), np.zeros(len(times), np.int64)
    needs, best, choices = sorted(demand.items()), 0.0, []
    for position, (time, amount) in enumerate(needs):
        anew = best + fixed < costs
        costs, firsts = np.where(anew, best + fixed, costs) + amount * price, np.where(anew, position, firsts)
        costs[(times < max(opens, time + 1 - (material.shelf_life or time + 1))) | (times > time)] = np.inf
        if (best := float(costs[last := int(costs.argmin())])) == np.inf:
            return None
        choices.append((last, int(firsts[last])))
    bought: Amounts = defaultdict(float)
    while needs:
        last, first = choices[len(needs) - 1]
        bought[last] += sum(amount for _, amount in needs[first:])
        del needs[first:]
    return bought
