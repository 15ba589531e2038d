"""One assignment in the MILP process: build the model, start it from the best plan, and report as it goes."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np
from pyomo.common.gc_manager import PauseGC

from ppssp.instances.network import Floats, Network
from ppssp.models.matrix import Compiled
from ppssp.models.solvers import highs
from ppssp.models.solvers.outcome import Listener, Outcome, Request
from ppssp.solving.messages import Assignment, Bound, Found, WarmStart
from ppssp.solving.modelling import formulate

_WAIT_FOR_START = 0.5  # seconds; a search that has no plan by then may never have one
_REPORT_EVERY = 0.1  # seconds between bounds


class MilpRun:
    def __init__(self, assignment: Assignment, send: Callable[[object], None]) -> None:
        self.assignment, self.options, self.send = assignment, assignment.options, send
        self.stopped = threading.Event()
        self._offered: Found | None = None
        self._has_offer = threading.Event()
        self._used: Found | None = None
        self._best = -math.inf
        self._bound, self._bound_sent_at = math.inf, 0.0

    @property
    def remaining(self) -> float:
        return 0.0 if self.stopped.is_set() else max(self.assignment.deadline - time.monotonic(), 0.0)

    def receive(self, found: Found) -> None:
        self._offered = found
        self._has_offer.set()

    def execute(self) -> None:
        network = Network(self.assignment.problem, self.assignment.protection)
        with PauseGC():
            self.compiled = Compiled(formulate(network, self.options.formulation))
        if self.assignment.warm:
            self._has_offer.wait(min(_WAIT_FOR_START, 1e-4 * self.compiled.matrix.rows.nnz, self.remaining))
        if self.remaining:
            self._solve_whole()

    def _solve_whole(self) -> None:
        matrix, start = self.compiled.matrix, self._newer_solution(-math.inf)
        started_from = self._used.value if self._used else math.nan
        if self._used and start is None:
            self.send(WarmStart(started_from, accepted=False))
        listener = Listener(
            on_solution=self._report_solution,
            on_bound=self._report_bound,
            on_start=lambda accepted: self.send(WarmStart(started_from, accepted)),
            better_solution=self._newer_solution,
            should_stop=lambda: not self.remaining,
        )
        heuristics = self.options.method == "exact" or start is None
        request = Request(self.remaining, self.options.gap, self.options.seed, start, heuristics)
        self._report(highs.solve(matrix, request, listener))

    def _newer_solution(self, value: float) -> Floats | None:
        """The latest plan offered, with a value in every column, if it is new and worth more than `value`."""
        offered = self._offered
        if offered is None or offered is self._used or offered.value <= value + 1e-9 * abs(offered.value):
            return None
        self._used = offered
        x = self.compiled.decisions(offered.plan)
        rest = self.compiled.matrix.restricted(np.isnan(x), x)
        completion = None if rest is None else highs.solve(rest, Request(self.remaining), solver="simplex").solution
        if completion is None:
            return None
        x[np.isnan(x)] = completion
        self._best = max(self._best, self.compiled.matrix.value(x))
        return x

    def _report_solution(self, x: Floats) -> None:
        value = self.compiled.matrix.value(x)
        if value > self._best + 1e-9 * abs(value):
            self._best = value
            self.send(Found(self.compiled.plan(x), value, self.options.solver))

    def _report_bound(self, bound: float) -> None:
        if bound < self._bound and time.monotonic() > self._bound_sent_at + _REPORT_EVERY:
            self._bound, self._bound_sent_at = bound, time.monotonic()
            self.send(Bound(bound))

    def _report(self, outcome: Outcome) -> None:
        if outcome.solution is not None:
            self._report_solution(outcome.solution)
        self.send(Bound(outcome.bound, math.isclose(outcome.bound, self._best, rel_tol=1e-9, abs_tol=1e-7)))
