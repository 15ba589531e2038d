"""Best-first Lagrangian branch and bound. Branching uses pseudo-costs, and then strong branching on a shortlist."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from ppssp.bounds.lagrangian.decomposition.layout import periods_can_pay
from ppssp.bounds.lagrangian.decomposition.relaxation import LagrangianDecomposition, Node
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.exact.branch_and_bound.branching import Branch, CountBranch, children, promising, promising_counts
from ppssp.exact.parameters import BRANCHING

_MOST_MULTIPLIERS = 30_000_000  # kept in all open nodes


class Decompositions:
    """The decomposition without period subproblems, and the one with them for as long as it pays."""

    def __init__(self, lagrangian: LagrangianRelaxation, timed: bool = True) -> None:
        self.packed, self.plain = lagrangian.packed, LagrangianDecomposition(lagrangian, False, timed)
        self.by_period = LagrangianDecomposition(lagrangian, True, timed) if periods_can_pay(self.packed) else None
        self.pseudo_costs: dict[tuple[str, int, int], float] = {}  # by key: a branch's effect over its guess


class LagrangianTree:
    """Several trees may share their decompositions, if each `advance` runs to its end before the next begins."""

    def __init__(self, decompositions: Decompositions, root: Node) -> None:
        self._decompositions, self._relaxation, self._numbers = decompositions, decompositions.plain, count()
        self._open: list[tuple[float, int, Node]] = []
        self._held: Node | None = root  # the node being worked on
        self._trials, self._trial_steps = (
            BRANCHING.strong_branching_with_orders if decompositions.plain.prices_orders else BRANCHING.strong_branching
        )
        self._pseudo_costs = decompositions.pseudo_costs
        self.cutoff = -math.inf  # a node is dropped unless its bound is above this
        self.stuck = False  # the highest node cannot be branched on

    @property
    def bound(self) -> float:
        """A bound on the plans that are worth more than the cutoff."""
        return max(self._held.bound if self._held else -math.inf, -self._open[0][0] if self._open else -math.inf)

    def advance(self) -> Iterator[None]:
        """Bound the root, or else branch on the node with the highest bound."""
        if self._held:
            yield from self._price_root(self._held)
            best = [self._held]
        else:
            self._held = node = replace(heapq.heappop(self._open)[2], focus=-1)
            yield from self._relaxation.lower(node, self.cutoff, BRANCHING.node_steps, LAGRANGIAN.decomposition_node)
            best = [node]
            if node.bound > self.cutoff:
                yield from self._try(node, best)
                self.stuck = node in best or len(node.multipliers) * len(self._open) > _MOST_MULTIPLIERS
        for child in best:
            if child.bound > self.cutoff:
                heapq.heappush(self._open, (-child.bound, next(self._numbers), child))
        self._held = None
        yield

    def _room(self, node: Node) -> float:
        return min(node.bound - self.cutoff, abs(node.bound) + self._decompositions.packed.stake)

    def _price_root(self, root: Node) -> Iterator[None]:
        yield from self._relaxation.lower(root, self.cutoff, BRANCHING.root_steps, LAGRANGIAN.decomposition_root)
        if not (by_period := self._decompositions.by_period) or root.bound <= self.cutoff:
            return
        bound, room, multipliers = root.bound, self._room(root), root.multipliers
        for steps, needed in BRANCHING.period_trials:
            yield from by_period.lower(root, self.cutoff, steps, LAGRANGIAN.decomposition_root)
            if bound - root.bound < needed * room:
                self._decompositions.by_period, root.multipliers = None, multipliers
                return
        self._relaxation = by_period

    def _shortlist(self, node: Node) -> list[tuple[float, Branch | CountBranch]]:
        """A branch that has no pseudo-cost yet takes the best one of its kind."""
        packed, relaxation = self._decompositions.packed, self._relaxation
        branches: list[tuple[float, Branch | CountBranch]] = [
            *promising(packed, node, relaxation.spread),
            *promising_counts(packed, relaxation.ordered),
        ]
        untried: dict[str, float] = {}
        for (kind, _, _), factor in self._pseudo_costs.items():
            untried[kind] = max(factor, untried.get(kind, 0.0))
        branches.sort(key=lambda each: -each[0] * self._pseudo_costs.get(each[1].key, untried.get(each[1].key[0], 1.0)))
        return branches[: self._trials]

    def _try(self, node: Node, best: list[Node]) -> Iterator[None]:
        """Strong branching. It fills `best` with the children of the best branch, if there is one."""
        room, most = self._room(node), -math.inf
        for guess, branch in self._shortlist(node):
            nodes = children(self._decompositions.packed.network, node, branch)
            for child in nodes:
                yield from self._relaxation.lower(child, self.cutoff, self._trial_steps, LAGRANGIAN.decomposition_node)
            falls = [min(node.bound - child.bound, room) + 1e-3 * room for child in nodes] + [room] * (2 - len(nodes))
            effect = math.sqrt(falls[0]) * math.sqrt(falls[1])
            self._pseudo_costs[branch.key] = (effect / guess + self._pseudo_costs.get(branch.key, effect / guess)) / 2
            if effect > most:
                most, best[:] = effect, nodes
