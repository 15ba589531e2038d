"""Collects variables, clauses, arcs and limits, and lays them out as the search's arrays."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ppssp.exact.clause_learning.clauses import FIRST
from ppssp.exact.clause_learning.propagation import LAG, LAST_BIT, LIMIT, TERM, Rules
from ppssp.exact.clause_learning.trail import CHOICE, CONTROL, EVENT, FALSE, LITERAL, TRUE, VARIABLE, Trail
from ppssp.kernels.arrays import Array

Solution = TypeVar("Solution")

_CLAUSE_ROOM, _REASON_ROOM = 1 << 24, 1 << 16  # entries at first; they grow, and are touched only as they are used


class Table(NamedTuple):
    """An amount for each value of a variable, from its least on. The amounts never fall."""

    variable: int
    amounts: Sequence[float]


class Time(NamedTuple):
    variable: int
    shift: int = 0


class Builder:
    def __init__(self, horizon: int) -> None:
        self.horizon = horizon
        self.facts: list[int] = []
        self._ranges: list[tuple[int, int, int]] = []  # by pair of variables: least, most, first pair of literals
        self._pairs = 0
        self._clauses: list[int] = [0]
        self._arcs: list[tuple[int, int, int, int]] = []
        self._limits: list[tuple[float, int, int, int]] = []
        self._terms: list[tuple[int, int, int, int, int]] = []
        self._amounts: list[float] = []
        self.variable(0, 0)

    def variable(self, least: int, most: int) -> int:
        if least > most:
            self.facts.append(FALSE)
        self._ranges.append((least, most := max(least, most), self._pairs))
        self._pairs += most - least + 2
        return 2 * len(self._ranges) - 2

    def span(self, variable: int) -> range:
        least, most, _ = self._ranges[variable // 2]
        return range(-most, 1 - least) if variable % 2 else range(least, most + 1)

    def at_least(self, variable: int, value: int) -> int:
        least, most, first = self._ranges[variable // 2]
        return TRUE if value <= least else FALSE if value > most else 2 * (first + value - least)

    def at_most(self, variable: int, value: int) -> int:
        return self.at_least(variable, value + 1) ^ 1

    def any_of(self, *literals: int) -> None:
        distinct = list(dict.fromkeys(each for each in literals if each != FALSE))
        if TRUE in distinct or len({each // 2 for each in distinct}) < len(distinct):
            return
        if len(distinct) < 2:
            self.facts.append(distinct[0] if distinct else FALSE)
        else:
            self._clauses += [len(distinct), *[0] * (FIRST - 1), *distinct]

    def apart(self, sooner: Time, later: Time, lag: int, condition: int = TRUE) -> None:
        if condition != FALSE:
            gap, (source, target) = lag + sooner.shift - later.shift, (sooner.variable, later.variable)
            self._arcs += [(source, target, gap, condition), (target ^ 1, source ^ 1, gap, condition)]

    def add_sum(self, tables: Iterable[Table], most: float) -> None:
        first = len(self._terms)
        self._terms += [(table.variable, self._store(table), 0, 0, 0) for table in tables]
        self._limits.append((most, -1, first, len(self._terms)))

    def add_resource(self, uses: Iterable[tuple[Table, Time, Time]], capacities: Sequence[float]) -> None:
        first = len(self._terms)
        for table, start, end in sorted(uses, key=lambda use: -use[0].amounts[-1]):
            self._terms.append((table.variable, self._store(table), start.variable, *end))
        self._limits.append((min(capacities), self._store(Table(0, capacities)), first, len(self._terms)))

    def _store(self, table: Table) -> int:
        self._amounts += table.amounts
        return len(self._amounts) - len(table.amounts) - self.span(table.variable).start

    def arrays(self) -> tuple[Trail, Rules]:
        least, most, first = np.array(self._ranges).T
        variables = np.zeros(2 * len(least), VARIABLE)
        for name, plain, negative in (
            ("low", least, -most),
            ("least", least, -most),
            ("most", most, -least),
            ("origin", 2 * (first - least), 2 * (first + 1 - least) + 1),
            ("stride", 2, -2),
        ):
            variables[name][::2], variables[name][1::2] = plain, negative
        owners = np.repeat(np.arange(len(least)), most - least + 2)
        values = np.arange(self._pairs) + (least - first)[owners]
        literals = np.zeros(2 * self._pairs, LITERAL)
        literals["variable"][::2], literals["variable"][1::2] = 2 * owners, 2 * owners + 1
        literals["value"][::2], literals["value"][1::2] = values, 1 - values
        literals["event"] = np.where(literals["value"] <= variables["low"][literals["variable"]], 0, -1)
        choices, clauses = np.zeros(self._pairs, CHOICE), np.zeros(len(self._clauses) + _CLAUSE_ROOM, np.int32)
        choices["position"], clauses[: len(self._clauses)] = -1, self._clauses
        # One event for each variable, which changes nothing, has every rule looked at once.
        events, controls = np.zeros(self._pairs + len(variables) + 2, EVENT), np.zeros(1, CONTROL)
        opening = events[: len(variables)]
        opening["variable"], opening["old"], opening["new"] = np.arange(len(variables)), *[variables["low"]] * 2
        controls[["bump", "events", "stored", "given"]] = 1.0, len(variables), *[len(self._clauses)] * 2
        trail = Trail(variables, literals, events, np.zeros(_REASON_ROOM, np.int32), choices, clauses, controls)
        return trail, self._rules(trail)

    def _rules(self, trail: Trail) -> Rules:
        variables, arcs = trail.variables, np.array(sorted(self._arcs), LAG)
        conditional = np.flatnonzero(arcs["condition"] != TRUE)
        switching = trail.literals["variable"][arcs["condition"][conditional]]
        for name, owners in (("arc", arcs["source"]), ("switch", switching)):
            counts = np.bincount(owners, minlength=len(variables))
            variables[f"{name}_from"], variables[f"{name}_to"] = np.cumsum(counts) - counts, np.cumsum(counts)
        for number, (_, capacity, first, stop) in enumerate(self._limits):
            bit = 1 << min(number, LAST_BIT)
            trail.controls["awake"] |= bit
            for variable, _, start, end, _ in self._terms[first:stop]:
                variables["wakes"][[variable, start ^ 1, end] if capacity >= 0 else variable] |= bit
        return Rules(
            arcs=arcs,
            switches=conditional[np.argsort(switching, kind="stable")],
            limits=np.array(self._limits, LIMIT),
            terms=np.array(self._terms, TERM),
            amounts=np.array(self._amounts, np.float64),
            free=np.zeros(self.horizon),
        )


class Model(Builder, ABC, Generic[Solution]):
    """A problem as the solver sees it. The variable `score` is at most the plan's value, in multiples of `step`."""

    step: float
    score: int

    @abstractmethod
    def tasks(self) -> Array:
        """The variables to branch on, task by task, until no choice is left."""

    @abstractmethod
    def solution(self, values: Array) -> Solution: ...

    @abstractmethod
    def hints(self, solution: Solution) -> dict[int, int]:
        """The variables' values in a solution."""

    @abstractmethod
    def neighbourhood(self, best: Solution, hints: Array, rng: np.random.Generator) -> list[int]:
        """Assumptions that keep most of the best solution, for a large neighbourhood search."""
