"""Which tasks can share an order. Without these rows the LP lets every task share a sliver of every order."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import allowed
from ppssp.models.blocks import Expression, Terms
from ppssp.models.tight.events import Event
from ppssp.models.tight.timing import Timing
from ppssp.presolve.jobs import Job, resource_profile
from ppssp.presolve.network import Network

_MAX_CHAINED_TASKS = 400  # per project: the distances take quadratic room
Distances = dict[int, tuple[int, Floats]]  # project -> its first job's number, and start-to-start distances
_Sum = list[tuple[int, float]]  # of variables by number, with their weights


@dataclass(eq=False)
class Purchase:
    """One task's supply of one material."""

    job: Job
    order: Event
    reach: NDArray[np.int64]  # by order time, the latest start served
    wait: int  # the longest from the order to the start

    def share(self, t: int) -> Expression:
        return self.order.between(t, t)

    def share_terms(self, t: int) -> _Sum:
        """The same, for a time within the order's window."""
        numbers, position = self.order.numbers, t - self.order.window.start
        return [(numbers.item(position), 1.0), *[(numbers.item(position - 1), -1.0)] * (position > 0)]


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


def add_order_rows(
    timing: Timing, material: str, orders: dict[int, int], purchases: list[Purchase], paths: Distances
) -> None:
    """Along a chain of tasks that cannot share an order, their shares of it sum to at most its binary.

    If the network starts j more than j's longest wait after i, an order early enough for i is too early for j.
    The relation is transitive, so one longest-path potential per task and time states every chain. A task in
    no chain gets the plain row: it is served at t only if an order is placed at t. Where a user may switch the
    chains off, every task does.
    """
    groups: dict[tuple[int, int], list[Purchase]] = defaultdict(list)
    for purchase in purchases:
        for t in purchase.order.window:
            groups[purchase.job.project, t].append(purchase)
    plain: list[_Sum] = []
    chains: list[_Sum] = []
    links: dict[tuple[Purchase, ...], list[list[int]]] = {}
    for (_, t), group in groups.items():
        if (key := tuple(group)) not in links:
            links[key] = _chain_links(group, paths)
        followed = {before for befores in links[key] for before in befores}
        potentials: list[_Sum] = []
        for position, (purchase, befores) in enumerate(zip(group, links[key], strict=True)):
            share = purchase.share_terms(t)
            if timing.network.extensible or not (befores or position in followed):
                plain.append([*share, (orders[t], -1.0)])
            if not befores:
                potentials.append(share)
                continue
            most = orders[t]
            if position in followed:
                name = *timing.key(purchase.job), material
                most = timing.blocks.add_variables(timing.model.chain_share, name, range(t, t + 1), binary=False).item()
            chains += [[*potentials[before], *share, (most, -1.0)] for before in befores]
            potentials.append([(most, 1.0)])
    for family, rows in ((timing.model.order_placed, plain), (timing.model.order_chain, chains)):
        timing.blocks.add_rows(family, (), range(len(rows)), _terms(rows))


def _terms(rows: list[_Sum]) -> Terms:
    numbers, weights = np.array([term for row in rows for term in row]).reshape(-1, 2).T
    lengths = np.array([len(row) for row in rows], np.int64)
    return Terms(np.repeat(np.arange(len(rows)), lengths), numbers.astype(np.int64), weights)


def _chain_links(group: list[Purchase], paths: Distances) -> list[list[int]]:
    """For each purchase, the nearest earlier ones that it cannot share an order with."""
    if group[0].job.project not in paths:
        return [[] for _ in group]
    base, distance = paths[group[0].job.project]
    members = [(purchase.job.owner if purchase.job.mode else purchase.job.index) - base for purchase in group]
    apart = distance[np.ix_(members, members)] > np.array([purchase.wait for purchase in group])
    implied = apart.astype(np.float32) @ apart.astype(np.float32) > 0
    return [np.flatnonzero(column).tolist() for column in (apart & ~implied).T]


def add_energy_cuts(timing: Timing, orders: dict[int, int], purchases: list[Purchase]) -> None:
    """The tasks that share an order start close together, so they must fit the resources together.

    For a span of periods after the order, each task served does some least amount of work inside the span,
    wherever in its reach it starts. That work fits the span's capacity if the order is placed, and is 0 if not.
    This follows from the capacity rows of any plan, whichever projects the tasks belong to.
    """
    network, placed = timing.network, np.zeros(timing.network.horizon, np.int64)
    placed[list(orders)] = list(orders.values())
    for resource in network.firm_resources:
        users = [each for each in purchases if resource.name in each.job.task.uses and each.job.duration]
        if len(users) < 2:
            continue
        capacity = entries(resource.capacity, np.arange(network.horizon))
        wait = int(np.median([each.wait for each in users]))
        duration = int(np.median([each.job.duration for each in users]))
        for first, stop in sorted({(0, wait + 1), (wait, wait + 1), (0, wait + duration)}):
            room = np.array([capacity[t + first : t + stop].sum() for t in range(network.horizon)])
            least, total = [_least_work(each, resource.name, first, stop) for each in users], np.zeros(network.horizon)
            for each, work in zip(users, least, strict=True):
                total[each.order.window.start : each.order.window.stop] += work
            times = np.flatnonzero(total > allowed(room))
            inside = (_served(each.order, work, times) for each, work in zip(users, least, strict=True))
            offered = Terms(np.arange(len(times)), placed[times], room[times])
            timing.blocks.add_rows(timing.model.order_energy, (), range(len(times)), *inside, -offered)


def _served(order: Event, amounts: Floats, times: NDArray[np.int64]) -> Terms:
    """For each of these times, that entry of `amounts`, which follow the window, if the order is placed then."""
    positions = times - order.window.start
    now = np.flatnonzero((positions >= 0) & (positions < len(amounts)))
    sooner = now[positions[now] > 0]
    numbers = order.numbers[np.append(positions[now], positions[sooner] - 1)]
    return Terms(np.append(now, sooner), numbers, np.append(amounts[positions[now]], -amounts[positions[sooner]]))


def _least_work(purchase: Purchase, resource: str, first: int, stop: int) -> Floats:
    """By the time of its order, the least that the task does from `first` until `stop` periods after it."""
    job, times = purchase.job, np.array(purchase.order.window)[:, None]
    running_work = np.append(0.0, np.cumsum(resource_profile(job, resource)))
    soonest, latest = np.maximum(times, job.earliest), np.minimum(purchase.reach[times], job.latest)
    waits = np.minimum(soonest + np.arange(purchase.wait + 1), latest) - times
    inside = running_work.take(stop - waits, mode="clip") - running_work.take(first - waits, mode="clip")
    return np.asarray(inside.min(axis=1))
