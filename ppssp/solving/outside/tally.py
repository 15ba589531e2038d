"""What came of someone else's run: its best checked plan, and what went wrong."""

import math
from typing import Literal

from ppssp.instances.checker import check
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result, Run

Fault = Literal["broken", "crashed", "hung"]


class Tally:
    def __init__(self, problem: Problem, protection: Protection) -> None:
        self.problem, self.protection = problem, protection
        self.plan: Plan | None = None
        self.value = -math.inf
        self.history: list[tuple[float, float]] = []  # when each better plan came, and its value
        self.claim = math.inf  # the least bound that it has stated, which nothing here can verify
        self.run: Run | None = None  # the record that came with its last result
        self.seconds: float | None = None
        self.fault: Fault | None = None
        self._remarks: list[str] = []
        self._broken, self._first_rule = 0, ""

    @property
    def message(self) -> str:
        subject = "a plan is broken" if self._broken == 1 else f"{self._broken:,} plans are broken; the first"
        return "; ".join([f"{subject}: {self._first_rule}"] * bool(self._broken) + self._remarks)

    def remark(self, message: str, fault: Fault | None = None) -> None:
        self._remarks.append(message)
        self.fault = self.fault or fault

    def judge(self, result: Result | str, seconds: float = 0.0) -> Plan | None:
        """Check it under our protection, whatever it claims. Returns the plan if it is the best so far."""
        if isinstance(result, str):
            self._reject(result)
            return None
        self.run, stated = result.run, result.robust in (self.protection, Protection())
        if stated and (result.bound is not None or result.status == "infeasible"):
            self.claim = min(self.claim, -math.inf if result.bound is None else result.bound)
        if result.plan is not None:
            plan = result.plan.model_copy(update={"robust": self.protection, "now": None})
            verdict = check(self.problem, plan, result.objective if result.robust == self.protection else None)
            if (
                stated
                and verdict.ok
                and verdict.value is not None
                and result.status == "optimal"
                and result.bound is None
            ):
                self.claim = min(self.claim, verdict.value)
            if verdict.broken:
                self._reject(verdict.broken[0])
            elif verdict.value is not None and verdict.value > self.value:
                self.plan, self.value = plan, verdict.value
                self.history.append((round(seconds, 3), verdict.value))
                return plan
        return None

    def _reject(self, rule: str) -> None:
        self._broken, self._first_rule, self.fault = self._broken + 1, self._first_rule or rule, self.fault or "broken"
