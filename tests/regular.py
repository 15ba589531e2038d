"""Seeded problems in which starting earlier never costs: too large to enumerate, but quick for the MILP."""

import random

from tests.tiny import _amount, _budget, _link_projects, _series, _sometimes


def regular_problem(seed):
    rng = random.Random(f"regular {seed}")
    horizon = rng.randint(7, 11)
    problem = {
        "horizon": horizon,
        "discount_rate": rng.choice([0, 0.02, 0.2]),
        "resources": [{"name": f"crew{k}", "capacity": _series(rng, horizon, 3, 6)} for k in range(rng.randint(1, 2))],
        "budgets": [_budget(rng, "fund", horizon) for _ in range(rng.randint(0, 1))],
    }
    most_tasks = rng.choice([1, 3, 4])
    problem["projects"] = [_project(rng, f"P{k}", most_tasks, problem) for k in range(rng.randint(4, 9 - most_tasks))]
    _link_projects(rng, problem)
    return problem


def with_arriving_money(problem, seed):
    """The problem with a second, tight budget whose money trickles in, and perhaps an `until`."""
    rng, horizon = random.Random(f"money {seed}"), problem["horizon"]
    limit = [rng.choice([0, 0, 1, 2, 4]) for _ in range(horizon)]
    problem["budgets"].append({"name": "cash", "limit": limit, **_sometimes(rng, until=(0.3, rng.randint(2, horizon)))})
    for task in (task for project in problem["projects"] for task in project["tasks"]):
        task["uses"] |= _sometimes(rng, cash=(0.6, rng.randint(1, 2)))
    return problem


def _falling(rng, horizon):
    return sorted((_amount(rng, -3, 9) for _ in range(horizon)), reverse=True)


def _project(rng, name, most_tasks, problem):
    horizon, benefit = problem["horizon"], _amount(rng, 3, 20)
    tasks = [_task(rng, k, problem) for k in range(rng.randint(1, most_tasks))]
    features = _sometimes(
        rng,
        required=(0.08, True),
        release=(0.2, rng.randint(1, 3)),
        deadline=(0.2, rng.randint(horizon - 3, horizon)),
        benefit_deviation=(0.8, rng.uniform(0, benefit)),
        benefit_by_start=(0.3, _falling(rng, horizon)),
        benefit_by_end=(0.3, _falling(rng, horizon)),
    )
    return {"name": name, "benefit": benefit, "tasks": tasks, **features}


def _task(rng, number, problem):
    supplies = [each["name"] for each in problem["resources"] + problem["budgets"]]
    return {
        "name": f"t{number}",
        "duration": rng.choice([0, 1, 1, 2, 2, 3]),
        "after": [f"t{k}" for k in range(number) if rng.random() < 0.45],
        "uses": {name: _amount(rng, 1, 3) for name in supplies if rng.random() < (0.4 if name == "fund" else 0.9)},
        "uses_deviation": {name: _amount(rng, 0, 2) for name in supplies if rng.random() < 0.3},
        **_sometimes(
            rng,
            benefit=(0.2, _amount(rng, 0, 5)),
            benefit_by_end=(0.2, _falling(rng, problem["horizon"])),
            duration_deviation=(0.4, rng.choice([0.3, 0.5, 1, 1.5])),
        ),
    }
