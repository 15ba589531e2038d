"""Turns a list of projects into a schedule: each task starts as early as it fits, and what cannot fit is left out.

`free` is the capacity left by resource and period, and `starts` is by job, with -1 for not selected.
"""

import numpy as np

from ppssp.heuristics.published.tables import Tables
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit import inner, kernel


@inner
def first_fit(tables: Tables, free: Array, job: int, first: int, last: int) -> int:
    """The earliest start in first..last at which the job overloads nothing, or -1."""
    duration, resource = tables.jobs[job].duration, 0
    while first <= last and resource < len(free):
        amount, period = tables.uses[job, resource], first + duration - 1
        while amount > 0 and period >= first and amount <= free[resource, period]:
            period -= 1
        if amount > 0 and period >= first:
            first, resource = period + 1, 0
        else:
            resource += 1
    return first if first <= last else -1


@inner
def book(tables: Tables, free: Array, job: int, start: int, sign: float) -> None:
    """Take (sign 1) or give back (sign -1) the job's resources."""
    for resource in range(len(free)):
        amount = sign * tables.uses[job, resource]
        if amount:
            for period in range(start, start + tables.jobs[job].duration):
                free[resource, period] -= amount


@inner
def withdraw(tables: Tables, free: Array, starts: Array, project: int) -> None:
    """Take the project and its mates out of the schedule."""
    member = project
    while True:
        for job in range(tables.projects[member].job_from, tables.projects[member].job_to):
            if starts[job] >= 0:
                book(tables, free, job, starts[job], -1.0)
                starts[job] = -1
        member = tables.projects[member].mate
        if member == project:
            return


@inner
def _admit(tables: Tables, free: Array, starts: Array, project: int) -> bool:
    """Start the project and its mates early. False, with the work half done, if one is barred or does not fit."""
    member = project
    while True:
        record = tables.projects[member]
        for index in range(record.rival_from, record.rival_to):
            if starts[tables.projects[tables.lists[index]].job_from] >= 0:
                return False
        for job in range(record.job_from, record.job_to):
            ready = 0
            for index in range(tables.jobs[job].before_from, tables.jobs[job].before_to):
                before = tables.lists[index]
                ready = max(ready, starts[before] + tables.jobs[before].duration)
            starts[job] = first_fit(tables, free, job, ready, tables.jobs[job].latest)
            if starts[job] < 0:
                return False
            book(tables, free, job, starts[job], 1.0)
        member = record.mate
        if member == project:
            return True


@inner
def value_of(tables: Tables, starts: Array) -> float:
    value = 0.0
    for project in range(len(tables.projects)):
        record, end = tables.projects[project], 0
        if starts[record.job_from] >= 0:
            for job in range(record.job_from, record.job_to):
                end = max(end, starts[job] + tables.jobs[job].duration)
            value += tables.gains[project, end]
    return value


@inner
def fill(tables: Tables, free: Array, starts: Array, order: Array) -> None:
    """Add each project of the list that is not selected yet, if it fits. An entry of -1 is skipped."""
    for project in order:
        if project < 0 or not tables.projects[project].possible or starts[tables.projects[project].job_from] >= 0:
            continue
        if not _admit(tables, free, starts, project):
            withdraw(tables, free, starts, project)


@kernel
def decode(tables: Tables, order: Array, starts: Array) -> float:
    """Write the schedule of this list into `starts` and return its value."""
    starts[:] = -1
    fill(tables, tables.capacity.copy(), starts, order)
    return value_of(tables, starts)


def decode_all(tables: Tables, orders: Array) -> tuple[Array, Array]:
    """The starts and the value of each list."""
    starts, values = np.empty((len(orders), len(tables.jobs)), np.int64), np.empty(len(orders))
    _decode_rows(tables, orders, starts, values)
    return starts, values


@kernel
def _decode_rows(tables: Tables, orders: Array, starts: Array, values: Array) -> None:
    for row in range(len(orders)):
        values[row] = decode(tables, orders[row], starts[row])
