"""The oracle and its problems must themselves be right, and hard enough to catch a wrong solver."""

from collections import Counter

import pytest

import ppssp
from tests.enumeration import optimum, worst
from tests.tiny import PROTECTIONS, tiny_problem, tiny_protection


@pytest.mark.parametrize(("gamma", "total"), [(0, 0), (0.5, 2.5), (1, 5), (1.5, 6.5), (3, 9), (7.5, 9)])
def test_worst_case(gamma, total):
    assert worst([3, 5, 1], gamma) == total


def test_optima_known_by_hand(depot, depot_plan, hull):
    assert optimum(depot)["objective"] == 16
    assert optimum(depot)["projects"] == depot_plan["projects"]
    assert optimum(hull)["objective"] == 66


@pytest.mark.parametrize("kind", PROTECTIONS)
def test_optimal_plans_pass_the_checker_at_their_value(kind):
    for seed in range(30):
        problem = tiny_problem(seed, materials=seed % 2)
        if best := optimum(problem, tiny_protection(seed, kind)):
            objective = best.pop("objective")
            assert ppssp.check(ppssp.Problem(**problem), ppssp.Plan(**best), objective).broken == (), seed


def test_tiny_problems_have_varied_optima():
    seen = Counter()
    for seed in range(100):
        problem = tiny_problem(seed, materials=seed % 2)
        if (best := optimum(problem)) is None:
            seen["infeasible"] += 1
            continue
        starts = [start for tasks in best["projects"].values() for start in tasks.values()]
        seen["several projects"] += len(best["projects"]) > 1
        seen["some left out"] += 0 < len(best["projects"]) < len(problem["projects"])
        seen["late start"] += any(starts)
        seen["milestone at the horizon"] += problem["horizon"] in starts
        seen["several orders"] += len(best["orders"]) > 1
    assert 3 <= seen["infeasible"] <= 20, seen
    assert min(seen["several projects"], seen["some left out"], seen["late start"]) >= 35, seen
    assert min(seen["milestone at the horizon"], seen["several orders"]) >= 5, seen


@pytest.mark.parametrize("kind", PROTECTIONS[1:])
def test_each_protection_often_changes_the_optimum(kind):
    changed = 0
    for seed in range(40):
        nominal, protected = optimum(tiny_problem(seed)), optimum(tiny_problem(seed), tiny_protection(seed, kind))
        changed += bool(nominal and protected and nominal["objective"] != protected["objective"])
    assert changed >= 8
