"""Everything that is worked out about one plan, each part when it is first asked for."""

import math
from collections import defaultdict
from functools import cached_property
from typing import TypeVar

from ppssp.instances.checker import Verdict
from ppssp.instances.features import Feature
from ppssp.instances.past import what_is_left
from ppssp.instances.path.order import valued_placements
from ppssp.instances.plan import Plan
from ppssp.instances.plan_labels import PlanLabels
from ppssp.instances.problem import Problem
from ppssp.instances.scenarios import mean_problem
from ppssp.instances.usage import Placement, loads, placements, project_spans
from ppssp.instances.valuation import project_benefits
from ppssp.presolve.network import Network
from ppssp.report.analysis.draft import Draft
from ppssp.report.analysis.groups import group_of, grouping_tags
from ppssp.report.analysis.offers import offers
from ppssp.report.analysis.reasons import Omission, can_place, omissions
from ppssp.report.analysis.spending import Spending, all_together, cost_names, cost_of, money_names, spending_of
from ppssp.studies.headroom import Offer

Item = TypeVar("Item")


class Findings:
    """The plan may break rules, but its verdict must have a value. Scenarios are shown by their mean."""

    def __init__(self, problem: Problem, plan: Plan, verdict: Verdict) -> None:
        problem, plan = what_is_left(mean_problem(problem), plan)
        self.problem, self.plan, self.verdict = problem, plan, verdict
        self.placed = placements(problem, plan)
        self.spans = project_spans(self.placed)
        self.values = project_benefits(problem, valued_placements(problem, plan))
        self.tags, self.cost_names, self.funds = grouping_tags(problem), cost_names(problem), money_names(problem)
        self.loads = loads(problem, self.placed, plan.robust.use)
        self.tasks: dict[str, list[Placement]] = {}
        for placement in self.placed:
            self.tasks.setdefault(placement.project.name, []).append(placement)

    def costs(self, placed: list[Placement], in_brief: bool = False) -> list[float]:
        """In each of `cost_names`, and then in all if those are several funds; `in_brief`, only in all."""
        each = [cost_of(self.problem, name, placed) for name in self.cost_names]
        return self.with_total(each, math.fsum(each), in_brief)

    def with_total(self, each: list[Item], total: Item, in_brief: bool) -> list[Item]:
        return each if len(self.funds) < 2 else [total] if in_brief else [*each, total]

    @cached_property
    def labels(self) -> PlanLabels:
        return PlanLabels(self.problem, self.plan)

    @cached_property
    def all_funds(self) -> Spending | None:
        """None unless there are several."""
        return all_together(self.spending) if len(self.funds) > 1 else None

    def ranked_groups(self, tag: str) -> list[str]:
        """Those of the funded projects, the costliest first."""
        costs = defaultdict[str, float](float)
        for placed in self.tasks.values():
            costs[group_of(placed[0].project, tag)] += sum(self.costs(placed, in_brief=True)[:1])
        return sorted(costs, key=lambda group: -costs[group])

    @cached_property
    def spending(self) -> list[Spending]:
        tag = next(iter(self.tags), None)
        return [spending_of(self.problem, name, self.placed, self.loads[name], tag) for name in self.cost_names]

    @cached_property
    def left_out(self) -> list[Omission]:
        return omissions(self._draft) if len(self.tasks) < len(self.problem.projects) else []

    def offers(self) -> list[Offer]:
        return offers(self._draft, self.left_out) if self.verdict.ok and can_place(self._draft) else []

    @cached_property
    def _draft(self) -> Draft:
        added = Feature.SCENARIOS if self.plan.risk else None  # a project need not fit the mean
        return Draft(Network(self.problem, self.plan.robust, added), self.plan)
