"""The MILP of a ranking: the tight model of each scenario, and rows that keep their selections nested.

Nested selections are the tops of one list, so the model orders the scenarios, or the projects if those are fewer.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ppssp.instances.plan import Plan
from ppssp.instances.problem import risk_of
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import in_scenario, tables_of
from ppssp.instances.series import Floats
from ppssp.models.blocks import Numbers, Terms, joined
from ppssp.models.formulation import Expression, Formulation
from ppssp.models.joint_plans import joint_plan, separate_plans
from ppssp.models.tight import Tight
from ppssp.models.tight.events import ones
from ppssp.models.tight.risk import add_risk_objective
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network


class RankingModel(Formulation):
    """Its plan is a `joint_plan`."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        problem, self.parts, values = network.problem, list[Tight](), []
        for index, scenario in enumerate(problem.scenarios):
            self.parts.append(part := Tight(Network(in_scenario(problem, scenario)), self.blocks))
            values.append(self._value_of(part, index))
            self.model.add_component(f"scenario_{index}", part.model)
        self._add_nesting(np.array([part.timing.selections for part in self.parts], np.int64))
        names, chances = [each.name for each in problem.scenarios], tables_of(problem).probabilities
        add_risk_objective(self.model, self.blocks, joined(values), names, chances, risk_of(problem) or Risk())
        self.model.objective = pyo.Objective(expr=0, sense=pyo.maximize)

    def _value_of(self, part: Tight, row: int) -> Terms:
        """It leaves the part without an objective."""
        costs = generate_standard_repn(part.model.objective.expr, quadratic=False)
        assert not costs.constant
        part.model.del_component("objective")
        numbers = np.array([self.blocks.number(each) for each in costs.linear_vars], np.int64)
        terms = joined([self.blocks.take_gains(), Terms(numbers, numbers, np.array(costs.linear_coefs, np.float64))])
        return terms._replace(rows=np.full(len(terms.rows), row))

    def _add_nesting(self, selections: Numbers) -> None:
        """Of any two rows of the table of selections, one lies under the other. That holds if it does of columns."""
        model, blocks = self.model, self.blocks
        model.under, model.nested = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary), pyo.Constraint(pyo.Any)
        table = min(selections, selections.T, key=len)
        labels, rows = range(table.shape[1]), np.arange(table.shape[1])
        for first, second in combinations(range(len(table)), 2):
            under = ones(rows, blocks.number(model.under[first, second]))
            one, other = ones(rows, table[first]), ones(rows, table[second])
            blocks.add_rows(model.nested, (first, second), labels, one, -other, under, limits=np.ones(len(rows)))
            blocks.add_rows(model.nested, (second, first), labels, other, -one, -under)

    def separate(self, plan: Plan) -> Sequence[tuple[Tight, Plan]]:
        return list(zip(self.parts, separate_plans(plan, len(self.parts)), strict=True))

    def values_of(self, plan: Plan) -> Floats:
        values = np.full(len(self.blocks.variables), np.nan)
        for part, own in self.separate(plan):
            values = np.fmax(values, part.values_of(own))
        return values

    def plan_of(self, values: Floats) -> Plan:
        return joint_plan([part.plan_of(values) for part in self.parts])

    def plan(self) -> Plan:
        return self.plan_of(self.blocks.values())

    def start_of(self, job: Job) -> Expression:
        raise NotImplementedError("each scenario has its own")

    end_of = start_of
