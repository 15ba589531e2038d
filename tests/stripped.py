"""Cuts a tiny problem with every feature down to one that a specialised worker takes."""

import random

from ppssp.instances.features import Feature


def stripped_for(worker, document, robust, seed):
    """It keeps as much as it can of what the worker declares, and gives it the structure that it needs."""
    rng, lacks = random.Random(f"stripped {seed}"), set(Feature) - worker.handles - worker.relaxes
    projects, horizon = document["projects"], document["horizon"]
    if Feature.SEVERAL_TASKS in lacks:
        for project in projects:
            project["tasks"] = [project["tasks"][0] | {"after": []}]
        _relink(projects, rng)
    tasks = [task for project in projects for task in project["tasks"]]
    for task in (task for task in tasks if Feature.MODES in lacks and task.get("modes")):
        task |= {key: value for key, value in task.pop("modes")[0].items() if key != "name"}
    ways = [way for task in tasks for way in (task, *task.get("modes", ()))]
    resources, budgets, materials = (document.get(kind, []) for kind in ("resources", "budgets", "materials"))
    for feature, parts, keys in [
        (Feature.REQUIRED, projects, ["required"]),
        (Feature.LINKS, tasks, ["links"]),
        (Feature.MAX_SPAN, projects, ["max_span"]),
        (Feature.TASK_DEADLINE, tasks, ["deadline"]),
        (Feature.EXCLUSIVE, [document], ["exclusive"]),
        (Feature.QUOTAS, [document], ["quotas"]),
        (Feature.DISCOUNTING, [document], ["discount_rate"]),
        (Feature.RESOURCES, [document], ["resources"]),
        (Feature.BUDGETS, [document], ["budgets"]),
        (Feature.MATERIALS, [document], ["materials"]),
        (Feature.BUDGET_UNTIL, budgets, ["until"]),
        (Feature.INTERACTIONS, [document], ["interactions"]),
        (Feature.ESCALATION, [*resources, *budgets], ["escalation"]),
        (Feature.DEFLATION, [each for each in (*resources, *budgets) if each.get("escalation", 0) < 0], ["escalation"]),
        (Feature.RESOURCE_RETURNS, [task.get("returns", {}) for task in tasks], [each["name"] for each in resources]),
        (Feature.BUDGET_RETURNS, [task.get("returns", {}) for task in tasks], [each["name"] for each in budgets]),
    ]:
        if feature in lacks:
            _drop(parts, *keys)
    names = {each["name"] for kind in ("resources", "budgets", "materials") for each in document.get(kind, ())}
    for way, key in ((way, key) for way in ways for key in ("uses", "uses_deviation") if key in way):
        way[key] = {name: amount for name, amount in way[key].items() if name in names}
    for quota in document.get("quotas", ()):
        _drop([quota] * (quota.get("of") not in {*names, "carbon"}), "of")
    for feature, parts, join in [
        (Feature.VARYING_CAPACITY, resources, max),
        (Feature.BUDGET_ARRIVALS, budgets, sum),
        (Feature.VARYING_COSTS, materials, max),
        (Feature.LISTED_USES, [way.get(key, {}) for way in ways for key in ("uses", "returns")], max),
    ]:
        for part in parts if feature in lacks else ():
            part |= {key: join(value or [0]) for key, value in part.items() if isinstance(value, list)}
    gammas = {Feature.PROTECTED_BENEFIT: "benefit", Feature.PROTECTED_USE: "use"}
    robust |= {key: 0 for feature, key in gammas.items() if feature in lacks}
    robust |= {"duration_model": "task"} if Feature.SHARED_BUFFER in lacks else {}
    _shape_values(worker.name, document, ways, horizon, rng)
    return document, robust


def _drop(parts, *keys):
    for part in parts:
        for key in keys:
            part.pop(key, None)


def _relink(projects, rng):
    _drop((project["tasks"][0] for project in projects), "links")
    if len(projects) > 1 and rng.random() < 0.5:
        link = {"project": projects[0]["name"], "kind": rng.choice(["FS", "SS"]), "lag": rng.randint(0, 2)}
        projects[-1]["tasks"][0]["links"] = [link]


def _shape_values(name, document, ways, horizon, rng):
    projects = document["projects"]
    earners = [*projects, *ways]
    tables = [(part, key) for part in earners for key in ("benefit_by_start", "benefit_by_end") if part.get(key)]
    if name != "closure" and rng.random() < 0.8:  # or else the values would seldom have the shape that it needs
        _drop(earners, "early_cost")
        _drop(earners[len(projects) :] + projects[:-1] * (name != "precedence-tree"), "due")
    if name == "core":
        document["discount_rate"] = 1e4
        projects[0]["required"] = len(projects) > 2 and rng.random() < 0.5
        projects[0] |= {key: [rng.randint(-5, 9) for _ in range(horizon)] for key in _TABLES}
        projects[0] |= {"due": horizon // 2, "late_cost": 2}
        optional = [part for each in projects if not each.get("required") for part in (each, *each["tasks"])]
        _drop(optional, *_TABLES, "due", "late_cost", "early_cost")
    elif name == "precedence-tree":
        for part, key in tables if rng.random() < 0.9 else ():
            part[key] = sorted(part[key], reverse=True)
    elif name != "closure":
        _drop([document] * (rng.random() < 0.8), "discount_rate")
        for part, key in tables:  # level, but for a last entry that a deadline may put out of reach
            part[key] = [part[key][0]] * (horizon - 1) + [part[key][0] + (rng.random() < 0.1)]
    if name == "genetic" and document.get("discount_rate"):
        _drop(earners, "benefit")
    if name in ("genetic", "a-star", "energetic"):
        needed = {pair[1] for pair in document.get("requires", ())} | {g[-1] for g in document.get("together", ())}
        for project in projects:
            project["required"] = project["name"] not in needed and (name != "energetic" or rng.random() < 0.7)
    if name in ("genetic", "energetic") or (name == "clause-learning" and rng.random() < 0.5):
        _drop(projects[:-1] * (name == "genetic"), "deadline")
        for project in projects:
            project["after"] = [name for name in project.get("after", ()) if name != projects[-1]["name"]]
        projects[-1] |= {"required": True, "benefit_by_end": [-9 * end for end in range(horizon)]}
        projects[-1] |= {"after": [each["name"] for each in projects[:-1]]}


_TABLES = ("benefit_by_start", "benefit_by_end")
