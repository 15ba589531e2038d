"""The order subproblems, whose multipliers share each order's fixed cost among the tasks that it might serve.

The tasks that one order serves must fit the resources together. So each order has its own multipliers on the resources
in the periods after it, which those tasks pay, and one more for each task. It earns all these, less its cost.
"""

from typing import NamedTuple

from ppssp.bounds.lagrangian.decomposition.counting import choose_orders
from ppssp.bounds.lagrangian.subproblems import FORBIDDEN, Subproblems
from ppssp.bounds.lagrangian.volume import Volume, is_chosen
from ppssp.instances.tolerance import NOISE
from ppssp.kernels.arrays import INT, REAL, Array, Data, record
from ppssp.kernels.jit.decorators import inline, inner

NEED = record(
    amount=REAL,  # of the material
    material=INT,
    job=INT,  # which has no modes
)


class Orders(NamedTuple):
    needs: Array
    uses: Array  # by job and resource, as a share of its highest capacity
    capacities: Array  # by resource and period, the same; 0 past the horizon
    running: Array  # by material, order time, resource and periods since: the running sum of its prices
    serving: Array  # by need and start, the time of the cheapest order, or -1
    chances: Array  # by material and order time
    gains: Array  # room for `choose_orders`
    first_row: int  # the prices follow by need and order time, and then as in `running`


@inline
def _resource_row(orders: Orders, material: int, time: int, resource: int) -> int:
    _, horizon, resources, reach = orders.running.shape
    return int(
        orders.first_row
        + len(orders.needs) * horizon
        + ((material * horizon + time) * resources + resource) * (reach - 1)
    )


@inner
def _charge_need(data: Data, subproblems: Subproblems, volume: Volume, orders: Orders, index: int) -> None:
    """Beyond the least unit cost, which every task pays already."""
    _, horizon, resources, reach = orders.running.shape
    need, own = orders.needs[index], volume.rows[orders.first_row + index * horizon :]
    job, tariff = data.jobs[need.job], data.tariffs[need.material]
    for start in range(job.earliest, job.latest + 1):
        least, chosen = -FORBIDDEN, -1
        for time in range(max(start + 1 - data.lives[need.material], 0), min(start + 1, horizon)):
            cost = own[time].trial + need.amount * tariff[time].price
            first, stop = min(start - time, reach - 1), min(start - time + job.duration, reach - 1)
            for resource in range(resources):
                sums = orders.running[need.material, time, resource]
                cost += orders.uses[need.job, resource] * (sums[stop] - sums[first])
            if cost <= least:
                least, chosen = cost, time
        paid = need.amount * (subproblems.unit_costs[need.material, start] - tariff[start].carried)
        subproblems.extras[need.job, start] += paid - least
        orders.serving[index, start] = chosen


@inner
def charge_orders(data: Data, subproblems: Subproblems, volume: Volume, orders: Orders) -> None:
    materials, horizon, resources, reach = orders.running.shape
    for material in range(materials):
        for time in range(horizon):
            for resource in range(resources):
                rows = volume.rows[_resource_row(orders, material, time, resource) :]
                sums = orders.running[material, time, resource]
                for since in range(reach - 1):
                    sums[since + 1] = sums[since] + rows[since].trial
    for index in range(len(orders.needs)):
        if data.projects[data.jobs[orders.needs[index].job].project].possible:
            _charge_need(data, subproblems, volume, orders, index)


@inner
def _weigh_order(data: Data, volume: Volume, orders: Orders, material: int, time: int) -> float:
    """Set its gain. Returns the most that rounding can take off that, and off what the tasks pay for it."""
    _, horizon, resources, reach = orders.running.shape
    earned, size, tariff = 0.0, 0.0, data.tariffs[material, time]
    for resource in range(resources):
        rows = volume.rows[_resource_row(orders, material, time, resource) :]
        for since in range(reach - 1):
            earned += rows[since].trial * orders.capacities[resource, time + since]
        size += orders.running[material, time, resource, reach - 1]
    for index in range(len(orders.needs)):
        need = orders.needs[index]
        if need.material == material and data.projects[data.jobs[need.job].project].possible:
            earned += volume.rows[orders.first_row + index * horizon + time].trial
            size += need.amount * (abs(tariff.price) + tariff.carried)
    orders.chances[material, time].gain = earned - tariff.fixed
    return float(NOISE * (len(orders.needs) + reach) * (size + earned))


@inner
def _place_order(volume: Volume, orders: Orders, material: int, time: int) -> None:
    _, horizon, resources, reach = orders.running.shape
    for resource in range(resources):
        rows = volume.rows[_resource_row(orders, material, time, resource) :]
        for since in range(reach - 1):
            rows[since].slope -= rows[since].unit * orders.capacities[resource, time + since]
    for index in range(len(orders.needs)):
        row = volume.rows[orders.first_row + index * horizon + time]
        row.slope -= row.unit * (orders.needs[index].material == material)


@inner
def place_orders(data: Data, subproblems: Subproblems, volume: Volume, orders: Orders) -> float:
    """What the best orders earn. Adds to the slopes."""
    (materials, horizon, resources, reach), total = orders.running.shape, 0.0
    for material in range(materials):
        for time in range(horizon):
            total += _weigh_order(data, volume, orders, material, time)
        total += choose_orders(orders.chances[material], orders.gains)
        for time in range(horizon):
            if orders.chances[material, time].placed:
                _place_order(volume, orders, material, time)
    for index in range(len(orders.needs)):
        need = orders.needs[index]
        job, start = data.jobs[need.job], subproblems.starts[need.job]
        time = orders.serving[index, start] if is_chosen(data, subproblems, job.project) else -1
        if time >= 0:
            row = volume.rows[orders.first_row + index * horizon + time]
            row.slope += row.unit
            for resource in range(resources):
                rows = volume.rows[_resource_row(orders, need.material, time, resource) :]
                for since in range(start - time, min(start - time + job.duration, reach - 1)):
                    rows[since].slope += rows[since].unit * orders.uses[need.job, resource]
    return total
