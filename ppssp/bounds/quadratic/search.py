"""Depth-first branch and bound on the upper planes, with a few subgradient steps and variable fixing at each node."""

import math
from typing import NamedTuple

import numpy as np

from ppssp.bounds.quadratic.parameters import QUADRATIC
from ppssp.bounds.quadratic.planes import FREE, IN, ITEM, OFFER, OUT, Node, gather, shift_split, upper_planes
from ppssp.kernels.arrays import INT, REAL, Array, record
from ppssp.kernels.jit.decorators import HUGE, inline, inner, kernel
from ppssp.kernels.quadratic_knapsack import Knapsack

_MOST_SPLITS = 10_000_000  # entries, in the splits that are kept by depth
_WORK_PER_BATCH = 1_000_000  # pairs looked at
LEVEL = record(
    bound=REAL,
    fixed=INT,  # how many items were fixed before its branch
    item=INT,  # that it branches on, or -1 while it is being bounded
    tried=INT,  # how many of its two children
)
CONTROL = record(
    cutoff=REAL,  # only selections worth more are of interest
    best=REAL,  # the value of the best selection found here
    noise=REAL,  # that rounding can take off a bound
    step_size=REAL,
    memory=REAL,  # of the last direction, in the next
    node_step_size=REAL,
    steps=INT,  # at the present node
    failures=INT,  # steps since its bound last fell
    root_patience=INT,  # how many of those halve the step size at the root
    node_steps=INT,
    depth=INT,  # -1 once the search is over
    fixed=INT,
)


class Tree(NamedTuple):
    levels: Array
    splits: Array  # by depth; the last serves all deeper nodes
    slopes: Array  # by pair
    shares: Array  # by item
    best: Array  # by item, whether the best selection has it
    controls: Array


@inline
def _fix(node: Node, tree: Tree, item: int, state: int) -> None:
    control = tree.controls[0]
    node.items[item].state, node.items[control.fixed].fixed = state, item
    control.fixed += 1


@inner
def _step(knapsack: Knapsack, node: Node, tree: Tree, value: float, room: float) -> int:
    """Bound the node once more. Returns -1 if it is finished, 1 if it has fixed an item, and otherwise 0."""
    control, items, fixed, free = tree.controls[0], node.items, tree.controls[0].fixed, 0
    level, split = tree.levels[control.depth], tree.splits[min(control.depth, len(tree.splits) - 1)]
    if room < 0:
        return -1
    if value > control.best:
        control.best, control.cutoff = value, max(control.cutoff, value + control.noise)
        for item in range(len(items)):
            tree.best[item] = items[item].state == IN
    for item in range(len(items)):
        free += items[item].state == FREE
        if items[item].state == FREE and knapsack.weights[item] > room:
            _fix(node, tree, item, OUT)
    if control.fixed > fixed or not free:
        return 1 if free else -1
    added, price = upper_planes(knapsack, node, split, room, tree.shares)
    bound = value + added + control.noise
    control.failures = 0 if bound < level.bound else control.failures + 1
    level.bound = min(level.bound, bound)
    if level.bound <= control.cutoff:
        return -1
    for item in range(len(items)):
        entry = items[item]
        entry.average += (tree.shares[item] - entry.average) * max(1 / (control.steps + 1), 0.02)
        margin = entry.plane - price * knapsack.weights[item]
        if entry.state == FREE and bound - abs(margin) <= control.cutoff:
            _fix(node, tree, item, IN if margin > 0 else OUT)
    if not control.depth and control.failures >= control.root_patience:
        control.step_size, control.failures = control.step_size / 2, 0
    fall = control.step_size * min(bound - control.cutoff, abs(bound))
    moved = shift_split(knapsack, node, split, tree.slopes, tree.shares, fall, control.memory * (control.steps > 0))
    control.steps, control.step_size = control.steps + 1, control.step_size * moved
    return int(control.fixed > fixed)


