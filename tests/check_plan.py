#!/usr/bin/env python3
"""Check a plan against a problem by the rules in CONTRACT.md, sharing no code with the package.

    check_plan.py PROBLEM.json PLAN.json

Prints the plan's value and every broken rule. Exits 1 if a rule is broken or the plan
misstates its objective. It expects a valid problem with its times as period numbers.
The plan may also be what `rank --json` prints.
"""

import graphlib
import json
import math
import sys
from collections import defaultdict

ROUNDING = 1e-12  # of a limit
TOLERANCE = 1e-6  # of an order's quantity, and of a stated objective
TASK_KEYS = ("duration", "uses", "duration_deviation", "uses_deviation", "modes", "links", "returns")


def at(value, period):
    return value[min(max(period, 0), len(value) - 1)] if isinstance(value, list) else value


def worst(deviations, gamma):
    """The largest total that a Bertsimas-Sim budget of gamma can take from these deviations."""
    ranked = sorted(deviations, reverse=True)
    return sum(d * min(1, max(0, gamma - k)) for k, d in enumerate(ranked))


def over(amount, limit):
    return amount > limit + ROUNDING * abs(limit)


def long_form(project):
    return {"tasks": [{"name": "work", **{k: project[k] for k in TASK_KEYS if k in project}}], **project}


def in_mode(task, name):
    """The task with its chosen mode's keys in place of its own; None if there is no such mode."""
    if not task.get("modes"):
        return task
    return next(({**task, **mode, "name": task["name"]} for mode in task["modes"] if mode["name"] == name), None)


def off_due(item, end):
    """What a project or a task pays for ending after or before it is due."""
    if item.get("due") is None:
        return 0
    return item.get("late_cost", 0) * max(0, end - item["due"]) + item.get("early_cost", 0) * max(0, item["due"] - end)


def counted(problem, project, of):
    """What a selected project adds to a quota: 1, a score, or its stated use of a supply in all."""
    if not of:
        return 1
    is_resource = any(r["name"] == of for r in problem.get("resources", []))
    uses = ((t.get("uses", {}).get(of, 0), t["duration"] if is_resource else 1) for t in project["tasks"])
    return project.get("scores", {}).get(of, 0) + sum(
        sum(x) if isinstance(x, list) else x * periods for x, periods in uses
    )


def selection_faults(problem, projects, chosen):
    broken = [f"{name} is required" for name, p in projects.items() if p.get("required") and name not in chosen]
    broken += [f"exclusive: {g}" for g in problem.get("exclusive", []) if sum(n in chosen for n in g) > 1]
    broken += [f"together: {g}" for g in problem.get("together", []) if len({n in chosen for n in g}) > 1]
    broken += [f"{a} requires {b}" for a, b in problem.get("requires", []) if a in chosen and b not in chosen]
    for quota in problem.get("quotas", []):
        amounts = {n: counted(problem, projects[n], quota.get("of")) for n in chosen}
        total, whole = sum(amounts.get(n, 0) for n in quota.get("projects", projects)), sum(amounts.values())
        lows, highs = (
            [quota[key] * scale for key, scale in ((side, 1), (f"{side}_share", whole)) if quota.get(key) is not None]
            for side in ("min", "max")
        )
        if any(over(low, total) for low in lows) or any(over(total, high) for high in highs):
            broken.append(f"quota {quota['name']} is at {total}")
    return broken


def link_faults(projects, times, now):
    """times: (project, task) -> {"S": start, "F": end}, for the selected tasks."""
    broken = []
    for name in {name for name, _ in times}:
        for task in projects[name]["tasks"]:
            for link in task.get("links", []):
                home, kind = link.get("project") or name, link.get("kind", "FS")
                other = home, link.get("task") or projects[home]["tasks"][0]["name"]
                lag = times[name, task["name"]][kind[1]] - times[other][kind[0]] if other in times else None
                if lag is not None and max(times[name, task["name"]]["S"], times[other]["S"]) < now:
                    continue
                if (
                    lag is None
                    or lag < link.get("lag", 0)
                    or (link.get("max_lag") is not None and lag > link["max_lag"])
                ):
                    broken.append(f"{name}/{task['name']} breaks its {kind} link from {other}")
    return broken


def heaviest_unordered(weights, ancestors):
    """The most weight on tasks of which no two are ordered: the total less the most that can be handed on."""
    room = defaultdict(lambda: defaultdict(float))
    for task, weight in weights.items():
        room["source"]["gives", task] = room["takes", task]["sink"] = weight
        for earlier in ancestors[task] & weights.keys():
            room["gives", earlier]["takes", task] = math.inf
    total = sum(weights.values())
    while True:
        came_from, queue = {"source": None}, ["source"]
        for node in queue:
            for onward, free in list(room[node].items()):
                if free > 1e-12 and onward not in came_from:
                    came_from[onward] = node
                    queue.append(onward)
        if "sink" not in came_from:
            return total
        path, node = [], "sink"
        while came_from[node] is not None:
            path.append((came_from[node], node))
            node = came_from[node]
        amount = min(room[a][b] for a, b in path)
        for a, b in path:
            room[a][b] -= amount
            room[b][a] += amount
        total -= amount


