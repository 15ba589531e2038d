"""The clock, the best plan and the best bound, shared by everything that works on one problem."""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from ppssp.heuristics.tidying import tidied
from ppssp.instances.checker import Verdict, check
from ppssp.instances.features import Feature
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem, risk_of
from ppssp.instances.result import Improvement, Status
from ppssp.instances.series import Floats
from ppssp.instances.tolerance import refutes
from ppssp.presolve.network import Network
from ppssp.presolve.prohibitive import Capped, capped
from ppssp.presolve.reductions import COST_CAPPING, TIDYING
from ppssp.presolve.resolution import resolution_of
from ppssp.presolve.side_rows import SideRow
from ppssp.stopping import current_stop

AGAINST_THE_MODEL = "it breaks a row of the changed model"
_HOPE = 1 / 3  # of the time limit, in which to find a plan that pays no prohibitive cost
_MOST_TIDYING, _LEAST_TIDYING = 1.0, 0.1  # seconds
_MOMENT = 0.05  # seconds
_TIDYING_OVERTIME = 0.05  # of the time limit


@dataclass
class Gains:
    """What one source has done: how often it improved the plan and the bound, and by how much once each was finite."""

    plans: int = 0
    bounds: int = 0
    plan_gain: float = 0.0
    bound_gain: float = 0.0
    closed: float = 0.0  # the sum of the parts of the gap that its improvements closed


