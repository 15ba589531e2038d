"""One assignment in the MILP process: build the model, start it from the best plan, and report as it goes."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

import numpy as np
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.gc_manager import PauseGC

from ppssp.instances.features import Feature
from ppssp.instances.path.order import TaskOrder
from ppssp.instances.plan import Plan
from ppssp.instances.result import ModelSize
from ppssp.instances.series import Floats
from ppssp.instances.tolerance import NOISE
from ppssp.models.compiled import Compiled, Cut
from ppssp.models.covers import overdraws
from ppssp.models.duals import state_supply_rows, supply_duals
from ppssp.models.matrix import Matrix
from ppssp.models.ranking import RankingModel
from ppssp.models.solvers import SOLVERS, highs
from ppssp.models.solvers.outcome import Listener, Outcome, Request
from ppssp.models.tight import Tight
from ppssp.presolve.network import Network
from ppssp.presolve.resolution import resolution_of
from ppssp.solving.modelling import formulate
from ppssp.solving.parameters import MILP
from ppssp.solving.process.messages import Assignment, Bound, Effort, Found, WarmStart
from ppssp.solving.process.neighbourhoods import Neighbourhoods
from ppssp.solving.process.pipes import logging_to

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
        self._cuts: list[Cut] = []  # against plans that are over a limit, by too little for the solver to tell
        self._best_rejected = -math.inf
        self._incumbent: tuple[Plan, Floats] | None = None
        self._bound, self._bound_sent_at = math.inf, 0.0
        self._effort: Effort | None = None  # of the whole model
        self._earlier_nodes = 0  # before the last cuts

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
        assignment, users = self.assignment, self.assignment.users
        network = Network(assignment.problem, assignment.protection, Feature.USER_CHANGES if users else None)
        self._size = users.size if users else resolution_of(network).size
        with PauseGC():
            built = RankingModel(network) if assignment.ranked else formulate(network, self.options.formulation)
            if isinstance(built, RankingModel):  # a project may be possible only under a scenario's durations
                self._size = self._size or max(resolution_of(part.network).size for part in built.parts)
            if assignment.duals:
                state_supply_rows(built)
            try:
                self.compiled = Compiled(built, assignment.relaxed, users)
            except InfeasibleConstraintException:  # a row without variables does not hold
                self.send(Bound(-math.inf))
                return
        matrix = self.compiled.matrix
        if assignment.relaxed:
            outcome = self._solve(matrix, Request(self.remaining, options=self.options.solver_options))
            duals = supply_duals(self.compiled, outcome) if assignment.duals else {}
            self.send(Bound(outcome.bound, duals=duals))
            return
        self._largest_gain = float(np.abs(matrix.gain).max(initial=0.0))
        if assignment.warm:
            self._has_offer.wait(min(_WAIT_FOR_START, self.remaining))
        if assignment.centre is not None:
            self._solve_neighbourhoods(assignment.centre)
            return
        rows, columns = matrix.rows.shape
        size = ModelSize(rows=rows, columns=columns, integers=int(matrix.integer.sum()), nonzeros=matrix.rows.nnz)
        self._effort = Effort(size)
        self.send(self._effort)
        with logging_to(assignment.log):
            self._solve_whole()

    def _solve_neighbourhoods(self, centre: Plan) -> None:
        """Each is limited in processor time, because the process is suspended between its turns.

        Until there is a solution, they lie around a plan that the model does not allow, and grow until one repairs it.
        """
        assert isinstance(self.compiled.formulation, Tight)
        neighbourhoods, end = Neighbourhoods(self.compiled, self.compiled.formulation, self.options.seed), 0.0
        listener = Listener(should_stop=lambda: not self.remaining or time.process_time() > end)
        broken = centre, np.nan_to_num(self.compiled.decisions(centre))
        while self.remaining:
            self._newer_solution(self._best)
            plan, x = self._incumbent or broken
            free, end = neighbourhoods.around(plan, x), time.process_time() + MILP.neighbourhood_seconds
            request = Request(self.remaining, 0.0, self.options.seed, x[free] if self._incumbent else None)
            part = self.compiled.matrix.restricted(free, x)
            outcome = Outcome(bound=-math.inf) if part is None else highs.solve(part, request, listener)
            if part is None or outcome.solution is None:
                neighbourhoods.adapt(solved=outcome.bound == -math.inf)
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
            on_nodes=self._count_nodes,
        )
        own = self.options.solver_options, bool(self.assignment.log)
        heuristics = not self.assignment.searching or start is None
        while left := self.remaining:
            request = Request(left, self.options.gap, self.options.seed, start, heuristics, *own)
            self._report(self._solve(self.compiled.matrix, request, listener))
            if not self._cut_off_rejected() or listener.should_stop():
                return
            self._earlier_nodes = self._effort.nodes if self._effort else 0
            start, listener.on_start = self._incumbent[1] if self._incumbent else None, lambda accepted: None

    def _cut_off_rejected(self) -> bool:
        """True if one of them was the solver's best, so that its work is not done."""
        misled = self._best_rejected > self._best
        if self._cuts:
            self.compiled.add_cuts(self._cuts)
        self._cuts, self._best_rejected = [], -math.inf
        return misled

    def _solve(self, matrix: Matrix, request: Request, listener: Listener | None = None) -> Outcome:
        return import_module(SOLVERS[self.options.solver].module).solve(matrix, request, listener)

    def _newer_solution(self, value: float) -> Floats | None:
        """The latest plan offered, with a value in every column, if it is new and worth more than `value`."""
        offered = self._offered
        if offered is None or offered is self._used or offered.value <= value + NOISE * abs(offered.value):
            return None
        self._used = offered
        if offered.solution is not None:
            x = self.compiled.columns_of(offered.solution)
        else:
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
        compiled, problem, users = self.compiled, self.assignment.problem, self.assignment.users
        plan, checked = compiled.plan(x), users is None or users.checked
        over = checked and (
            overdraws(compiled.formulation, plan) or (plan.robust.by_path and any(TaskOrder(problem, plan).clashes()))
        )
        if (cuts := compiled.no_good_cuts(x)) or over:
            self._cuts += cuts + (compiled.cover_cuts(plan) if over and value != self._best_rejected else [])
            self._best_rejected = max(self._best_rejected, value)
        else:
            self._best, self._incumbent = value, (plan, compiled.matrix.rounded(x))
            self._report_effort()
            self.send(Found(plan, value, compiled.values(x) if users else None))

    def _count_nodes(self, count: int) -> None:
        assert self._effort
        self._effort = replace(self._effort, nodes=self._earlier_nodes + count)

    def _report_effort(self) -> None:
        """It goes before each plan and bound, because any of those may end the solve."""
        if self._effort:
            self.send(self._effort)

    def _note_root(self, bound: float) -> None:
        if self._effort and not self._effort.nodes and bound < self._effort.root_bound:
            self._effort = replace(self._effort, root_bound=bound)

    def _report_bound(self, bound: float) -> None:
        self._note_root(bound := bound + self._blur(bound))
        if time.monotonic() > self._bound_sent_at + _REPORT_EVERY:
            self._bound_sent_at = time.monotonic()
            self._report_effort()
            if bound < self._bound:
                self._bound = bound
                self.send(Bound(bound))

    def _report(self, outcome: Outcome) -> None:
        bound = outcome.bound + (blur := self._blur(outcome.bound))
        self._note_root(bound)
        if outcome.solution is not None:
            self._report_solution(outcome.solution)
        self._report_effort()
        self._bound = min(self._bound, bound)
        tolerance = self.compiled.matrix.value_tolerance() + NOISE * abs(self._best)
        solved = math.isfinite(self._best) and abs(bound - self._best) <= tolerance and not blur
        self.send(Bound(bound, 2 * tolerance if solved else 0.0))

    def _blur(self, bound: float) -> float:
        """What a solver may overlook beside a giant gain that no good plan earns, and so must be added to its bound."""
        blur = _BLUR * self._largest_gain
        return blur if blur > max(abs(bound), self._size) else 0.0
