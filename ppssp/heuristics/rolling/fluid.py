"""Ranks and selects the projects on a fluid model, in which each resource works through them one after another."""

import math
from typing import NamedTuple

from numpy.random import Generator

from ppssp.kernels.arrays import Array, Data, State
from ppssp.kernels.jit.decorators import HUGE, inline, inner, kernel
from ppssp.kernels.selection import below, drop, keep_selection, random_project, select, undo_selection


class Fluid(NamedTuple):
    work: Array  # by project and resource, in periods of the whole capacity
    ready: Array  # by project, the earliest time for that work
    soonest: Array  # by project, its earliest end
    lingers: Array  # by project, how long after the resources are through with it that it ends
    values: Array  # by project and end
    terms: Array  # by project and row
    limits: Array  # by row
    room: Array  # by resource and time, the capacity up to then
    times: Array  # by resource, the inverse of `room` in steps of 1 / `grid`
    grid: float
    late_price: float  # of a period past the horizon
    excess_price: float
    done: Array  # scratch: by resource, and then by row
    ends: Array  # out: by project, when the resources are through with it


@inner
def _value(fluid: Fluid, state: State, ranking: Array) -> float:
    resources, horizon, total, last = len(fluid.room), fluid.values.shape[1] - 1, 0.0, 0.0
    for index in range(len(fluid.done)):
        fluid.done[index] = 0.0
    for project in ranking:
        if not state.projects[project].selected:
            continue
        through = 0.0
        for resource in range(resources):
            if fluid.work[project, resource] > 0:
                done = max(fluid.done[resource], fluid.room[resource, fluid.ready[project]])
                done = fluid.done[resource] = done + fluid.work[project, resource]
                step = min(int(done * fluid.grid), fluid.times.shape[1] - 1)
                through = max(through, fluid.times[resource, step] + done - step / fluid.grid)
        for row in range(len(fluid.limits)):
            fluid.done[resources + row] += fluid.terms[project, row]
        fluid.ends[project], last = through, max(last, through)
        end = min(max(through + fluid.lingers[project], fluid.soonest[project]), horizon)
        whole = min(int(end), horizon - 1)
        total += fluid.values[project, whole] * (1 - end + whole) + fluid.values[project, whole + 1] * (end - whole)
    for row in range(len(fluid.limits)):
        excess = fluid.done[resources + row] - fluid.limits[row]
        total -= fluid.excess_price * (1 + excess) * (excess > 0)
    return total - fluid.late_price * max(last - horizon, 0.0)


@inline
def _shift(ranking: Array, source: int, target: int) -> None:
    project, step = ranking[source], 1 if target > source else -1
    for position in range(source, target, step):
        ranking[position] = ranking[position + step]
    ranking[target] = project


@inner
def _reselect(data: Data, state: State, rng: Generator) -> bool:
    for _ in range(below(rng, 3)):
        leaving = random_project(data, state, rng, 1)
        if leaving >= 0 and not drop(data, state, leaving):
            return False
    for _ in range(below(rng, 3)):
        entering = random_project(data, state, rng, 0)
        if entering >= 0 and not select(data, state, entering, True):
            return False
    return bool(state.totals[0].toggled)


@kernel
def anneal_ranking(
    fluid: Fluid,
    data: Data,
    state: State,
    ranking: Array,
    rng: Generator,
    moves: int,
    temperatures: tuple[float, float],
    selecting: float,
) -> float:
    """Simulated annealing, with the share `selecting` of its moves on the selection in `state`."""
    value, count = _value(fluid, state, ranking), len(ranking)
    for move in range(moves if count else 0):
        temperature = temperatures[0] * (temperatures[1] / temperatures[0]) ** (move / moves)
        source = below(rng, count)
        target = min(max(source + int(count ** rng.random()) * (2 * below(rng, 2) - 1), 0), count - 1)
        swapped, valid = rng.random() < 0.3, True
        if rng.random() < selecting:
            target, valid = source, _reselect(data, state, rng)
        elif swapped:
            ranking[source], ranking[target] = ranking[target], ranking[source]
        else:
            _shift(ranking, source, target)
        proposed = _value(fluid, state, ranking) if valid else -HUGE
        if proposed >= value + temperature * math.log(1.0 - rng.random()):
            value = proposed
            keep_selection(state)
            continue
        undo_selection(data, state)
        if swapped:
            ranking[source], ranking[target] = ranking[target], ranking[source]
        else:
            _shift(ranking, target, source)
    return _value(fluid, state, ranking)
