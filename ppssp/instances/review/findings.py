"""Everything that is worked out about one plan, each part when it is first asked for."""

from functools import cached_property

from ppssp.instances.checker import Verdict
from ppssp.instances.network import Network
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.review.draft import Draft
from ppssp.instances.review.groups import grouping_tags
from ppssp.instances.review.headroom import Purchase, purchases
from ppssp.instances.review.reasons import Omission, can_place, omissions
from ppssp.instances.review.spending import Spending, cost_names, cost_of, spending_of
from ppssp.instances.sequencing.order import valued_placements
from ppssp.instances.usage import Placement, loads, placements
from ppssp.instances.valuation import project_benefits, project_spans


class Findings:
    """The plan may break rules, but its verdict must have a value."""

    def __init__(self, problem: Problem, plan: Plan, verdict: Verdict) -> None:
        self.problem, self.plan, self.verdict = problem, plan, verdict
        self.placed = placements(problem, plan)
        self.spans = project_spans(self.placed)
        self.values = project_benefits(problem, valued_placements(problem, plan))
        self.tags, self.cost_names = grouping_tags(problem), cost_names(problem)
        self.loads = loads(problem, self.placed, plan.robust.use)
        self.tasks: dict[str, list[Placement]] = {}
        for placement in self.placed:
            self.tasks.setdefault(placement.project.name, []).append(placement)

    def costs(self, placed: list[Placement]) -> list[float]:
        return [cost_of(self.problem, name, placed) for name in self.cost_names]

    @cached_property
    def spending(self) -> list[Spending]:
        tag = next(iter(self.tags), None)
        return [spending_of(self.problem, name, self.placed, self.loads[name], tag) for name in self.cost_names]

    @cached_property
    def left_out(self) -> list[Omission]:
        return omissions(self._draft) if len(self.tasks) < len(self.problem.projects) else []

    @cached_property
    def purchases(self) -> list[Purchase]:
        return purchases(self._draft, self.left_out) if self.verdict.ok and can_place(self._draft) else []

    @cached_property
    def _draft(self) -> Draft:
        return Draft(Network(self.problem, self.plan.robust), self.plan)
