"""A plan as flat records, which go straight into a DataFrame or a sheet."""

from graphlib import CycleError
from typing import Any

from ppssp.instances.errors import InputError
from ppssp.instances.past import what_is_left
from ppssp.instances.path.order import valued_placements
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.rules import verdict_on
from ppssp.instances.usage import Placement, loads, placements, project_spans
from ppssp.instances.valuation import project_benefits


def task_records(plan: Plan, problem: Problem | None = None) -> list[dict[str, Any]]:
    """Each task's start, its end if the problem is at hand, and its mode if any task has one."""
    records: list[dict[str, Any]]
    if problem is None:
        records = [{"project": p, "task": t, "start": s} for p, each in plan.projects.items() for t, s in each.items()]
    else:
        placed = _as_dated(problem, plan)
        records = [{"project": p.name, "task": t.name, "start": s, "end": e} for p, t, s, e in placed]
        if plan.robust.by_path:
            worst = _valued(problem, plan)
            records = [record | {"worst_end": each.end} for record, each in zip(records, worst, strict=True)]
    if plan.modes:
        return [each | {"mode": plan.modes.get(each["project"], {}).get(each["task"])} for each in records]
    return records


def project_records(problem: Problem, plan: Plan) -> list[dict[str, Any]]:
    """Every project, selected or not, with the present value of its benefits."""
    valued = _valued(*what_is_left(problem, plan))
    spans, worst = project_spans(_as_dated(problem, plan)), project_spans(valued)
    values = project_benefits(problem, valued)
    records = []
    for name in (project.name for project in problem.projects):
        start, end = spans.get(name, (None, None))
        records.append(
            {"project": name, "selected": name in spans, "start": start, "end": end, "value": values.get(name)}
            | ({"worst_end": worst[name][1] if name in worst else None} if plan.robust.by_path else {})
        )
    return records


def _as_dated(problem: Problem, plan: Plan) -> list[Placement]:
    placed = placements(problem, plan)
    return [e._replace(start=plan.true_start(e.project.name, e.task.name)) for e in placed] if plan.began else placed


def _valued(problem: Problem, plan: Plan) -> list[Placement]:
    """An order with a cycle, or with a task that is not selected, has no worst ends."""
    try:
        return valued_placements(problem, plan)
    except (CycleError, KeyError):
        if not plan.robust.by_path:
            raise
        raise InputError(f"the plan has no worst ends: {verdict_on(problem, plan).broken[0]}") from None


def order_records(plan: Plan) -> list[dict[str, Any]]:
    return [
        order.model_dump(exclude={"serves"}) | {"serves": "; ".join("/".join(user) for user in order.serves)}
        for order in plan.orders
    ]


def load_records(problem: Problem, plan: Plan) -> list[dict[str, Any]]:
    """By supply and period. A budget's figures are running totals, and `margin` is what protection adds."""
    problem, plan = what_is_left(problem, plan)
    return [
        {"supply": name, "period": t, "used": used, "margin": margin, "limit": limit}
        for name, load in loads(problem, placements(problem, plan), plan.robust.use).items()
        for t, (used, margin, limit) in enumerate(zip(load.used, load.margin, load.limit, strict=False))
    ]
