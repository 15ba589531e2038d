"""A plan as flat records, which go straight into a DataFrame or a sheet."""

from typing import Any

from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.usage import placements
from ppssp.instances.valuation import project_benefits, project_spans


def task_records(plan: Plan, problem: Problem | None = None) -> list[dict[str, Any]]:
    """Each task's start, and its end if the problem is at hand."""
    if problem is None:
        return [{"project": p, "task": t, "start": s} for p, starts in plan.projects.items() for t, s in starts.items()]
    return [{"project": p.name, "task": t.name, "start": s, "end": e} for p, t, s, e in placements(problem, plan)]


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
