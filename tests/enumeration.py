"""The optimum of a tiny problem by brute force. It reads plain documents and imports nothing from the package."""

import math
from collections import defaultdict
from functools import cache
from itertools import combinations, compress, product
from typing import NamedTuple

SLACK = 1e-9
NOMINAL = {"benefit": 0, "use": 0, "duration": 0, "duration_model": "task"}


class Run(NamedTuple):
    """One way to schedule one project."""

    project: dict
    tasks: list  # (task, start, end)
    start: int
    end: int
    benefit: float
    least_wait: float  # the shortest time from a task's end to the start of a task after it


def optimum(problem, robust=NOMINAL):
    """The best plan as a `ppssp-plan/1` document with its objective, or None if there is no plan."""
    best = None
    cheapest_orders = cache(lambda index, demand: _cheapest_orders(problem, problem["materials"][index], demand))
    valued = [(_benefit(problem, runs), runs) for runs in _schedules(problem, robust)]
    for benefit, runs in sorted(valued, key=lambda pair: pair[0], reverse=True):
        # Costs and losses are never negative, so no later schedule can win.
        if best and benefit <= best["objective"]:
            break
        tasks = [placed for run in runs for placed in run.tasks]
        if not (_links_hold(problem, runs) and _quotas_hold(problem, runs)):
            continue
        if not (_buffers_hold(runs, tasks, robust) and _supplies_last(problem, runs, robust["use"])):
            continue
        losses = [run.project.get("benefit_deviation", 0) * _worth(problem, run.end) for run in runs]
        value, orders = benefit - worst(losses, robust["benefit"]), []
        for index, material in enumerate(problem.get("materials", [])):
            cost, placed = cheapest_orders(index, _demand(material, tasks))
            value, orders = value - cost, orders + placed
        if value > (best["objective"] if best else -math.inf):
            starts = {run.project["name"]: {task["name"]: start for task, start, _ in run.tasks} for run in runs}
            best = {"objective": value, "projects": starts, "orders": orders, "robust": robust}
            modes = {
                run.project["name"]: {t["name"]: t["mode"] for t, _, _ in run.tasks if "mode" in t} for run in runs
            }
            best |= {"modes": modes} if any(modes.values()) else {}
    return best


def every_schedule(problem, futures=()):
    """Each as its selection, its value and whether it holds. The same `futures` give the same schedules."""
    cheapest_orders = cache(lambda index, demand: _cheapest_orders(problem, problem["materials"][index], demand))
    for runs in _schedules(problem, NOMINAL, futures):
        tasks = [placed for run in runs for placed in run.tasks]
        if _links_hold(problem, runs):
            materials = enumerate(problem.get("materials", []))
            value = _benefit(problem, runs) - sum(cheapest_orders(k, _demand(each, tasks))[0] for k, each in materials)
            holds = _quotas_hold(problem, runs) and _supplies_last(problem, runs, 0)
            yield frozenset(run.project["name"] for run in runs), value, holds


def worst(deviations, gamma):
    """Try every choice of items that deviate in full, and of one more that takes the fraction left."""
    if not gamma:
        return 0
    whole = min(int(gamma), len(deviations))
    totals = []
    for chosen in combinations(range(len(deviations)), whole):
        others = [deviation for k, deviation in enumerate(deviations) if k not in chosen]
        totals.append(sum(deviations[k] for k in chosen) + (gamma - whole) * max(others, default=0))
    return max(totals)


def _entry(series, index):
    return series[max(0, min(index, len(series) - 1))] if isinstance(series, list) else series


def _worth(problem, time):
    return 1 / (1 + problem.get("discount_rate", 0)) ** time


def _benefit(problem, runs):
    joint = (each.get("benefit", 0) * _worth(problem, end) for each, _, end in _interactions(problem, runs))
    return sum(run.benefit for run in runs) + sum(joint)


def _interactions(problem, runs):
    for each in problem.get("interactions", []):
        members = [run for run in runs if run.project["name"] in each["projects"]]
        if len(members) == len(each["projects"]):
            yield each, max(run.start for run in members), max(run.end for run in members)


