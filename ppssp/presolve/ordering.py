"""Material costs in the form that both the models and the searches use, and the orders that serve given starts."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ppssp.instances.collector import collector_paused
from ppssp.instances.fields import at
from ppssp.instances.plan import Order
from ppssp.instances.series import Floats, entries
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network


@dataclass(eq=False)
class Tariff:
    """A material's costs as present values.

    A unit ordered at t and used at s costs `price[t] + carried[s]`: `carried` is the holding cost since
    time 0, and `price` is the unit cost less `carried`. So each task prefers the fresh order of least price.
    """

    name: str
    life: int
    fixed: Floats  # by order time
    price: Floats  # by order time
    carried: Floats  # by start, 0 to the horizon
    demands: list[tuple[Job, float]]
    listed_at: Mapping[Job, int]

    def least_unit_costs(self) -> Floats:
        """By start, what a unit costs at best: from the cheapest earlier order, were it fresh and free to place."""
        return np.minimum.accumulate(np.append(self.price, np.inf)) + self.carried


@collector_paused()
def tariffs(network: Network) -> list[Tariff]:
    times, discounts = np.arange(network.horizon), network.discounts[:-1]
    found = []
    for material in network.problem.materials:
        carried = np.concatenate([[0.0], np.cumsum(entries(material.holding_cost, times) * discounts)])
        name = material.name
        amounts = [(job, at(job.task.uses[name], 0)) for job in network.possible_ways if name in job.task.uses]
        found.append(
            Tariff(
                name=name,
                life=min(material.shelf_life or network.horizon + 1, network.horizon + 1),
                fixed=entries(material.order_cost, times) * discounts,
                price=entries(material.unit_cost, times) * discounts - carried[:-1],
                carried=carried,
                demands=[demand for demand in amounts if demand[1] > 0],
                listed_at=network.listed_at,
            )
        )
    return found


def cheapest_fresh(tariff: Tariff, placed: Sequence[int], start: int) -> int | None:
    """Which of these sorted order times serves a task at this start; None if none is fresh."""
    fresh = placed[bisect_left(placed, start - tariff.life + 1) : bisect_right(placed, start)]
    return min(reversed(fresh), key=tariff.price.__getitem__, default=None)


def orders_at(
    costs: Sequence[Tariff], starts: NDArray[np.int64], times: Mapping[str, Sequence[int]]
) -> tuple[Order, ...]:
    """Size the orders placed at these sorted times, serving each task from the cheapest that is fresh."""
    orders, begins = [], starts.tolist()
    for tariff in costs:
        quantities: dict[int, float] = defaultdict(float)
        serving = {start: cheapest_fresh(tariff, times[tariff.name], start) for start in set(begins)}
        # Added up in a checker's order, an order leaves no rounding error in stock for a prohibitive cost to multiply.
        for job, amount in sorted(tariff.demands, key=lambda demand: tariff.listed_at[demand[0]]):
            if (time := serving[begins[job.index]]) is not None:
                quantities[time] += amount
        orders += [Order(material=tariff.name, time=t, quantity=quantities[t]) for t in sorted(quantities)]
    return tuple(orders)
