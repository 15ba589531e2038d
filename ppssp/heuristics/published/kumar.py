"""Kumar's genetic algorithm and tabu search. Every project has one task, so a job's number is its project's."""

from collections import deque
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.published.algorithm import Parameter, headcount, probability, step_limit, switch
from ppssp.heuristics.published.decoder import book, fill, first_fit, value_of, withdraw
from ppssp.heuristics.published.operators import roulette
from ppssp.heuristics.published.selecting import SelectingAlgorithm
from ppssp.heuristics.published.tables import Tables
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit import inner, kernel
from ppssp.kernels.selection import below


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
        _vary(self.tables, rng, parents, children, refills, values, pairs, self._real("mutation_probability"))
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
def _take_rows(tables: Tables, free: Array, starts: Array, project: int, wanted: Array, may_move: bool) -> bool:
    """Put the project and its mates at their wanted starts or, if they may move, as early as they fit. All or none."""
    member = project
    while True:
        record, start = tables.projects[member], wanted[member]
        if start >= 0:
            start = first_fit(tables, free, member, start, start)
        if start < 0 and may_move:
            start = first_fit(tables, free, member, 0, tables.jobs[member].latest)
        for index in range(record.rival_from, record.rival_to):
            if starts[tables.lists[index]] >= 0:
                start = -1
        if start < 0:
            withdraw(tables, free, starts, project)
            return False
        starts[member] = start
        book(tables, free, member, start, 1.0)
        member = record.mate
        if member == project:
            return True


@kernel
def copy_row(tables: Tables, child: Array, donor: Array, project: int) -> None:
    """The crossover: the child takes the donor's row, and the rows that clash with it move or go."""
    free, repaired = tables.capacity.copy(), child.copy()
    if donor[project] < 0:
        withdraw(tables, free, child, project)
        return
    repaired[:] = -1
    if not _take_rows(tables, free, repaired, project, donor, True):
        return
    for attempt in range(2):
        for other in range(len(child)):
            if child[other] >= 0 and repaired[other] < 0:
                _take_rows(tables, free, repaired, other, child, attempt > 0)
    for other in range(len(child)):
        child[other] = repaired[other]


@kernel
def _mutate(tables: Tables, rng: Generator, child: Array) -> None:
    project = below(rng, len(child))
    if tables.projects[project].possible:
        wanted = child.copy()
        wanted[project] = below(rng, tables.jobs[project].latest + 1)
        copy_row(tables, child, wanted, project)


@kernel
def refill(tables: Tables, child: Array, order: Array) -> None:
    """Give the room that a change has left to these projects, by the rule that builds a first chromosome."""
    free = tables.capacity.copy()
    for project in range(len(child)):
        if child[project] >= 0:
            book(tables, free, project, child[project], 1.0)
    fill(tables, free, child, order)


@kernel
def _vary(
    tables: Tables,
    rng: Generator,
    parents: Array,
    children: Array,
    refills: Array,
    values: Array,
    pairs: int,
    mutation: float,
) -> None:
    for child in range(len(children)):
        if child < 2 * pairs:
            copy_row(tables, children[child], parents[child ^ 1], below(rng, len(tables.projects)))
        if rng.random() < mutation:
            _mutate(tables, rng, children[child])
        refill(tables, children[child], refills[child])
        values[child] = value_of(tables, children[child])
