"""Tiny problems within the `path` model's scope, and their optimum over all orders. It shares no code with ppssp."""

import math
import random
from functools import cache
from itertools import combinations, product


def tiny_ordered(seed, choices=True):
    """A problem and its protection. Without `choices`, all is required, has no modes, and is worth whole amounts."""
    rng = random.Random(f"ordered {seed}")
    horizon, rate = rng.randint(6, 14) + 4 * (not choices), rng.choice([0, 0, 0.1]) * choices

    def amount(low, high):
        return rng.randint(low, high) if rng.random() < 0.8 else round(rng.uniform(low, high), rng.choice([1, 7]))

    def sometimes(**options):
        return {key: value for key, (chance, value) in options.items() if rng.random() < chance}

    def falling():
        return sorted((rng.randint(-4, 15) for _ in range(horizon)), reverse=True)

    def way():
        uses = {name: amount(1, 3) if choices else rng.randint(1, 3) for name in ("crew", "rig") if rng.random() < 0.75}
        return {
            "duration": rng.choice([0, 1, 1, 2, 2, 3]),
            "duration_deviation": rng.choice([0, 0.5, 1, 2, 3]),
            "uses": uses | {"cash": amount(0, 4)},
            "benefit": rng.choice([0, 0, rng.randint(0 if rate else -3, 5)]),
        }

    def task(number):
        own = {"modes": [way() | {"name": name} for name in "ab"]} if choices and rng.random() < 0.2 else way()
        after = [f"t{other}" for other in range(number) if rng.random() < 0.4]
        more = sometimes(release=(0.15, 2), deadline=(0.1, horizon - 3), benefit_by_end=(0.3, falling()))
        return {"name": f"t{number}", "after": after, **own, **more}

    projects = []
    for number, size in enumerate(rng.choice([(1, 1, 1, 1), (2, 2), (2, 1, 1), (3, 2), (2, 2, 1), (4,), (1, 3)])):
        benefit = rng.randint(0 if rate else -3, 20)
        project = {"name": f"P{number}", "tasks": [task(k) for k in range(size)], "benefit": benefit}
        project |= {"benefit_deviation": rng.randint(0, max(benefit, 0)), "required": not choices or rng.random() < 0.2}
        project |= {"after": [each["name"] for each in projects if rng.random() < 0.12]}
        rng.shuffle(project["tasks"])
        projects.append(
            project | sometimes(release=(0.15, 1), deadline=(0.25, horizon - 2), benefit_by_end=(0.7, falling()))
        )
    rng.shuffle(projects)
    names = [each["name"] for each in projects]
    problem = {
        "horizon": horizon,
        "discount_rate": rate,
        "resources": [{"name": name, "capacity": amount(3, 5)} for name in ("crew", "rig")],
        "budgets": [{"name": "cash", "limit": amount(5, 14) if choices else 15}],
        "projects": projects,
    }
    if choices and len(names) > 1:
        quota = rng.choice([{"min": 2}, {"max": 1}, {"of": "cash", "min": 3}, {"of": "cash", "max": 5}])
        problem |= sometimes(**{key: (0.15, [rng.sample(names, 2)]) for key in ("exclusive", "together", "requires")})
        problem |= sometimes(quotas=(0.25, [{"name": "share", "projects": names[:3], **quota}]))
    gammas = {"duration": rng.choice([0, 1, 1, 2, 2, 3, 9]), "benefit": rng.choice([0, 0, 0.5, 1, 2]) * choices}
    return problem, gammas | {"duration_model": "path"}


@cache
def partial_orders(size):
    """All of them, each as a set of pairs that is closed under transitivity."""
    if not size:
        return [frozenset()]
    found, new = [], size - 1
    for order, sides in product(partial_orders(new), product((-1, 0, 1), repeat=new)):
        pairs = order | {(k, new) if side < 0 else (new, k) for k, side in enumerate(sides) if side}
        if all((a, d) in pairs for a, b in pairs for c, d in pairs if b == c):
            found.append(pairs)
    return found


