"""The best replanning of a tiny problem by brute force, with the outside checker as the only judge."""

import copy
import math
import random
from itertools import combinations, product

from tests.enumeration import optimum


def disturbed(document, robust, seed):
    """A plan that was once the best, and the problem after overruns, cuts and other news."""
    rng = random.Random(f"news {seed}")
    for project in document["projects"]:
        project["benefit"] = project.get("benefit", 0) + 8
    hurry = {"benefit_by_start": [60 - 9 * t for t in range(document["horizon"])]}  # so that more has started
    hurried = document | {"projects": [project | hurry for project in document["projects"]]}
    plan = optimum(hurried if rng.random() < 0.8 else document, robust) or {
        "projects": {},
        "orders": [],
        "robust": robust,
    }
    plan.pop("objective", None)
    for order in plan["orders"]:
        order["quantity"] += rng.choice([0, 0, 0.5, 1, 3])
    for material in document["materials"]:
        plan["orders"].append({"material": material["name"], "time": rng.randint(0, 1), "quantity": rng.randint(0, 3)})
    document = copy.deepcopy(document)
    for resource in document["resources"]:
        capacity = resource["capacity"]
        capacity = capacity if isinstance(capacity, list) else [capacity] * document["horizon"]
        resource["capacity"] = [each * rng.choice([1, 1, 1, 0.5]) for each in capacity]
    for project in document["projects"]:
        project["benefit"] += rng.choice([0, 0, -12, 9])
        for task in project["tasks"]:
            level = not any(isinstance(amount, list) for amount in task["uses"].values())
            if level and "modes" not in task and rng.random() < 0.25:
                task["duration"] += 1
    return document, plan


def changes_charged(old, new, now):
    waiting = [(p, t, start) for p, starts in old["projects"].items() for t, start in starts.items() if start >= now]
    return sum(new["projects"].get(project, {}).get(task) != start for project, task, start in waiting)


def best_replanning(evaluate, document, old, now, cost):
    """Its value less the cost of its changes; None if there is none."""
    best, free = -math.inf, document | {"materials": []}
    for chosen in product(*(_runs(document, project, old, now) for project in document["projects"])):
        plan = {"projects": {}, "modes": {}, "robust": old["robust"], "now": now}
        for project, run in zip(document["projects"], chosen, strict=True):
            if run:
                plan["projects"][project["name"]] = {task: start for task, start, _, _ in run}
                plan["modes"][project["name"]] = {task: mode for task, _, mode, _ in run}
        value, broken = evaluate(free, plan)
        if broken or (value := value - cost * changes_charged(old, plan, now)) <= best:
            continue
        for material in document["materials"]:
            demand = [(start, uses.get(material["name"], 0)) for run in chosen for _, start, _, uses in run]
            value -= _least_cost(evaluate, document, material, demand, old, now)
        best = max(best, value)
    return None if best == -math.inf else best


def _runs(document, project, old, now):
    starts, modes = old["projects"].get(project["name"], {}), old.get("modes", {}).get(project["name"], {})
    choices = []
    for task in project["tasks"]:
        name, ways = task["name"], {mode["name"]: task | mode for mode in task.get("modes", [])} or {None: task}
        if starts.get(name, now) < now:
            options = [(starts[name], modes.get(name))]
        else:
            options = [
                (s, mode) for mode, way in ways.items() for s in range(now, document["horizon"] - way["duration"] + 1)
            ]
        choices.append([(name, start, mode, ways[mode]["uses"]) for start, mode in options])
    return [*product(*choices), *[()] * (min(starts.values(), default=now) >= now)]


def _least_cost(evaluate, document, material, demand, old, now):
    """The past orders go first, as the oldest. Every way to order what they leave unmet is tried."""
    name, horizon = material["name"], document["horizon"]
    past = [order for order in old["orders"] if order["material"] == name and order["time"] < now]
    life, left, unmet = material.get("shelf_life", math.inf), [[o["time"], o["quantity"]] for o in past], []
    for start, amount in sorted(demand):
        need = amount
        for lot in sorted(left):
            taken = min(need, lot[1]) * (lot[0] <= start < lot[0] + life)
            lot[1], need = lot[1] - taken, need - taken
        unmet += [(start, need)] * (need > 1e-9)
    tasks = [{"name": str(k), "duration": 0, "uses": {name: amount}} for k, (_, amount) in enumerate(demand)]
    alone = {"horizon": horizon, "discount_rate": document["discount_rate"], "materials": [material]}
    alone["projects"] = [{"name": "all", "tasks": tasks}]
    starts = {"all": {str(k): start for k, (start, _) in enumerate(demand)}} if demand else {}
    least = math.inf
    for times in product(*([t for t in range(now, horizon) if t <= start < t + life] for start, _ in unmet)):
        if all(a <= b for a, b in combinations(times, 2)):
            new = [{"material": name, "time": t, "quantity": need} for t, (_, need) in zip(times, unmet, strict=True)]
            value, broken = evaluate(alone, {"projects": starts, "orders": past + new})
            least = least if broken else min(least, -value)
    return least
