"""What every formulation offers: a Pyomo model, and the way between its variables and a plan."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.plan import Plan
from ppssp.instances.series import Floats
from ppssp.models import blocks
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network

Variable = blocks.Variable
Expression = blocks.Expression


class Indicators(NamedTuple):
    """Each of these variables is 1 if the task is done in this way and starts in its `firsts`..`lasts`.

    A variable that is listed for several ways is the sum of what they say.
    """

    way: Job
    numbers: blocks.Numbers
    firsts: blocks.Numbers
    lasts: blocks.Numbers


class Formulation(ABC):
    """A maximisation whose optimum is the problem's."""

    time_indexed = True  # it can say whether a task has started by each time

    def __init__(self, network: Network, shared: blocks.Blocks | None = None) -> None:
        """The parts of one model share their numbers."""
        self.network = network
        self.model = pyo.ConcreteModel(name=network.problem.name or "ppssp")
        self.blocks = shared or blocks.Blocks()  # numbers the variables, and holds what the Pyomo model does not

    @property
    def ways(self) -> list[Job]:
        """Those that have variables."""
        return self.network.possible_ways

    @cached_property
    def orders(self) -> dict[tuple[str, int], int]:
        """The numbers of the orders' binaries, by material and time."""
        return {key: self.blocks.number(order) for key, order in getattr(self.model, "order", {}).items()}

    def chosen(self, way: Job) -> Expression:
        """1 if the task runs, or if it does in this mode."""
        key = self.network.way_key(way)
        return self.model.in_mode[key] if way.mode else self.model.selected[key[0]]

    @abstractmethod
    def start_of(self, job: Job) -> Expression:
        """0 if its project is not selected."""

    @abstractmethod
    def end_of(self, job: Job) -> Expression: ...

    def occupancy(self, way: Job, profile: Floats) -> blocks.Terms:
        """By period, a use that follows `profile` from the start on. Only where it is `time_indexed`."""
        raise NotImplementedError

    def use_of(self, way: Job, supply: str, profile: Floats) -> blocks.Terms:
        """The same, with the supply's escalation."""
        return self.occupancy(way, profile)

    def indicators(self) -> Iterator[Indicators]:
        """The variables that follow from the start of one task alone. A project is told by its first task."""
        network, always = self.network, (np.zeros(1, np.int64), np.full(1, self.network.horizon))
        for way in self.ways:
            each = network.candidates[way.project]
            binaries = [self.chosen(way)] * bool(way.mode)
            if way in each.jobs[0].ways and isinstance(self.model.component("selected"), pyo.Var):
                binaries.append(self.model.selected[each.project.name])
            yield from (Indicators(way, np.array([self.blocks.number(one)]), *always) for one in binaries)

    def window_of(self, way: Job) -> range:
        """The starts that it has variables for."""
        return way.window if self.time_indexed else range(self.network.horizon + 1)

    def can_state(self, plan: Plan) -> bool:
        """Whether it has variables for each start and mode of a plan whose names are right."""
        ways = {self.network.way_key(way): way for way in self.ways}
        for name, starts in plan.projects.items():
            for task, start in starts.items():
                mode = plan.modes.get(name, {}).get(task)
                if (way := ways.get((name, task, mode) if mode else (name, task))) is None:
                    return False
                if start not in self.window_of(way):
                    return False
        return True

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
        for number, value in enumerate(values[: len(self.blocks.variables)].tolist()):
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
