"""What a plan is worth."""

import math

from ppssp.instances.fields import Part, at
from ppssp.instances.plan import Plan, worst_case
from ppssp.instances.problem import Problem
from ppssp.instances.usage import Placement, Stock

Spans = dict[str, tuple[int, int]]


class Breakdown(Part):
    """The objective's parts as present values: benefits less the other four."""

    benefits: float = 0.0
    protection: float = 0.0
    ordering: float = 0.0
    purchase: float = 0.0
    holding: float = 0.0

    @property
    def total(self) -> float:
        return self.benefits - self.protection - self.ordering - self.purchase - self.holding


def project_spans(placed: list[Placement]) -> Spans:
    """The start and end of each selected project."""
    spans: Spans = {}
    for project, _, start, end in placed:
        first, last = spans.get(project.name, (start, end))
        spans[project.name] = min(start, first), max(end, last)
    return spans


def project_benefits(problem: Problem, placed: list[Placement], spans: Spans | None = None) -> dict[str, float]:
    """The present value that each selected project and its tasks earn."""
    spans = spans or project_spans(placed)
    earned: dict[str, float] = {}
    for project, task, _, end in placed:
        if project.name not in earned:
            first, last = spans[project.name]
            timed = at(project.benefit_by_start, first) + at(project.benefit_by_end, last - 1)
            earned[project.name] = project.benefit * problem.discount(last) + timed
        if task.benefit or task.benefit_by_end:
            earned[project.name] += task.benefit * problem.discount(end) + at(task.benefit_by_end, end - 1)
    return earned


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
        benefits=math.fsum(project_benefits(problem, placed, spans).values()),
        protection=worst_case(losses, plan.robust.benefit),
        ordering=ordering,
        purchase=purchase,
        holding=holding,
    )
