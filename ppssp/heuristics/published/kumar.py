"""Kumar's genetic algorithm and tabu search. Every project has one task, so a job's number is its project's."""

from collections import deque
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.published.algorithm import Parameter, headcount, probability, step_limit, switch
from ppssp.heuristics.published.operators import roulette
from ppssp.heuristics.published.selecting import SelectingAlgorithm, fill
from ppssp.kernels.arrays import Array, Data, State
from ppssp.kernels.jit.decorators import inner, kernel
from ppssp.kernels.loads import earliest_fit
from ppssp.kernels.schedule import commit, lay, load, propose, reset, undo, write_starts
from ppssp.kernels.selection import below, drop, select


class KumarGenetic(SelectingAlgorithm):
    """The paper's 0-1 matrix has at most one 1 in a row, so a chromosome holds only that column, or -1."""

    accepted: ClassVar = {
        "population": headcount(20),
        "crossover_probability": probability(0.8),
        "mutation_probability": probability(0.01),
        "refill": switch(1),
        "iterations": step_limit(100),
    }

    def _populate(self) -> None:
        self.starts, self.values = self._evaluate(self._random_orders(self._whole("population")))

    def _advance(self) -> None:
        size, rng = len(self.starts), self.rng
        drawn = roulette(rng, self.values, size)
        parents = self.starts[drawn]
        # The wheel returns them in random order, so the first ones are a random choice, randomly paired.
        mating = rng.binomial(size, self._real("crossover_probability"))
        pairs = min((mating + 1) // 2, size // 2)
        children, values = parents.copy(), np.empty(size)
        refills = self._random_orders(size) if self.parameters["refill"] else np.empty((size, 0), np.int64)
        _vary(self.data, self.state, rng, parents, children, refills, values, pairs, self._real("mutation_probability"))
        self._remember(children, values)
        for child, parent in enumerate(drawn):
            if values[child] > self.values[parent]:
                self.starts[parent], self.values[parent] = children[child], values[child]


class KumarTabu(SelectingAlgorithm):
    """Swaps in the list from which the genetic algorithm builds a first chromosome."""

    accepted: ClassVar = {
        "tabu_share": Parameter(0.4, 0, 100),
        "neighbours": headcount(20, least=1),
        "iterations": step_limit(100),
    }

    def _populate(self) -> None:
        orders = self._random_orders(1)
        self._evaluate(orders)
        self.order = orders[0]
        self.tabu: deque[set[int]] = deque(maxlen=round(self._real("tabu_share") * len(self.order)))

    def _advance(self) -> None:
        size, rows = len(self.order), np.arange(self._whole("neighbours"))
        first = self.rng.integers(size, size=len(rows))
        second = (first + 1 + self.rng.integers(max(size - 1, 1), size=len(rows))) % size
        orders = np.tile(self.order, (len(rows), 1))
        orders[rows, first], orders[rows, second] = self.order[second], self.order[first]
        record = self.best_value
        values = self._evaluate(orders)[1]
        for row in np.argsort(-values, kind="stable"):
            pair = {int(self.order[first[row]]), int(self.order[second[row]])}
            if values[row] > record or pair not in self.tabu:
                self.order = orders[row]
                self.tabu.append(pair)
                return


@inner
def _take_rows(data: Data, state: State, project: int, wanted: Array, may_move: bool) -> bool:
    """Put the project and its mates at their wanted starts or, if they may move, as early as they fit. All or none."""
    fits = select(data, state, project, False)
    for index in range(state.totals[0].toggled if fits else 0):
        member = state.projects[index].toggled
        start = earliest_fit(data, state, member, wanted[member], wanted[member]) if wanted[member] >= 0 else -1
        if start < 0 and may_move:
            start = earliest_fit(data, state, member, 0, data.jobs[member].latest)
        fits = fits and start >= 0
        propose(state, member, start)
        lay(data, state, member)
    if fits:
        commit(state)
    else:
        undo(data, state)
    return fits


@kernel
def copy_row(data: Data, state: State, child: Array, donor: Array, project: int) -> None:
    """The crossover: the child takes the donor's row, and the rows that clash with it move or go."""
    if donor[project] < 0:
        load(data, state, child)
        drop(data, state, project)
        for index in range(state.totals[0].toggled):
            child[state.projects[index].toggled] = -1
        return
    reset(data, state)
    if _take_rows(data, state, project, donor, True):
        for attempt in range(2):
            for other in range(len(child)):
                if child[other] >= 0 and not state.projects[other].selected:
                    _take_rows(data, state, other, child, attempt > 0)
        write_starts(state, child)


@kernel
def _vary(
    data: Data,
    state: State,
    rng: Generator,
    parents: Array,
    children: Array,
    refills: Array,
    values: Array,
    pairs: int,
    mutation: float,
) -> None:
    """Cross, mutate, and give the room that is left to the projects in `refills`, as in a first chromosome."""
    for row in range(len(children)):
        child = children[row]
        if row < 2 * pairs:
            copy_row(data, state, child, parents[row ^ 1], below(rng, len(child)))
        if rng.random() < mutation:
            project, wanted = below(rng, len(child)), child.copy()
            if data.projects[project].possible:
                wanted[project] = below(rng, data.jobs[project].latest + 1)
                copy_row(data, state, child, wanted, project)
        load(data, state, child)
        values[row] = fill(data, state, refills[row], child)
