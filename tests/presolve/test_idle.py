"""Rules that cannot bind are taken out, and no answer changes."""

import copy
import random

import pytest

import ppssp
from ppssp.presolve.idle import Simplification
from ppssp.presolve.network import Network
from tests.enumeration import optimum
from tests.ruled import ruled_problem
from tests.shaped import makespan
from tests.solo import FAULTS
from tests.tiny import PROTECTIONS, solve_keywords, tiny_protection
from tests.units import in_other_units


def tasks_of(document):
    return [task for project in document["projects"] for task in project["tasks"]]


def use_everywhere(document, name):
    for task in tasks_of(document):
        for way in (task, *(mode for mode in task.get("modes", ()) if "uses" in mode)):
            way["uses"] = way.get("uses", {}) | {name: 1}


def add_quota(document, shortfall):
    names = [project["name"] for project in document["projects"]]
    document["quotas"] = [
        *document.get("quotas", ()),
        {"name": "cap", "projects": names, "max": len(names) - shortfall},
    ]


def add_lag(document, shortfall):
    for project in document["projects"]:
        durations = {task["name"]: task.get("duration", 0) for task in project["tasks"]}
        for task in (each for each in project["tasks"] if each.get("after")):
            most = max(document["horizon"] - durations[task["name"]] - durations[task["after"][0]] - shortfall, 0)
            task["links"] = [*task.get("links", ()), {"task": task["after"][0], "max_lag": most}]


def add_span(document, shortfall):
    document["projects"][0]["max_span"] = document["horizon"] - shortfall


def add_material(document, shortfall):
    document["materials"] = [*document.get("materials", ()), {"name": "water", "shelf_life": 2 - shortfall}]
    use_everywhere(document, "water")


def add_resource(document, shortfall):
    desks = {"name": "desks", "capacity": len(tasks_of(document)) - shortfall}
    document["resources"] = [*document.get("resources", ()), desks]
    use_everywhere(document, "desks")


def add_budget(document, shortfall):
    document["budgets"] = [
        *document.get("budgets", ()),
        {"name": "float", "limit": len(tasks_of(document)) - shortfall},
    ]
    use_everywhere(document, "float")


def add_mode(document, shortfall):
    for task in [each for each in tasks_of(document) if not each.get("modes")][:1]:
        if not any(isinstance(amount, list) for amount in task.get("uses", {}).values()):
            slow = {"name": "slow", "duration": task["duration"] + 1} | ({"uses": {}} if shortfall else {})
            task["modes"] = [{"name": "usual", "duration": task["duration"]}, slow]


def add_project(document, shortfall):
    values = [(3 * end) % 5 - 2 - shortfall for end in range(document["horizon"])]
    task = {"name": "file", "duration": 1}
    document["projects"].append(
        {"name": "Papers", "required": not shortfall, "benefit_by_end": values, "tasks": [task]}
    )


RULES = (add_quota, add_lag, add_span, add_material, add_resource, add_budget, add_mode, add_project)


def workers_for(document):
    return {each.name for each in ppssp.workers(ppssp.Problem(**document)) if each.applies}


def test_against_enumeration(seeded):
    """Each rule is just idle, or just one step short of that."""
    rng, document = random.Random(seeded), ruled_problem(70_000 + seeded, materials=seeded % 3 == 0)
    robust = tiny_protection(seeded, rng.choice(PROTECTIONS))
    for rule in sorted(rng.sample(RULES, 3), key=RULES.index):
        rule(document, rng.random() < 0.4)
    found = optimum(document, robust)
    document, money = in_other_units(document, seeded) if seeded % 2 else (document, 1)
    problem = ppssp.Problem(**document)
    result = ppssp.solve(problem, gap=0, **solve_keywords(robust))
    assert not [note for note in result.notes if any(fault in note for fault in FAULTS)]
    assert result.status == ("optimal" if found else "infeasible")
    if found:
        assert result.objective == pytest.approx(found["objective"] * money, abs=1e-7 * money)
        assert ppssp.check(problem, result.plan).broken == ()
        assert result.run.history[-1].objective == pytest.approx(result.objective, abs=1e-7 * money)
        again = ppssp.solve(problem, start=result.plan, method="search", iterations=10, **solve_keywords(robust))
        assert again.plan.projects == result.plan.projects


@pytest.mark.parametrize("rule", RULES)
def test_an_idle_rule_switches_no_worker_off(rule):
    plain = ppssp.generate("multitask", projects=3, seed=1).model_dump(mode="json", exclude_defaults=True)
    rule(ruled := copy.deepcopy(plain), 0)
    network = Network(ppssp.Problem(**ruled))
    assert Network(Simplification(network).problem).features.keys() == Network(ppssp.Problem(**plain)).features.keys()
    assert workers_for(ruled) == workers_for(plain)


@pytest.mark.parametrize("rule", [add_quota, add_lag, add_span, add_mode])
def test_a_rule_that_may_bind_keeps_the_search_for_makespans(rule):
    plain = next(each for seed in range(99) if "genetic" in workers_for(each := makespan(seed)))
    rule(plain, 1 - (rule is add_quota))
    assert "genetic" in workers_for(plain)


def test_the_gap_counts_the_work_that_was_planned_apart():
    problem = ppssp.generate("mixed", projects=40, seed=3).model_dump(exclude_defaults=True)
    grant = {"name": "Grant", "required": True, "benefit": 1e9, "duration": 1}
    result = ppssp.solve(ppssp.Problem(**problem | {"projects": [*problem["projects"], grant]}), gap=1e-3)
    assert result.status == "optimal"
    assert result.plan.projects["Grant"] == {"work": 0}
    assert result.objective < result.bound
