"""What a plan adds up to in each quota."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ppssp.instances.parts import Project, Quota, Task
from ppssp.instances.problem import Problem
from ppssp.instances.tolerance import NOISE, ROUNDING, exceeds
from ppssp.instances.usage import Placement

SIDES = ("min", "max", "min_share", "max_share")


class Measure:
    """What a quota counts: selected projects, a score, or the stated use of a supply over all periods."""

    def __init__(self, problem: Problem, name: str | None) -> None:
        self.name, self.is_supply = name or "", name in problem.supply_names()
        self._by_period = any(each.name == name for each in problem.resources)

    def of_project(self, project: Project) -> float:
        """Without what its tasks add."""
        return project.scores.get(self.name, 0.0) if self.name else 1.0

    def of_task(self, task: Task) -> float:
        if isinstance(use := task.uses.get(self.name, 0.0), tuple):
            return sum(use)
        return use * task.duration if self._by_period else use

    def by_project(self, placed: Iterable[Placement]) -> dict[str, float]:
        amounts: dict[str, float] = {}
        for project, task, _, _ in placed:
            amounts[project.name] = amounts.get(project.name, self.of_project(project)) + self.of_task(task)
        return amounts

    def extreme(self, project: Project, pick: Callable[[Iterable[float]], float]) -> float:
        """The least or the most that the project adds in any modes."""
        return self.of_project(project) + sum(pick(map(self.of_task, task.in_each_mode())) for task in project.tasks)


class QuotaUse(NamedTuple):
    quota: Quota
    total: float  # of its own projects
    whole: float  # of all the selected ones
    noise: float  # that rounding can leave where amounts of both signs cancel

    def limit(self, side: str) -> float | None:
        stated: float | None = getattr(self.quota, side)
        return stated * self.whole if stated is not None and side.endswith("share") else stated

    def passes(self, side: str) -> bool:
        if (limit := self.limit(side)) is None:
            return False
        if side.startswith("min"):
            return exceeds(limit - self.noise, self.total)
        return exceeds(self.total - self.noise, limit)

    def reaches(self, side: str) -> bool:
        limit = self.limit(side)
        return limit is not None and abs(self.total - limit) <= self.noise + ROUNDING * abs(limit)

    @property
    def broken(self) -> list[str]:
        return [side for side in SIDES if self.passes(side)]


def quota_uses(problem: Problem, placed: Sequence[Placement]) -> list[QuotaUse]:
    amounts = {name: Measure(problem, name).by_project(placed) for name in {quota.of for quota in problem.quotas}}
    uses = []
    for quota in problem.quotas:
        every = amounts[quota.of]
        own = [every[name] for name in (every if quota.projects is None else quota.projects) if name in every]
        counted = list(every.values()) if quota.has_shares else own
        noise = NOISE * math.fsum(map(abs, counted)) * (min(counted, default=0.0) < 0)
        uses.append(QuotaUse(quota, math.fsum(own), math.fsum(counted), noise))
    return uses


def may_want_more(problem: Problem) -> set[str]:
    """The projects that a quota may need selected."""
    wanted: set[str] = set()
    negative = defaultdict(list)
    for project in problem.projects if problem.quotas else ():
        for name in (name for name, score in project.scores.items() if score < 0):
            negative[name].append(project.name)
    for quota in problem.quotas:
        if quota.has_shares:
            return {project.name for project in problem.projects}
        members, lowering = set(problem.members_of(quota)), negative[quota.of or ""]
        if quota.min is not None and (quota.min > 0 or lowering):
            wanted |= members
        wanted |= members.intersection(lowering)
    return wanted
