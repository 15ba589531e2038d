import itertools
import math

import numpy as np
import pytest

import ppssp
from tests.enumeration import optimum
from tests.ruled import ruled_problem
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
        problem,
        ppssp.Plan(projects={"A": {"work": 0}, "B": {"work": 2}}, orders=[order]),
        scenarios=RUNS,
        whole_periods=True,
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


def test_without_deviations_a_plan_with_modes_and_links_plays_as_planned(seeded):
    document = ruled_problem(seeded, materials=seeded % 3 == 0) | {"quotas": []}
    for project in document["projects"]:
        project |= {"benefit_deviation": 0, "required": False}
        for way in (way for task in project["tasks"] for way in (task, *task.get("modes", ()))):
            way |= {"duration_deviation": 0, "uses_deviation": {}}
    value = (best := optimum(document)).pop("objective")
    found = ppssp.stress(ppssp.Problem(**document), ppssp.Plan(**best), scenarios=3)
    assert (found.mean.value, found.trouble.value) == (pytest.approx(value, abs=1e-9), 0)


def after_digging(pour, start, plan=None, **project):
    """`dig` is planned for 2 to 4, and ends at 3 or at 5. The project is worth minus the end of `pour`."""
    pour = {"name": "pour", "duration": 1, "benefit_by_end": [-end for end in range(1, 21)]} | pour
    tasks = [pour, {"name": "dig", "duration": 2, "duration_deviation": 1}]
    problem = ppssp.Problem(horizon=20, projects=[{"name": "Dam", "tasks": tasks, **project}])
    plan = ppssp.Plan(projects={"Dam": {"dig": 2, "pour": start}}, **plan or {})
    return ppssp.stress(problem, plan, scenarios=400, distribution="two-point")


@pytest.mark.parametrize(
    ("link", "duration", "start", "ends"),
    [
        ({"lag": 9}, 1, 13, {14, 15}),
        ({"lag": -1}, 1, 3, {4, 5}),
        ({"kind": "SS", "lag": 1}, 1, 3, {4}),
        ({"kind": "FF"}, 2, 2, {4, 5}),
    ],
)
def test_a_task_waits_for_its_links(link, duration, start, ends):
    found = after_digging({"duration": duration, "links": [link | {"task": "dig"}]}, start)
    assert (set(-found.values), found.trouble.value) == (ends, 0)


@pytest.mark.parametrize(
    ("pour", "start", "project", "measure"),
    [
        ({"links": [{"task": "dig", "max_lag": 0}]}, 4, {}, "missed_lag"),
        ({"links": [{"task": "dig", "kind": "FF"}], "duration": 3}, 1, {}, "missed_lag"),
        ({"after": ["dig"]}, 4, {"max_span": 3}, "missed_lag"),
        ({"after": ["dig"], "deadline": 5}, 4, {}, "missed_deadline"),
    ],
)
def test_a_missed_lag_span_or_task_deadline_is_trouble(pour, start, project, measure):
    found = after_digging(pour, start, **project)
    assert near(found.trouble, 0.5)
    assert getattr(found, measure) == {"Dam": found.trouble}


def test_the_plans_own_mode_is_played_even_if_another_is_better():
    modes = [{"name": "good", "duration": 1}, {"name": "bad", "duration": 3, "duration_deviation": 2}]
    assert set(after_digging({"modes": modes}, 0, {"modes": {"Dam": {"pour": "bad"}}}).values) == {-1, -5}


def test_a_plan_whose_link_holds_only_under_its_protection_is_played():
    found = after_digging({"links": [{"task": "dig", "max_lag": 0}]}, 5, {"robust": {"duration": 1}})
    assert near(found.trouble, 0.5)


def test_what_has_started_stays():
    found = after_digging({"after": ["dig"]}, 3, {"now": 4})
    assert (set(found.values), found.trouble.value) == ({-4}, 0)
