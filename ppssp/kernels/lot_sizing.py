"""Wagner-Whitin lot sizing with a shelf life: the cheapest orders of one material for given starts."""

from ppssp.kernels.arrays import Data, State
from ppssp.kernels.jit.decorators import HUGE, inner

# The cost of a demand that no order can serve: it outweighs any value, yet sums of it stay finite.
UNSERVABLE = 1e100


@inner
def cheapest_orders(data: Data, state: State, material: int) -> tuple[float, int]:
    """The least cost, and the number of times with demand.

    Every task takes the fresh order of least price, so an order serves a run of consecutive demands.
    Entry k of the stock's `visited` is the k-th time with demand; the best path to it ends with an order
    at `ordered` that serves the demands from number `previous` on.
    """
    stock, tariff, life = state.stock[material], data.tariffs[material], data.lives[material]
    horizon = len(stock) - 1
    count, carried = 0, 0.0
    for t in range(horizon + 1):
        stock[count].visited = t
        count += stock[t].tasks > 0
    for k in range(count):
        time = stock[k].visited
        carried += stock[time].demand * tariff[time].carried
        best, quantity = HUGE, 0.0
        for first in range(k, -1, -1):
            needed = stock[first].visited
            if time - needed >= life:
                break
            quantity += stock[needed].demand
            so_far = stock[first - 1].cost if first else 0.0
            order = min(needed, horizon - 1)
            while order >= 0 and time - order < life:
                cost = so_far + tariff[order].fixed + quantity * tariff[order].price
                if cost < best:
                    best, stock[k].previous, stock[k].ordered = cost, first, order
                order = tariff[order].cheaper
        if best == HUGE:
            return UNSERVABLE, 0
        stock[k].cost = best
    return (carried + stock[count - 1].cost if count else 0.0), count


@inner
def price_demand(data: Data, state: State, index: int, first: int, count: int, part: float) -> None:
    """Add to scratch[0] about what this demand would cost at `count` starts from `first`.

    It joins one of the present orders, which may move forward for it, or pays this part of a new one's fixed cost.
    """
    material, amount = data.demands[index].material, data.demands[index].amount
    stock, tariff, life = state.stock[material], data.tariffs[material], data.lives[material]
    costs, last_order = state.scratch[1], len(stock) - 2
    for t in range(count):
        own = tariff[min(first + t, last_order)]
        costs[t] = part * own.fixed + amount * own.price
    served = cheapest_orders(data, state, material)[1]
    while served:
        last, quantity = stock[served - 1], 0.0
        for k in range(last.previous, served):
            quantity += stock[stock[k].visited].demand
        present = tariff[last.ordered].fixed + quantity * tariff[last.ordered].price
        for time in range(max(last.visited + 1 - life, first), min(last.ordered + life, first + count)):
            order = tariff[min(time, last.ordered)]
            costs[time - first] = min(costs[time - first], order.fixed + (quantity + amount) * order.price - present)
        served = last.previous
    for t in range(count):
        state.scratch[0, t] += costs[t] + amount * tariff[first + t].carried
