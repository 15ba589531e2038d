"""The board of a ranking, and the MILP that works on it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ppssp.instances.checker import Verdict, values_where_it_holds
from ppssp.instances.plan import Plan
from ppssp.instances.problem import risk_of
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import tables_of
from ppssp.instances.series import Floats
from ppssp.models.joint_plans import joint_plan, separate_plans
from ppssp.models.size import ranking_nonzeros
from ppssp.solving.board import Board
from ppssp.solving.machine.capacity import memory_shortfall
from ppssp.solving.process.messages import Assignment
from ppssp.solving.workers.milp import Milp


class RankingBoard(Board):
    """It keeps a plan for each scenario. Its own `plan` joins them, but only if the MILP is to start from that."""

    plans: Sequence[Plan] = ()
    values: Floats = np.zeros(0)
    has_milp = False

    def objective(self, values: Floats) -> float:
        return (risk_of(self.problem) or Risk()).objective(values, tables_of(self.problem).probabilities)

    def take(self, plans: Sequence[Plan], values: Floats, source: str) -> Verdict:
        """Checked plans whose selections are nested."""
        verdict = Verdict(value := self.objective(values))
        with self._lock:
            if self.is_better(value, self.value) and not self._closed:
                self.plans, self.values = tuple(plans), values.copy()
                self.consider(joint_plan(plans) if self.has_milp else Plan(), verdict, source)
        return verdict

    def offer(self, plan: Plan, source: str, solution: Floats | None = None) -> Verdict:
        plans = separate_plans(plan, len(self.problem.scenarios))
        values = np.array([values_where_it_holds(self.problem, each, np.array([k]))[0] for k, each in enumerate(plans)])
        selections = sorted((each.projects.keys() for each in plans), key=len)
        if np.isnan(values).any() or not all(less <= more for less, more in pairwise(selections)):
            return Verdict(None, ("its plans break a rule, or are not the tops of one list",))
        return self.take(plans, values, source)


class RankingMilp(Milp):
    """Branch and cut on the model of all the scenarios' plans."""

    @cached_property
    def nonzeros(self) -> int:
        return ranking_nonzeros(self.network)

    def obstacle(self) -> str:
        return memory_shortfall(self.nonzeros, "ranking's")

    def assignment(self) -> Assignment:
        return replace(super().assignment(), ranked=True)
