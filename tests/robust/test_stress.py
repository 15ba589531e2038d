import itertools
import math

import numpy as np
import pytest

import ppssp
from tests.tiny import tiny_problem

RUNS = 40_000


def near(estimate, value):
    """Within twice the 95% interval's half-width, about four standard errors."""
    return abs(estimate.value - value) <= estimate.high - estimate.low + 1e-12


def test_matches_a_case_worked_out_by_hand():
    """A takes 1 to 4 periods with equal chance and holds the only crew; B waits for it and needs resin bought at 2."""
    problem = ppssp.Problem(
        horizon=8,
        resources=[{"name": "crew", "capacity": 1}],
        budgets=[{"name": "cash", "limit": 12}],
        materials=[{"name": "resin", "order_cost": 5, "shelf_life": 2}],
        projects=[
            {
                "name": "A",
                "duration": 2,
                "duration_deviation": 2,
                "uses": {"crew": 1, "cash": 10},
                "uses_deviation": {"cash": 5},
            },
            {
                "name": "B",
                "duration": 1,
                "deadline": 3,
                "benefit": 100,
                "benefit_deviation": 20,
                "uses": {"crew": 1, "resin": 1},
            },
        ],
    )
    order = ppssp.Order(material="resin", time=2, quantity=1)
    found = ppssp.stress(
        problem, ppssp.Plan(projects={"A": {"work": 0}, "B": {"work": 2}}, orders=[order]), scenarios=RUNS
    )
    assert found.nominal == 95
    assert near(found.missed_deadline["B"], 0.5)  # A takes 3 or 4
    assert near(found.spoilage["resin"], 0.25)  # A takes 4
    assert near(found.overrun["cash"], 0.3)  # the extra, uniform on -5..5, exceeds 2
    assert found.overrun["crew"].value == found.missed_deadline["A"].value == 0
    assert near(found.trouble, 1 - 0.5 * 0.7)
    assert near(found.mean, 95 - 0.25 * 5)


def test_quantiles_and_cvar_of_a_uniform_benefit():
    problem = ppssp.Problem(horizon=1, projects=[{"name": "A", "duration": 1, "benefit": 100, "benefit_deviation": 20}])
    plan = ppssp.Plan(projects={"A": {"work": 0}})
    found = ppssp.stress(problem, plan, scenarios=RUNS)
    assert near(found.quantiles[0.05], 82)
    assert near(found.cvar, 81)
    assert near(ppssp.stress(problem, plan, scenarios=RUNS, distribution="adverse").mean, 90)


@pytest.mark.parametrize("seed", range(30))
def test_without_deviations_every_scenario_is_the_plan(seed):
    document = tiny_problem(seed, materials=seed % 2)
    for project in document["projects"]:
        project |= {"benefit_deviation": 0, "required": False}
        for task in project["tasks"]:
            task |= {"duration_deviation": 0, "uses_deviation": {}}
    problem = ppssp.Problem(**document)
    result = ppssp.solve(problem, method="search", threads=1, iterations=1000)
    found = ppssp.stress(problem, result.plan, scenarios=3)
    assert (found.mean.value, found.trouble.value) == (pytest.approx(result.objective, abs=1e-9), 0)


@pytest.mark.parametrize("gamma", [0.5, 1, 2, 3.5, 6])
@pytest.mark.parametrize("distribution", ["two-point", "uniform", "triangular", "normal"])
def test_violation_rates_stay_under_the_bound(gamma, distribution):
    project = {"duration": 1, "benefit": 10, "benefit_deviation": 4, "uses": {"crew": 2}, "uses_deviation": {"crew": 1}}
    problem = ppssp.Problem(
        horizon=1,
        resources=[{"name": "crew", "capacity": 24 + gamma}],
        projects=[project | {"name": f"P{k}"} for k in range(14)],
    )
    result = ppssp.solve(problem, method="exact", gamma_use=gamma, gamma_benefit=gamma)
    found = ppssp.stress(problem, result.plan, scenarios=RUNS, distribution=distribution)
    bound = ppssp.violation_bound(len(result.plan.projects), gamma)
    assert len(result.plan.projects) == 12
    assert found.worst_period["crew"].low <= bound
    assert np.mean(found.values < result.objective - 1e-9) <= bound
    assert distribution != "two-point" or found.worst_period["crew"].value > bound / 4


def test_plans_meet_the_same_scenarios_under_one_seed(depot, depot_plan):
    problem, road = ppssp.Problem(**depot), ppssp.Plan(projects={"Road": {"pave": 0}})
    varied = ppssp.with_deviations(problem, benefit=0.5)
    both, alone = (ppssp.stress(varied, plan, scenarios=2000).values for plan in (ppssp.Plan(**depot_plan), road))
    assert np.abs(both - alone - 10).max() <= 4  # the road's own luck cancels
    assert not np.array_equal(alone, ppssp.stress(varied, road, scenarios=2000, seed=1).values)


def test_a_broken_plan_is_refused(depot):
    with pytest.raises(ppssp.InputError, match="even if nothing deviates"):
        ppssp.stress(ppssp.Problem(**depot), ppssp.Plan(projects={"Road": {"pave": 9}}))


@pytest.mark.parametrize(("items", "gamma"), [(6, 2), (7, 1), (10, 4)])
def test_bound_is_the_tail_of_a_sum_of_signs(items, gamma):
    sums = [sum(signs) for signs in itertools.product((-1, 1), repeat=items)]
    assert ppssp.violation_bound(items, gamma) == pytest.approx(np.mean(np.array(sums) >= gamma))


@pytest.mark.parametrize("items", [1, 5, 10, 100, 2000])
def test_gamma_for_risk_is_the_least_that_meets_it(items):
    gamma = ppssp.gamma_for_risk(items, 0.01)
    assert ppssp.violation_bound(items, gamma) <= 0.01 < ppssp.violation_bound(items, gamma - 1e-6)
    assert gamma <= min(items, math.sqrt(2 * items * math.log(100)) + 1)
