"""Tiny problems with modes, links, task windows, spans and quotas on top of every older feature."""

import random

from tests.tiny import _amount, _sometimes, _task, tiny_problem


def ruled_problem(seed, materials=False):
    problem, rng = tiny_problem(seed, materials), random.Random(f"rules {seed}")
    return with_rules(problem, rng, lambda: _task(rng, "", 2, problem), most_modal=2)


def with_rules(problem, rng, new_task, most_modal):
    horizon, projects = problem["horizon"], problem["projects"]
    tasks = [(project, task) for project in projects for task in project["tasks"]]
    for _, task in rng.sample(tasks, min(rng.randint(0, most_modal), len(tasks))):
        task["modes"] = [_mode(rng, f"m{k}", task, new_task()) for k in range(rng.choice([1, 2, 2, 3]))]
        if rng.random() < 0.5 and not any(isinstance(each, list) for each in task["uses"].values()):
            del task["duration"]
    for _ in range(rng.choice([0, 1, 1, 2, 3])):
        (project, task), (home, other) = rng.sample(tasks, 2) if rng.random() < 0.95 else [rng.choice(tasks)] * 2
        lag = rng.choice([-3, -2, -1, 0, 0, 0, 1, 2])
        link = _sometimes(rng, kind=(0.8, rng.choice(["FS", "SS", "FF", "SF"])), max_lag=(0.4, lag + rng.randint(0, 3)))
        link |= {"task": other["name"]} if len(home["tasks"]) > 1 or rng.random() < 0.5 else {}
        link |= {"project": home["name"]} if home is not project else {}
        task.setdefault("links", []).append(link | {"lag": lag})
    for _, task in tasks:
        task.update(_sometimes(rng, release=(0.12, rng.randint(1, 2)), deadline=(0.12, rng.randint(2, horizon))))
    for project in projects:
        project.update(_sometimes(rng, max_span=(0.2, rng.randint(1, horizon - 1)), tags=(0.2, {"unit": "east"})))
    problem["quotas"] = [_quota(rng, f"q{k}", problem) for k in range(rng.choice([0, 0, 1, 1, 2]))]
    return problem


def _mode(rng, name, task, drawn):
    keys = ["duration", *(key for key in ("benefit", "duration_deviation", "uses_deviation") if rng.random() < 0.6)]
    profiled = any(isinstance(amount, list) for amount in task["uses"].values())
    keys += ["uses"] * (profiled or rng.random() < 0.8)
    return {key: drawn[key] for key in keys if key in drawn} | {"name": name}


def _quota(rng, name, problem):
    names = [project["name"] for project in problem["projects"]]
    quota = {"name": name, "projects": rng.sample(names, rng.randint(1, len(names)))}
    if problem["budgets"] and rng.random() < 0.6:
        limits = _sometimes(rng, min=(0.5, _amount(rng, 0, 3)), max=(0.6, _amount(rng, 2, 7)))
        return quota | {"of": rng.choice(problem["budgets"])["name"]} | limits
    return quota | _sometimes(rng, min=(0.4, rng.choice([1, 1, 2])), max=(0.7, rng.choice([0, 1, 1, 2, 2])))