def _schedules(problem, robust, futures=()):
    """Every allowed selection, with every combination of its projects' runs that keeps `after`."""
    projects, runs = problem["projects"], {}
    # Unless something comes back, what does not fit alone fits in no company.
    helped = problem.get("interactions") or any("returns" in t for each in projects for t in each["tasks"])
    for k, project in enumerate(projects):
        fits = [
            [helped or _supplies_last(each, [run], robust["use"]) for run in _runs(each, each["projects"][k], robust)]
            for each in futures or [problem]
        ]
        runs[project["name"]] = list(compress(_runs(problem, project, robust), map(any, zip(*fits, strict=True))))
    for size in range(len(projects) + 1):
        for names in combinations(runs, size):
            if not _selection_allowed(problem, set(names)):
                continue
            for chosen in product(*(runs[name] for name in names)):
                ends = {run.project["name"]: run.end for run in chosen}
                if all(ends[other] <= run.start for run in chosen for other in run.project.get("after", [])):
                    yield chosen


def _selection_allowed(problem, names):
    return (
        all(project["name"] in names for project in problem["projects"] if project.get("required"))
        and all(names >= set(project.get("after", [])) for project in problem["projects"] if project["name"] in names)
        and all(len(names & set(group)) <= 1 for group in problem.get("exclusive", []))
        and all(names >= set(group) or names.isdisjoint(group) for group in problem.get("together", []))
        and all(needed in names for name, needed in problem.get("requires", []) if name in names)
    )


def _links_hold(problem, runs):
    only = {project["name"]: project["tasks"][0]["name"] for project in problem["projects"]}
    times = {(run.project["name"], task["name"]): {"S": s, "F": f} for run in runs for task, s, f in run.tasks}
    for run in runs:
        for task, start, end in run.tasks:
            for link in task.get("links", []):
                home, (theirs, ours) = link.get("project", run.project["name"]), link.get("kind", "FS")
                other = times.get((home, link.get("task", only[home])))
                lag = other and (start if ours == "S" else end) - other[theirs]
                if other is None or not link.get("lag", 0) <= lag <= link.get("max_lag", math.inf):
                    return False
    return True


def _quotas_hold(problem, runs):
    for quota in problem.get("quotas", []):
        amounts = {run.project["name"]: _counted(problem, run, quota.get("of")) for run in runs}
        total = sum(amount for name, amount in amounts.items() if name in quota.get("projects", amounts))
        for key, scale in (("", 1), ("_share", sum(amounts.values()))):
            if f"min{key}" in quota and total < quota[f"min{key}"] * scale - SLACK:
                return False
            if f"max{key}" in quota and total > quota[f"max{key}"] * scale + SLACK:
                return False
    return True


def _counted(problem, run, name):
    if name is None:
        return 1
    by_period = name in [each["name"] for each in problem.get("resources", [])]
    uses = [(_use(task, name), task["duration"] if by_period else 1) for task, _, _ in run.tasks]
    spent = sum(sum(use) if isinstance(use, list) else use * periods for use, periods in uses)
    return spent + run.project.get("scores", {}).get(name, 0)


def _runs(problem, project, robust):
    ways = [
        [task | mode | {"name": task["name"], "mode": mode["name"]} for mode in task.get("modes", [])] or [task]
        for task in project["tasks"]
    ]
    for tasks in product(*ways):
        yield from _runs_of(problem, project, tasks, robust)


