"""A plan as flat records, which go straight into a DataFrame or a sheet."""

from typing import Any

from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.usage import placements
from ppssp.instances.valuation import project_benefits, project_spans


def task_records(plan: Plan, problem: Problem | None = None) -> list[dict[str, Any]]:
    """Each task's start, its end if the problem is at hand, and its mode if any task has one."""
    records: list[dict[str, Any]]
    if problem is None:
        records = [{"project": p, "task": t, "start": s} for p, each in plan.projects.items() for t, s in each.items()]
    else:
        placed = placements(problem, plan)
        records = [{"project": p.name, "task": t.name, "start": s, "end": e} for p, t, s, e in placed]
    if plan.modes:
        return [each | {"mode": plan.modes.get(each["project"], {}).get(each["task"])} for each in records]
    return records


def project_records(problem: Problem, plan: Plan) -> list[dict[str, Any]]:
    """Every project, selected or not, with the present value of its benefits."""
    placed = placements(problem, plan)
    spans, values = project_spans(placed), project_benefits(problem, placed)
    records = []
    for name in (project.name for project in problem.projects):
        start, end = spans.get(name, (None, None))
        records.append(
            {"project": name, "selected": name in spans, "start": start, "end": end, "value": values.get(name)}
        )
    return records


def order_records(plan: Plan) -> list[dict[str, Any]]:
    return [
        order.model_dump(exclude={"serves"}) | {"serves": "; ".join("/".join(user) for user in order.serves)}
        for order in plan.orders
    ]
