"""Interactions, returns, escalation, due dates and general quotas, mixed with every older feature and protection."""

import math
import random

import numpy as np
import pyomo.environ as pyo
import pytest

import ppssp
from tests.enumeration import optimum
from tests.interdependent import interdependent_problem, selection_problem, with_interdependence
from tests.locations import shared_file
from tests.orders import tiny_ordered
from tests.solo import FAULTS, alone, applies
from tests.tiny import PROTECTIONS, solve_keywords, tiny_protection
from tests.units import in_other_units


def case(seed):
    return interdependent_problem(70_000 + seed, materials=seed % 7 == 0), tiny_protection(seed, PROTECTIONS[seed % 6])


def test_auto_and_exact_agree_with_enumeration(seeded, outside_checker):
    document, robust = case(seeded)
    found = optimum(document, robust)
    document, money = in_other_units(document, seeded) if seeded % 5 < 2 else (document, 1)
    problem, best, slack = ppssp.Problem(**document), found["objective"] * money if found else -math.inf, 1e-7 * money
    for method in ("auto", "exact"):
        result = ppssp.solve(problem, method=method, gap=0, time_limit=20, **solve_keywords(robust))
        assert [note for note in result.notes if any(fault in note for fault in FAULTS)] == [], method
        assert result.status == ("optimal" if found else "infeasible"), method
        if found:
            assert result.objective == pytest.approx(best, rel=0, abs=slack), method
            assert outside_checker(document, result.to_dict()) == (pytest.approx(result.objective, abs=slack), [])


def test_the_pyomo_model_takes_the_best_plan_and_has_no_better_one(seeded):
    document, robust = case(seeded)
    if found := optimum(document, robust):
        problem = ppssp.Problem(**document)
        model = ppssp.build_model(problem, **solve_keywords(robust))
        ppssp.load_plan(model, ppssp.read_plan(found))
        assert pyo.value(model.plan_value) == pytest.approx(found["objective"], abs=1e-6)
        assert ppssp.solve(model, method="exact", gap=0).objective == pytest.approx(found["objective"], abs=1e-6)


def test_the_use_of_a_supply_in_the_model_escalates():
    projects = [{"name": "Dam", "duration": 2, "release": 1, "uses": {"capex": [10, 20]}}]
    problem = ppssp.Problem(horizon=5, budgets=[{"name": "capex", "limit": 99, "escalation": 0.5}], projects=projects)
    ppssp.load_plan(model := ppssp.build_model(problem), ppssp.Plan(projects={"Dam": {"work": 3}}))
    assert [pyo.value(model.use["capex", t]) for t in range(5)] == pytest.approx([0, 0, 0, 22.5, 45])


def test_the_quadratic_knapsack_proves_the_optimum_of_pairs(seeded):
    document = selection_problem(seeded)
    document["interactions"] = [each for each in document["interactions"] if len(each["projects"]) == 2]
    if (found := optimum(document)) and applies("quadratic-knapsack", problem := ppssp.Problem(**document)):
        result = alone("quadratic-knapsack", problem)
        assert (result.objective, result.bound) == (pytest.approx(found["objective"]),) * 2


def test_the_quadratic_knapsack_is_right_where_it_has_to_branch(seeded):
    rng, count = np.random.default_rng(seeded), 18
    low, density = rng.choice([0, 0, -60]), rng.choice([0.25, 0.5, 1])
    gains = np.triu(rng.uniform(low, 100, (count, count)) * (rng.random((count, count)) < density))
    gains, weights = (gains.round() if seeded % 2 else gains), rng.integers(1, 50, count)
    limit = int(rng.integers(50, weights.sum()))
    selections = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)
    best = ((selections @ gains) * selections).sum(axis=1)[selections @ weights <= limit].max()
    projects = [
        {"name": f"P{k}", "duration": 1, "benefit": gains[k, k], "uses": {"cost": weights[k]}} for k in range(count)
    ]
    pairs = [{"projects": [f"P{a}", f"P{b}"], "benefit": gains[a, b]} for a, b in np.argwhere(np.triu(gains, 1))]
    problem = ppssp.Problem(
        horizon=1, budgets=[{"name": "cost", "limit": limit}], projects=projects, interactions=pairs
    )
    result = alone("quadratic-knapsack", problem)
    assert (result.objective, result.bound) == (pytest.approx(best),) * 2


