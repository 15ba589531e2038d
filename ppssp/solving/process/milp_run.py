"""One assignment in the MILP process: build the model, start it from the best plan, and report as it goes."""

import math
import threading
import time
from collections.abc import Callable
from importlib import import_module

import numpy as np
from pyomo.common.gc_manager import PauseGC

from ppssp.instances.path.order import TaskOrder
from ppssp.instances.plan import Plan
from ppssp.instances.series import Floats
from ppssp.instances.tolerance import NOISE
from ppssp.instances.usage import overdraws
from ppssp.models.compiled import Compiled
from ppssp.models.matrix import Matrix
from ppssp.models.solvers import SOLVERS, highs
from ppssp.models.solvers.outcome import Listener, Outcome, Request
from ppssp.models.tight import Tight
from ppssp.presolve.network import Network
from ppssp.presolve.resolution import resolution_of
from ppssp.solving.modelling import formulate
from ppssp.solving.parameters import MILP
from ppssp.solving.process.messages import Assignment, Bound, Found, WarmStart
from ppssp.solving.process.neighbourhoods import Neighbourhoods

_WAIT_FOR_START = 0.5  # seconds
_REPORT_EVERY = 0.1  # seconds between bounds
_BLUR = 1e-9  # of the largest gain


class MilpRun:
    def __init__(self, assignment: Assignment, send: Callable[[object], None]) -> None:
        self.assignment, self.options, self._send = assignment, assignment.options, send
        self.speaking = True  # off at its end, when a late callback would reach another problem's solve
        self._stopped = False
        self._offered: Found | None = None
        self._has_offer = threading.Event()
        self._used: Found | None = None
        self._best = -math.inf
        self._rejected: list[Plan] = []  # over a limit, by too little for the solver to tell
        self._best_rejected = -math.inf
        self._incumbent: tuple[Plan, Floats] | None = None
        self._bound, self._bound_sent_at = math.inf, 0.0

    @property
    def remaining(self) -> float:
        return 0.0 if self._stopped else max(self.assignment.deadline - time.monotonic(), 0.0)

    def send(self, message: object) -> None:
        if self.speaking:
            self._send(message)

    def receive(self, found: Found) -> None:
        self._offered = found
        self._has_offer.set()

    def stop(self) -> None:
        self._stopped = True

    def execute(self) -> None:
        network = Network(self.assignment.problem, self.assignment.protection)
        self._size = resolution_of(network).size
        with PauseGC():
            self.compiled = Compiled(formulate(network, self.options.formulation), self.assignment.relaxed)
        if self.assignment.relaxed:
            self.send(Bound(self._solve(self.compiled.matrix, Request(self.remaining)).bound))
            return
        self._largest_gain = float(np.abs(self.compiled.matrix.gain).max(initial=0.0))
        if self.assignment.warm:
            self._has_offer.wait(min(_WAIT_FOR_START, self.remaining))
        if self.assignment.neighbourhoods:
            self._solve_neighbourhoods()
        else:
            self._solve_whole()

    def _solve_neighbourhoods(self) -> None:
        """Each is limited in processor time, because the process is suspended between its turns."""
        assert isinstance(self.compiled.formulation, Tight)
        neighbourhoods, end = Neighbourhoods(self.compiled, self.compiled.formulation, self.options.seed), 0.0
        listener = Listener(should_stop=lambda: not self.remaining or time.process_time() > end)
        while self.remaining:
            self._newer_solution(self._best)
            if self._incumbent is None:
                return
            plan, x = self._incumbent
            free, end = neighbourhoods.around(plan, x), time.process_time() + MILP.neighbourhood_seconds
            if (part := self.compiled.matrix.restricted(free, x)) is None:
                return
            outcome = highs.solve(part, Request(self.remaining, 0.0, self.options.seed, x[free]), listener)
            if outcome.solution is None:
                neighbourhoods.adapt(solved=False)
                continue
            neighbourhoods.adapt(solved=math.isclose(outcome.bound, part.value(outcome.solution), rel_tol=1e-6))
            better = x.copy()
            better[free] = outcome.solution
            self._report_solution(better)
            self._cut_off_rejected()

    def _solve_whole(self) -> None:
        if not self.remaining:
            return
        start = self._newer_solution(-math.inf)
        started_from = self._used.value if self._used else math.nan
        if self._used and (start is None or not SOLVERS[self.options.solver].takes_start):
            self.send(WarmStart(started_from, accepted=False if start is None else None))
        listener = Listener(
            on_solution=self._report_solution,
            on_bound=self._report_bound,
            on_start=lambda accepted: self.send(WarmStart(started_from, accepted)),
            better_solution=self._newer_solution,
            should_stop=lambda: not self.remaining,
        )
        heuristics = not self.assignment.searching or start is None
        while left := self.remaining:
            request = Request(left, self.options.gap, self.options.seed, start, heuristics)
            self._report(self._solve(self.compiled.matrix, request, listener))
            if not self._cut_off_rejected() or listener.should_stop():
                return
            start, listener.on_start = self._incumbent[1] if self._incumbent else None, lambda accepted: None

    def _cut_off_rejected(self) -> bool:
        """True if one of them was the solver's best, so that its work is not done."""
        misled = self._best_rejected > self._best
        for plan in self._rejected:
            self.compiled.cut_off(plan)
        self._rejected, self._best_rejected = [], -math.inf
        return misled

    def _solve(self, matrix: Matrix, request: Request, listener: Listener | None = None) -> Outcome:
        return import_module(SOLVERS[self.options.solver].module).solve(matrix, request, listener)

    def _newer_solution(self, value: float) -> Floats | None:
        """The latest plan offered, with a value in every column, if it is new and worth more than `value`."""
        offered = self._offered
        if offered is None or offered is self._used or offered.value <= value + NOISE * abs(offered.value):
            return None
        self._used = offered
        x = self.compiled.decisions(offered.plan)
        rest = self.compiled.matrix.restricted(np.isnan(x), x)
        completion = None if rest is None else highs.solve(rest, Request(self.remaining), solver="simplex").solution
        if completion is None:
            return None
        x[np.isnan(x)] = completion
        if (value := self.compiled.matrix.value(x)) > self._best:
            self._best, self._incumbent = value, (offered.plan, x)
        return x

    def _report_solution(self, x: Floats) -> None:
        value = self.compiled.matrix.value(x)
        if value <= self._best + NOISE * abs(value):
            return
        plan = self.compiled.plan(x)
        problem = self.assignment.problem
        if overdraws(problem, plan) or (plan.robust.by_path and any(TaskOrder(problem, plan).clashes())):
            self._rejected += [plan] * (value != self._best_rejected)
            self._best_rejected = max(self._best_rejected, value)
        else:
            self._best, self._incumbent = value, (plan, self.compiled.matrix.rounded(x))
            self.send(Found(plan, value))

    def _report_bound(self, bound: float) -> None:
        bound += self._blur(bound)
        if bound < self._bound and time.monotonic() > self._bound_sent_at + _REPORT_EVERY:
            self._bound, self._bound_sent_at = bound, time.monotonic()
            self.send(Bound(bound))

    def _report(self, outcome: Outcome) -> None:
        if outcome.solution is not None:
            self._report_solution(outcome.solution)
        bound = outcome.bound + (blur := self._blur(outcome.bound))
        self._bound = min(self._bound, bound)
        tolerance = self.compiled.matrix.value_tolerance() + NOISE * abs(self._best)
        solved = math.isfinite(self._best) and abs(bound - self._best) <= tolerance and not blur
        self.send(Bound(bound, 2 * tolerance if solved else 0.0))

    def _blur(self, bound: float) -> float:
        """What a solver may overlook beside a giant gain that no good plan earns, and so must be added to its bound."""
        blur = _BLUR * self._largest_gain
        return blur if blur > max(abs(bound), self._size) else 0.0
