"""Problems built around a plan that fills every limit exactly, and tiny problems with prohibitive entries."""

import copy
import random
from collections import defaultdict
from fractions import Fraction

from tests.ruled import ruled_problem
from tests.tiny import tiny_problem


def planted_problem(seed):
    """A problem and a plan of it. Amounts are tenths, thirds or the like, and each idle period is closed."""
    rng = random.Random(f"planted {seed}")
    horizon, unit = rng.randint(4, 10), Fraction(1, rng.choice([10, 10, 3, 3, 7, 100, 30]))
    unit *= rng.choice([1, 1, 1, Fraction(1, 10**6), 10**7])
    loads, projects, starts = defaultdict(Fraction), [], {}

    def amounts(name, start, duration):
        if duration and rng.random() < 0.25:
            parts = [unit * rng.randint(0, 9) for _ in range(duration)]
            stated = [float(each) for each in parts]
        else:
            parts = [unit * rng.randint(1, 9)] * (1 if name == "cash" else duration)
            stated = float(parts[0] if parts else unit)
        for offset, part in enumerate(parts):
            loads[name, min(start + offset, horizon - 1)] += part
        return stated

    for number in range(rng.randint(1, 3)):
        tasks, times = [], {}
        for k in range(rng.randint(1, 4)):
            duration = rng.choice([0, 1, 1, 2, 2, 3])
            start = rng.randint(0, horizon - max(duration, 1))
            after = [each["name"] for each in tasks if times[each["name"]] + each["duration"] <= start]
            uses = {name: amounts(name, start, duration) for name in ("crew", "rig", "cash") if rng.random() < 0.7}
            tasks.append({"name": f"t{k}", "duration": duration, "after": after[: rng.randint(0, 2)], "uses": uses})
            times[f"t{k}"] = start
        required = not number or rng.random() < 0.7
        projects.append({"name": f"P{number}", "required": required, "benefit": rng.randint(1, 20), "tasks": tasks})
        starts[f"P{number}"] = times

    def series(name):
        return [float(loads[name, t]) for t in range(horizon)]

    spent = float(sum(loads["cash", t] for t in range(horizon)))
    problem = {
        "horizon": horizon,
        "resources": [
            {"name": "crew", "capacity": series("crew")},
            {"name": "rig", "capacity": rng.choice([series("rig"), max(series("rig"))])},
        ],
        "budgets": [{"name": "cash", "limit": rng.choice([series("cash"), spent])}],
        "projects": projects,
    }
    if rng.random() < 0.3:
        sides = dict.fromkeys(rng.choice([["min"], ["max"], ["min", "max"]]), spent)
        problem["quotas"] = [{"name": "all", "projects": list(starts), "of": "cash", **sides}]
    return problem, {"projects": starts}


def prohibitive_problem(seed):
    """Some starts, ends, modes, projects or ways of buying cost far more than all else. Not all can be avoided."""
    rng = random.Random(f"prohibitive {seed}")
    problem = copy.deepcopy((ruled_problem if seed % 3 == 2 else tiny_problem)(40_000 + seed, materials=seed % 5 < 2))
    horizon, usual, mixed = problem["horizon"], rng.choice([1e15, 1e15, 1e15, 1e12, 1e9, 999_999]), rng.random() < 0.25

    def giant():
        return 10.0 ** rng.randint(3, 15) if mixed else usual

    def barred(series, sign):
        entries, chance = series if isinstance(series, list) else [series] * horizon, rng.choice([0.2, 0.5, 0.8])
        return [sign * giant() if rng.random() < chance else each for each in entries]

    for project in problem["projects"]:
        for key in ("benefit_by_start", "benefit_by_end"):
            if rng.random() < 0.45:
                project[key] = barred(project.get(key, 0), -1)
        if rng.random() < 0.08:
            project.update(rng.choice([{"benefit": -giant()}, {"benefit_deviation": giant()}]))
        for task in project["tasks"]:
            if rng.random() < 0.15:
                task["benefit_by_end"] = barred(task.get("benefit_by_end", 0), -1)
            for mode in (mode for mode in task.get("modes", []) if rng.random() < 0.3):
                mode["benefit"] = -giant()
    for material in problem["materials"]:
        for key in ("order_cost", "unit_cost", "holding_cost"):
            if rng.random() < 0.4:
                material[key] = giant() if rng.random() < 0.3 else barred(material.get(key, 0), 1)
    return problem
