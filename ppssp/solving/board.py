"""The clock, the best plan and the best bound, shared by everything that works on one problem."""

import math
import threading
import time
from collections.abc import Callable

from ppssp.instances.checker import Verdict, check
from ppssp.instances.network import Network
from ppssp.instances.plan import Plan
from ppssp.instances.result import Improvement, Status
from ppssp.instances.usage import exceeds
from ppssp.solving.simple_bound import value_step

_ROUNDING = 1e-9


class Board:
    """Thread-safe. A plan gets on it only through the checker, and a bound of -inf means proven infeasible."""

    def __init__(
        self,
        network: Network,
        began: float,
        time_limit: float,
        gap: float,
        progress: Callable[[Improvement], None] | None = None,
        notify: Callable[[str], None] | None = None,
    ) -> None:
        self.network = network
        self.began, self.time_limit, self.gap = began, time_limit, gap
        self.plan: Plan | None = None
        self.verdict: Verdict | None = None
        self.value = -math.inf
        self.history: list[Improvement] = []
        self.notes: list[str] = []
        self.finished = threading.Event()
        self._on_plan: Callable[[Plan, float], None] | None = None
        self._bounds: dict[str, float] = {}
        self._discredited: set[str] = set()
        self._step = value_step(network)
        self._progress, self._notify = progress, notify
        self._lock = threading.RLock()
        self._closed = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    @property
    def remaining(self) -> float:
        return 0.0 if self.finished.is_set() else max(self.time_limit - self.elapsed, 0.0)

    @property
    def bound(self) -> float:
        with self._lock:
            bound = min(self._bounds.values(), default=math.inf)
            return self.value if bound <= self.value + _ROUNDING * abs(self.value) else bound

    @property
    def status(self) -> Status:
        if self.plan is None:
            return "infeasible" if self.bound == -math.inf else "unknown"
        return "optimal" if self.closes_gap(self.value) else "feasible"

    def closes_gap(self, value: float) -> bool:
        bound = self.bound
        return math.isfinite(bound) and bound - value <= max(self.gap, _ROUNDING) * max(abs(bound), abs(value))

    def offer(self, plan: Plan, source: str) -> Verdict:
        verdict = check(self.network.problem, plan)
        with self._lock:
            if self._closed or not verdict.ok or verdict.value is None:
                return verdict
            if self.plan is None or verdict.value > self.value + _ROUNDING * abs(self.value):
                self.plan, self.verdict, self.value = plan, verdict, verdict.value
                self._record(source)
                if self._on_plan and not self.finished.is_set():
                    self._on_plan(plan, verdict.value)
        return verdict

    def submit(self, plan: Plan, source: str) -> Verdict:
        """Offer a plan that ought to be valid, and warn if it is not."""
        verdict = self.offer(plan, source)
        if not verdict.ok:
            self.note(f"a plan from {source} failed the checker and was dropped: {verdict.broken[0]}")
        return verdict

    def tighten(self, bound: float, source: str) -> None:
        if self._step and math.isfinite(bound):
            bound = float(math.floor((bound + _ROUNDING * abs(bound)) / self._step + 1e-6) * self._step)
        with self._lock:
            if self._closed or source in self._discredited or not bound < self._bounds.get(source, math.inf):
                return
            improves = bound < min(self._bounds.values(), default=math.inf)
            self._bounds[source] = bound
            if improves:
                self._record(source)

    def follow_plans(self, on_plan: Callable[[Plan, float], None]) -> None:
        """Call `on_plan` with the best plan so far and with each better one."""
        with self._lock:
            self._on_plan = on_plan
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

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self.finished.set()

    def _record(self, source: str) -> None:
        for name, bound in list(self._bounds.items()):
            if self.plan is not None and (bound == -math.inf or exceeds(self.value, bound)):
                del self._bounds[name]
                self._discredited.add(name)
                self.note(f"a checked plan worth {self.value:.10g} refutes the bound from {name}, which is set aside")
        bound = self.bound
        step = Improvement(
            seconds=round(self.elapsed, 3),
            objective=None if self.plan is None else self.value,
            bound=bound if math.isfinite(bound) else None,
            source=source,
        )
        if self.history and self.history[-1].source == source and step.seconds < 1.02 * self.history[-1].seconds:
            self.history.pop()
        self.history.append(step)
        if self._progress:
            self._progress(step)
        if self.status in ("optimal", "infeasible"):
            self.finished.set()