def test_a_conflict_is_infeasible_and_names_a_share():
    projects = [{"name": name, "duration": 1, "required": name != "Park"} for name in ("Road", "Dam", "Park")]
    quotas = [{"name": "north", "projects": ["Park"], "min_share": 0.5}]
    result = ppssp.solve(ppssp.Problem(horizon=1, projects=projects, quotas=quotas))
    assert result.conflict[-1].text == "the quota north asks for at least 50% of the selected projects"


def test_a_conflict_does_not_blame_a_budget_that_another_project_could_refill():
    projects = [
        {"name": "Dam", "duration": 1, "required": True, "deadline": 1, "uses": {"capex": 9}},
        {"name": "Sale", "duration": 1, "returns": {"capex": 9}},
    ]
    result = ppssp.solve(ppssp.Problem(horizon=3, projects=projects, budgets=[{"name": "capex", "limit": 1}]))
    assert {each.kind for each in result.conflict} == {"required", "deadline", "budget"}


def test_without_deviations_the_stress_test_gives_the_plans_own_value(seeded):
    document = interdependent_problem(70_000 + seeded)
    for part in (each for p in document["projects"] for t in p["tasks"] for each in (p, t, *t.get("modes", ()))):
        for key in ("benefit_deviation", "duration_deviation", "uses_deviation"):
            part.pop(key, None)
    if found := optimum(document):
        played = ppssp.stress(ppssp.Problem(**document), ppssp.read_plan(found), scenarios=2)
        assert (played.mean.value, played.trouble.value) == (pytest.approx(found["objective"]), 0)


def test_replanning_an_optimal_plan_changes_no_value(seeded, outside_checker):
    document, _ = case(seeded)
    if found := optimum(document):
        now, cost = seeded % 3 + 1, seeded % 2
        result = ppssp.replan(ppssp.Problem(**document), ppssp.read_plan(found), now, change_cost=cost, gap=0)
        assert (result.status, result.change_cost) == ("optimal", 0)
        assert outside_checker(document, result.to_dict()) == (pytest.approx(result.objective), [])
        assert result.objective == pytest.approx(found["objective"])


def test_a_sweep_infers_no_wrong_level(seeded):
    document, _ = case(seeded)
    levels = ppssp.sweep(ppssp.Problem(**document), gamma_duration=[0, 1], scenarios=0, gap=0).levels
    for level in levels:
        found = optimum(document, level.result.robust.model_dump())
        assert level.result.objective == (found and pytest.approx(found["objective"]))


def test_the_path_model_takes_due_dates_and_general_quotas(seeded, outside_checker):
    document, robust = tiny_ordered(70_000 + seeded, choices=True)
    with_interdependence(document, random.Random(seeded), ("due", "quotas"))
    for earner in (each for project in document["projects"] for each in (project, *project["tasks"])):
        earner |= {"early_cost": 0, "late_cost": abs(earner.get("late_cost", 0))}
    problem = ppssp.Problem(**document)
    results = [ppssp.solve(problem, method=each, gap=0, **solve_keywords(robust)) for each in ("auto", "exact")]
    assert results[0].status == results[1].status
    for result in (each for each in results if each.plan):
        assert outside_checker(document, result.to_dict()) == (pytest.approx(results[1].objective), [])


@pytest.mark.parametrize(
    "keywords", [{"duration_model": "path", "gamma_duration": 1}, {"method": "kumar-ga"}, {"formulation": "kumar"}]
)
def test_what_cannot_take_them_names_them(keywords):
    projects = [{"name": name, "duration": 1, "uses": {"crew": 1}, "returns": {"crew": 1}} for name in "AB"]
    resources, interactions = [{"name": "crew", "capacity": 1, "escalation": 0.1}], [{"projects": ["A", "B"]}]
    problem = ppssp.Problem(horizon=3, projects=projects, resources=resources, interactions=interactions)
    with pytest.raises(ppssp.InputError, match=r"interactions; escalation .*returns to a resource"):
        ppssp.solve(problem, **keywords)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "best"), [("synergies/jeu_100_25_1", 18558), ("returns/BL-bl2002", -16), ("returns/KSD30-j07", None)]
)
def test_published_answers(name, best):
    result = ppssp.solve(ppssp.read(shared_file(f"public/{name}.json")), time_limit=60)
    assert (result.status, result.objective) == ("optimal" if best else "infeasible", best)
