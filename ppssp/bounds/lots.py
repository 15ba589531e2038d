"""What the orders of each material must cost, from one path of required tasks.

Leaving tasks out never makes the orders dearer, and along a path the tasks start in a known order and at known
least distances, so its cheapest orders are a shortest path. Each material takes the path that is dearest for it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ppssp.instances.jobs import Floats, Job
from ppssp.instances.network import Network
from ppssp.instances.ordering import Tariff, tariffs

_PATHS_KEPT = 4  # for each task


class _Path(NamedTuple):
    cost: float
    orders: tuple[tuple[int, float], ...]  # for each time at which its last order can be: its age, and the cost then


def surcharges(network: Network) -> Iterator[float]:
    """For each material in turn, the least that any plan pays for it beyond the least unit costs."""
    required = [job for job in network.possible_jobs if network.candidates[job.project].forced]
    for tariff in tariffs(network):
        yield _dearest_path(network, required, tariff) * (1 - 1e-9)


def _dearest_path(network: Network, jobs: list[Job], tariff: Tariff) -> float:
    amounts = {job.index: amount for job, amount in tariff.demands}
    fixed, waiting = float(tariff.fixed.min()), _waiting_costs(tariff)
    ending: dict[int, list[_Path]] = {}  # the dearest paths up to each task, as of its end
    most = 0.0
    for job in jobs:
        leaders = job.predecessors or [
            last.index for other in network.candidates[job.project].after for last in network.candidates[other].lasts
        ]
        paths = {path for other in leaders for path in ending[other]} or {_Path(0.0, ())}
        if amount := amounts.get(job.index):
            paths = {_served(path, amount, fixed, waiting) for path in paths}
        aged = {_aged(path, job.duration, len(waiting)) for path in paths}
        ending[job.index] = sorted(aged, key=lambda path: (-path.cost, len(path.orders), path))[:_PATHS_KEPT]
        most = max(most, ending[job.index][0].cost)
    return most


def _waiting_costs(tariff: Tariff) -> list[float]:
    """By age, the least that a unit from an order at least that old costs above the cheapest of any age."""
    cheapest, periods = np.minimum.accumulate(np.append(tariff.price, np.inf)), len(tariff.price)
    ages = range(min(tariff.life, periods + 1))
    above: Floats = np.array([(tariff.price[: periods + 1 - age] - cheapest[age:][:periods]).min() for age in ages])
    blur = 1e-12 * float(np.abs(tariff.price).max())
    return np.minimum.accumulate((above - blur).clip(0)[::-1])[::-1].tolist()  # type: ignore[no-any-return]


def _served(path: _Path, amount: float, fixed: float, waiting: list[float]) -> _Path:
    orders = [(age, cost + amount * waiting[age]) for age, cost in path.orders] + [(0, path.cost + fixed)]
    least = min(cost for _, cost in orders)
    kept, younger = [], math.inf
    for age, cost in sorted(orders):
        if cost < younger:
            kept.append((age, younger := cost))
    return _Path(least, tuple(kept))


def _aged(path: _Path, periods: int, life: int) -> _Path:
    return _Path(path.cost, tuple((age + periods, cost) for age, cost in path.orders if age + periods < life))
