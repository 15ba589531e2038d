"""Lays a problem out as the arrays of the search."""

import math

import numpy as np

from ppssp.heuristics.path.records import PROJECT, SCORE, TASK, TOTAL, WAY, Data, Room, State
from ppssp.instances.parts import Project, Task
from ppssp.instances.plan import overrun_of
from ppssp.instances.series import end_values
from ppssp.instances.tolerance import ROUNDING
from ppssp.instances.usage import total_use
from ppssp.kernels.packing import Table
from ppssp.presolve.jobs import Job
from ppssp.presolve.outline import Demand, Outline

_MOST_COARSE_UNITS, _FINE_UNITS = 1_000_000, 2**50
_ROOM = 0.9 * ROUNDING  # of a limit; the rest is left for the checker's own rounding


def pack(outline: Outline) -> Data:
    network, ways, tasks, projects = outline.network, Table(WAY), Table(TASK), Table(PROJECT)
    position = {job: k for k, job in enumerate(outline.jobs)}
    number = {each.index: k for k, each in enumerate(network.possible)}
    lists: list[int] = []
    numbers: list[float] = []

    def by_end(item: Project | Task) -> int:
        if not item.has_end_values:
            return -1
        numbers.extend(end_values(item, np.arange(network.horizon + 1)).tolist())
        return len(numbers) - network.horizon - 1

    def listed(items: list[int]) -> int:
        lists.extend(items)
        return len(lists) - len(items)

    rivals: dict[int, set[int]] = {index: set() for index in number}
    for group in network.exclusive:
        for index in number.keys() & group:
            rivals[index].update(number[other] for other in group if other != index and other in number)
    for each in network.possible:
        first, start = len(tasks), min(job.earliest for job in each.jobs)
        for job in each.jobs:
            for way in job.ways:
                task = way.task
                ways.add(benefit=task.benefit, by_end=by_end(task), duration=way.duration, overrun=overrun_of(task))
            tasks.add(
                project=len(projects),
                release=outline.release(job),
                deadline=outline.network.deadline(job),
                latest_start=outline.latest_start(job),
                head=job.earliest - start,
                way_from=len(ways) - len(job.ways),
                way_to=len(ways),
                before_from=listed([position[other] for other in outline.before[job]]),
                before_to=len(lists),
            )
        projects.add(
            benefit=each.project.benefit,
            deviation=each.project.benefit_deviation,
            by_end=by_end(each.project),
            forced=each.forced,
            task_from=first,
            task_to=len(tasks),
            needs_from=listed([number[other] for other in each.needs]),
            needed_from=listed([number[k] for k in network.needs.predecessors(each.index) if k in number]),
            rivals_from=listed(sorted(rivals[each.index])),
            rivals_to=len(lists),
        )
    supplies, (totals, amounts) = [_in_units(each) for each in outline.demands], _totals(outline)
    return Data(
        tasks=tasks.array(),
        ways=ways.array(),
        projects=projects.array(),
        totals=totals.array(),
        lists=np.array(lists, np.int64),
        numbers=np.array(numbers, np.float64),
        discounts=network.discounts,
        capacities=np.array([capacity for capacity, _ in supplies], np.int64),
        units=np.array([[units.get(way, 0) for _, units in supplies] for way in network.possible_ways], np.int64),
        amounts=np.array([[each.get(way, 0) for each in amounts] for way in network.possible_ways], np.float64),
        gamma_benefit=float(network.protection.benefit),
    )


def _in_units(demand: Demand) -> tuple[int, dict[Job, int]]:
    """Uses without a coarse unit are rounded up, so that what fits here fits for the checker."""
    if exact := demand.in_units(_MOST_COARSE_UNITS):
        capacity, units = exact
    else:
        capacity, unit = _FINE_UNITS, demand.capacity * (1 + _ROOM) / _FINE_UNITS
        units = {way: math.ceil(use / unit) for way, use in demand.uses.items()}
    return capacity, {way: min(amount, capacity) for way, amount in units.items()}


def _totals(outline: Outline) -> tuple[Table, list[dict[Job, float]]]:
    network, table = outline.network, Table(TOTAL)
    found = [
        (limits[network.horizon], {way: total_use(way.task, name) for way in network.possible_ways})
        for name, limits in network.checkpoints.items()
    ]
    found += [(row.limit + row.noise / 100, row.amounts) for row in network.quotas]
    for most, amounts in found:
        unit = float(np.mean([abs(each) for each in amounts.values() if each] or [1.0]))
        table.add(most=most + abs(most) * _ROOM, unit=unit)
    return table, [amounts for _, amounts in found]


def new_state(data: Data) -> State:
    """The projects that every plan has, in their own order."""
    selected = data.projects["forced"].copy()
    order, scores = np.argsort(-selected[data.tasks["project"]], kind="stable"), np.zeros(1, SCORE)
    scores["count"] = selected[data.tasks["project"]].sum()
    return State(order.astype(np.int64), data.tasks["way_from"].copy(), selected, scores)


def new_room(data: Data, levels: int) -> Room:
    tasks, resources, projects = len(data.tasks), len(data.capacities), len(data.projects)
    return Room(
        ends=np.zeros((tasks + 1, levels), np.int64),
        ready=np.zeros(levels, np.int64),
        worst_starts=np.zeros(tasks, np.int64),
        holders=np.zeros((resources, tasks + 1), np.int64),
        held=np.zeros((resources, tasks + 1), np.int64),
        lack=np.zeros(tasks + 1, np.int64),
        counts=np.zeros(resources, np.int64),
        pairs=np.zeros((2 * tasks * resources + 1, 2), np.int64),
        sums=np.zeros(len(data.totals)),
        losses=np.zeros(projects),
        keys=np.zeros(tasks),
        stack=np.zeros(projects, np.int64),
        added=np.zeros(projects, np.int64),
    )
