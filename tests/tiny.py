"""Seeded problems that mix every feature and are small enough to enumerate, as plain `ppssp/1` documents."""

import random

PROTECTIONS = ("none", "benefit", "use", "duration-task", "duration-shared", "all")
MOST_TASKS = {4: 6, 5: 5, 6: 5}  # by horizon


def tiny_problem(seed, materials=False):
    """Deviations are always present; they count only under a protection."""
    rng = random.Random(f"problem {seed}")
    horizon = rng.randint(4, 6)
    problem = {
        "format": "ppssp/1",
        "name": f"tiny-{seed}",
        "horizon": horizon,
        "discount_rate": rng.choice([0, 0, 0.05, 0.3, -0.05]),
        "resources": [
            {"name": f"crew{k}", "capacity": _series(rng, horizon, 2, 5)} for k in range(rng.choice([0, 1, 1, 1, 2]))
        ],
        "budgets": [_budget(rng, f"fund{k}", horizon) for k in range(rng.choice([0, 1, 1, 2]))],
        "materials": [_material(rng, f"stuff{k}", horizon) for k in range(rng.randint(1, 2) if materials else 0)],
    }
    sizes = [rng.choice([1, 1, 2, 2, 3]) for _ in range(rng.randint(2, 4))]
    while sum(sizes) > MOST_TASKS[horizon]:
        sizes[sizes.index(max(sizes))] -= 1
    problem["projects"] = [_project(rng, f"P{k}", size, problem) for k, size in enumerate(sizes)]
    _link_projects(rng, problem)
    rng.shuffle(problem["projects"])
    return problem


def tiny_protection(seed, kind):
    """The `robust` part of a plan for one of PROTECTIONS, with whole and fractional gammas."""
    rng = random.Random(f"protection {seed}")
    robust = {"benefit": 0, "use": 0, "duration": 0, "duration_model": rng.choice(["task", "shared"])}
    name, _, model = kind.partition("-")
    for key in ("benefit", "use", "duration"):
        if name in (key, "all"):
            robust[key] = rng.choice([0.4, 0.5, 1, 1, 1.5, 2, 2.25, 10])
    return {**robust, "duration_model": model or robust["duration_model"]}


def solve_keywords(robust):
    return {key if key == "duration_model" else f"gamma_{key}": value for key, value in robust.items()}


def _amount(rng, low, high):
    return rng.randint(low, high) if rng.random() < 0.7 else round(rng.uniform(low, high), 2)


def _amounts(rng, count, low, high):
    return [_amount(rng, low, high) for _ in range(count)]


def _series(rng, horizon, low, high):
    return _amount(rng, low, high) if rng.random() < 0.5 else _amounts(rng, horizon, max(low - 1, 0), high)


def _sometimes(rng, **choices):
    """Each keyword is a (chance, value) pair."""
    return {key: value for key, (chance, value) in choices.items() if rng.random() < chance}


def _budget(rng, name, horizon):
    limit = _amount(rng, 4, 12) if rng.random() < 0.5 else _amounts(rng, horizon, 0, 4)
    return {"name": name, "limit": limit, **_sometimes(rng, until=(0.35, rng.randint(0, horizon + 2)))}


def _material(rng, name, horizon):
    costs = _sometimes(
        rng,
        order_cost=(0.85, _series(rng, horizon, 1, 6)),
        unit_cost=(0.7, _series(rng, horizon, 0, 3)),
        holding_cost=(0.75, _series(rng, horizon, 0, 1)),
        shelf_life=(0.7, rng.choice([1, 2, 2, 3, horizon + 2])),
    )
    return {"name": name, **costs}


def _project(rng, name, size, problem):
    horizon = problem["horizon"]
    tasks = [_task(rng, f"t{k}", size, problem) for k in range(size)]
    for k, task in enumerate(tasks):
        task["after"] = [other["name"] for other in tasks[:k] if rng.random() < 0.55]
    rng.shuffle(tasks)
    lift = 10 if problem["materials"] else 0  # so that materials leave most projects worth doing
    features = _sometimes(
        rng,
        required=(0.15, True),
        release=(0.2, rng.randint(1, 2)),
        deadline=(0.25, rng.randint(horizon - 2, horizon + 1)),
        benefit=(0.85, _amount(rng, -4, 20) + lift),
        benefit_deviation=(0.75, _amount(rng, 1, 12)),
        benefit_by_start=(0.35, _amounts(rng, horizon, -5, 10)),
        benefit_by_end=(0.35, _amounts(rng, horizon, -5, 10)),
    )
    return {"name": name, "tasks": tasks, **features}


def _task(rng, name, siblings, problem):
    horizon = problem["horizon"]
    duration = rng.choice([0, 1, 1, 2, 2, 3] if siblings == 1 else [0, 1, 1, 1, 2])
    uses, deviations = {}, {}
    for supply in problem["resources"] + problem["budgets"]:
        if rng.random() < 0.8:
            profiled = duration and rng.random() < 0.3
            uses[supply["name"]] = _amounts(rng, duration, 0, 3) if profiled else _amount(rng, 1, 3)
        if rng.random() < 0.5:
            deviations[supply["name"]] = _amount(rng, 0, 2)
    uses |= {material["name"]: _amount(rng, 0, 4) for material in problem["materials"] if rng.random() < 0.7}
    features = _sometimes(
        rng,
        benefit=(0.3, _amount(rng, -6, 6)),
        benefit_by_end=(0.3, _amounts(rng, horizon, -4, 6)),
        duration_deviation=(0.5, rng.choice([0.3, 0.5, 1, 1, 1.5, 2])),
    )
    if not duration and rng.random() < 0.4:
        features["benefit_by_end"] = [0] * (horizon - 1) + [rng.randint(3, 9)]  # draws the milestone to the horizon
    return {"name": name, "duration": duration, "uses": uses, "uses_deviation": deviations, **features}


def _link_projects(rng, problem):
    names = [project["name"] for project in problem["projects"]]
    for k, project in enumerate(problem["projects"]):
        project["after"] = [other for other in names[:k] if rng.random() < 0.15]
    for key in ("exclusive", "together", "requires"):
        count = rng.choice([0, 0, 0, 0, 0, 1, 1, 2] if key == "requires" else [0, 0, 0, 1])
        problem[key] = [rng.sample(names, 2 if key == "requires" else rng.randint(2, len(names))) for _ in range(count)]
