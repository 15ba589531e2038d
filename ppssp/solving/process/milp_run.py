"""One assignment in the MILP process: build the model, start it from the best plan, and report as it goes."""

import math
import threading
import time
from collections.abc import Callable
from importlib import import_module

import numpy as np
from pyomo.common.gc_manager import PauseGC

from ppssp.instances.jobs import Floats
from ppssp.instances.network import Network
from ppssp.instances.plan import Plan
from ppssp.instances.resolution import resolution_of
from ppssp.instances.sequencing.order import TaskOrder
from ppssp.instances.tolerance import NOISE
from ppssp.instances.usage import overdraws
from ppssp.models.compiled import Compiled
from ppssp.models.matrix import Matrix
from ppssp.models.solvers import SOLVERS, highs
from ppssp.models.solvers.outcome import Listener, Outcome, Request
from ppssp.models.tight import Tight
from ppssp.solving.modelling import formulate
from ppssp.solving.process.messages import Assignment, Bound, Found, Paused, WarmStart
from ppssp.solving.process.neighbourhoods import Neighbourhoods

_WAIT_FOR_START = 0.5  # seconds
_REPORT_EVERY = 0.1  # seconds between bounds
_LARGE, _VERY_LARGE = 100_000, 400_000  # nonzeros
_NONZEROS_PER_SECOND = 25_000  # beyond this, the root LP is not solved within the limit
_WHOLE_SHARE, _PATIENCE = 0.6, 0.25  # of the time left
_NEIGHBOURHOOD_SECONDS = 1.5
_BLUR = 1e-9  # of the largest gain


class MilpRun:
    def __init__(self, assignment: Assignment, send: Callable[[object], None]) -> None:
        self.assignment, self.options, self._send = assignment, assignment.options, send
        self.speaking = True  # off between its turns, when a late callback would reach another problem's solve
        self._stopped = False
        self._going = threading.Event()
        self._going.set()
        self._offered: Found | None = None
        self._has_offer = threading.Event()
        self._used: Found | None = None
        self._best = -math.inf
        self._rejected: list[Plan] = []  # over a limit, by too little for the solver to tell
        self._best_rejected = -math.inf
        self._incumbent: tuple[Plan, Floats] | None = None
        self._gap_at_progress, self._progress_at = math.inf, math.inf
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

    def pause(self, wanted: bool) -> None:
        (self._going.clear if wanted else self._going.set)()

    def stop(self) -> None:
        self._stopped = True
        self._going.set()

    def execute(self) -> bool:
        """True if the model is one for `refine`."""
        network = Network(self.assignment.problem, self.assignment.protection)
        self._size = resolution_of(network).size
        with PauseGC():
            self.compiled = Compiled(formulate(network, self.options.formulation), self.assignment.relaxed)
        if self.assignment.relaxed:
            self.send(Bound(self._solve(self.compiled.matrix, Request(self.remaining)).bound))
            return False
        self._largest_gain = float(np.abs(self.compiled.matrix.gain).max(initial=0.0))
        nonzeros = self.compiled.matrix.rows.nnz
        if self.assignment.warm:
            self._has_offer.wait(min(_WAIT_FOR_START, self.remaining))
        tight = isinstance(self.compiled.formulation, Tight)
        if not (self.options.together and tight and self._offered and nonzeros > _LARGE):
            self._solve_whole(self.remaining, patience=math.inf)
            return False
        # The root LP cannot be interrupted, so a model that may never get past it is given a limit of its own.
        if nonzeros < _NONZEROS_PER_SECOND * self.remaining:
            share = 1.0 if nonzeros < _VERY_LARGE else _WHOLE_SHARE
            self._solve_whole(share * self.remaining, patience=_PATIENCE * self.remaining)
        return True

    def refine(self) -> bool:
        assert isinstance(self.compiled.formulation, Tight)
        self._solve_neighbourhoods(Neighbourhoods(self.compiled, self.compiled.formulation, self.options.seed))
        return False

    def _should_stop(self) -> bool:
        """Solvers call this between their steps, so it is also where the process waits while it is paused."""
        if not self._going.is_set():
            began = time.monotonic()
            self.send(Paused())
            self._going.wait()
            self._progress_at += time.monotonic() - began
        return not self.remaining

    def _solve_neighbourhoods(self, neighbourhoods: Neighbourhoods) -> None:
        """Until they stop paying; then the core is better spent on a second search."""
        patience = _PATIENCE * self.remaining
        give_up = time.monotonic() + patience
        while not self._should_stop() and time.monotonic() < give_up and self._best < self._bound:
            self._newer_solution(self._best)
            if self._incumbent is None:
                return
            plan, x = self._incumbent
            free = neighbourhoods.around(plan, x)
            if (part := self.compiled.matrix.restricted(free, x)) is None:
                return
            request = Request(min(self.remaining, _NEIGHBOURHOOD_SECONDS), 0.0, self.options.seed, x[free])
            outcome = self._solve(part, request, Listener(should_stop=self._should_stop))
            if outcome.solution is None:
                neighbourhoods.adapt(solved=False)
                continue
            neighbourhoods.adapt(solved=math.isclose(outcome.bound, part.value(outcome.solution), rel_tol=1e-6))
            better, before = x.copy(), self._best
            better[free] = outcome.solution
            self._report_solution(better, "neighbourhood")
            self._cut_off_rejected()
            if self._best > max(before, self._offered.value if self._offered else before):
                give_up = time.monotonic() + patience

    def _solve_whole(self, seconds: float, patience: float) -> None:
        """Gives up once `patience` seconds pass without the gap shrinking by a tenth."""
        if not self.remaining:
            return
        start, end = self._newer_solution(-math.inf), time.monotonic() + seconds
        started_from = self._used.value if self._used else math.nan
        if self._used and (start is None or not SOLVERS[self.options.solver].takes_start):
            self.send(WarmStart(started_from, accepted=False if start is None else None))
        listener = Listener(
            on_solution=self._report_solution,
            on_bound=self._report_bound,
            on_start=lambda accepted: self.send(WarmStart(started_from, accepted)),
            better_solution=self._newer_solution,
            should_stop=lambda: self._should_stop() or time.monotonic() > self._progress_at + patience,
        )
        heuristics = not self.assignment.searching or start is None
        while (left := min(end - time.monotonic(), self.remaining)) > 0:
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

    def _report_solution(self, x: Floats, source: str = "") -> None:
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
            self.send(Found(plan, value, source or self.options.solver))

    def _report_bound(self, bound: float) -> None:
        bound += self._blur(bound)
        if bound < self._bound and time.monotonic() > self._bound_sent_at + _REPORT_EVERY:
            self._bound, self._bound_sent_at = bound, time.monotonic()
            self.send(Bound(bound))
            if bound - self._best < 0.9 * self._gap_at_progress:
                self._gap_at_progress, self._progress_at = bound - self._best, time.monotonic()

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
