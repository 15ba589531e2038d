"""Drives the solver from restart to restart: towards a better plan nearby, any better plan, or a tighter bound."""

import math
from typing import Generic

import numpy as np

from ppssp.exact.clause_learning.buffers import Buffers
from ppssp.exact.clause_learning.builder import Model, Solution
from ppssp.exact.clause_learning.clauses import rewatch
from ppssp.exact.clause_learning.search import EXHAUSTED, SOLVED, dive
from ppssp.exact.parameters import CLAUSE_LEARNING, ClauseLearningParameters


class ClauseLearner(Generic[Solution]):
    """Neighbourhoods and trial bounds are assumptions, so every clause learnt under them stays valid."""

    def __init__(
        self, model: Model[Solution], seed: int, parameters: ClauseLearningParameters = CLAUSE_LEARNING
    ) -> None:
        self._model, self._rng, self._parameters = model, np.random.default_rng(seed), parameters
        self._trail, self._rules = model.arrays()
        self._tasks, self._facts = model.tasks(), model.facts
        self._values = np.zeros(len(self._trail.variables), np.int64)
        self._trail.variables["hint"][self._tasks["selected"]] = 1
        self._best: Solution | None = None
        self._incumbent = -math.inf
        self._buffers, self._turn = Buffers(), 0
        self._stride = 1  # steps by which the next plan is to be better, so that a long descent is not made one by one
        self.value = -math.inf  # the least that its last solution is worth
        self.proven = False  # no plan is better than the incumbent
        self.known_bound = math.inf  # from elsewhere; it only chooses what to try to refute
        rewatch(self._trail, 0)

    @property
    def finished(self) -> bool:
        return self.proven or self._buffers.spent

    @property
    def bound(self) -> float:
        """No plan is worth more than this; -inf if there is none."""
        top = -int(self._trail.variables["low"][self._model.score ^ 1]) * self._model.step
        return self._incumbent if self.proven else max(top, self._incumbent)

    def advance(self, incumbent: float, best: Solution | None) -> Solution | None:
        """Search until the next restart, and perhaps find a plan above `incumbent`, a checked plan's value or -inf."""
        model, hints, parameters = self._model, self._trail.variables["hint"], self._parameters
        if incumbent > self._incumbent:
            self._incumbent = incumbent
            self._facts.append(model.at_least(model.score, round(incumbent / model.step) + 1))
        if best is not None and best is not self._best:
            self._best, values = best, model.hints(best)
            hints[list(values)] = list(values.values())
        self._turn += 1
        # It looks for plans while the best one is its own, and for a proof while others do better.
        aims = parameters.improving if self.value > self._incumbent - model.step / 2 else parameters.proving
        aim = "any" if self._best is None else aims[self._turn % len(aims)]
        conflicts = parameters.conflicts * (1 if aim == "nearby" else _luby(self._turn // len(aims) + 1))
        assumptions = np.array(self._assumptions(aim), np.int64)
        facts, self._facts = np.array(self._facts, np.int64), []
        active = self._best is not None or self._turn % 4 != 1
        outcome = dive(self._trail, self._rules, self._tasks, facts, assumptions, conflicts, active, self._values)
        self.proven = outcome == EXHAUSTED
        if outcome != EXHAUSTED:
            self._trail = self._buffers.restored(self._trail)
        if aim == "any":
            self._stride = 2 * self._stride if outcome == SOLVED else max(self._stride // 4, 1)
        if outcome != SOLVED:
            return None
        self.value = -int(self._values[model.score ^ 1]) * model.step
        return model.solution(self._values)

    def _assumptions(self, aim: str) -> list[int]:
        model = self._model
        if aim == "nearby" and self._best is not None:
            return model.neighbourhood(self._best, self._trail.variables["hint"], self._rng)
        target = max(min(self.bound, self.known_bound), self._incumbent)  # refuting it lowers the bound by a step
        if aim == "any" and self._stride > 1 and self._incumbent > -math.inf:
            target = min(target, self._incumbent + self._stride * model.step)
        elif aim != "bound":
            return []
        return [model.at_least(model.score, round(target / model.step))]


def _luby(index: int) -> int:
    """The Luby restart sequence 1, 1, 2, 1, 1, 2, 4, ..., up to 8."""
    while index + 1 != 1 << index.bit_length():
        index -= (1 << index.bit_length() - 1) - 1
    return min((index + 1) // 2, 8)
