"""Each worker on its own against enumeration, on every feature that it declares and in any units."""

import math
import random

import pytest

import ppssp
from ppssp.instances.feature_keys import features
from ppssp.instances.features import Feature
from tests.enumeration import optimum
from tests.futures import scenario_problem
from tests.interdependent import KINDS, interdependent_problem, selection_problem, with_interdependence
from tests.orders import best_over_orders, tiny_ordered
from tests.ruled import ruled_problem
from tests.shaped import flow_shop, level_problem, makespan, required_orders
from tests.solo import WORKERS, alone, applies, assert_each_holds, bound_of
from tests.stripped import stripped_for
from tests.tiny import PROTECTIONS, tiny_problem, tiny_protection
from tests.units import in_other_units, near_the_limit

SHAPES = (
    lambda seed: tiny_problem(seed, materials=seed % 2),
    lambda seed: ruled_problem(seed, materials=seed % 3 == 0),
    level_problem,
    required_orders,
    makespan,
    lambda seed: ruled_problem(seed, materials=True),
    flow_shop,
)
SPECIALISTS = (
    "genetic",
    "closure",
    "a-star",
    "precedence-tree",
    "clause-learning",
    "selection-search",
    "core",
    "energetic",
)


def case(seed):
    """Every third is an ordinary shape, and the others are cut down to just what one specialist declares."""
    robust = tiny_protection(seed, PROTECTIONS[seed // 21 % len(PROTECTIONS)])
    if seed % 3 == 0:
        return SHAPES[seed // 3 % len(SHAPES)](50_000 + seed), robust
    name = SPECIALISTS[seed // 3 % len(SPECIALISTS)]
    robust = tiny_protection(seed, random.Random(seed).choice(PROTECTIONS))
    return stripped_for(WORKERS[name], ruled_problem(50_000 + seed, materials=True), robust, seed)


def interdependent_case(seed):
    """The same, with the rules by which projects depend on each other."""
    rng, robust = random.Random(seed), tiny_protection(seed, PROTECTIONS[seed // 4 % len(PROTECTIONS)])
    if seed % 4 < 2:
        return interdependent_problem(60_000 + seed, materials=seed % 12 == 0), robust
    if seed % 8 == 2:
        return selection_problem(seed), robust
    if seed % 8 == 6:
        return with_interdependence(rng.choice(SHAPES[2:5])(60_000 + seed), rng, rng.sample(KINDS, 2)), robust
    document = with_interdependence(ruled_problem(60_000 + seed, materials=True), rng, rng.sample(KINDS, 3))
    return stripped_for(WORKERS[rng.choice([*SPECIALISTS, "clause-learning"])], document, robust, seed)


@pytest.mark.parametrize("cases", [case, interdependent_case])
def test_against_enumeration(seeded, cases):
    document, robust = cases(seeded)
    found = optimum(document, robust)
    document, money = in_other_units(document, seeded) if random.Random(seeded).random() < 0.5 else (document, 1)
    problem, best = ppssp.Problem(**document), found["objective"] * money if found else -math.inf
    # Several workers drop what cannot beat the best plan, so they are also tried with one to beat.
    start = alone("greedy", problem, robust).plan if seeded % 7 > 3 else None
    assert_each_holds(problem, robust, best, 1e-7 * money, start)


def test_against_enumeration_of_all_orders(seeded):
    document, robust = tiny_ordered(50_000 + seeded, choices=seeded % 2 == 0)
    assert_each_holds(ppssp.Problem(**document), robust, best_over_orders(document, robust), 1e-7)


def test_no_bound_loses_a_plan_that_is_exactly_at_a_limit_of_billions(seeded):
    document, robust = near_the_limit(seeded)
    best = (optimum(document, robust) or {"objective": -math.inf})["objective"]
    assert_each_holds(ppssp.Problem(**document), robust, best, 0.01)


@pytest.mark.slow
@pytest.mark.parametrize("name", WORKERS)
def test_the_cases_cover_every_feature_that_a_worker_declares(name):
    # No problem file has these. The tests of replanning and of changed models cover them.
    elsewhere = {Feature.STOCK, Feature.SIDE_ROWS, Feature.USER_CHANGES}
    unseen = (WORKERS[name].handles | WORKERS[name].relaxes) - elsewhere
    for seed in range(3_000):
        (document, robust), (ordered, by_path) = case(seed), tiny_ordered(50_000 + seed)
        by_scenario = scenario_problem(seed)[0], {}  # tests/solving/test_scenarios.py runs each worker on these
        for each, protection in ((document, robust), (ordered, by_path), interdependent_case(seed), by_scenario):
            problem = ppssp.Problem(**each)
            found = features(problem, ppssp.Protection(**protection)).keys()
            if unseen & found and applies(name, problem, protection):
                unseen -= set(found)
        if not unseen:
            break
    assert not unseen


def layers(count):
    """One-task projects that each need three of the layer above, as the blocks of a mine do."""
    rng = random.Random(count)
    projects = [
        {"name": f"B{k}", "duration": 1, "benefit": rng.randint(-6, 9), "uses": {"dig": rng.randint(1, 3)}}
        for k in range(count)
    ]
    requires = [(f"B{k}", f"B{k - 20 - j}") for k in range(22, count) for j in range(3)]
    resources = [{"name": "dig", "capacity": count / 4}]
    return ppssp.Problem(horizon=4, discount_rate=0.1, resources=resources, projects=projects, requires=requires)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "switched_on"),
    [
        (lambda: layers(600), {"closure"}),
        (lambda: ppssp.generate("discounted", projects=250, horizon=3_000), {"aggregated", "core"}),
        (lambda: ppssp.generate("mixed", projects=120, features=["all"], seed=1), {"lns", "milp"}),
    ],
)
def test_at_the_sizes_where_the_large_scale_workers_switch_on(make, switched_on):
    """Enumeration is out of reach, so each bound is held against every other worker's plan."""
    problem = make()
    searches = ["annealing", "rolling-horizon"]
    names = {each.name for left in ([], searches) for each in ppssp.workers(problem, without=left) if each.applies}
    assert switched_on <= names
    results = {name: alone(name, problem, time_limit=3 if name in switched_on else 1) for name in names}
    plans = [each.plan for each in results.values() if each.plan]
    verdicts = [ppssp.check(problem, plan) for plan in plans]
    assert all(each.broken == () for each in verdicts)
    assert min(map(bound_of, results.values())) >= max(each.value for each in verdicts) > 0
