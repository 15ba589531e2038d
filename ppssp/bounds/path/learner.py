"""Steers the learning search over orders between three aims: a better plan nearby, any, and a lower bound."""

import math

import numpy as np

from ppssp.bounds.learning.clauses import rewatch
from ppssp.bounds.learning.diving import EXHAUSTED, SOLVED, dive
from ppssp.bounds.learning.room import Room
from ppssp.bounds.path.statement import OrderStatement
from ppssp.instances.plan import Plan

_FAILURES = 100  # between restarts
_AIMS = ("any", "bound", "any", "nearby")


class OrderLearner:
    """It does not know budgets and quotas: with nothing to choose, they hold for every order or for none."""

    def __init__(self, statement: OrderStatement, seed: int) -> None:
        self._statement, self._rng = statement, np.random.default_rng(seed)
        self._trail, self._rules = statement.arrays()
        self._tasks, self._facts = statement.tasks(), statement.facts
        self._values = np.zeros(len(self._trail.variables), np.int64)
        self._best: Plan | None = None
        self._incumbent = -math.inf
        self._room, self._turn = Room(), 0
        self.proven = False  # no plan is better than the incumbent
        rewatch(self._trail, 0)

    @property
    def finished(self) -> bool:
        return self.proven or self._room.spent

    @property
    def bound(self) -> float:
        """No plan is worth more than this; -inf if there is none."""
        top = -int(self._trail.variables["low"][self._statement.score ^ 1]) * self._statement.step
        return self._incumbent if self.proven else max(top, self._incumbent)

    def advance(self, incumbent: float, best: Plan | None) -> Plan | None:
        """Work for a few milliseconds, and perhaps find a plan above `incumbent`, a checked plan's value or -inf."""
        statement = self._statement
        if incumbent > self._incumbent:
            self._incumbent = incumbent
            self._facts.append(statement.at_least(statement.score, round(incumbent / statement.step) + 1))
        if best is not None and best is not self._best:
            self._best, hints = best, statement.hints(best)
            self._trail.variables["hint"][list(hints)] = list(hints.values())
        self._turn += 1
        aim, cycle = _AIMS[self._turn % len(_AIMS)] if best else "any", self._turn // len(_AIMS) + 1
        wishes = self._nearby() if aim == "nearby" else []
        wishes += [statement.at_least(statement.score, round(self.bound / statement.step))] * (aim == "bound")
        facts, self._facts = np.array(self._facts, np.int64), []
        failures = _FAILURES * (min(cycle & -cycle, 4) if aim == "any" else 1)
        outcome = dive(
            self._trail, self._rules, self._tasks, facts, np.array(wishes, np.int64), failures, True, self._values
        )
        self.proven = outcome == EXHAUSTED
        if outcome != EXHAUSTED:
            self._trail = self._room.restored(self._trail)
        return statement.plan(self._values) if outcome == SOLVED else None

    def _nearby(self) -> list[int]:
        """Keep the best plan's order, but for the tasks of one stretch of time."""
        statement, hints, rng = self._statement, self._trail.variables["hint"], self._rng
        jobs = sorted(statement.jobs, key=lambda job: hints[statement.ready[job][0]])
        size = int(rng.uniform(0.25, 0.6) * len(jobs))
        first = int(rng.integers(len(jobs) - size + 1))
        free = set(jobs[first : first + size])
        kept = (each for pair, each in statement.orders.items() if hints[each] and free.isdisjoint(pair))
        return [statement.at_least(variable, 1) for variable in kept]