class Board:
    """Thread-safe. A plan gets on it only through the checker, and a bound of -inf means proven infeasible.

    Plans are valued in `problem`. Workers take `network`, in which prohibitive costs are capped.
    """

    # These differ only where the problem comes as a user's model.
    added: ClassVar[Feature | None] = None
    sign = 1  # by which values are shown
    side_rows: tuple[SideRow, ...] = ()
    solution: Floats | None = None  # of the plan, where it takes more than the plan to give every variable a value

    def __init__(
        self,
        problem: Problem,
        protection: Protection,
        began: float,
        time_limit: float,
        gap: float,
        progress: Callable[[Improvement], None] | None = None,
        notify: Callable[[str], None] | None = None,
        below: float = 0.0,
    ) -> None:
        capping = self.added is None or COST_CAPPING.applies({self.added: ""})
        self.problem, (relaxed, self._floor) = (
            problem,
            capped(problem, protection, below) if capping else Capped(problem),
        )
        self.network = Network(relaxed, protection, self.added)
        self.stop = current_stop()
        self.began, self.time_limit, self.gap = began, time_limit, gap
        self.first_plan_limit = 0.0  # a later time limit, which holds for as long as the first plan is being made
        self.plan: Plan | None = None
        self.verdict: Verdict | None = None
        self.value = -math.inf
        self.history: list[Improvement] = []
        self.gains: defaultdict[str, Gains] = defaultdict(Gains)
        self.notes: list[str] = []
        self.finished = threading.Event()
        self._followers: list[Callable[[Plan, float], None]] = []
        self._bounds: dict[str, float] = {}
        self._discredited: set[str] = set()
        self.resolution = resolution_of(self.network)
        self._progress, self._notify = progress, notify
        self._lock = threading.RLock()
        self._closed = False
        self.source = ""  # of the plan
        self.offset = 0.0  # the value of the projects that presolve has planned apart from `problem`

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    @property
    def remaining(self) -> float:
        return 0.0 if self.finished.is_set() else self.unspent

    @property
    def unspent(self) -> float:
        """Of the time limit, even after the workers have finished."""
        elapsed = self.elapsed
        limit = max(self.time_limit, min(self.first_plan_limit, elapsed + _MOMENT))
        return 0.0 if self.stop.requested else max(limit - elapsed, 0.0)

    @property
    def needs_higher_cap(self) -> bool:
        """Every plan pays a capped cost, or all do that have turned up in good time. The workers then misjudge them."""
        paying = -math.inf < self.value < self._floor
        return not self.settled and (self.bound < self._floor or (paying and self.elapsed > _HOPE * self.time_limit))

    def with_higher_cap(self) -> "Board":
        """To go on with, once this one is closed."""
        clock = self.began, self.time_limit, self.gap
        board = Board(self.problem, self.network.protection, *clock, self._progress, self._notify, self._floor)
        board.plan, board.verdict, board.value, board.source = self.plan, self.verdict, self.value, self.source
        board.history, board.notes, board.gains = self.history, self.notes, self.gains
        board._bounds["capped costs"], board.offset = self.bound, self.offset
        return board

    def for_simpler(self, problem: Problem, offset: float) -> "Board":
        """To work on in place of this one, with the same clock and record."""
        clock = self.began, self.time_limit, self.gap
        board = Board(problem, self.network.protection, *clock, self._progress, self._notify)
        board.history, board.notes, board.gains, board.offset = self.history, self.notes, self.gains, offset
        board.first_plan_limit = self.first_plan_limit
        return board

    def conclude(self, simpler: "Board", plan: Plan | None) -> None:
        """Close with the bound of the simpler problem's board, and with its restored plan if that is better."""
        self.began, self.time_limit = simpler.began, simpler.time_limit
        verdict = plan and check(self.problem, plan)
        if verdict and (verdict.value is None or not verdict.ok):
            self.note(f"a plan from {simpler.source} failed the checker and was dropped: {verdict.broken[0]}")
        elif verdict and verdict.value is not None and self.is_better(verdict.value, self.value):
            self.plan, self.verdict, self.value, self.source = plan, verdict, verdict.value, simpler.source
        exact = verdict and verdict.ok and simpler.bound == simpler.value
        self._bounds = {"simpler problem": self.value if exact else simpler.bound + simpler.offset}
        self.close()

    @property
    def bound(self) -> float:
        with self._lock:
            bound = min(self._bounds.values(), default=math.inf)
            return bound if self._leaves_room(bound, self.value) else self.value

    @property
    def cutoff(self) -> float:
        """Every plan that is better than the board's is worth more than this."""
        value = self.value
        return value + self.resolution.least_gain(value) if math.isfinite(value) else self.resolution.floor

    @property
    def status(self) -> Status:
        if self.plan is None:
            return "infeasible" if self.bound == -math.inf else "unknown"
        return "optimal" if self.closes_gap(self.value) else "feasible"

    @property
    def settled(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def closes_gap(self, value: float) -> bool:
        bound = self.bound
        if not math.isfinite(bound) or not math.isfinite(value):
            return False
        size = max(abs(bound + self.offset), abs(value + self.offset))
        return not self._leaves_room(bound, value) or bound - value <= self.gap * size

    def is_better(self, value: float, than: float) -> bool:
        return value > than + self.resolution.noise(than)

    def offer(self, plan: Plan, source: str, solution: Floats | None = None) -> Verdict:
        plan = plan if plan.now is None else plan.model_copy(update={"now": None})  # a solve excuses no history
        if plan.risk != (risk := risk_of(self.problem)):
            plan = plan.model_copy(update={"risk": risk})
        if plan.sequence and not plan.robust.by_path:
            plan = plan.model_copy(update={"sequence": ()})
        return self.consider(plan, check(self.problem, plan), source, solution)

    def consider(self, plan: Plan, verdict: Verdict, source: str, solution: Floats | None = None) -> Verdict:
        """Take a plan that the checker has seen, if it is valid and better. A subclass may find more to object to."""
        if verdict.ok and verdict.value is not None:
            self._accept(plan, verdict, verdict.value, source)
        return verdict

    def _accept(self, plan: Plan, verdict: Verdict, value: float, source: str, solution: Floats | None = None) -> None:
        with self._lock:
            if not self._closed and self.is_better(value, self.value):
                self._credit(source, value - self.value, plan=True)
                self.plan, self.verdict, self.value, self.source, self.solution = plan, verdict, value, source, solution
                self._record(source)
                for follower in () if self.finished.is_set() else self._followers:
                    follower(plan, value)

    def submit(self, plan: Plan, source: str, solution: Floats | None = None) -> Verdict:
        """Offer a plan that ought to keep the problem's rules, and warn if it does not."""
        verdict = self.offer(plan, source, solution)
        if verdict.broken not in ((), (AGAINST_THE_MODEL,)):
            self.note(f"a plan from {source} failed the checker and was dropped: {verdict.broken[0]}")
        return verdict

    def tighten(self, bound: float, source: str) -> None:
        bound = self.resolution.rounded_down(bound)
        with self._lock:
            if self._closed or source in self._discredited or not bound < self._bounds.get(source, math.inf):
                return
            if improves := bound < (best := min(self._bounds.values(), default=math.inf)):
                self._credit(source, best - bound, plan=False)
            self._bounds[source] = bound
            if improves:
                self._record(source)

    def follow_plans(self, on_plan: Callable[[Plan, float], None]) -> None:
        """Call `on_plan` with the best plan so far and with each better one."""
        with self._lock:
            self._followers.append(on_plan)
            if self.plan is not None:
                on_plan(self.plan, self.value)

    def announce(self, message: str) -> None:
        if self._notify:
            self._notify(message)

    def note(self, message: str) -> None:
        """An announcement that also stays with the result."""
        with self._lock:
            if message not in self.notes and not self._closed:
                self.notes.append(message)
                self.announce(message)

    def tidy(self) -> None:
        """Once closed, exchange the plan for the tidiest of its value. A user's own plan stays as it is."""
        if self.plan is not None and self.source != "start" and TIDYING.applies(self.network.features):
            seconds = 0.0 if self.stop.requested else self.unspent + _TIDYING_OVERTIME * self.time_limit
            seconds = min(max(seconds, _LEAST_TIDYING), _MOST_TIDYING)
            plan = tidied(self.network, self.resolution, self.plan, self.value, seconds, self.problem)
            verdict = self.verdict if plan is self.plan else check(self.problem, plan)
            if verdict and verdict.ok and verdict.value is not None:
                self.plan, self.verdict, self.value = plan, verdict, verdict.value

    def close(self) -> None:
        with self._lock:
            self._closed, self._followers, self.first_plan_limit = True, [], 0.0
            self.finished.set()

    def _leaves_room(self, bound: float, value: float) -> bool:
        return bound > value + self.resolution.least_gain(value)

    def _credit(self, source: str, amount: float, plan: bool) -> None:
        gains, gap = self.gains[source], self.bound - self.value
        gains.closed += min(amount / gap, 1.0) if 0 < gap < math.inf else 1.0
        amount = amount if math.isfinite(amount) else 0.0
        if plan:
            gains.plans, gains.plan_gain = gains.plans + 1, gains.plan_gain + amount
        else:
            gains.bounds, gains.bound_gain = gains.bounds + 1, gains.bound_gain + amount

    def _record(self, source: str) -> None:
        for name, bound in list(self._bounds.items()):
            if self.plan is not None and refutes(self.value, bound, self.resolution.size):
                del self._bounds[name]
                self._discredited.add(name)
                self.note(f"a checked plan worth {self.value:.10g} refutes the bound from {name}, which is set aside")
        bound = self.bound
        step = Improvement(
            seconds=round(self.elapsed, 3),
            objective=None if self.plan is None else self.sign * self.value + self.offset,
            bound=self.sign * bound + self.offset if math.isfinite(bound) else None,
            source=source,
        )
        if self.history and self.history[-1].source == source and step.seconds < 1.02 * self.history[-1].seconds:
            self.history.pop()
        self.history.append(step)
        if self._progress:
            self._progress(step)
        if self.settled or self.needs_higher_cap:
            self.finished.set()
