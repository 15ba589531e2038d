"""Two rules that the package does not have, added to the types, the checker and the MILP alone.

The MILP's process imports this module as it unpickles such a problem, and so gets the rows too.
"""

from dataclasses import replace

import pyomo.environ as pyo

import ppssp
from ppssp.instances import checker
from ppssp.models.tight import Tight
from ppssp.solving import modelling

FEATURES = {"the key 'synergies'", "the key 'most_fast'"}


class Extended(ppssp.Problem):
    synergies: tuple[tuple[str, str, float], ...] = ()  # earned if both projects are selected
    most_fast: int | None = None  # a cap on the tasks that are done in the mode `fast`


def synergy(problem, projects):
    return sum(value for a, b, value in problem.synergies if a in projects and b in projects)


def too_fast(problem, modes):
    count = sum(mode == "fast" for by_task in modes.values() for mode in by_task.values())
    return problem.most_fast is not None and count > problem.most_fast


def check(problem, plan):
    verdict = checker.check(problem, plan)
    if too_fast(problem, plan.modes):
        return replace(verdict, broken=(*verdict.broken, "too many tasks are fast"))
    return replace(verdict, value=verdict.value + synergy(problem, plan.projects))


class ExtendedModel(Tight):
    def __init__(self, network):
        super().__init__(network)
        problem, model = network.problem, self.model
        if not isinstance(problem, Extended):
            return
        model.both = pyo.Var(range(len(problem.synergies)), bounds=(0, 1))
        model.made_up = pyo.ConstraintList()
        for k, (a, b, value) in enumerate(problem.synergies):
            model.made_up.add(model.both[k] <= model.selected[a])
            model.made_up.add(model.both[k] <= model.selected[b])
            model.objective.expr += value * model.both[k]
        fast = [self.starts_within(way, 0, problem.horizon) for way in network.possible_ways if way.mode == "fast"]
        if fast and problem.most_fast is not None:
            model.made_up.add(sum(fast) <= problem.most_fast)


modelling.Tight = ExtendedModel
