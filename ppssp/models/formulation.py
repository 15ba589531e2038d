"""What every formulation offers: a Pyomo model, and the way between its variables and a plan."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.plan import Plan
from ppssp.instances.series import Floats
from ppssp.models import blocks
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network

Variable = blocks.Variable
Expression = blocks.Expression


class Formulation(ABC):
    """A maximisation whose optimum is the problem's."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.model = pyo.ConcreteModel(name=network.problem.name or "ppssp")
        self.blocks = blocks.Blocks()  # numbers the variables, and holds what the Pyomo model does not

    def decisions(self, plan: Plan) -> Iterator[tuple[Variable, float]]:
        """The value of the integer variables under a plan. The solver works out the others from them."""
        raise NotImplementedError

    def values_of(self, plan: Plan) -> Floats:
        """The decisions by the variables' numbers, and NaN elsewhere."""
        decided = {self.blocks.number(variable): value for variable, value in self.decisions(plan)}
        values = np.full(len(self.blocks.variables), np.nan)
        values[list(decided)] = list(decided.values())
        return values

    def plan_of(self, values: Floats) -> Plan:
        """The plan that these values by number describe."""
        for number, value in enumerate(values.tolist()):
            self.blocks.variable(number).set_value(value, skip_validation=True)
        return self.plan()

    def starts_within(self, job: Job, first: int, last: int) -> Expression:
        """1 if the job starts in first..last. Needed wherever uses can pass a limit by very little."""
        raise NotImplementedError

    @abstractmethod
    def plan(self) -> Plan:
        """The plan that the variables' current values describe."""


def is_on(variable: Variable) -> bool:
    """Whether a binary is 1. Solvers leave no value in a variable that no row or objective term mentions."""
    return bool((variable.lb if variable.value is None else variable.value) > 0.5)


def row(relation: Expression) -> Expression:
    """A constraint rule's answer, which Pyomo refuses when both sides happen to be numbers."""
    if isinstance(relation, bool):
        return pyo.Constraint.Skip if relation else pyo.Constraint.Infeasible
    return relation
