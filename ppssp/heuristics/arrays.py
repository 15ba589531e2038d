"""The problem and a schedule as arrays that compiled code can take.

Lists of varying length are stored end to end; a record holds its own range as `x_from` and `x_to`.
A *cell* is one limit to respect: a resource in one period, a budget at one checkpoint, or the shared buffer.
"""

from typing import Any, NamedTuple

import numpy as np

from ppssp.heuristics.jit import HUGE

Array = np.ndarray[Any, Any]


def record(integers: str, floats: str = "") -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


# by_start, by_end, amounts and profile are offsets into `numbers`, -1 for none.
# `head` is the least time from the project's start to the job's; `tail` from the job's start to the project's end.
JOB = record(
    "project duration earliest latest head tail by_end use_from use_to spend_from spend_to demand_from demand_to "
    "before_from before_to after_from after_to",
    "benefit",
)
PROJECT = record(
    "job_from job_to forced possible timed by_start by_end need_from need_to dependent_from dependent_to "
    "group_from group_to",
    "benefit deviation",
)
# A use covers the cells from `cell + start` on. `level` is its amount if that is constant, and -1 if not.
USE = record("cell length profile", "level deviation")
SPEND = record("cell_from cell_to length amounts", "deviation")
DEMAND = record("material", "amount")
LINK = record("job buffered")
CELL = record("time ranked_from", "capacity gamma")
# `cheaper` is the latest earlier time with a lower fixed cost or price, or -1.
TARIFF = record("cheaper", "fixed price carried")


class Data(NamedTuple):
    jobs: Array
    projects: Array
    uses: Array
    spends: Array
    demands: Array
    links: Array
    ties: Array  # project numbers (needs, dependents) and exclusive group numbers
    numbers: Array  # starts with the discount factor of each time
    cells: Array  # the last holds the benefit deviations, and the one before it the duration deviations
    tariffs: Array  # by material and time
    lives: Array


JOB_STATE = record("start laid saved journal noted stack stacked")
PROJECT_STATE = record("selected toggled flipped dirty touched stack", "value loss")
STOCK = record("tasks visited previous ordered", "demand cost")
MATERIAL_STATE = record("dirty", "cost saved")
TOTALS = record("journal toggled dirty buffer priced", "value penalty best")


class State(NamedTuple):
    """A schedule. A job's `start` is its proposed time and `laid` the time that the loads reflect; -1 is none."""

    jobs: Array
    projects: Array
    holders: Array  # by exclusive group, the selected member or -1
    slack: Array  # by cell, net of protection
    weights: Array  # by cell, the price of a unit of overload
    stiffness: Array  # by cell, the price of the squared shortfall of slack below `comfort`
    comfort: Array
    counts: Array  # by cell, how many deviations it holds
    ranked: Array  # each cell's deviations, largest first
    stock: Array  # by material and time
    materials: Array
    totals: Array
    best: Array  # the starts of the best feasible schedule seen
    scratch: Array


def new_state(data: Data, groups: int) -> State:
    cells, (materials, times) = len(data.cells), data.tariffs.shape
    state = State(
        jobs=np.zeros(len(data.jobs), JOB_STATE),
        projects=np.zeros(len(data.projects), PROJECT_STATE),
        holders=np.full(groups, -1, np.int64),
        slack=np.zeros(cells),
        weights=np.zeros(cells),
        stiffness=np.zeros(cells),
        comfort=np.zeros(cells),
        counts=np.zeros(cells, np.int64),
        ranked=np.empty(data.cells[-1]["ranked_from"] + len(data.projects) + 1),
        stock=np.zeros((materials, times), STOCK),
        materials=np.zeros(materials, MATERIAL_STATE),
        totals=np.zeros(1, TOTALS),
        best=np.full(len(data.jobs), -1, np.int64),
        scratch=np.zeros((2, 2 * times + 2)),
    )
    state.totals["best"] = -HUGE
    return state
