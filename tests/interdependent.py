"""Tiny problems whose projects help, hurt and pay for each other, on top of every older feature."""

import random

from tests.ruled import ruled_problem
from tests.tiny import _amount, _amounts, _sometimes, tiny_problem

KINDS = ("due", "quotas", "escalation", "returns", "interactions")


def interdependent_problem(seed, materials=False):
    """Half have all the kinds, and the others one or two."""
    rng = random.Random(f"interdependence {seed}")
    problem = (ruled_problem if rng.random() < 0.5 else tiny_problem)(seed, materials)
    return with_interdependence(problem, rng, KINDS if rng.random() < 0.5 else rng.sample(KINDS, rng.randint(1, 2)))


def with_interdependence(problem, rng, kinds):
    projects, horizon = problem["projects"], problem["horizon"]
    tasks = [task for project in projects for task in project["tasks"]]
    supplies = [*problem.get("resources", ()), *problem.get("budgets", ())]
    for earner in (each for each in (*projects, *tasks) if "due" in kinds and rng.random() < 0.35):
        costs = _sometimes(rng, late_cost=(0.8, _amount(rng, -1, 4)), early_cost=(0.5, _amount(rng, -1, 3)))
        earner.update(costs, due=rng.randint(0, horizon + 1))
    for supply in (each for each in supplies if "escalation" in kinds and rng.random() < 0.6):
        supply["escalation"] = rng.choice([0.03, 0.1, 0.5, 1, -0.3])
    for task, supply in ((task, each) for task in tasks for each in supplies if "returns" in kinds):
        if rng.random() < 0.3:
            given = _amounts(rng, rng.randint(1, 3), -2, 4) if rng.random() < 0.3 else _amount(rng, -2, 4)
            task.setdefault("returns", {})[supply["name"]] = given
    for budget in problem.get("budgets", ()) if {"returns", "interactions"} & set(kinds) else ():
        if not isinstance(budget["limit"], list) and rng.random() < 0.6:
            budget["limit"] = _amount(rng, 1, 4)
    if "interactions" in kinds and len(projects) > 1:
        problem["interactions"] = [_interaction(rng, problem) for _ in range(rng.randint(1, 3))]
    if "quotas" in kinds:
        for project in projects:
            project["scores"] = _sometimes(rng, carbon=(1 if project is projects[0] else 0.8, _amount(rng, -4, 6)))
        measures = [None, "carbon", "carbon", *(each["name"] for each in supplies)]
        problem.setdefault("quotas", []).extend(_quota(rng, k, projects, measures) for k in range(rng.randint(1, 2)))
    return problem


def _interaction(rng, problem):
    names = [project["name"] for project in problem["projects"]]
    saves = {each["name"]: _amount(rng, -2, 4) for each in problem.get("budgets", ()) if rng.random() < 0.4}
    members = rng.sample(names, min(rng.choice([2, 2, 3]), len(names)))
    return {"projects": members, "saves": saves} | _sometimes(rng, benefit=(0.85, _amount(rng, -10, 15)))


def _quota(rng, number, projects, measures):
    names, measure = [project["name"] for project in projects], rng.choice(measures)
    quota = {"name": f"rule{number}"} | ({"of": measure} if measure else {})
    if rng.random() < 0.45:
        shares = {rng.choice(["min_share", "max_share"]): rng.choice([0, 0.25, 1 / 3, 0.5, 0.7, 1])}
        return quota | {"projects": rng.sample(names, rng.randint(1, len(names)))} | shares
    low = -3 if measure == "carbon" else 0
    group = _sometimes(rng, projects=(0.5, rng.sample(names, rng.randint(1, len(names)))))
    return quota | group | _sometimes(rng, min=(0.4, _amount(rng, low, 2)), max=(0.7, _amount(rng, low + 1, 7)))


def selection_problem(seed):
    """One period and many pairs, as in a quadratic knapsack."""
    rng = random.Random(f"selection {seed}")
    count, density, low = rng.randint(3, 9), rng.choice([0.3, 0.6, 1]), rng.choice([0, 0, -12])
    projects = [
        {"name": f"P{k}", "benefit": _amount(rng, low, 10), "required": rng.random() < 0.1}
        | {"tasks": [{"name": "work", "duration": 1, "uses": {"cost": _amount(rng, 0, 9)}}]}
        for k in range(count)
    ]
    groups = [[f"P{a}", f"P{b}"] for a in range(count) for b in range(a) if rng.random() < density]
    groups += [[f"P{k}" for k in rng.sample(range(count), 3)] for _ in range(rng.choice([0, 0, 2]))]
    interactions = [{"projects": group, "benefit": _amount(rng, low, 12)} for group in groups]
    budgets = [{"name": "cost", "limit": _amount(rng, 5, 4 * count)}]
    return {"horizon": 1, "budgets": budgets, "projects": projects, "interactions": interactions}
