import random
from collections import Counter

import pytest

import ppssp
from tests.enumeration import optimum
from tests.tiny import PROTECTIONS, tiny_problem, tiny_protection


def check(problem, plan, stated=None):
    return ppssp.check(ppssp.Problem(**problem), ppssp.Plan(**plan), stated)


def test_valid_plan_has_its_value(depot, depot_plan):
    verdict = check(depot, depot_plan)
    assert (verdict.ok, verdict.value) == (True, 16)


def test_material_costs_are_split(hull, hull_plan):
    parts = check(hull, hull_plan).breakdown
    assert (parts.benefits, parts.ordering, parts.purchase, parts.holding, parts.total) == (100, 20, 12, 2, 66)


def test_spoiled_material_serves_nothing(hull, hull_plan):
    hull_plan["orders"] = [{"material": "resin", "time": 0, "quantity": 6}]
    assert check(hull, hull_plan).broken == ("no fresh resin at time 2",)


def test_misstated_objective_is_a_broken_rule(depot, depot_plan):
    assert check(depot, depot_plan, 17).broken == ("the plan states the objective 17, but its value is 16",)


@pytest.mark.parametrize(
    ("projects", "rule"),
    [
        ({"Raod": {"pave": 0}}, "unknown project 'Raod'; did you mean 'Road'?"),
        ({"Road": {}}, "Road: task 'pave' has no start"),
        ({"Road": {"pave": 4}}, "Road ends at 5, after the horizon at 4"),
        ({"Road": {"pave": -1}}, "Road starts at -1, before its release at 0"),
        ({"Depot": {"dig": 0, "build": 1}}, "Depot comes after Road, which is not selected"),
        ({"Road": {"pave": 0}, "Depot": {"dig": 3, "build": 1}}, "Depot/build starts at 1, but dig ends at 4"),
        ({"Road": {"pave": 1}, "Kiosk": {"fit": 0}}, "crew is over capacity at time 1: 2 against 1"),
    ],
)
def test_broken_rule_is_named(depot, projects, rule):
    assert check(depot, {"projects": projects}).broken == (rule,)


@pytest.mark.parametrize(
    ("robust", "rule"),
    [
        ({"use": 1}, "cash is overspent"),
        ({"duration": 0.5}, "Depot ends at 5"),
        ({"duration": 1, "duration_model": "shared"}, "a buffer of 1"),
    ],
)
def test_plan_must_survive_its_protection(depot, depot_plan, robust, rule):
    (broken,) = check(depot, depot_plan | {"robust": robust}).broken
    assert rule in broken


def random_plan(rng, problem, robust):
    horizon = problem["horizon"]
    projects = {
        project["name"]: {task["name"]: rng.randint(0, horizon - task["duration"]) for task in project["tasks"]}
        for project in problem["projects"]
        if rng.random() < 0.5
    }
    orders = [
        {"material": material["name"], "time": time, "quantity": rng.choice([0, 1.5, 4, 9])}
        for material in problem["materials"]
        for time in rng.choices(range(horizon), k=4)
    ]
    return {"projects": projects, "orders": orders, "robust": robust}


def nudged(rng, plan):
    """A plan one small step from a valid one: it lies near the edge of some rule."""
    projects = {name: dict(starts) for name, starts in plan["projects"].items()}
    orders = [dict(order) for order in plan["orders"]]
    if orders and rng.random() < 0.4:
        rng.choice(orders)[rng.choice(["time", "quantity"])] += rng.choice([-1, 1])
    elif projects:
        starts = rng.choice(list(projects.values()))
        starts[rng.choice(list(starts))] += rng.choice([-1, 1])
    return {"projects": projects, "orders": orders, "robust": plan["robust"]}


@pytest.mark.parametrize("kind", PROTECTIONS)
def test_agrees_with_the_outside_checker(kind, outside_checker):
    verdicts = Counter()
    for seed in range(40):
        rng, robust = random.Random(seed), tiny_protection(seed, kind)
        document = tiny_problem(seed, materials=seed % 2)
        plans = [random_plan(rng, document, robust) for _ in range(15)]
        if best := optimum(document, robust):
            plans += [nudged(rng, best) for _ in range(15)]
        problem = ppssp.Problem(**document)
        for plan in plans:
            verdict, (value, broken) = ppssp.check(problem, ppssp.Plan(**plan)), outside_checker(document, plan)
            assert verdict.ok == (not broken), (seed, plan)
            assert value is None or verdict.value == pytest.approx(value), (seed, plan)
            verdicts[verdict.ok] += 1
    assert min(verdicts[True], verdicts[False]) > 150
