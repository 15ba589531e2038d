"""Which tasks can share an order. Without these rows the LP lets every task share a sliver of every order."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from ppssp.instances.jobs import Floats, Job, entries, resource_profile
from ppssp.instances.network import Network
from ppssp.instances.tolerance import exceeds
from ppssp.models.formulation import Expression, Variable
from ppssp.models.tight.events import Event

_MAX_CHAINED_TASKS = 400  # per project: the distances take quadratic room
Distances = dict[int, tuple[int, Floats]]  # project -> its first job's number, and start-to-start distances


@dataclass(eq=False)
class Purchase:
    """One task's supply of one material."""

    job: Job
    order: Event
    reach: NDArray[np.int64]  # by order time, the latest start served
    wait: int  # the longest from the order to the start

    def share(self, t: int) -> Expression:
        return self.order.between(t, t)


def longest_paths(network: Network) -> Distances:
    found = {}
    for candidate in network.possible:
        if 1 < (size := len(candidate.jobs)) <= _MAX_CHAINED_TASKS:
            base = candidate.jobs[0].index
            distance = np.full((size, size), -np.inf)
            np.fill_diagonal(distance, 0)
            for job in candidate.jobs:
                for before in job.predecessors:
                    through = distance[:, before - base] + network.jobs[before].duration + candidate.buffer
                    distance[:, job.index - base] = np.maximum(distance[:, job.index - base], through)
            found[candidate.index] = base, distance
    return found


def add_chain_cuts(
    model: pyo.ConcreteModel, material: str, orders: dict[int, Variable], purchases: list[Purchase], paths: Distances
) -> None:
    """Along a chain of tasks that cannot share an order, their shares of it sum to at most its binary.

    If the network starts j more than j's longest wait after i, an order early enough for i is too early for j.
    The relation is transitive, so one longest-path potential per task and time states every chain. A task in
    no chain gets the plain row: it is served at t only if an order is placed at t.
    """
    groups: dict[tuple[int, int], list[Purchase]] = defaultdict(list)
    for purchase in purchases:
        for t in purchase.order.window:
            groups[purchase.job.project, t].append(purchase)
    links: dict[tuple[Purchase, ...], list[list[int]]] = {}
    for (_, t), group in groups.items():
        if (key := tuple(group)) not in links:
            links[key] = _chain_links(group, paths)
        followed = {before for befores in links[key] for before in befores}
        potentials: list[Expression] = []
        for position, (purchase, befores) in enumerate(zip(group, links[key], strict=True)):
            totals = [potentials[before] + purchase.share(t) for before in befores] or [purchase.share(t)]
            if position in followed and not befores:
                potentials.append(totals[0])
                continue
            potentials.append(model.chain_share[material, purchase.job.index, t] if position in followed else orders[t])
            for total in totals:
                model.order_placed.add(total <= potentials[-1])


def _chain_links(group: list[Purchase], paths: Distances) -> list[list[int]]:
    """For each purchase, the nearest earlier ones that it cannot share an order with."""
    if group[0].job.project not in paths:
        return [[] for _ in group]
    base, distance = paths[group[0].job.project]
    members = [(purchase.job.owner if purchase.job.mode else purchase.job.index) - base for purchase in group]
    apart = distance[np.ix_(members, members)] > np.array([purchase.wait for purchase in group])
    implied = apart.astype(np.float32) @ apart.astype(np.float32) > 0
    return [np.flatnonzero(column).tolist() for column in (apart & ~implied).T]


def add_energy_cuts(
    model: pyo.ConcreteModel, network: Network, orders: dict[int, Variable], purchases: list[Purchase]
) -> None:
    """The tasks that share an order start close together, so they must fit the resources together.

    For a span of periods after the order, each task served does some least amount of work inside the span,
    wherever in its reach it starts. That work fits the span's capacity if the order is placed, and is 0 if not.
    This follows from the capacity rows of any plan, whichever projects the tasks belong to.
    """
    for resource in network.problem.resources:
        users = [each for each in purchases if resource.name in each.job.task.uses and each.job.duration]
        if len(users) < 2:
            continue
        capacity = entries(resource.capacity, np.arange(network.horizon))
        work = {each: np.concatenate([[0.0], np.cumsum(resource_profile(each.job, resource.name))]) for each in users}
        wait = int(np.median([each.wait for each in users]))
        duration = int(np.median([each.job.duration for each in users]))
        for t, order in orders.items():
            served = [each for each in users if t in each.order.window]
            for first, stop in sorted({(t, t + wait + 1), (t + wait, t + wait + 1), (t, t + wait + duration)}):
                room = float(capacity[first:stop].sum())
                least = [_least_work(each, work[each], t, first, stop) for each in served]
                if exceeds(sum(least), room):
                    inside = (amount * each.share(t) for amount, each in zip(least, served, strict=True) if amount)
                    model.order_energy.add(pyo.quicksum(inside) <= room * order)


def _least_work(purchase: Purchase, running_work: Floats, order_time: int, first: int, stop: int) -> float:
    job = purchase.job
    starts = np.arange(max(order_time, job.earliest), min(purchase.reach[order_time], job.latest) + 1)
    inside = running_work.take(stop - starts, mode="clip") - running_work.take(first - starts, mode="clip")
    return float(inside.min())
