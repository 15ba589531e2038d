"""Tiny problems in awkward units, and problems whose best selections miss a limit by a hair."""

import copy
import random

MONEY_KEYS = ("benefit", "benefit_deviation", "benefit_by_start", "benefit_by_end", "late_cost", "early_cost")


def in_other_units(problem, seed):
    """The problem with its money and each supply multiplied by a factor from 1e-9 to 1e12, and the money's factor."""
    rng, problem = random.Random(f"units {seed}"), copy.deepcopy(problem)
    money = _factor(rng)
    factors = {
        each["name"]: _factor(rng) for key in ("resources", "budgets", "materials") for each in problem.get(key, [])
    }
    for resource in problem.get("resources", []):
        _multiply(resource, "capacity", factors[resource["name"]])
    for budget in problem.get("budgets", []):
        _multiply(budget, "limit", factors[budget["name"]])
    for material in problem.get("materials", []):
        factor = factors[material["name"]] = max(factors[material["name"]], money / 1e14)  # no amount may pass 1e15
        _multiply(material, "order_cost", money)
        _multiply(material, "unit_cost", money / factor)
        _multiply(material, "holding_cost", money / factor)
    if any(project.get("scores") for project in problem["projects"]):
        factors["carbon"] = _factor(rng)
    for quota in problem.get("quotas", []):
        for key in ("min", "max") if "of" in quota else ():
            _multiply(quota, key, factors[quota["of"]])
    tasks = [task for project in problem["projects"] for task in project["tasks"]]
    modes = [mode for task in tasks for mode in task.get("modes", [])]
    for part in (*problem["projects"], *tasks, *modes, *problem.get("interactions", [])):
        for key in MONEY_KEYS:
            _multiply(part, key, money)
        for amounts in (part.get(key, {}) for key in ("uses", "uses_deviation", "returns", "saves", "scores")):
            for name in amounts:
                _multiply(amounts, name, factors[name])
    for scenario in problem.get("scenarios", []):
        for name in scenario.get("benefit", {}):
            _multiply(scenario["benefit"], name, money)
        for name in scenario.get("limits", {}):
            _multiply(scenario["limits"], name, factors[name])
    return problem, money


def near_the_limit(seed):
    """Some of the richest projects together pass a limit of billions by a few units, or just meet it."""
    rng = random.Random(f"near {seed}")
    size, horizon, kind = 10 ** rng.randint(5, 11), rng.choice([1, 1, 2]), rng.choice(["resources", "budgets"])
    round_amounts, giant = rng.random() < 0.2, rng.choice([0, 0, 0, 8e9, 8e12])
    projects = []
    for k in range(rng.randint(3, 8 if horizon == 1 else 6)):
        cost = rng.randint(1, 9) * size // 10 if round_amounts else rng.randint(size // 10, size)
        task = {"name": "work", "duration": 1, "uses": {"capex": cost}, "uses_deviation": {"capex": cost // 5}}
        projects.append({"name": f"P{k}", "benefit": rng.randint(5, 60), "tasks": [task]})
    robust = {"benefit": 0, "use": rng.choice([0, 0, 0, 1]), "duration": 0, "duration_model": "task"}
    richest = sorted(projects, key=lambda each: -each["benefit"] / each["tasks"][0]["uses"]["capex"])
    costs = [each["tasks"][0]["uses"]["capex"] for each in richest[: rng.randint(2, len(projects) - 1)]]
    limit = sum(costs) + robust["use"] * (max(costs) // 5) - rng.choice([0, 1, 1, 2, 3, 10, 100])
    if giant:
        projects[-1] |= {"benefit": giant, "required": rng.random() < 0.5}
    supply = {"name": "capex", "capacity" if kind == "resources" else "limit": limit}
    return {"horizon": horizon, kind: [supply], "projects": projects}, robust


def _factor(rng):
    power = rng.choice([-9, -9, 12, 12, 9, rng.randint(-9, 12), rng.randint(-9, 12)])
    return 10.0**power * (1 if rng.random() < 0.5 or power == 12 else rng.uniform(1, 10))


def _multiply(part, key, factor):
    if key in part:
        part[key] = [each * factor for each in part[key]] if isinstance(part[key], list) else part[key] * factor
