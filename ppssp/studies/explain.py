"""Why a project was left out: what forcing it in would cost and displace."""

from dataclasses import dataclass
from typing import Any

from ppssp.instances.checker import check
from ppssp.instances.errors import InputError
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.redating import on_calendar_of
from ppssp.instances.result import Result
from ppssp.solving.solve import solve
from ppssp.studies.replanning.replan import replan


@dataclass(frozen=True)
class Explanation:
    """`forced` is the best plan found with the project in; if there is none, its `conflict` says why."""

    project: str
    plan: Plan
    value: float
    forced: Result

    @property
    def cost(self) -> float | None:
        """Below 0 if the plan with the project is the better one."""
        return None if self.forced.objective is None else self.value - self.forced.objective

    @property
    def least_cost(self) -> float | None:
        """Proven by the bound."""
        return None if self.forced.bound is None else self.value - self.forced.bound

    def changes(self) -> dict[str, list[str]]:
        if self.forced.plan is None:
            return {"displaced": [], "added": [], "moved": []}
        before, after = (
            {name: (starts, plan.modes.get(name, {})) for name, starts in plan.projects.items()}
            for plan in (self.plan, self.forced.plan)
        )
        return {
            "displaced": [name for name in before if name not in after],
            "added": [name for name in after if name not in before and name != self.project],
            "moved": [name for name in before if after.get(name, before[name]) != before[name]],
        }

    def to_dict(self) -> dict[str, Any]:
        figures = {key: getattr(self, key) for key in ("project", "value", "cost", "least_cost")}
        return {"format": "ppssp-explanation/1", **figures, **self.changes(), "forced": self.forced.to_dict()}


def explain(problem: Problem, plan: Plan, project: str, **keywords: Any) -> Explanation:
    """Solve again with the project required, under the plan's protection and `now`. Keywords are those of `solve`."""
    plan = plan and on_calendar_of(problem, plan)
    verdict = check(problem, plan)
    if verdict.value is None or not verdict.ok:
        raise InputError(f"the plan breaks a rule: {verdict.broken[0]}")
    if project in plan.projects:
        raise InputError(f"{project!r} is in the plan already; to see the plan without it, solve with --forbid")
    if plan.now is not None:
        forced: Result = replan(problem, plan, plan.now, require=[project], **keywords)
    else:
        forced = solve(problem, require=[project], **plan.robust.keywords(), **keywords)
    return Explanation(project, plan, verdict.value, forced)
