"""The bound for a protected budget, on its own."""

import math
import random
from itertools import combinations

import pytest

import ppssp
from tests.enumeration import optimum, worst
from tests.ruled import ruled_problem
from tests.solo import alone, applies, bound_of
from tests.units import in_other_units


def test_it_solves_a_protected_knapsack(seeded):
    rng, unit = random.Random(seeded), (1, 0.1, 1e9, 1e-7)[seeded % 4]
    items = [(rng.randint(1, 60), rng.randint(0, 30), rng.randint(0, 40)) for _ in range(9)]
    limit, gamma = rng.randint(1, 150), rng.choice([0.5, 1, 2, 3.25, 20])
    subsets = (subset for count in range(10) for subset in combinations(items, count))
    fitting = (own for own in subsets if sum(i[1] for i in own) + worst([i[2] for i in own], gamma) <= limit)
    projects = [
        {"name": f"P{k}", "duration": 1, "benefit": p, "uses": {"b": w * unit}, "uses_deviation": {"b": d * unit}}
        for k, (p, w, d) in enumerate(items)
    ]
    problem = ppssp.Problem(horizon=1, budgets=[{"name": "b", "limit": limit * unit}], projects=projects)
    if not applies("threshold", problem, {"use": gamma}):
        pytest.skip("no item that fits can deviate")
    result = alone("threshold", problem, {"use": gamma})
    assert (result.status, result.objective) == ("optimal", max(sum(item[0] for item in own) for own in fitting))


def test_it_holds_beside_every_other_rule(seeded):
    robust = {
        "benefit": seeded % 3 / 2,
        "use": (0.5, 1, 1.5, 4)[seeded // 2 % 4],
        "duration": 0,
        "duration_model": "task",
    }
    documents = (ruled_problem(90_000 + 50 * seeded + k, materials=seeded % 5 == 0) for k in range(50))
    document = next(each for each in documents if applies("threshold", ppssp.Problem(**each), robust))
    found = optimum(document, robust)
    document, money = in_other_units(document, seeded) if seeded % 2 else (document, 1)
    result = alone("threshold", ppssp.Problem(**document), robust)
    assert bound_of(result) >= (found["objective"] - 1e-7) * money if found else result.objective is None


@pytest.mark.parametrize("gamma", [1, 2.5])
def test_uses_with_no_common_unit_keep_it_valid_and_near(gamma):
    rng = random.Random(gamma)
    projects = [
        {"name": f"P{k}", "duration": 1, "benefit": 1 + rng.random(), "uses": {"b": rng.random()}}
        | {"uses_deviation": {"b": math.exp(rng.random())}}
        for k in range(40)
    ]
    problem = ppssp.Problem(horizon=1, budgets=[{"name": "b", "limit": 9}], projects=projects)
    best = ppssp.solve(problem, method="exact", gamma_use=gamma, gap=0).objective
    assert best - 1e-9 <= alone("threshold", problem, {"use": gamma}).bound <= 1.002 * best