def best_over_orders(problem, robust):
    """-inf if there is no plan."""
    best = -math.inf
    for flags in product((False, True), repeat=len(problem["projects"])):
        chosen = [each for each, flag in zip(problem["projects"], flags, strict=True) if flag]
        options = [[(p, t | m | {"name": t["name"]}) for m in t.get("modes", [{}])] for p in chosen for t in p["tasks"]]
        for tasks in product(*options):
            if _may_select(problem, chosen, tasks):
                best = max([best, *(_value(problem, robust, tasks, order) for order in _orders(problem, tasks))])
    return best


def _may_select(problem, chosen, tasks):
    names = {each["name"] for each in chosen}
    for quota in problem.get("quotas", []):
        spent = sum(task["uses"]["cash"] for project, task in tasks if project["name"] in quota["projects"])
        total = spent if "of" in quota else len(names.intersection(quota["projects"]))
        if not quota.get("min", 0) - 1e-11 <= total <= quota.get("max", math.inf) + 1e-11:
            return False
    return (
        all(each["name"] in names for each in problem["projects"] if each["required"])
        and all(names.issuperset(each["after"]) for each in chosen)
        and not any(names.issuperset(group) for group in problem.get("exclusive", []))
        and all((a in names) == (b in names) for a, b in problem.get("together", []))
        and all(b in names for a, b in problem.get("requires", []) if a in names)
        and sum(task["uses"]["cash"] for _, task in tasks) <= problem["budgets"][0]["limit"] + 1e-11
    )


def _orders(problem, tasks):
    given = {
        (a, b)
        for (a, (home, first)), (b, (project, second)) in product(enumerate(tasks), repeat=2)
        if home["name"] in project["after"] or (home is project and first["name"] in second["after"])
    }
    too_much = [
        set(product(group, repeat=2))
        for size in range(1, len(tasks) + 1)
        for group in combinations([k for k, (_, task) in enumerate(tasks) if task["duration"]], size)
        for each in problem["resources"]
        if sum(tasks[k][1]["uses"].get(each["name"], 0) for k in group) > each["capacity"] + 1e-11
    ]
    return (order for order in partial_orders(len(tasks)) if given <= order and all(order & each for each in too_much))


def _value(problem, robust, tasks, order):
    """Every set of Γ overruns is played."""
    before = [[a for a, b in order if b == k] for k in range(len(tasks))]
    worst = [0] * len(tasks)
    for late in combinations(range(len(tasks)), min(robust["duration"], len(tasks))):
        ends = {}
        for k in sorted(range(len(tasks)), key=lambda k: len(before[k])):
            project, task = tasks[k]
            start = max(project.get("release", 0), task.get("release", 0), *(ends[a] for a in before[k]))
            if start > task.get("latest_start", math.inf):
                return -math.inf
            ends[k] = start + task["duration"] + math.ceil(task["duration_deviation"]) * (k in late)
            worst[k] = max(worst[k], ends[k])
    projects = {}
    for (project, _), end in zip(tasks, worst, strict=True):
        projects[project["name"]] = project, max(end, projects.get(project["name"], (None, 0))[1])
    ended = [*zip((task for _, task in tasks), worst, strict=True), *projects.values()]
    if any(end > min(problem["horizon"], item.get("deadline", math.inf)) for item, end in ended):
        return -math.inf
    rate = 1 + problem["discount_rate"]
    value = sum(item["benefit"] / rate**end for item, end in ended)
    value += sum(item["benefit_by_end"][max(end - 1, 0)] for item, end in ended if "benefit_by_end" in item)
    losses = sorted((item["benefit_deviation"] / rate**end for item, end in projects.values()), reverse=True)
    return value - sum(loss * min(1, max(robust["benefit"] - k, 0)) for k, loss in enumerate(losses))
