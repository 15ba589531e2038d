"""Parts of the set of all selections, each solved as a problem of its own."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ppssp.instances.parts import Quota
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.solving.running import prepare
from ppssp.solving.tasks import bound_of
from ppssp.studies.clock import Clock


@dataclass(eq=False)
class Branch:
    """Some of the selections. No two branches share one."""

    problem: Problem
    bound: float
    start: Callable[[], Plan | None] = lambda: None  # a plan of it that is quick to find
    single: bool = False  # it holds one selection, and the others that it held are in branches of their own
    parent: "Branch | None" = None
    result: Result | None = None
    seconds: float = 0.0  # that its last solve was given
    wants_more: bool = True

    @property
    def value(self) -> float:
        return self.result.objective if self.result and self.result.objective is not None else -math.inf


@dataclass
class BranchSolver:
    protection: Protection
    settings: dict[str, Any]
    clock: Clock

    def solve(self, branch: Branch, solves: int) -> None:
        """In its share of the time left, as one of so many solves."""
        start = branch.result.plan if branch.result else branch.start()
        seconds = self.settings["time_limit"] = self.clock.slice(solves, branch.seconds)
        board, options = prepare(branch.problem, self.protection, **self.settings)
        board.tighten(branch.bound, "a wider choice")
        result = self.clock.solve(board, options, start)
        branch.result, branch.bound = result, min(branch.bound, bound_of(result))
        branch.seconds, branch.wants_more = seconds, self.clock.wants_more(result, seconds)


def with_count(
    problem: Problem, projects: tuple[str, ...], least: int | None = None, most: int | None = None
) -> Problem:
    """With a quota on how many of these are selected."""
    name = f"alternative {len(problem.quotas)}"
    while any(quota.name == name for quota in problem.quotas):
        name += "'"
    quota = Quota(name=name, projects=projects, min=least, max=most)
    return problem.model_copy(update={"quotas": (*problem.quotas, quota)})


def free_projects(problem: Problem, plan: Plan) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those that the plan selects, and those that it does not."""
    free = [project.name for project in problem.projects if not project.required]
    return tuple(name for name in free if name in plan.projects), tuple(n for n in free if n not in plan.projects)
