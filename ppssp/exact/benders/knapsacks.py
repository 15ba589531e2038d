"""Knapsack rows that every selection which can be scheduled keeps. Each is weights by project, and a limit."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from ppssp.instances.parts import Resource
from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import allowed
from ppssp.presolve.jobs import Job, least_use, resource_profile, running_spend
from ppssp.presolve.network import Network

Row = tuple[Floats, float]

_EDGES = 5  # window ends tried on each side
_MOST_ROWS = 6  # for one resource, besides that of all its work
_MOST_CHECKPOINTS = 8
_NEARLY = 1 - 1e-9  # keeps a share that is exactly on a step from being rounded up


def knapsacks(network: Network) -> Iterator[Row]:
    for resource in network.problem.resources:
        yield from _work_rows(network, resource)
    yield from _money_rows(network)
    yield from _two_machine_rows(network)


def total_work(network: Network) -> Iterator[Row]:
    for resource in network.problem.resources:
        yield from islice(_work_rows(network, resource), 1)


def _by_project(network: Network, jobs: list[Job], amounts: Floats | list[float]) -> Floats:
    return np.asarray(np.bincount([job.project for job in jobs], amounts, len(network.candidates)), np.float64)


def _least_levels(jobs: list[Job], name: str) -> Floats:
    return np.array([least_use(job, name) for job in jobs])


def _work_rows(network: Network, resource: Resource) -> Iterator[Row]:
    """The work that must be done in a window fits it, also with the uses rounded by a dual feasible function."""
    jobs = [job for job in network.possible_jobs if any(way.task.uses.get(resource.name) for way in job.ways)]
    capacity = allowed(entries(resource.capacity, np.arange(network.horizon)))
    if not jobs or not (most := float(capacity.max())):
        return
    earliest, latest, durations = np.array([(job.earliest, job.latest, job.duration) for job in jobs]).T
    ends, levels = np.array([job.last_end for job in jobs]), _least_levels(jobs, resource.name)
    reserves = _reserves(network, jobs, resource.name, levels, most)
    work = [min(resource_profile(way, resource.name).sum() for way in job.ways) for job in jobs]
    yield _by_project(network, jobs, work + reserves * durations), float(capacity[earliest.min() : ends.max()].sum())
    rows, shares = [], (levels + reserves) / most
    for first, stop in product(_edges(earliest), _edges(ends)):
        inside = (np.minimum(start + durations, stop) - np.maximum(start, first) for start in (earliest, latest))
        if first < stop and (periods := np.minimum(*inside).clip(0)).any():
            rows.append((_by_project(network, jobs, shares * periods), float(capacity[first:stop].sum()) / most))
            rows += [(_by_project(network, jobs, each * periods), float(stop - first)) for each in _rounded(shares)]
    yield from sorted(rows, key=lambda row: row[1] / (row[0].sum() + 1e-300))[:_MOST_ROWS]


def _edges(times: Floats) -> list[int]:
    return np.unique(np.quantile(times, np.linspace(0, 1, _EDGES), method="lower")).tolist()


def _reserves(network: Network, jobs: list[Job], name: str, levels: Floats, capacity: float) -> Floats:
    """Where at most n uncertain tasks run at once, protection takes at least Γ / n of each one's deviation."""
    deviations = np.array([min(way.task.uses_deviation.get(name, 0.0) for way in job.ways) for job in jobs])
    together = np.count_nonzero(np.sort(levels[deviations > 0]).cumsum() * _NEARLY <= capacity)
    return deviations * min(network.protection.use / max(int(together), 1), 1.0)


def _rounded(shares: Floats) -> Iterator[Floats]:
    """Shares that sum to at most 1 still do after each of these (Fekete and Schepers; Martello and Toth)."""
    shares = np.minimum(shares, 1.0) * _NEARLY
    for nodes in range(1, 5):
        yield np.floor(shares * (nodes + 1)) / nodes
    for small in np.unique(1 - shares[shares > 0.5])[:8]:
        yield np.where(shares >= 1 - small, 1.0, np.where(shares * _NEARLY <= small + 1e-9, 0.0, shares))


def _money_rows(network: Network) -> Iterator[Row]:
    jobs = network.possible_jobs
    for name, limits in network.checkpoints.items():
        totals = {way: np.append(0.0, running_spend(way, name)) for way in network.possible_ways}
        for time, limit in list(limits.items())[-_MOST_CHECKPOINTS:]:
            spent = [min(totals[way].take(time + 1 - way.latest, mode="clip") for way in job.ways) for job in jobs]
            yield _by_project(network, jobs, spent), allowed(limit)
    for row in network.quotas:
        least = [min(row.amounts.get(way, 0.0) for way in job.ways) for job in jobs]
        yield _by_project(network, jobs, least), allowed(row.limit + row.noise)


def _two_machine_rows(network: Network) -> Iterator[Row]:
    """Projects that pass from one machine to another end no sooner than in Johnson's order (1954)."""
    machines: dict[int, list[str]] = {}
    for resource in network.problem.resources:
        levels = _least_levels(network.possible_jobs, resource.name)
        for job, level in zip(network.possible_jobs, levels.tolist(), strict=True):
            if 2 * level * _NEARLY > np.max(resource.capacity):
                machines.setdefault(job.index, []).append(resource.name)
    passing: dict[tuple[str, str], dict[int, tuple[Job, Job]]] = {}
    for job in network.possible_jobs:
        for other in job.successors:
            for pair in product(machines.get(job.index, ())[:1], machines.get(other, ())[:1]):
                passing.setdefault(pair, {})[job.project] = job, network.jobs[other]
    for steps in sorted((list(each.values()) for each in passing.values()), key=len)[-_MOST_ROWS:]:
        steps.sort(
            key=lambda step: (0, step[0].duration) if step[0].duration < step[1].duration else (1, -step[1].duration)
        )
        room = max(second.last_end for _, second in steps) - min(first.earliest for first, _ in steps)
        for pivot in range(len(steps)):
            path = [first for first, _ in steps[: pivot + 1]] + [second for _, second in steps[pivot:]]
            yield _by_project(network, path, [float(job.duration) for job in path]), float(room)
