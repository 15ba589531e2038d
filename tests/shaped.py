"""Tiny problems bent into the shapes that only some bounds take, which the general ones seldom have."""

import random

from tests.ruled import ruled_problem
from tests.tiny import _amount, _sometimes, tiny_problem


def _tasks(problem):
    return [task for project in problem["projects"] for task in project["tasks"]]


def _without_dates(problem):
    problem["discount_rate"] = 0
    for part in (*problem["projects"], *_tasks(problem)):
        for key in ("benefit_by_start", "benefit_by_end"):
            part.pop(key, None)


def level_problem(seed):
    """Level uses of scarce resources. Every second one has values that do not depend on time."""
    problem, rng = tiny_problem(seed, materials=seed % 3 == 0), random.Random(f"level {seed}")
    problem["resources"] = problem["resources"] or [{"name": "crew", "capacity": rng.randint(2, 4)}]
    for task in _tasks(problem):
        task["uses"] |= {each["name"]: _amount(rng, 1, 3) for each in problem["resources"]}
    if seed % 2:
        _without_dates(problem)
    return problem


def flow_shop(seed):
    rng = random.Random(f"flow shop {seed}")
    projects = [
        {
            "name": f"P{k}",
            "benefit": _amount(rng, 1, 9),
            "tasks": [
                {"name": "a", "duration": rng.randint(0, 3), "uses": {"first": rng.choice([2, 3])}},
                {"name": "b", "duration": rng.randint(1, 3), "uses": {"second": 1}, "after": ["a"]},
            ],
            **_sometimes(rng, release=(0.2, 1), deadline=(0.2, 5)),
        }
        for k in range(3)
    ]
    resources = [{"name": "first", "capacity": rng.choice([3, 3, 4])}, {"name": "second", "capacity": 1}]
    return {"horizon": rng.randint(4, 6), "resources": resources, "budgets": [], "materials": [], "projects": projects}


def required_orders(seed):
    """Required tasks that compete for nothing, at costs that never change."""
    problem, rng = tiny_problem(seed, materials=True), random.Random(f"orders {seed}")
    _without_dates(problem)
    problem |= {"resources": [], "budgets": [], "exclusive": []}
    for material in problem["materials"]:
        material |= {key: cost[0] for key, cost in material.items() if isinstance(cost, list)}
    for project in problem["projects"]:
        project["required"] = True
    for task in _tasks(problem):
        task["uses"] = {each["name"]: _amount(rng, 1, 4) for each in problem["materials"] if rng.random() < 0.8}
        task |= {"uses_deviation": {}, **_sometimes(rng, release=(0.15, rng.randint(1, 3)))}
    return problem


def makespan(seed):
    """One required project with every rule, whose end is all that counts."""
    problem, rng = ruled_problem(seed), random.Random(f"makespan {seed}")
    _without_dates(problem)
    tasks, horizon = [], problem["horizon"] + (len(_tasks(problem)) < 5)
    for project in problem["projects"]:
        for task in project["tasks"]:
            task |= {
                "name": project["name"] + task["name"],
                "after": [project["name"] + each for each in task["after"]],
            }
            for link in task.get("links", ()):
                home = link.pop("project", project["name"])
                link["task"] = home + link.get("task", "t0")
            for way in (task, *task.get("modes", ())):
                way.update({key: {"crew": rng.randint(1, 3)} for key in ("uses", "uses_deviation")}, benefit=0)
            tasks.append(task)
    ends = [-1 - end for end in range(horizon)]
    capacity = rng.choice([3, 4, [rng.randint(2, 5) for _ in range(horizon)]])
    return {
        "horizon": horizon,
        "resources": [{"name": "crew", "capacity": capacity}],
        "budgets": [],
        "materials": [],
        "projects": [{"name": "all", "required": True, "tasks": tasks, "benefit_by_end": ends}],
    }
