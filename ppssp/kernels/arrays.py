"""The problem and a schedule as arrays that compiled code can take.

Lists of varying length are stored end to end; a record holds its own range as `x_from` and `x_to`.
A *cell* is one limit to respect: a resource in one period, a budget at one checkpoint, a side row, or the
shared buffer.
"""

from typing import Any, NamedTuple

import numpy as np

from ppssp.kernels.jit.decorators import HUGE

Array = np.ndarray[Any, Any]


INT, REAL = "i8", "f8"
GRID = 2.0**-48  # every load is a whole multiple of this, so that it can be added and taken back exactly


def record(**fields: str | tuple[str, int]) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def spread(records: Array, name: str) -> tuple[Array, Array]:
    """For each entry in the records' ranges of this name, the position of its record and its own index."""
    counts = records[f"{name}_to"] - records[f"{name}_from"]
    offsets = np.repeat(records[f"{name}_from"] - (np.cumsum(counts) - counts), counts)
    return np.repeat(np.arange(len(records)), counts), np.arange(counts.sum()) + offsets


JOB = record(
    benefit=REAL,  # received at its end, before discounting
    project=INT,
    duration=INT,
    earliest=INT,  # its first possible start
    latest=INT,  # its last possible start
    head=INT,  # the least time from the project's start to the job's
    tail=INT,  # the least time from the job's start to the project's end
    by_end=INT,  # where its value for an end at 1 stands in `numbers`, among those for all ends; or -1
    use_from=INT,  # its range in `uses`
    use_to=INT,
    spend_from=INT,  # its range in `spends`
    spend_to=INT,
    demand_from=INT,  # its range in `demands`
    demand_to=INT,
    before_from=INT,  # its predecessors' range in `links`
    before_to=INT,
    after_from=INT,  # its successors' range in `links`, which follows at once
    after_to=INT,
    mode_from=INT,  # the range in `ties` of its modes' numbers
    mode_to=INT,
)
PROJECT = record(
    benefit=REAL,  # received at its end, before discounting
    deviation=REAL,  # how far that may fall; 0 unless benefits are protected
    job_from=INT,  # its range in `jobs`
    job_to=INT,
    forced=INT,  # whether every plan selects it
    possible=INT,  # whether any plan can
    timed=INT,  # whether its own value depends on its start or end
    by_start=INT,  # where its benefits by start begin in `numbers`, or -1
    by_end=INT,  # the same for its benefits by end
    need_from=INT,  # the range in `ties` of the projects that it needs
    need_to=INT,
    dependent_from=INT,  # of those that need it
    dependent_to=INT,
    group_from=INT,  # of its exclusive groups
    group_to=INT,
    joint_from=INT,  # of its interactions
    joint_to=INT,
    joints_timed=INT,  # whether any of those depends on its start or end
)
JOINT = record(
    benefit=REAL,  # of an interaction, received at its last end, before discounting
    member_from=INT,  # the range in `ties` of its projects
    member_to=INT,
    spend_from=INT,  # the range in `spends` of its savings with their sign changed, drawn at its last start
    spend_to=INT,
)
USE = record(
    level=REAL,  # the amount in each period if that is constant, and -1 if not
    deviation=REAL,  # how far it may rise; 0 unless uses are protected
    cell=INT,  # it covers the cells from `cell + start` on
    length=INT,  # how many cells it covers
    profile=INT,  # where its amounts by period begin in `numbers`
    growth=INT,  # where its factors by start begin in `numbers`, or 0 if it does not escalate
)
SPEND = record(
    deviation=REAL,  # how far it may rise, paid at the start
    cell_from=INT,  # the supply's range in `cells`
    cell_to=INT,
    length=INT,  # how many running totals it has; the last holds from then on
    amounts=INT,  # where those begin in `numbers`; what comes back is negative
    growth=INT,  # as for a use
)
DEMAND = record(
    amount=REAL,  # used up at the job's start
    material=INT,
)
LINK = record(
    job=INT,  # at the other end
    buffered=INT,  # whether it is an `after` within a project, and so keeps the shared buffer
    gap=INT,  # the least time from the earlier job's start to the later one's, in their present modes
    lag=INT,  # from the earlier job's event to the later one's
    from_end=INT,  # whether that event is the earlier job's end
    to_end=INT,  # whether it is the later job's end
    twin=INT,  # the same link in the other job's range
)
CELL = record(
    capacity=REAL,  # in the supply's own unit
    gamma=REAL,  # how many of its deviations it must withstand
    time=INT,  # the period or the checkpoint
    ranked_from=INT,  # where its deviations begin in the state's `ranked`
)
TARIFF = record(
    fixed=REAL,  # the cost of placing an order at this time
    price=REAL,  # of a unit ordered now, less `carried`
    carried=REAL,  # the cost of holding a unit from time 0 until now
    cheaper=INT,  # the latest earlier time with a lower fixed cost or price, or -1
)


