"""The `path` duration model against enumeration over all orders."""

import math
from functools import cache

import pytest

import ppssp
from ppssp.bounds.path.critical import critical_bound
from ppssp.bounds.simple import simple_bound
from ppssp.presolve.network import Network
from ppssp.presolve.outline import Outline
from ppssp.presolve.resolution import resolution_of
from tests.locations import shared_file
from tests.orders import best_over_orders, tiny_ordered
from tests.patience import with_enough_time
from tests.solo import alone, bound_of
from tests.tiny import solve_keywords


@cache
def case(seed, choices=True):
    document, robust = tiny_ordered(seed, choices)
    return ppssp.Problem(**document), robust, best_over_orders(document, robust)


def assert_optimum(result, best):
    assert not [note for note in result.notes if "refutes" in note or "checker" in note or "stopped early" in note]
    assert result.status == ("infeasible" if best == -math.inf else "optimal")
    assert result.objective == (None if best == -math.inf else pytest.approx(best, rel=2e-6))


@pytest.mark.parametrize("method", ["exact", "auto"])
def test_the_optimum_is_that_of_enumeration(seeded, method):
    problem, robust, best = case(seeded)
    assert_optimum(ppssp.solve(problem, method=method, threads=1, **solve_keywords(robust)), best)


def test_the_search_alone_makes_plans_that_the_outside_checker_passes(seeded, outside_checker):
    problem, robust, best = case(seeded)
    result = ppssp.solve(problem, method="search", iterations=3000, threads=1, **solve_keywords(robust))
    assert not [note for note in result.notes if "refutes" in note or "checker" in note]
    assert (result.plan is None) == (best == -math.inf)
    if result.plan:
        value, broken = outside_checker(tiny_ordered(seeded)[0], result.to_dict())
        assert (value, broken) == (pytest.approx(result.objective), [])
        assert value <= best + 1e-9


def test_the_models_plans_pass_the_outside_checker(seeded, outside_checker):
    problem, robust, best = case(seeded)
    result = ppssp.solve(problem, method="exact", **solve_keywords(robust))
    found = result.plan and outside_checker(tiny_ordered(seeded)[0], result.to_dict())
    assert found == (None if best == -math.inf else (pytest.approx(best, rel=2e-6), []))


@pytest.mark.parametrize("choices", [True, False])
def test_the_opening_bounds_hold(seeded, choices):
    problem, robust, best = case(seeded, choices)
    network = Network(problem, ppssp.Protection(**robust))
    bounds = [simple_bound(network), critical_bound(Outline(network))]
    assert min(bounds) >= best - 1e-9


def test_clause_learning_alone_proves_the_optimum(seeded):
    problem, robust, best = case(seeded, choices=False)
    result = alone("clause-learning", problem, robust)
    if best > -math.inf and resolution_of(Network(problem, ppssp.Protection(**robust))).step:
        assert_optimum(result, best)
    assert bound_of(result) >= best


@pytest.mark.parametrize("gamma", [0, 99])
def test_no_overruns_and_all_overruns_are_the_task_models_ends(seeded, gamma):
    document, _ = tiny_ordered(seeded)
    for way in (way for p in document["projects"] for task in p["tasks"] for way in task.get("modes", [task])):
        way["duration_deviation"] *= bool(way["duration"])  # a padded milestone would come to hold resources
    padded, ordered = (
        ppssp.solve(ppssp.Problem(**document), gamma_duration=gamma, duration_model=model, threads=1)
        for model in ("task", "path")
    )
    assert_optimum(ordered, padded.objective if padded.plan else -math.inf)


def test_the_model_starts_from_a_given_plan(seeded):
    problem, robust, best = case(seeded)
    start = ppssp.solve(problem, method="search", iterations=0, threads=1, **solve_keywords(robust)).plan
    result = ppssp.solve(problem, method="exact", start=start, **solve_keywords(robust))
    assert_optimum(result, best)
    assert result.run.warm_start_accepted is not False


@pytest.mark.parametrize("method", ["exact", "search"])
@pytest.mark.parametrize(("excess", "value"), [(0, 27), (1, 26)])
def test_uses_a_hair_over_the_capacity_must_be_ordered(method, excess, value):
    uses = 1_000_000_007, 1_234_567_891, 765_432_102 + excess
    projects = [
        {"name": f"P{k}", "duration": 1, "uses": {"crew": use}, "benefit_by_end": [9, 8]} for k, use in enumerate(uses)
    ]
    problem = ppssp.Problem(horizon=2, resources=[{"name": "crew", "capacity": 3e9}], projects=projects)
    result = ppssp.solve(problem, method=method, duration_model="path", iterations=2000)
    assert result.objective == value
    assert result.status == "optimal" or method == "search"


@pytest.mark.parametrize("method", ["exact", "auto"])
def test_bounds_hold_where_a_loss_outweighs_its_benefit(seeded, method):
    """Ending later then pays, and the model, whose tasks may wait, only bounds the problem."""
    document, robust = tiny_ordered(seeded)
    for project in document["projects"]:
        project |= {"benefit": 1, "benefit_deviation": 9}
        for way in (way for task in project["tasks"] for way in task.get("modes", [task])):
            way["benefit"] = abs(way["benefit"])
    document, robust = document | {"discount_rate": 0.2}, robust | {"benefit": 1}
    result = ppssp.solve(ppssp.Problem(**document), method=method, iterations=500, threads=1, **solve_keywords(robust))
    if (best := best_over_orders(document, robust)) > -math.inf:
        assert result.objective - 1e-9 <= best <= result.bound + 1e-5
    assert (result.status == "infeasible") == (best == -math.inf)


@pytest.mark.parametrize("method", ["exact", "auto"])
def test_an_endless_overrun_only_rules_out_its_project(method):
    tasks = [{"name": "a", "duration": 1, "duration_deviation": 1e14}, {"name": "b", "duration": 1, "after": ["a"]}]
    projects = [{"name": "P", "benefit": 9, "tasks": tasks}, {"name": "Q", "benefit": 2, "duration": 1}]
    problem = ppssp.Problem(horizon=4, projects=projects)
    assert_optimum(ppssp.solve(problem, method=method, gamma_duration=1, duration_model="path"), 2)


@pytest.mark.slow
def test_a_large_portfolio_gets_a_plan_and_a_bound():
    problem = ppssp.with_deviations(ppssp.generate("multitask", projects=30, tasks=5, seed=1), duration=0.5)
    keywords = {"gamma_duration": 2, "duration_model": "path", "threads": 1}
    result = with_enough_time(
        lambda seconds: ppssp.solve(problem, time_limit=seconds, **keywords), 3, lambda result: result.objective
    )
    assert not [note for note in result.notes if "refutes" in note or "checker" in note]
    assert 0 < result.objective <= result.bound


@pytest.mark.slow
@pytest.mark.parametrize(("name", "gamma", "makespan"), [("j301_2", 3, 62), ("j3010_2", 5, 78), ("j3033_2", 7, 89)])
def test_published_optima_are_proven(name, gamma, makespan):
    problem = ppssp.with_deviations(ppssp.read(shared_file(f"public/makespans/j30-robust/{name}.sm")), duration=0.5)
    assert_optimum(ppssp.solve(problem, gamma_duration=gamma, duration_model="path", threads=1), -makespan)
