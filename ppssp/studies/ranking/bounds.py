"""The wait-and-see bound: each scenario solved on its own, as if no list tied it to the others."""

import math

import numpy as np

from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.instances.scenarios import in_scenario, tables_of
from ppssp.instances.series import Floats
from ppssp.presolve.scenarios import kindest
from ppssp.solving.tasks import Runner, ScenarioSolves, Task, bound_of, solve_task
from ppssp.studies.clock import ends_first

_LONGER = 2  # than the least time for a scenario, since one solve stands for many


def bounds_by_scenario(
    problem: Problem, solves: ScenarioSolves, seconds: float, runner: Runner
) -> tuple[Floats, dict[int, Result]]:
    """With the results of those that there was time for. The others take the bound of a kinder scenario."""
    scenarios, bounds = problem.scenarios, np.full(len(problem.scenarios), math.inf)
    order = list(ends_first(np.argsort(roominess(problem), kind="stable").tolist()))
    results = dict(solves.each(order, lambda k: in_scenario(problem, scenarios[k]), seconds, runner))
    for index, result in results.items():
        harsher = _no_kinder_than(problem, index)
        bounds[harsher] = np.minimum(bounds[harsher], bound_of(result))
    if (bounds == math.inf).any():
        loosest = solve_task(Task(kindest(problem), solves.keywords(solves.least_seconds * _LONGER)))
        bounds = np.minimum(bounds, bound_of(loosest))
    return bounds, results


def roominess(problem: Problem) -> Floats:
    """A rough measure, by scenario, of its limits against its uses."""
    tables = tables_of(problem)
    total = np.zeros(len(tables.probabilities))
    for name, limits in tables.limits.items():
        room = limits.mean(axis=1) / (limits.mean() or 1.0)
        total += room / np.maximum(tables.factors[name].mean(axis=1), 1e-9) if name in tables.factors else room
    return total


def _no_kinder_than(problem: Problem, index: int) -> np.ndarray:
    """The scenarios whose every plan is a plan in this one, and worth no less here."""
    tables, measured = tables_of(problem), {quota.of for quota in problem.quotas}
    found = (tables.benefits <= tables.benefits[index]).all(axis=1)
    for limits in tables.limits.values():
        found &= (limits <= limits[index]).all(axis=1)
    for name, factors in tables.factors.items():
        found &= (factors == factors[index] if name in measured else factors >= factors[index]).all(axis=1)
    found[found] = [problem.scenarios[k].durations == problem.scenarios[index].durations for k in np.flatnonzero(found)]
    return np.asarray(found)