def _runs_of(problem, project, tasks, robust):
    share = min(robust["duration"], 1) if robust["duration_model"] == "task" else 0
    lengths = [task["duration"] + math.ceil(share * task.get("duration_deviation", 0) - SLACK) for task in tasks]
    latest = min(problem["horizon"], project.get("deadline", math.inf))
    for starts in product(*(range(project.get("release", 0), latest - length + 1) for length in lengths)):
        placed = [(task, start, start + length) for task, start, length in zip(tasks, starts, lengths, strict=True)]
        ends = {task["name"]: end for task, _, end in placed}
        waits = [start - ends[other] for task, start, _ in placed for other in task.get("after", [])]
        if min(waits, default=0) < 0:
            continue
        first, last = min(starts), max(ends.values())
        late = any(s < task.get("release", 0) or end > task.get("deadline", math.inf) for task, s, end in placed)
        late = late or any(s > task.get("latest_start", math.inf) for task, s, _ in placed)
        if late or last - first > project.get("max_span", math.inf):
            continue
        benefit = _entry(project.get("benefit_by_start", 0), first)
        for earner, end in [(project, last), *((task, end) for task, _, end in placed)]:
            benefit += earner.get("benefit", 0) * _worth(problem, end)
            benefit += _entry(earner.get("benefit_by_end", 0), end - 1)
            if "due" in earner:
                benefit -= earner.get("late_cost" if end > earner["due"] else "early_cost", 0) * abs(
                    end - earner["due"]
                )
        yield Run(project, placed, first, last, benefit, min(waits, default=math.inf))


def _buffers_hold(runs, tasks, robust):
    if robust["duration_model"] != "shared":
        return True
    overrun = worst([task.get("duration_deviation", 0) for task, _, _ in tasks], robust["duration"])
    return all(run.least_wait >= overrun - SLACK for run in runs)


def _supplies_last(problem, runs, gamma):
    tasks = [
        (task, start, end, start - run.project.get("release", 0)) for run in runs for task, start, end in run.tasks
    ]

    def fits(supply, amounts, limit):
        grown = [(task, amount, (1 + supply.get("escalation", 0)) ** delay) for task, amount, delay in amounts]
        deviations = [task.get("uses_deviation", {}).get(supply["name"], 0) * factor for task, _, factor in grown]
        return sum(amount * factor for _, amount, factor in grown) + worst(deviations, gamma) <= limit + SLACK

    def returns(name, t):
        return [
            (task["returns"][name], t - end)
            for task, _, end, _ in tasks
            if end <= t and name in task.get("returns", ())
        ]

    for resource, t in product(problem.get("resources", []), range(problem["horizon"])):
        name = resource["name"]
        running = [(task, _entry(_use(task, name), t - s), delay) for task, s, end, delay in tasks if s <= t < end]
        built = sum(sum(each[age : age + 1]) if isinstance(each, list) else each for each, age in returns(name, t))
        if not fits(resource, running, _entry(resource["capacity"], t) + built):
            return False
    for budget, t in product(problem.get("budgets", []), range(problem["horizon"] + 1)):
        name = budget["name"]
        spent = [(task, _up_to(_use(task, name), t - start), delay) for task, start, _, delay in tasks if start <= t]
        back = sum(_up_to(each, age) for each, age in returns(name, t))
        back += sum(each.get("saves", {}).get(name, 0) for each, start, _ in _interactions(problem, runs) if start <= t)
        if t < budget.get("until", math.inf) and not fits(budget, spent, _up_to(budget["limit"], t) + back):
            return False
    return True


def _use(task, name):
    return task.get("uses", {}).get(name, 0)


def _up_to(money, index):
    return sum(money[: index + 1]) if isinstance(money, list) else money


def _demand(material, tasks):
    return tuple(sorted((start, amount) for task, start, _ in tasks if (amount := _use(task, material["name"]))))


def _cheapest_orders(problem, material, demand):
    """Try every set of order times; each demand then buys from the fresh order that is cheapest for it."""

    def price(key, time):
        return _entry(material.get(key, 0), time) * _worth(problem, time)

    def delivered(ordered, used):
        return price("unit_cost", ordered) + sum(price("holding_cost", t) for t in range(ordered, used))

    least, orders, life = math.inf, [], material.get("shelf_life", math.inf)
    for size in range(len(demand) + 1):
        for times in combinations(range(problem["horizon"]), size):
            cost, quantities = sum(price("order_cost", t) for t in times), defaultdict(float)
            for used, amount in demand:
                offers = [(delivered(t, used), t) for t in times if t <= used < t + life]
                unit_cost, time = min(offers, default=(math.inf, None))
                cost += unit_cost * amount
                quantities[time] += amount
            if cost < least:
                least = cost
                orders = [{"material": material["name"], "time": t, "quantity": q} for t, q in quantities.items()]
    return least, orders
