"""What solves at some levels of protection tell about another level: a plan to start from, and a bound."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ppssp.instances import parts
from ppssp.instances.checker import Verdict, check
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.instances.series import values_by_end
from ppssp.instances.tolerance import ROUNDING
from ppssp.solving.running import prepare, run

_CHECKING_SHARE = 0.2  # of a solve's time, for finding its start


@dataclass(frozen=True)
class Task:
    problem: Problem
    level: Protection
    start: Plan | None
    bound: float
    keywords: Mapping[str, Any]
    first_plan_limit: float


def solve_task(task: Task) -> Result:
    board, options = prepare(task.problem, task.level, **task.keywords)
    board.tighten(task.bound, "less protection")
    board.first_plan_limit = task.first_plan_limit
    return run(board, options, task.start)


class Neighbours:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.results: dict[Protection, Result] = {}  # by level, its last solve, with the seconds of them all
        self.checking = 0.0  # the seconds that the last check took
        self._verdicts: dict[tuple[int, Protection], tuple[Plan, dict[float, Verdict]]] = {}
        self._stretches: dict[float, list[int]] = {}  # by the gamma for durations

    def add(self, result: Result) -> None:
        if result.plan is not None:
            self._verdicts_of(result.plan, result.robust)[result.robust.use] = Verdict(
                result.objective, (), result.breakdown
            )
        earlier = self.results.get(result.robust)
        seconds = round(result.seconds + (earlier.seconds if earlier else 0.0), 3)
        self.results[result.robust] = result.model_copy(update={"seconds": seconds})

    def task(self, level: Protection, seconds: float, longest: float, keywords: Mapping[str, Any]) -> Task:
        """It may take up to `longest` for its first plan."""
        start = self._best_plan(level, _CHECKING_SHARE * seconds)[0]
        start = start if start and start.projects else None
        return Task(self.problem, level, start, self._bound(level), {**keywords, "time_limit": seconds}, longest)

    def settled(self, level: Protection, gap: float, seconds: float) -> Result:
        """The level's result, with whatever the other solves add to it in about these seconds of checking."""
        own, bound = self.results.get(level) or Result(status="unknown", robust=level), self._bound(level)
        if own.status in ("optimal", "infeasible"):
            return own
        plan, verdict = self._best_plan(level, seconds)
        if plan is not None and verdict is not None and plan is not own.plan:
            changes = {"plan": plan, "objective": verdict.value}
            own = own.model_copy(update=changes | {"breakdown": verdict.breakdown})
        if own.objective is None:
            status = "infeasible" if bound == -math.inf else "unknown"
        else:
            status = "optimal" if closes_gap(own.objective, bound := max(bound, own.objective), gap) else "feasible"
        return own.model_copy(update={"status": status, "bound": bound if math.isfinite(bound) else None})

    def verdict(self, plan: Plan, level: Protection) -> Verdict:
        """Of the plan under this level's protection. Many levels share a plan, and checking a large one takes time."""
        if (verdict := self._known_verdict(plan, level)) is None:
            began = time.monotonic()
            verdict = check(self.problem, plan.model_copy(update={"robust": level}))
            self._verdicts_of(plan, level)[level.use], self.checking = verdict, time.monotonic() - began
        return verdict

    def _known_verdict(self, plan: Plan, level: Protection) -> Verdict | None:
        """A gamma for use changes no value, and a plan that holds under one holds under any lower one."""
        verdicts = self._verdicts_of(plan, level).items()
        return next((each for use, each in verdicts if use == level.use or each.ok == (use > level.use)), None)

    def _verdicts_of(self, plan: Plan, level: Protection) -> dict[float, Verdict]:
        """By the gamma for use, with the level's other gammas."""
        key = id(plan.projects), level.model_copy(update={"use": 0.0})
        return self._verdicts.setdefault(key, (plan, {}))[1]

    def _bound(self, level: Protection) -> float:
        looser = (result for other, result in self.results.items() if self.bounds(other, level))
        return min(map(bound_of, looser), default=math.inf)

    def bounds(self, looser: Protection, level: Protection) -> bool:
        """Whether every plan under `level` is also a plan under `looser`, and worth no less there."""
        if looser.benefit > level.benefit or looser.use > level.use:
            return False
        if level.duration_model == "shared":
            return looser.duration <= level.duration
        if level.by_path:
            sooner_is_free = self._ending_sooner_never_costs[looser.benefit > 0]
            return looser.duration == level.duration or (looser.duration < level.duration and sooner_is_free)
        if looser.duration == level.duration or self._durations(looser) == self._durations(level):
            return True
        sooner_is_free = self._ending_sooner_never_costs[looser.benefit > 0] and not self._links_need_length
        return looser.duration <= level.duration and sooner_is_free

    def _durations(self, level: Protection) -> list[int]:
        if level.duration not in self._stretches:
            self._stretches[level.duration] = [level.duration_of(task) for task in self._ways]
        return self._stretches[level.duration]

    @cached_property
    def _links_need_length(self) -> bool:
        return any(link.kind[1] == "F" or link.max_lag is not None for task in self._ways for link in task.links)

    @cached_property
    def _ways(self) -> list[parts.Task]:
        return [way for project in self.problem.projects for task in project.tasks for way in task.in_each_mode()]

    @cached_property
    def _ending_sooner_never_costs(self) -> tuple[bool, bool]:
        """Without and with protected benefits. If it can cost, a longer task can be worth more."""
        ends = np.arange(self.problem.horizon + 1)
        discounts = (1.0 + self.problem.discount_rate) ** -ends.astype(float)

        def falls(earner: parts.Project | parts.Task, loss: float = 0.0) -> bool:
            return bool((np.diff(values_by_end(earner, discounts) - loss * discounts) <= 0).all())

        problem, earning = self.problem, (task for task in self._ways if task.benefit or task.has_end_values)
        plain = all(map(falls, problem.projects)) and all(map(falls, earning))
        # A return that comes sooner can also be a cost that does, or be over too soon.
        plain = plain and not any(task.returns for task in self._ways)
        plain = plain and all(each.benefit * problem.discount_rate >= 0 for each in problem.interactions)
        return plain, plain and all(falls(each, each.benefit_deviation) for each in problem.projects)

    def _best_plan(self, level: Protection, seconds: float) -> tuple[Plan | None, Verdict | None]:
        """A more protected neighbour's plan always fits, so the best of those is tried first, given any time."""
        own = self.results.get(level)
        best, most = (own.plan, own.objective) if own and own.objective is not None else (None, -math.inf)
        others = [each for each in self.results.values() if each.plan and each is not own]
        others.sort(key=lambda each: (not self.bounds(level, each.robust), -(each.objective or 0.0)))
        found, until = None, time.monotonic() + seconds
        for number, each in enumerate(others):
            assert each.plan
            affordable = time.monotonic() + self.checking < until if number else seconds >= 0
            if not affordable and self._known_verdict(each.plan, level) is None:
                continue
            if (each.objective or 0.0) <= most and self.bounds(each.robust, level):  # it is worth no more here
                continue
            verdict = self.verdict(each.plan, level)
            if verdict.ok and verdict.value is not None and verdict.value > most:
                best, most, found = each.plan.model_copy(update={"robust": level}), verdict.value, verdict
        return best, found


def bound_of(result: Result) -> float:
    return -math.inf if result.status == "infeasible" else math.inf if result.bound is None else result.bound


def closes_gap(value: float, bound: float, gap: float) -> bool:
    return bound < math.inf and bound - value <= max(gap, ROUNDING) * max(abs(bound), abs(value))