def evaluate_sequence(problem, projects, plan):
    """The `path` duration model: the plan is an order, and every end is taken at its own worst case."""
    chosen, robust, horizon = plan["projects"], plan["robust"], problem["horizon"]
    gamma, rate = int(robust.get("duration", 0)), 1 + problem.get("discount_rate", 0)
    tasks = {(n, t["name"]): t for n in chosen for t in projects[n]["tasks"]}
    broken = selection_faults(problem, projects, chosen)
    broken += [f"{n} needs {other}" for n in chosen for other in projects[n].get("after", []) if other not in chosen]
    before = {
        (n, k): {(n, a) for a in t.get("after", [])} | {o for o in tasks if o[0] in projects[n].get("after", [])}
        for (n, k), t in tasks.items()
    }
    for a, b in plan.get("sequence", []):
        if tuple(a) not in tasks or tuple(b) not in tasks:
            return None, [f"the sequence names a task that is not selected: {a}, {b}"]
        before[tuple(b)].add(tuple(a))
    try:
        order = list(graphlib.TopologicalSorter(before).static_order())
    except graphlib.CycleError:
        return None, ["the sequence has a cycle"]
    ends, ancestors, value, losses = {}, {}, 0.0, []  # ends[task][g]: its latest end after at most g overruns
    for key in order:
        task, release = tasks[key], max(projects[key[0]].get("release", 0), tasks[key].get("release", 0))
        ready = [max([release] + [ends[b][g] for b in before[key]]) for g in range(gamma + 1)]
        late = math.ceil(task.get("duration_deviation", 0) - 1e-9)
        ends[key] = [task["duration"] + max(ready[g], ready[g - 1] + late if g else 0) for g in range(gamma + 1)]
        ancestors[key] = before[key].union(*(ancestors[b] for b in before[key]))
        end = ends[key][-1]
        value += task.get("benefit", 0) / rate**end + at(task.get("benefit_by_end", 0), end - 1) - off_due(task, end)
        if chosen[key[0]][key[1]] != ready[0]:
            broken.append(f"{key} should start at {ready[0]} when nothing overruns")
        if any(
            end > limit
            for limit in (horizon, projects[key[0]].get("deadline"), task.get("deadline"))
            if limit is not None
        ):
            broken.append(f"{key} can end as late as {end}")
    for name in chosen:
        project, last = projects[name], max(ends[name, k][-1] for k in chosen[name])
        value += (
            project.get("benefit", 0) / rate**last
            + at(project.get("benefit_by_end", 0), last - 1)
            - off_due(project, last)
        )
        losses.append(project.get("benefit_deviation", 0) / rate**last)
    for resource in problem.get("resources", []):
        uses = {k: q for k, t in tasks.items() if t["duration"] and (q := t.get("uses", {}).get(resource["name"]))}
        if over(heaviest_unordered(uses, ancestors), resource["capacity"]):
            broken.append(f"tasks that the sequence leaves unordered exceed {resource['name']}")
    for budget in problem.get("budgets", []):
        spent = (t.get("uses", {}).get(budget["name"], 0) for t in tasks.values())
        if over(sum(sum(x) if isinstance(x, list) else x for x in spent), budget["limit"]):
            broken.append(f"{budget['name']} is overspent")
    return value - worst(losses, robust.get("benefit", 0)), broken


def in_scenario(problem, scenario):
    """The ordinary problem that this future gives."""

    def scaled(item, factors):
        times = lambda x, factor: [part * factor for part in x] if isinstance(x, list) else x * factor
        uses = {"uses": {k: times(x, factors.get(k, 1)) for k, x in item["uses"].items()}} if "uses" in item else {}
        return {
            **item,
            **uses,
            **({"modes": [scaled(mode, factors) for mode in item["modes"]]} if item.get("modes") else {}),
        }

    def changed(project):
        name = project["name"]
        durations = scenario.get("durations", {}).get(name, {})
        tasks = [
            scaled(t, scenario.get("uses", {}).get(name, {}))
            | ({"duration": durations[t["name"]]} if t["name"] in durations else {})
            for t in long_form(project)["tasks"]
        ]
        return {**project, "tasks": tasks, "benefit": scenario.get("benefit", {}).get(name, project.get("benefit", 0))}

    limits = scenario.get("limits", {})
    supplies = {
        kind: [{**each, key: limits.get(each["name"], each[key])} for each in problem.get(kind, [])]
        for kind, key in (("resources", "capacity"), ("budgets", "limit"))
    }
    return {**problem, **supplies, "projects": [changed(p) for p in problem["projects"]], "scenarios": []}


