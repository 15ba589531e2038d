"""Why a project was left out: what forcing it in would cost and displace."""

from dataclasses import dataclass
from typing import Any

from ppssp.instances.arguments import public
from ppssp.instances.checker import check
from ppssp.instances.display import Records, Tabular
from ppssp.instances.errors import InputError
from ppssp.instances.plan import Plan, plan_in
from ppssp.instances.problem import Problem
from ppssp.instances.redating import on_calendar_of
from ppssp.instances.result import Result
from ppssp.solving.solve import solve
from ppssp.studies.replanning.replan import replan


@dataclass(frozen=True, repr=False)
class Explanation(Tabular):
    """What funding one more project would cost and displace.

    Attributes:
        project: Its name.
        plan: The plan that leaves it out.
        value: That plan's value.
        forced: The best result found with the project in. If it has no plan, its `conflict` says why.
    """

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

    def tables(self) -> dict[str, Records]:
        """The table `changes`, with a row for each project that is displaced, added or moved."""
        return {
            "changes": [{"project": name, "change": how} for how, names in self.changes().items() for name in names]
        }

    def _fields(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("project", "value", "cost", "least_cost")}

    def to_dict(self) -> dict[str, Any]:
        figures = {key: getattr(self, key) for key in ("project", "value", "cost", "least_cost")}
        return {"format": "ppssp-explanation/1", **figures, **self.changes(), "forced": self.forced.to_dict()}


@public
def explain(problem: Problem, plan: Plan | Result, project: str, **keywords: Any) -> Explanation:
    """What it would cost to fund a project that a plan leaves out. It solves again with that project required.

    Args:
        problem: The problem.
        plan: The plan, or a result that holds one. Its protection and its `now` hold for the new solve too.
        project: The project's name.
        **keywords: Options of `solve`.

    Returns:
        The explanation.
    """
    plan = on_calendar_of(problem, plan_in(plan, "explain"))
    verdict = check(problem, plan)
    if verdict.value is None or not verdict.ok:
        raise InputError(f"the plan breaks a rule: {verdict.broken[0]}")
    if project in plan.projects:
        raise InputError(f"{project!r} is in the plan already; to see the plan without it, solve with --forbid")
    if plan.risk and not problem.scenarios:
        raise InputError("the plan was made for scenarios, which the problem does not have; give the same --scenarios")
    if plan.now is not None:
        forced: Result = replan(problem, plan, plan.now, require=[project], **keywords)
    else:
        risk = plan.risk.keywords() if plan.risk else {}
        forced = solve(problem, require=[project], **plan.robust.keywords() | risk, **keywords)
    return Explanation(project, plan, verdict.value, forced)
