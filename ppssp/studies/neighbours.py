"""What solves at some levels of a sweep tell about another level: a plan to start from, and a bound."""

import math
import time
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ppssp.instances import parts
from ppssp.instances.checker import Verdict, check
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem, with_risk
from ppssp.instances.result import Result
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import tables_of
from ppssp.instances.series import values_by_end
from ppssp.instances.tolerance import ROUNDING
from ppssp.instances.variations import with_scaled_limits
from ppssp.solving.running import outcomes_in
from ppssp.solving.tasks import Task, bound_of

_CHECKING_SHARE = 0.2  # of a solve's time, for finding its start
_MOST_SCALED = 8  # copies of the problem that are kept


class Setting(NamedTuple):
    """One level of a sweep."""

    protection: Protection
    scale: tuple[tuple[str, float], ...] = ()  # factors on limits, for the same supplies at every level
    risk: Risk | None = None  # with the same tail at every level

    def on(self, plan: Plan) -> Plan:
        return plan.model_copy(update={"robust": self.protection, "risk": self.risk})


class Neighbours:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.results: dict[Setting, Result] = {}  # by level, its last solve, with the seconds of them all
        self.checking = 0.0  # the seconds that the last check took
        self._verdicts: dict[tuple[int, Setting], tuple[Plan, dict[float, Verdict]]] = {}
        self._stretches: dict[float, list[int]] = {}  # by the gamma for durations
        self._scaled = lru_cache(_MOST_SCALED)(
            lambda scale: with_scaled_limits(problem, dict(scale)) if scale else problem
        )

    def problem_at(self, level: Setting) -> Problem:
        if not (problem := self._scaled(level.scale)).scenarios or level.risk is None:
            return problem
        tables_of(problem)  # so that the copies share them
        return with_risk(problem, level.risk)

    def add(self, level: Setting, result: Result) -> None:
        if result.plan is not None:
            self._verdicts_of(result.plan, level)[level.protection.use] = Verdict(
                result.objective, (), result.breakdown
            )
        earlier = self.results.get(level)
        seconds = round(result.seconds + (earlier.seconds if earlier else 0.0), 3)
        self.results[level] = result.model_copy(update={"seconds": seconds})

    def task(self, level: Setting, seconds: float, longest: float, keywords: Mapping[str, Any]) -> Task:
        """It may take up to `longest` for its first plan."""
        start = self._best_plan(level, _CHECKING_SHARE * seconds)[0]
        start, keywords = start if start and start.projects else None, {**keywords, "time_limit": seconds}
        return Task(self.problem_at(level), keywords, level.protection, start, self._bound(level), longest)

    def settled(self, level: Setting, gap: float, seconds: float) -> Result:
        """The level's result, with whatever the other solves add to it in about these seconds of checking."""
        own = self.results.get(level) or Result(status="unknown", robust=level.protection, risk=level.risk)
        if own.status in ("optimal", "infeasible"):
            return own
        (plan, verdict), bound = self._best_plan(level, seconds), self._bound(level)
        if plan is not None and verdict is not None and plan is not own.plan:
            changes = {"plan": plan, "objective": verdict.value, "breakdown": verdict.breakdown}
            own = own.model_copy(update=changes | {"outcomes": outcomes_in(self.problem_at(level), plan)})
        if own.objective is None:
            status = "infeasible" if bound == -math.inf else "unknown"
        else:
            status = "optimal" if closes_gap(own.objective, bound := max(bound, own.objective), gap) else "feasible"
        return own.model_copy(update={"status": status, "bound": bound if math.isfinite(bound) else None})

    def verdict(self, plan: Plan, level: Setting) -> Verdict:
        """Of the plan at this level. Many levels share a plan, and checking a large one takes time."""
        if (verdict := self._known_verdict(plan, level)) is None:
            began = time.monotonic()
            verdict = check(self.problem_at(level), level.on(plan))
            self._verdicts_of(plan, level)[level.protection.use], self.checking = verdict, time.monotonic() - began
        return verdict

    def _known_verdict(self, plan: Plan, level: Setting) -> Verdict | None:
        """A gamma for use changes no value, and a plan that holds under one holds under any lower one."""
        verdicts, own = self._verdicts_of(plan, level).items(), level.protection.use
        return next((each for use, each in verdicts if use == own or each.ok == (use > own)), None)

    def _verdicts_of(self, plan: Plan, level: Setting) -> dict[float, Verdict]:
        """By the gamma for use, with the level's other settings."""
        key = id(plan.projects), level._replace(protection=level.protection.model_copy(update={"use": 0.0}))
        return self._verdicts.setdefault(key, (plan, {}))[1]

    def _bound(self, level: Setting) -> float:
        looser = (result for other, result in self.results.items() if self.bounds(other, level))
        return min(map(bound_of, looser), default=math.inf)

    def bounds(self, looser: Setting, level: Setting) -> bool:
        """Whether every plan at `level` is also a plan at `looser`, and worth no less there."""
        if any(more < less for (_, more), (_, less) in zip(looser.scale, level.scale, strict=True)):
            return False
        if (
            looser.risk
            and level.risk
            and (looser.risk.aversion > level.risk.aversion or looser.risk.chance < level.risk.chance)
        ):
            return False
        return self._protects_less(looser.protection, level.protection)

    def _protects_less(self, looser: Protection, level: Protection) -> bool:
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

    def _best_plan(self, level: Setting, seconds: float) -> tuple[Plan | None, Verdict | None]:
        """A more protected neighbour's plan always fits, so the best of those is tried first, given any time."""
        own = self.results.get(level)
        best, most = (own.plan, own.objective) if own and own.objective is not None else (None, -math.inf)
        others = [pair for pair in self.results.items() if pair[1].plan and pair[1] is not own]
        others.sort(key=lambda pair: (not self.bounds(level, pair[0]), -(pair[1].objective or 0.0)))
        found, until = None, time.monotonic() + seconds
        for number, (setting, each) in enumerate(others):
            assert each.plan
            affordable = time.monotonic() + self.checking < until if number else seconds >= 0
            if not affordable and self._known_verdict(each.plan, level) is None:
                continue
            if (each.objective or 0.0) <= most and self.bounds(setting, level):  # it is worth no more here
                continue
            verdict = self.verdict(each.plan, level)
            if verdict.ok and verdict.value is not None and verdict.value > most:
                best, most, found = level.on(each.plan), verdict.value, verdict
        return best, found


def closes_gap(value: float, bound: float, gap: float) -> bool:
    return bound < math.inf and bound - value <= max(gap, ROUNDING) * max(abs(bound), abs(value))
