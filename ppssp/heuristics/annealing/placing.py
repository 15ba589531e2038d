"""Ways to give a job or a project new starts. Precedence always holds afterwards; capacity need not."""

import math

from numpy.random import Generator

from ppssp.kernels.arrays import Array, Data, State
from ppssp.kernels.jit.decorators import HUGE, inline, inner, kernel
from ppssp.kernels.loads import price_starts
from ppssp.kernels.lot_sizing import price_demand
from ppssp.kernels.pushing import lift, push
from ppssp.kernels.schedule import (
    commit,
    evaluate,
    free_window,
    job_value,
    lay,
    project_value,
    propose,
    remode,
    undo,
)
from ppssp.kernels.selection import below, random_mode, select

_MOST_STARTS_PRICED = 160
_NEGLIGIBLE = 8.0  # in temperatures


@inner
def lift_project(data: Data, state: State, project: int) -> None:
    for job in range(data.projects[project].job_from, data.projects[project].job_to):
        lift(data, state, job)


@inline
def _span_of_others(data: Data, state: State, project: int) -> tuple[int, int]:
    """The latest start and the earliest end that the project's placed jobs allow it."""
    first, last = data.tariffs.shape[1], 0
    for job in range(data.projects[project].job_from, data.projects[project].job_to):
        start = state.jobs[job].start
        if start >= 0:
            first, last = min(first, start - data.jobs[job].head), max(last, start + data.jobs[job].tail)
    return first, last


@inner
def _draw_start(data: Data, state: State, rng: Generator, job: int, first: int, count: int, temperature: float) -> int:
    """Sample one of `count` starts from `first`, each with a weight of exp((value - overload price) / temperature)."""
    record, costs = data.jobs[job], state.scratch[0]
    price_starts(data, state, job, first, count)
    if record.benefit != 0 or record.by_end >= 0:
        for t in range(count):
            costs[t] -= job_value(data, job, first + t)
    if data.projects[record.project].timed:
        begin, end = _span_of_others(data, state, record.project)
        for t in range(count):
            start = first + t
            costs[t] -= project_value(
                data, record.project, min(begin, start - record.head), max(end, start + record.tail)
            )
    for index in range(record.demand_from, record.demand_to):
        price_demand(data, state, index, first, count, rng.random())
    least, total, chosen = HUGE, 0.0, 0
    for t in range(count):
        least = min(least, costs[t])
    for t in range(count):
        excess = (costs[t] - least) / temperature
        if excess < _NEGLIGIBLE:
            total += math.exp(-excess) if excess > 1e-3 else 1.0
        costs[t] = total
    target = rng.random() * total
    while chosen < count - 1 and costs[chosen] <= target:
        chosen += 1
    return first + chosen


@inner
def place(data: Data, state: State, rng: Generator, job: int, near: int, reach: int, temperature: float) -> bool:
    """Put a lifted job at a good start, within `reach` of `near` if its neighbours allow that."""
    first, last = free_window(data, state, job)
    if first > last:
        return push(data, state, job, first if rng.random() < 0.5 else last)
    reach = min(reach, _MOST_STARTS_PRICED // 2 if last - first > _MOST_STARTS_PRICED else reach)
    near = min(max(near, first), last)
    first, last = max(first, near - reach), min(last, near + reach)
    start = _draw_start(data, state, rng, job, first, last - first + 1, temperature) if first < last else first
    propose(state, job, start)
    lay(data, state, job)
    return True


@inner
def place_project(data: Data, state: State, rng: Generator, project: int, near: int, temperature: float) -> bool:
    """Place a lifted project's jobs one by one, forwards or backwards; about `near` unless that is -1."""
    record = data.projects[project]
    size, lead = record.job_to - record.job_from, data.jobs[record.job_from]
    reach = data.tariffs.shape[1]
    if near < 0:
        near = lead.earliest + below(rng, lead.latest - lead.earliest + 1)
    if size > 1 and rng.random() < 0.5:
        reach = 1 + below(rng, lead.tail + 1)
    backwards = rng.random() < 0.5
    for k in range(size):
        job = record.job_to - 1 - k if backwards else record.job_from + k
        if data.jobs[job].mode_to > data.jobs[job].mode_from and rng.random() < 0.7:
            remode(data, state, job, random_mode(data, rng, job))
        if not place(data, state, rng, job, near + data.jobs[job].head, reach, temperature):
            return False
    return True


@kernel
def add_at(data: Data, state: State, projects: Array, starts: Array) -> None:
    """Add these projects to the loaded schedule where their dependencies allow, near these starts by job."""
    for project in projects:
        fits = select(data, state, project, False)
        for index in range(state.totals[0].toggled if fits else 0):
            record = data.projects[state.projects[index].toggled]
            for job in range(record.job_from, record.job_to):
                fits = fits and push(data, state, job, starts[job])
        if fits:
            evaluate(data, state)
            commit(state)
        else:
            undo(data, state)
