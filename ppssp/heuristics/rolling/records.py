"""The problem and the activity list as this search's arrays.

An *item* of the list is a task, or a milestone that we add to carry a project's value at its end.
A *way* is a mode, or the only way to do an item that has none. A *row* is a limit on a sum over the chosen ways.
"""

from typing import Any, NamedTuple

import numpy as np

from ppssp.kernels.arrays import REAL, Array, record
from ppssp.kernels.jit.decorators import HUGE

SMALL, WORD = "i4", "u8"
# An unsigned index spares the test for a negative one, which lets a loop become vector instructions.
unsigned: Any = np.uint64
signed: Any = np.int64

ITEM = record(
    project=SMALL,
    way_from=SMALL,  # its range in `ways`
    way_to=SMALL,
    leader_from=SMALL,  # the range in `neighbours` of the items that the list keeps before it
    plain_to=SMALL,  # up to here, it simply starts after their ends
    leader_to=SMALL,  # where its followers begin
    follower_to=SMALL,
    lag_from=SMALL,  # its range in `lags`
    lag_to=SMALL,
)
WAY = record(
    benefit=REAL,  # received at its end, before discounting
    table=SMALL,  # where its other values by end begin in `tables`, or -1
    duration=SMALL,
    earliest=SMALL,
    latest=SMALL,  # a later start is penalised
    lane_from=SMALL,  # its range in `lanes`
    lane_to=SMALL,
    term_from=SMALL,  # its range in `terms`
    term_to=SMALL,
    demand_from=SMALL,  # its range in `demands`
    demand_to=SMALL,
)
LANE = record(
    offset=WORD,  # of this word's period 0 in a profile
    use=WORD,
    guard=WORD,
)
LAG = record(
    other=SMALL,  # an item
    lag=SMALL,  # the least time from the earlier event to the later one
    own_end=SMALL,  # whether this item's event is its end
    other_end=SMALL,
    incoming=SMALL,  # whether this item's event is the later one
)
TERM = record(
    amount=REAL,  # in typical terms of its row
    row=SMALL,
)


class Layout(NamedTuple):
    items: Array
    ways: Array
    neighbours: Array
    lags: Array
    lanes: Array
    terms: Array
    demands: Array
    tariffs: Array  # by material and time
    lives: Array
    tables: Array  # starts with the discount factor of each time
    horizon: int
    periods: int  # of a profile, which goes on past the horizon
    reach: int  # how far before an item's place in the list a gap is looked for


ENTRY = record(
    cost=REAL,  # of the accepted start and way
    trial_cost=REAL,
    mark=SMALL,  # the move that last pulled or pushed it
    start=SMALL,  # the accepted one, or -1
    way=SMALL,  # the accepted one
)
CONTROL = record(
    temperature=REAL,
    now=REAL,  # when the price of the resources begins to rise
    ramp=REAL,  # for how long it rises
    linear=REAL,  # the factors of the rise, as they stand in its integral
    quadratic=REAL,
    haste=REAL,  # the cost of each period by which any item ends later
    late_price=REAL,  # of a period past an item's window
    lag_price=REAL,  # of a period past a maximum lag
    excess_price=REAL,  # of a typical term over a row's limit
    excess=REAL,  # over all rows
    ordering=REAL,  # the accepted list's cost of materials
    broken_lags=REAL,  # in periods
    lasting=REAL,  # those of them that fixing the window's first part would leave for good
    score=REAL,  # the accepted items' part of it
    best=REAL,  # the least score seen
    best_lasting=REAL,  # with that score
    margin=REAL,  # in periods; decoding is given up once the list is behind by more than it could then catch up
    first=SMALL,  # the window's range in the list; what comes before it is fixed
    stop=SMALL,
    cut=SMALL,  # the time from which on items take no resources
    fixing=SMALL,  # the time before which the items will be fixed
    beyond=SMALL,  # when the items that are not in the window yet are taken to come
    position=SMALL,  # where the moves begin at present; the base profile holds the items before it
    tried=SMALL,  # moves at that position
    marks=SMALL,
    remoded=SMALL,  # how many items the move has given another way
    exact=SMALL,  # whether the score is the plan's own cost, without the prices that guide the search
)


class Listing(NamedTuple):
    order: Array  # the accepted list, sorted by start within the window
    trial: Array
    entries: Array  # by item
    ends: Array  # by item, in the trial
    chosen: Array  # by item, its way in the trial
    remoded: Array
    base: Array  # the free capacity, by word and period
    free: Array  # the same during a trial
    slack: Array  # by row
    loads: Array  # by way, the share of the scarce resources that it takes in each period
    rates: Array  # by way, the full price of that
    slopes: Array  # by position, the cost of delaying all from there on by a period
    ordered: Array  # by material, the time of its last order before the window; and the same during a trial
    best_ends: Array
    best_chosen: Array
    controls: Array


MOST_REMODED = 3
WAITING, LEFT_OUT = -1, -2  # in place of an end


def new_listing(layout: Layout, capacities: Array, rows: int) -> Listing:
    count = len(layout.items)
    order, trial, ends, chosen, best_ends, best_chosen = np.zeros((6, count), np.int32)
    controls = np.zeros(1, CONTROL)
    controls["best"] = HUGE
    return Listing(
        order=order,
        trial=trial,
        entries=np.zeros(count, ENTRY),
        ends=ends,
        chosen=chosen,
        remoded=np.zeros(MOST_REMODED, np.int32),
        base=capacities.copy(),
        free=capacities.copy(),
        slack=np.zeros(rows),
        loads=np.zeros(len(layout.ways)),
        rates=np.zeros(len(layout.ways)),
        slopes=np.zeros(count + 1),
        ordered=np.zeros((2, len(layout.lives)), np.int64),
        best_ends=best_ends,
        best_chosen=best_chosen,
        controls=controls,
    )
