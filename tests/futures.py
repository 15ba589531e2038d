"""Seeded tiny problems with scenarios, and by brute force their best single plan and their best ranking."""

import math
import random
from itertools import permutations

from tests.check_plan import chances, in_scenario, risk_adjusted
from tests.enumeration import every_schedule
from tests.interdependent import interdependent_problem, selection_problem
from tests.ruled import ruled_problem
from tests.tiny import tiny_problem

SHAPES = (
    lambda seed: tiny_problem(seed, materials=seed % 3 == 0),
    lambda seed: ruled_problem(seed, materials=seed % 3 == 0),
    lambda seed: interdependent_problem(seed, materials=seed % 5 == 0),
    tiny_problem,
)


def scenario_problem(seed, durations=False):
    """With the risk to solve it under."""
    rng = random.Random(f"futures {seed}")
    problem = selection_problem(seed) if seed % 9 == 8 and not durations else SHAPES[seed % 4](70_000 + seed)
    kinds = [kind for kind in ("benefit", "uses", "limits", *["durations"] * durations) if rng.random() < 0.65]
    scenarios = [{"name": f"s{k}", **_changes(rng, problem, kinds)} for k in range(rng.choice([1, 2, 3, 3, 4, 5]))]
    if rng.random() < 0.5:
        weights = [rng.choice([0, 1, 1, 2, 3, 7]) for _ in scenarios[1:]] + [1]
        scenarios = [each | {"probability": w / sum(weights)} for each, w in zip(scenarios, weights, strict=True)]
    risk = {"aversion": rng.choice([0, 0, 0.3, 0.5, 1]), "tail": rng.choice([0.05, 0.25, 0.4, 0.75, 1])}
    return problem | {"scenarios": scenarios}, risk | {"chance": rng.choice([0, 0, 0.2, 0.25, 1 / 3, 0.5, 0.9])}


def risk_keywords(risk):
    return {"risk_aversion": risk["aversion"], "tail": risk["tail"], "risk": risk["chance"]}


def best_single_plan(problem, risk):
    best, probabilities = -math.inf, chances(problem)
    futures = [in_scenario(problem, each) for each in problem["scenarios"]]
    for same in zip(*(every_schedule(each, futures) for each in futures), strict=True):
        failing = sum(p for p, (_, _, holds) in zip(probabilities, same, strict=True) if not holds)
        if failing <= risk["chance"] + 1e-9:
            best = max(best, risk_adjusted([value for _, value, _ in same], probabilities, risk))
    return best


def best_ranking(problem, risk):
    tables, best = [], -math.inf
    for scenario in problem["scenarios"]:
        tables.append(table := {})
        for selection, value, holds in every_schedule(in_scenario(problem, scenario)):
            table |= {selection: value} if holds and value > table.get(selection, -math.inf) else {}
    for order in permutations(project["name"] for project in problem["projects"]):
        tops = [frozenset(order[:count]) for count in range(len(order) + 1)]
        values = [max(table.get(top, -math.inf) for top in tops) for table in tables]
        best = best if -math.inf in values else max(best, risk_adjusted(values, chances(problem), risk))
    return best


def _changes(rng, problem, kinds):
    limits = {each["name"]: each["capacity"] for each in problem.get("resources", [])}
    limits |= {each["name"]: each["limit"] for each in problem.get("budgets", [])}
    projects = [each for each in problem["projects"] if rng.random() < 0.7]
    changes = {
        "benefit": {each["name"]: each.get("benefit", 0) + rng.choice([-20, -7, -2.5, 3, 12]) for each in projects},
        "uses": {
            each["name"]: {name: rng.choice([0, 0.5, 0.75, 1.25, 1.5, 2]) for name in limits if rng.random() < 0.7}
            for each in projects
        },
        "limits": {name: _limit(rng, each, problem["horizon"]) for name, each in limits.items() if rng.random() < 0.7},
        "durations": {
            each["name"]: {task["name"]: rng.randint(0, 3) for task in each["tasks"] if _can_change(task)}
            for each in projects
        },
    }
    return {kind: changes[kind] for kind in kinds}


def _limit(rng, stated, horizon):
    factor = rng.choice([0.5, 0.75, 1.25, 2])
    if not isinstance(stated, list):
        return stated * factor if rng.random() < 0.8 else [stated * rng.choice([0, 0.5, 1]) for _ in range(horizon)]
    return [each * factor for each in stated] if rng.random() < 0.8 else max(stated)


def _can_change(task):
    return not task.get("modes") and not any(isinstance(use, list) for use in task.get("uses", {}).values())