class Data(NamedTuple):
    """A scheduled job takes on the fields of its mode, so a search with modes needs its own `jobs` and `links`."""

    jobs: Array
    modes: Array  # with the fields of a job
    projects: Array
    uses: Array
    spends: Array
    demands: Array
    links: Array
    ties: Array  # project numbers (needs, dependents), and the numbers of exclusive groups, modes and interactions
    numbers: Array  # starts with the discount factor of each time
    cells: Array  # the last holds the benefit deviations, and the one before it the duration deviations
    tariffs: Array  # by material and time
    lives: Array
    joints: Array


JOB_STATE = record(
    start=INT,  # proposed; -1 is none
    laid=INT,  # the start that the loads reflect
    saved=INT,  # the start at the last commit, if `noted`
    mode=INT,  # its number, if the job has modes
    saved_mode=INT,  # 1 + the mode at the last commit, or 0 if it has not changed
    journal=INT,  # entry k: the k-th job proposed since the last commit
    noted=INT,  # whether this job is in the journal
    stack=INT,  # entry k of a stack of jobs, for any walk along links
    stacked=INT,  # whether this job is on that stack
)
PROJECT_STATE = record(
    value=REAL,  # its own benefits, as counted in the totals
    loss=REAL,  # its discounted benefit deviation, as ranked
    first=INT,  # its start as its interactions have counted it, or -1
    last=INT,  # the same for its end
    selected=INT,
    toggled=INT,  # entry k: the k-th project whose selection changed since the last commit
    flipped=INT,  # 1 + `selected` at the last commit, or 0 if it has not changed
    dirty=INT,  # entry k: the k-th project whose value is out of date
    touched=INT,  # whether this project is among those
    stack=INT,  # entry k of a stack of projects, for any walk along needs
)
STOCK = record(
    demand=REAL,  # of the jobs that start at this time
    cost=REAL,  # entry k: the least cost of serving the first k + 1 times with demand
    tasks=INT,  # how many jobs make up the demand
    visited=INT,  # entry k: the k-th time with demand
    previous=INT,  # entry k: the first of the demands that share its order
    ordered=INT,  # entry k: the time of that order
)
MATERIAL_STATE = record(
    cost=REAL,  # of its cheapest orders
    saved=REAL,  # that cost at the last commit
    dirty=INT,  # whether the cost is out of date
)
TOTALS = record(
    value=REAL,  # benefits less protection, without the materials
    penalty=REAL,  # the price of all overloads
    best=REAL,  # the value of the best feasible schedule seen
    journal=INT,  # how many jobs the journal holds
    toggled=INT,  # how many projects are toggled
    dirty=INT,  # how many projects are dirty
    buffer=INT,  # the shared buffer that every link keeps
    priced=INT,  # whether overloads have a price, or are simply not made
)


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
    best: Array  # the starts of the best feasible schedule seen, by job and then by mode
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
        best=np.full(len(data.jobs) + len(data.modes), -1, np.int64),
        scratch=np.zeros((2, 2 * times + 2)),
    )
    state.totals["best"] = -HUGE
    return state
