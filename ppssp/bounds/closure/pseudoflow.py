"""Maximum closure by Hochbaum's (2008) pseudoflow algorithm, highest label first.

Nodes form trees whose roots hold all excess. A tree with a positive excess is strong, and hangs itself under a node
that one of its own needs, until no strong node needs a weak one. Only the arcs within trees carry flow.
"""

import numpy as np

from ppssp.kernels.arrays import REAL, Array, record
from ppssp.kernels.jit.decorators import inline, inner, kernel

_SMALL = "i4"
NODE = record(
    excess=REAL,  # 0 except at a root
    flow=REAL,  # on the arc to its parent
    upward=_SMALL,  # whether it needs its parent, rather than the other way round
    label=_SMALL,
    parent=_SMALL,  # -1 for none, here and below
    child=_SMALL,  # its first
    older=_SMALL,  # its siblings
    younger=_SMALL,
    scan=_SMALL,  # the child to look at next
    arc=_SMALL,  # the arc to look at next
    waiting=_SMALL,  # the next strong root of its label
)
LABEL = record(
    nodes=_SMALL,  # how many have it
    first=_SMALL,  # the ends of its queue of strong roots
    last=_SMALL,
)


@inline
def _enqueue(nodes: Array, labels: Array, root: int) -> None:
    queue = labels[nodes[root].label]
    if queue.first < 0:
        queue.first = root
    else:
        nodes[queue.last].waiting = root
    queue.last, nodes[root].waiting = root, -1


@inline
def _attach(nodes: Array, node: int, parent: int) -> None:
    entry = nodes[node]
    entry.parent, entry.older, entry.younger = parent, nodes[parent].child, -1
    if entry.older >= 0:
        nodes[entry.older].younger = node
    nodes[parent].child = node


@inline
def _detach(nodes: Array, node: int) -> None:
    entry = nodes[node]
    if entry.younger >= 0:
        nodes[entry.younger].older = entry.older
    else:
        nodes[entry.parent].child = entry.older
    if entry.older >= 0:
        nodes[entry.older].younger = entry.younger
    entry.parent = -1


@inner
def _merge(nodes: Array, labels: Array, root: int, strong: int, weak: int) -> None:
    """Hang the tree from `weak` by `strong`, and push its excess up. An arc that cannot take it all is cut."""
    node, parent, flow, upward = strong, weak, 0.0, 1
    while node >= 0:
        entry = nodes[node]
        above, its_flow, its_way = entry.parent, entry.flow, entry.upward
        if above >= 0:
            _detach(nodes, node)
        _attach(nodes, node, parent)
        entry.flow, entry.upward = flow, upward
        node, parent, flow, upward = above, node, its_flow, 1 - its_way
    node, before = root, 1.0
    while nodes[node].excess > 0 and nodes[node].parent >= 0:
        entry, parent = nodes[node], nodes[node].parent
        pushed = entry.excess if entry.upward else min(entry.excess, entry.flow)
        before = nodes[parent].excess
        entry.flow += pushed if entry.upward else -pushed
        entry.excess, nodes[parent].excess = entry.excess - pushed, before + pushed
        if entry.excess > 0:
            _detach(nodes, node)
            _enqueue(nodes, labels, node)
        node = parent
    if nodes[node].excess > 0 and before <= 0:
        _enqueue(nodes, labels, node)


@inner
def _process(nodes: Array, labels: Array, firsts: Array, needed: Array, root: int) -> None:
    """Look for a needed node one label down, from the root's nodes of its own label. Those without one move up."""
    node, label, arriving = root, nodes[root].label, True
    while node >= 0:
        entry = nodes[node]
        if arriving:
            entry.scan = entry.child
            while entry.arc < firsts[node + 1]:
                if nodes[needed[entry.arc]].label == label - 1:
                    _merge(nodes, labels, root, node, needed[entry.arc])
                    return
                entry.arc += 1
        while entry.scan >= 0 and nodes[entry.scan].label != label:
            entry.scan = nodes[entry.scan].older
        arriving = entry.scan >= 0
        if arriving:
            node, entry.scan = entry.scan, nodes[entry.scan].older
        else:
            labels[label].nodes, labels[label + 1].nodes = labels[label].nodes - 1, labels[label + 1].nodes + 1
            entry.label, entry.arc, node = label + 1, firsts[node], entry.parent
    _enqueue(nodes, labels, root)


@inline
def _retire(nodes: Array, labels: Array, root: int) -> None:
    """Nothing has the label below, so this tree can reach no weak node."""
    node = root
    while node >= 0:
        labels[nodes[node].label].nodes -= 1
        nodes[node].label = len(labels)
        if nodes[node].child >= 0:
            node = nodes[node].child
        else:
            while node != root and nodes[node].older < 0:
                node = nodes[node].parent
            node = nodes[node].older if node != root else -1


@kernel
def heaviest_closure(weights: Array, firsts: Array, needed: Array, nodes: Array, labels: Array) -> tuple[Array, float]:
    """The heaviest set that holds all that its nodes need, and the excess left, which no such set's weight passes."""
    for queue in labels:
        queue.nodes, queue.first = 0, -1
    for node in range(len(weights)):
        entry = nodes[node]
        entry.excess, entry.label, entry.arc = weights[node], weights[node] > 0, firsts[node]
        entry.parent = entry.child = -1
        labels[entry.label].nodes += 1
        if entry.label:
            _enqueue(nodes, labels, node)
    label = 1
    while label >= 0:
        root = labels[label].first
        if root < 0:
            label -= 1
            continue
        labels[label].first = nodes[root].waiting
        if not label:
            labels[0].nodes, labels[1].nodes, nodes[root].label = labels[0].nodes - 1, labels[1].nodes + 1, 1
            label = 1
        if labels[label - 1].nodes or label == 1:
            _process(nodes, labels, firsts, needed, root)
            label += 1
        else:
            _retire(nodes, labels, root)
    inside, left = np.empty(len(weights), np.bool_), 0.0
    for node in range(len(weights)):
        inside[node], left = nodes[node].label == len(labels), left + max(nodes[node].excess, 0.0)
    return inside, left
