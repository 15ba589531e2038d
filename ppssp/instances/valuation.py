"""What a plan is worth."""

import math

from ppssp.instances.fields import Part, at
from ppssp.instances.plan import Plan, worst_case
from ppssp.instances.problem import Problem
from ppssp.instances.usage import Placement, Spans, Stock, project_spans, realised


class Breakdown(Part):
    """The objective's parts as present values: benefits less the other four.

    The benefits include those of interactions, and are net of the costs of due dates.
    """

    benefits: float = 0.0
    protection: float = 0.0
    ordering: float = 0.0
    purchase: float = 0.0
    holding: float = 0.0

    @property
    def total(self) -> float:
        return self.benefits - self.protection - self.ordering - self.purchase - self.holding


def project_benefits(problem: Problem, placed: list[Placement], spans: Spans | None = None) -> dict[str, float]:
    """The present value that each selected project and its tasks earn."""
    spans = spans or project_spans(placed)
    earned: dict[str, float] = {}
    for project, task, _, end in placed:
        if project.name not in earned:
            first, last = spans[project.name]
            timed = at(project.benefit_by_start, first) + project.end_value(last)
            earned[project.name] = project.benefit * problem.discount(last) + timed
        if task.benefit or task.benefit_by_end or task.due is not None:
            earned[project.name] += task.benefit * problem.discount(end) + task.end_value(end)
    return earned


def joint_benefit(problem: Problem, spans: Spans) -> float:
    """The present value of the interactions among these projects."""
    found = realised(problem.interactions, spans)
    if not problem.discount_rate:
        return math.fsum(each.benefit for each, _, _ in found)
    return math.fsum(each.benefit * problem.discount(end) for each, _, end in found)


def breakdown_of(
    problem: Problem, plan: Plan, placed: list[Placement], spans: Spans, stock: dict[str, Stock]
) -> Breakdown:
    losses = (p.benefit_deviation * problem.discount(spans[p.name][1]) for p in problem.projects if p.name in spans)
    ordering = purchase = holding = 0.0
    for material in problem.materials:
        bought, level = stock[material.name].bought, stock[material.name].level
        for t in range(problem.horizon):
            if bought[t] > 0:
                ordering += at(material.order_cost, t) * problem.discount(t)
                purchase += at(material.unit_cost, t) * bought[t] * problem.discount(t)
            if level[t]:
                holding += at(material.holding_cost, t) * level[t] * problem.discount(t)
    return Breakdown(
        benefits=math.fsum([*project_benefits(problem, placed, spans).values(), joint_benefit(problem, spans)]),
        protection=worst_case(losses, plan.robust.benefit),
        ordering=ordering,
        purchase=purchase,
        holding=holding,
    )
