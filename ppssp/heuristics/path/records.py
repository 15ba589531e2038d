"""A problem and a search's state as arrays. Tasks, ways and projects are numbered among the possible ones."""

from typing import NamedTuple

from ppssp.kernels.arrays import INT, REAL, Array, record

TASK = record(
    project=INT,
    release=INT,
    deadline=INT,
    latest_start=INT,
    head=INT,  # the least time from its project's start to its own
    way_from=INT,  # its range in `ways`
    way_to=INT,
    before_from=INT,  # the range in `lists` of its predecessors
    before_to=INT,
)
WAY = record(
    benefit=REAL,  # received at its end, before discounting
    by_end=INT,  # where its benefits for the ends from 0 on begin in `numbers`, or -1
    duration=INT,
    overrun=INT,
)
PROJECT = record(
    benefit=REAL,  # received at its end, before discounting
    deviation=REAL,  # of that benefit
    by_end=INT,  # as for a way
    forced=INT,
    task_from=INT,  # its range in `tasks`
    task_to=INT,
    needs_from=INT,  # in `lists`: the projects that it needs,
    needed_from=INT,  # then those that need it,
    rivals_from=INT,  # then those that it excludes
    rivals_to=INT,
)
TOTAL = record(
    most=REAL,  # that a budget or one side of a quota allows
    unit=REAL,  # a typical amount, by which an excess is measured
)
SCORE = record(
    value=REAL,
    faults=REAL,  # periods past deadlines, and units beyond totals
    delay=REAL,  # the sum of the worst ends
    count=INT,  # of the tasks in the list
    late=INT,  # the first optional project that misses a deadline, or -1
    pairs=INT,  # how many the decoder has written
)


class Data(NamedTuple):
    tasks: Array
    ways: Array
    projects: Array
    totals: Array
    lists: Array
    numbers: Array
    discounts: Array
    capacities: Array  # in whole units
    units: Array  # by way and resource
    amounts: Array  # by way and total
    gamma_benefit: float


class State(NamedTuple):
    order: Array  # the selected tasks, each after its predecessors
    way: Array  # by task
    selected: Array  # by project
    scores: Array  # one


class Room(NamedTuple):
    """Working space."""

    ends: Array  # by task and number of overruns; the last row is 0, for the units that nobody has used
    ready: Array  # by number of overruns
    worst_starts: Array  # by task
    holders: Array  # by resource, the tasks that have units to hand on
    held: Array  # how many each of those has
    lack: Array  # by holder, how far the new task must be delayed to follow it
    counts: Array  # by resource, its holders
    pairs: Array  # giver and taker
    sums: Array  # by total
    losses: Array  # by project
    keys: Array  # by task, its place in the list; -1 if it is not listed
    stack: Array  # of projects
    added: Array  # the same
