"""A supply in continuous time, as a linked list of the moments at which anything about it changes."""

from typing import NamedTuple

import numpy as np

from ppssp.kernels.arrays import REAL, Array, record
from ppssp.kernels.jit.decorators import inline

INSTANT = 1e-9  # periods; two times closer than this are the same
_NODE_FIELDS = record(
    time=REAL,  # it holds from then until the next node's
    limit=REAL,  # as the problem states it; a budget's is cumulative, and huge after its `until`
    room=REAL,  # the same in this scenario
    returned=REAL,  # a resource's level, or what comes back to a budget at this moment
    planned=REAL,  # the stated use of a resource
    actual=REAL,  # a resource's level, or what is spent of a budget at this moment
    next="i4",
    previous="i4",
)
NODE = np.dtype((np.record, _NODE_FIELDS))  # whose fields can be set in plain Python too


class Timelines(NamedTuple):
    """Each list begins at time 0, and ends with a node at a huge time."""

    nodes: Array
    cursors: Array  # by supply, the node that was last looked at; a last entry counts the nodes in use


@inline
def locate(timelines: Timelines, supply: int, time: float) -> int:
    """The node that holds at this time. Tasks come in order of planned start, so the cursor is seldom far from it."""
    nodes, node = timelines.nodes, timelines.cursors[supply]
    while nodes[node].time > time + INSTANT:
        node = nodes[node].previous
    while nodes[nodes[node].next].time <= time + INSTANT:
        node = nodes[node].next
    timelines.cursors[supply] = node
    return int(node)


@inline
def split(timelines: Timelines, supply: int, time: float, levels: bool) -> int:
    """The node that begins at this time, which is made if need be. `levels` carry over to it."""
    node = locate(timelines, supply, time)
    old, number = timelines.nodes[node], timelines.cursors[-1]
    if old.time >= time - INSTANT:
        return node
    new = timelines.nodes[number]
    new.time, new.limit, new.room, new.previous, new.next = time, old.limit, old.room, node, old.next
    new.returned, new.planned, new.actual = old.returned * levels, old.planned * levels, old.actual * levels
    timelines.nodes[old.next].previous = number
    old.next = number
    timelines.cursors[-1] += 1
    return int(number)