def chances(problem):
    return [s.get("probability", 1 / len(problem["scenarios"])) for s in problem["scenarios"]]


def risk_adjusted(values, probabilities, risk):
    """A mix of the mean, and the mean of the worst tail (CVaR)."""
    aversion, tail = risk.get("aversion", 0), risk.get("tail", 0.05)
    worst_part, left = 0.0, tail
    for value, probability in sorted(zip(values, probabilities)):
        worst_part, left = worst_part + value * min(probability, left), left - min(probability, left)
    return (1 - aversion) * sum(v * p for v, p in zip(values, probabilities)) + aversion * worst_part / tail


def evaluate_scenarios(problem, plan):
    """One plan for all futures."""
    risk = plan.get("risk") or {}
    values, faults = zip(*(evaluate(in_scenario(problem, s), plan) for s in problem["scenarios"]))
    if None in values:
        return None, faults[values.index(None)]
    failing = sum(p for p, broken in zip(chances(problem), faults) if broken)
    broken = (
        [f"it fails with probability {failing}: {next(filter(None, faults))[0]}"]
        if failing > risk.get("chance", 0) + 1e-9
        else []
    )
    return risk_adjusted(values, chances(problem), risk), broken


def evaluate_ranking(problem, ranked):
    """One ranking, and for each future a plan that selects the top of it."""
    ranking, values, broken = ranked["ranking"], [], []
    if sorted(ranking) != sorted(p["name"] for p in problem["projects"]):
        return None, ["the ranking does not list each project once"]
    for scenario in problem["scenarios"]:
        plan = ranked["plans"][scenario["name"]]
        value, faults = evaluate(in_scenario(problem, scenario), plan)
        faults += ["it skips a higher project"] * (set(plan["projects"]) != set(ranking[: len(plan["projects"])]))
        values, broken = [*values, value], broken + [f"{scenario['name']}: {fault}" for fault in faults]
    return (None if None in values else risk_adjusted(values, chances(problem), ranked.get("risk") or {})), broken