@inner
def _branching_item(knapsack: Knapsack, node: Node) -> int:
    """The free one that is most in doubt, for its weight."""
    chosen, most = -1, -HUGE
    for item in range(len(node.items)):
        entry = node.items[item]
        merit = (min(entry.average, 1 - entry.average) + 0.01 * entry.average + 1e-4) * knapsack.weights[item]
        if entry.state == FREE and merit > most:
            chosen, most = item, merit
    return chosen


@inner
def _next_node(node: Node, tree: Tree) -> None:
    """Go to the next child of the deepest level that has one left."""
    control = tree.controls[0]
    while control.depth >= 0:
        level = tree.levels[control.depth]
        if level.item >= 0 and level.tried < 2 and level.bound > control.cutoff:
            while control.fixed > level.fixed:
                control.fixed -= 1
                node.items[node.items[control.fixed].fixed].state = FREE
            _fix(node, tree, level.item, OUT if level.tried else IN)
            level.tried, control.depth = level.tried + 1, control.depth + 1
            child = tree.levels[control.depth]
            child.bound, child.item, child.tried = level.bound, -1, 0
            for pair in range(tree.splits.shape[1] if control.depth < len(tree.splits) else 0):
                tree.splits[control.depth, pair] = tree.splits[control.depth - 1, pair]
            control.steps, control.step_size = 0, control.node_step_size
            return
        control.depth -= 1


@kernel
def explore(knapsack: Knapsack, node: Node, tree: Tree, steps: int) -> None:
    control, outcome, value, room = tree.controls[0], 1, 0.0, 0.0
    for _ in range(steps):
        if control.depth < 0:
            return
        if outcome:
            value, room = gather(knapsack, node)
        outcome = _step(knapsack, node, tree, value, room)
        settled = control.step_size < 1e-3 or (control.depth > 0 and control.steps >= control.node_steps)
        if not outcome and settled:
            level = tree.levels[control.depth]
            level.item, level.fixed, outcome = _branching_item(knapsack, node), control.fixed, -1
        if outcome < 0:
            _next_node(node, tree)


class QuadraticSearch:
    def __init__(self, knapsack: Knapsack, noise: float) -> None:
        items, pairs = len(knapsack.profits), len(knapsack.partners)
        offers = np.zeros(items + 1, OFFER)
        self._knapsack, self._node = (
            knapsack,
            Node(np.zeros(items, ITEM), np.zeros(pairs + 1, np.int64), np.zeros(pairs), offers),
        )
        splits = np.zeros((min(items + 1, _MOST_SPLITS // (pairs + 1) + 1), pairs))
        tables = np.zeros(items + 2, LEVEL), splits, np.zeros(pairs), np.zeros(items), np.zeros(items, np.bool_)
        self._tree = tree = Tree(*tables, np.zeros(1, CONTROL))
        self._node.items["state"], splits[0], tree.levels[0] = FREE, knapsack.benefits / 2, (HUGE, 0, -1, 0)
        for name, value in {"cutoff": -HUGE, "best": -HUGE, "noise": noise, **vars(QUADRATIC)}.items():
            tree.controls[name] = value

    @property
    def finished(self) -> bool:
        return bool(self._tree.controls[0]["depth"] < 0)

    @property
    def best(self) -> tuple[float, Array]:
        """The best selection met, and its value."""
        return float(self._tree.controls[0]["best"]), self._tree.best

    @property
    def bound(self) -> float:
        """On the selections that are worth more than the cutoff and than `best`."""
        levels = self._tree.levels[: self._tree.controls[0]["depth"] + 1]
        bound = float(levels["bound"][levels["tried"] < 2].max(initial=-math.inf))
        return bound if bound < HUGE else math.inf

    def advance(self, cutoff: float) -> None:
        control = self._tree.controls[0]
        control["cutoff"] = max(control["cutoff"], cutoff)
        explore(self._knapsack, self._node, self._tree, 1 + _WORK_PER_BATCH // (len(self._knapsack.partners) + 1000))
