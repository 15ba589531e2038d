"""What solves at some levels of protection tell about another level: a plan to start from, and a bound."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ppssp.instances import parts
from ppssp.instances.checker import check
from ppssp.instances.jobs import entries
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.solving.running import prepare, run


@dataclass(frozen=True)
class Task:
    problem: Problem
    level: Protection
    start: Plan | None
    bound: float
    keywords: Mapping[str, Any]


def solve_task(task: Task) -> Result:
    board, options = prepare(task.problem, task.level, **task.keywords)
    board.tighten(task.bound, "less protection")
    return run(board, options, task.start)


class Neighbours:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.results: list[Result] = []

    def add(self, result: Result) -> None:
        self.results.append(result)

    def task(self, level: Protection, seconds: float, keywords: Mapping[str, Any]) -> Task:
        bounds = (_bound_of(each) for each in self.results if self.bounds(each.robust, level))
        return Task(
            self.problem,
            level,
            self._best_plan(level),
            min(bounds, default=math.inf),
            {**keywords, "time_limit": seconds},
        )

    def settled(self, level: Protection, keywords: Mapping[str, Any]) -> Result:
        """The level's result, with whatever the other solves have added since."""
        merged = solve_task(self.task(level, 0.0, keywords))
        own = [each for each in self.results if each.robust == level]
        if not own:
            return merged
        seconds = round(sum(each.seconds for each in own), 3)
        return merged.model_copy(update={"run": own[-1].run, "seconds": seconds, "notes": own[-1].notes})

    def bounds(self, looser: Protection, level: Protection) -> bool:
        """Whether every plan under `level` is also a plan under `looser`, and worth no less there."""
        if looser.benefit > level.benefit or looser.use > level.use:
            return False
        if level.duration_model == "shared":
            return looser.duration <= level.duration
        if level.by_path:
            sooner_is_free = self._ending_sooner_never_costs[looser.benefit > 0]
            return looser.duration == level.duration or (looser.duration < level.duration and sooner_is_free)
        tasks = self._ways
        if all(looser.duration_of(task) == level.duration_of(task) for task in tasks):
            return True
        if any(link.kind[1] == "F" or link.max_lag is not None for task in tasks for link in task.links):
            return False  # a link may need a task to be long
        return looser.duration <= level.duration and self._ending_sooner_never_costs[looser.benefit > 0]

    @cached_property
    def _ways(self) -> list[parts.Task]:
        return [way for project in self.problem.projects for task in project.tasks for way in task.in_each_mode()]

    @cached_property
    def _ending_sooner_never_costs(self) -> tuple[bool, bool]:
        """Without and with protected benefits. If it can cost, a longer task can be worth more."""
        ends = np.arange(self.problem.horizon + 1)
        discounts = (1.0 + self.problem.discount_rate) ** -ends.astype(float)

        def falls(benefit: float, by_end: tuple[float, ...] | None) -> bool:
            return bool((np.diff(benefit * discounts + entries(by_end, ends - 1)) <= 0).all())

        projects = self.problem.projects
        plain = all(falls(project.benefit, project.benefit_by_end) for project in projects)
        plain = plain and all(falls(task.benefit, task.benefit_by_end) for task in self._ways)
        return plain, plain and all(falls(p.benefit - p.benefit_deviation, p.benefit_by_end) for p in projects)

    def _best_plan(self, level: Protection) -> Plan | None:
        """A more protected neighbour's plan always fits; any other is used if the checker passes it."""
        best, most = None, -math.inf
        for plan in (each.plan.model_copy(update={"robust": level}) for each in self.results if each.plan):
            verdict = check(self.problem, plan)
            if verdict.ok and verdict.value is not None and verdict.value > most:
                best, most = plan, verdict.value
        return best


def _bound_of(result: Result) -> float:
    return -math.inf if result.status == "infeasible" else math.inf if result.bound is None else result.bound