def evaluate(problem, plan):
    """Return (objective, broken rules)."""
    if problem.get("scenarios"):
        return (evaluate_ranking if "ranking" in plan else evaluate_scenarios)(problem, plan)
    horizon, chosen, robust = problem["horizon"], plan["projects"], plan.get("robust") or {}
    projects = {p["name"]: long_form(p) for p in problem["projects"]}
    resources = {r["name"] for r in problem.get("resources", [])}
    broken = [f"unknown project {name}" for name in chosen if name not in projects]
    broken += [
        f"{name}: wrong set of tasks"
        for name in chosen
        if name in projects and set(chosen[name]) != {t["name"] for t in projects[name]["tasks"]}
    ]
    if broken:
        return None, broken
    for name in chosen:
        tasks = [in_mode(t, (plan.get("modes") or {}).get(name, {}).get(t["name"])) for t in projects[name]["tasks"]]
        if None in tasks:
            return None, [f"{name}: a mode is missing or unknown"]
        projects[name] = {**projects[name], "tasks": tasks}
    if robust.get("duration_model") == "path":
        return evaluate_sequence(problem, projects, plan)

    def discount(time):
        return (1 + problem.get("discount_rate", 0)) ** -time

    gamma = robust.get("duration", 0)
    shared = robust.get("duration_model", "task") == "shared"
    buffer = (
        worst([t.get("duration_deviation", 0) for n in chosen for t in projects[n]["tasks"]], gamma) if shared else 0
    )

    def length(task):
        stretch = 0 if shared else math.ceil(min(gamma, 1) * task.get("duration_deviation", 0) - 1e-9)
        return task["duration"] + stretch

    value, losses, span, times, now = 0.0, [], {}, {}, plan.get("now") or 0
    use, back = (defaultdict(lambda: [0.0] * (horizon + 1)) for _ in range(2))
    escalation = {
        each["name"]: 1 + each.get("escalation", 0)
        for each in problem.get("resources", []) + problem.get("budgets", [])
    }
    extra = defaultdict(list)  # name -> (first period, last period + 1, deviation)
    for name, starts in chosen.items():
        project = projects[name]
        ends = {t["name"]: starts[t["name"]] + length(t) for t in project["tasks"]}
        first, last = span[name] = min(starts.values()), max(ends.values())
        if any(s != int(s) for s in starts.values()):
            return None, [f"{name}: a start is not a whole number"]
        if first < project.get("release", 0) or last > min(horizon, project.get("deadline", horizon)):
            return None, [f"{name}: runs {first}..{last}, outside its window"]
        if project.get("max_span") is not None and last - first > project["max_span"]:
            broken.append(f"{name} spans {last - first} periods")
        value += project.get("benefit", 0) * discount(last) - off_due(project, last)
        value += at(project.get("benefit_by_start", 0), first) + at(project.get("benefit_by_end", 0), last - 1)
        losses.append(project.get("benefit_deviation", 0) * discount(last))
        for task in project["tasks"]:
            start, end = starts[task["name"]], ends[task["name"]]
            times[name, task["name"]] = {"S": start, "F": end}
            if start < task.get("release", 0) or (task.get("deadline") is not None and end > task["deadline"]):
                broken.append(f"{name}/{task['name']} runs {start}..{end}, outside its window")
            value += (
                task.get("benefit", 0) * discount(end) + at(task.get("benefit_by_end", 0), end - 1) - off_due(task, end)
            )
            broken += [
                f"{name}/{task['name']} starts too soon after {other}"
                for other in task.get("after", [])
                if max(start, starts[other]) >= now and over(ends[other] + buffer, start)
            ]
            delay = start - project.get("release", 0)
            for what, amount in task.get("uses", {}).items():
                if what in resources:
                    amount = [at(amount, k) for k in range(end - start)]
                for k, part in enumerate(amount if isinstance(amount, list) else [amount]):
                    use[what][start + k] += part * escalation.get(what, 1) ** delay
            for what, deviation in task.get("uses_deviation", {}).items():
                extra[what].append((start, end, deviation * escalation[what] ** delay))
            for what, amount in task.get("returns", {}).items():
                parts = amount if isinstance(amount, list) else [amount] * (horizon if what in resources else 1)
                for t, part in zip(range(end, horizon + 1), parts):
                    back[what][t] += part
    for interaction in problem.get("interactions", []):
        if all(name in chosen for name in interaction["projects"]):
            last_start, last_end = map(max, zip(*(span[name] for name in interaction["projects"])))
            value += interaction.get("benefit", 0) * discount(last_end)
            for what, amount in interaction.get("saves", {}).items():
                back[what][last_start] += amount
    value -= worst(losses, robust.get("benefit", 0))

    broken += selection_faults(problem, projects, chosen) + link_faults(projects, times, now)
    broken += [
        f"{name} needs {other} to have ended"
        for name in chosen
        for other in projects[name].get("after", [])
        if other not in chosen
        or (span[other][1] > span[name][0] and max(span[name][0], *chosen[other].values()) >= now)
    ]

    for resource in problem.get("resources", []):
        name = resource["name"]
        for t in range(now, horizon):
            margin = worst([d for s, e, d in extra[name] if s <= t < e], robust.get("use", 0))
            if over(use[name][t] + margin, at(resource["capacity"], t) + back[name][t]):
                broken.append(f"{name} is over capacity at time {t}")
    for budget in problem.get("budgets", []):
        name, limit = budget["name"], budget["limit"]
        for t in range(budget.get("until", horizon + 1)):
            margin = worst([d for s, _, d in extra[name] if s <= t], robust.get("use", 0))
            arrived = sum(limit[: t + 1]) if isinstance(limit, list) else limit
            if over(sum(use[name][: t + 1]) + margin, arrived + sum(back[name][: t + 1])):
                broken.append(f"{name} is overspent at time {t}")
                break

    for material in problem.get("materials", []):
        name, life = material["name"], material.get("shelf_life", horizon + 1)
        bought = [0.0] * (horizon + 1)
        for order in plan.get("orders", []):
            if order["material"] == name:
                if not 0 <= order["time"] < horizon or order["quantity"] < 0:
                    return None, [f"{name}: bad order {order}"]
                bought[order["time"]] += order["quantity"]
        left, stock = bought[:], 0.0
        for t in range(horizon + 1):
            need = use[name][t]
            for lot in range(max(0, t - life + 1), t + 1):
                taken = min(need, left[lot])
                left[lot], need = left[lot] - taken, need - taken
            if need > TOLERANCE * use[name][t]:
                broken.append(f"no fresh {name} at time {t}")
            stock += bought[t] - use[name][t]
            if t < horizon:
                cost = (
                    at(material.get("order_cost", 0), t) * (bought[t] > 0)
                    + at(material.get("unit_cost", 0), t) * bought[t]
                )
                value -= (cost + at(material.get("holding_cost", 0), t) * stock) * discount(t)
    return value, broken


def main():
    problem, plan = (json.load(open(path, encoding="utf-8")) for path in sys.argv[1:3])
    value, broken = evaluate(problem, plan)
    stated = plan.get("objective")
    if None not in (value, stated) and abs(value - stated) > TOLERANCE * max(1, abs(value)):
        broken.append(f"the plan states {stated}, its value is {value}")
    print(*broken, f"value {value}", sep="\n")
    return bool(broken)


if __name__ == "__main__":
    sys.exit(main())
