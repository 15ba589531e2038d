"""The peer to beat: the nominal problem as an OR-Tools user would model it for CP-SAT.

    python scripts/cpsat_peer.py PROBLEM.json SECONDS WORKERS > PLAN.json

Problems of one-task projects get a time-indexed model, all others an interval model.
Uses must be whole numbers. Money is rounded to 1e-4, so the objective is recomputed from the plan.
Model building counts against the time limit.
"""
# ruff: noqa: B023 - each lambda is used at once, within its turn of the loop

import json
import math
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

import ppssp

SCALE = 10_000


def at(value: Any, period: int) -> Any:
    return value[min(max(period, 0), len(value) - 1)] if isinstance(value, list) else value


def windows(problem: Any, project: Any) -> dict[str, range]:
    """Earliest and latest start of each task; tasks are listed after their predecessors."""
    tasks = project["tasks"]
    length = {t["name"]: t["duration"] for t in tasks}
    early: dict[str, int] = {}
    end = dict.fromkeys(length, min(problem["horizon"], project.get("deadline", problem["horizon"])))
    for t in tasks:
        early[t["name"]] = max([project.get("release", 0)] + [early[a] + length[a] for a in t.get("after", [])])
    for t in reversed(tasks):
        for a in t.get("after", []):
            end[a] = min(end[a], end[t["name"]] - t["duration"])
    return {n: range(early[n], end[n] - length[n] + 1) for n in length}


def solve(problem: Any, seconds: float, workers: int) -> dict[str, Any]:
    began = time.time()
    model, horizon, rate = cp_model.CpModel(), problem["horizon"], problem.get("discount_rate", 0)
    indexed = all(len(p["tasks"]) == 1 for p in problem["projects"])
    materials = {m["name"]: m for m in problem.get("materials", [])}
    budgets = {b["name"]: b for b in problem.get("budgets", [])}
    picked = {p["name"]: model.new_bool_var("") for p in problem["projects"]}
    gain: list[Any] = []
    starts: dict[str, Any] = {}
    span: dict[str, Any] = {}
    lots, load, spend, boxes = (defaultdict[Any, Any](list) for _ in range(4))
    ordered = {(n, t): model.new_bool_var("") for n in materials for t in range(horizon)}

    def discount(t: int) -> float:
        return (1 + rate) ** -t

    def one_hot(var: Any, times: range, present: Any) -> dict[int, Any]:
        flags = {t: model.new_bool_var("") for t in times}
        model.add_exactly_one([*flags.values(), ~present])
        for t, flag in flags.items():
            model.add(var == t).only_enforce_if(flag)
        model.add(var == times[0] + sum((t - times[0]) * f for t, f in flags.items()))
        return flags

    def earn(var: Any, times: range, present: Any, worth: Any, flags: Any = None) -> None:
        values = [worth(t) for t in times]
        if len(set(values)) == 1:
            gain.append((present, values[0]))
        else:
            flags = flags or one_hot(var, times, present)
            gain.extend(zip(flags.values(), values, strict=True))

    for (n, t), flag in ordered.items():
        gain.append((flag, -at(materials[n].get("order_cost", 0), t) * discount(t)))
    for p in problem["projects"]:
        name, present, window = p["name"], picked[p["name"]], windows(problem, p)
        if p.get("required"):
            model.add(present == 1)
        if not all(window.values()):
            model.add(present == 0)
            continue
        start = starts[name] = {n: model.new_int_var(w[0], w[-1], "") for n, w in window.items()}
        end = {t["name"]: start[t["name"]] + t["duration"] for t in p["tasks"]}
        for task in p["tasks"]:
            s, w, d, uses = start[task["name"]], window[task["name"]], task["duration"], task.get("uses", {})
            for a in task.get("after", []):
                model.add(s >= end[a])
            timed = any(
                n in materials
                or isinstance(q, list)
                or "until" in budgets.get(n, {})
                or isinstance(budgets.get(n, {}).get("limit"), list)
                for n, q in uses.items()
            )
            flags = one_hot(s, w, present) if indexed or timed else {}
            earn(
                s,
                w,
                present,
                lambda t: task.get("benefit", 0) * discount(t + d) + at(task.get("benefit_by_end", 0), t + d - 1),
                flags,
            )
            for n, q in uses.items():
                if n in materials:
                    m = materials[n]
                    life = m.get("shelf_life", horizon + 1)
                    held = [0.0]
                    for t in range(horizon):
                        held.append(held[-1] + at(m.get("holding_cost", 0), t) * discount(t))
                    times = range(max(0, w[0] - life + 1), min(w[-1] + 1, horizon))
                    bought = model.new_int_var(times[0], times[-1], "")
                    model.add_linear_constraint(s - bought, 0, life - 1)
                    for t, flag in one_hot(bought, times, present).items():
                        model.add_implication(flag, ordered[n, t])
                        gain.append((flag, q * (held[t] - at(m.get("unit_cost", 0), t) * discount(t))))
                        lots[n, t].append((flag, q))
                    gain.extend((flag, -q * held[t]) for t, flag in flags.items())
                elif n in budgets:
                    parts = q if isinstance(q, list) else [q]
                    for t, flag in (flags or {0: present}).items():
                        spend[n].append((flag, t, parts))
                elif indexed:
                    for t, flag in flags.items():
                        for k in range(d):
                            if at(q, k):
                                load[n, t + k].append((flag, int(at(q, k))))
                else:
                    for k, size, amount in [(k, 1, x) for k, x in enumerate(q)] if isinstance(q, list) else [(0, d, q)]:
                        boxes[n].append((model.new_optional_fixed_size_interval_var(s + k, size, present, ""), amount))
        if indexed:
            span[name] = s, s + d
            earn(
                s,
                w,
                present,
                lambda t: (
                    p.get("benefit", 0) * discount(t + d)
                    + at(p.get("benefit_by_start", 0), t)
                    + at(p.get("benefit_by_end", 0), t + d - 1)
                ),
                flags,
            )
            continue
        firsts = range(min(w[0] for w in window.values()), min(w[-1] for w in window.values()) + 1)
        lasts = range(
            *(max(window[t["name"]][i] + t["duration"] for t in p["tasks"]) + k for i, k in ((0, 0), (-1, 1)))
        )
        first, last = span[name] = (
            model.new_int_var(firsts[0], firsts[-1], ""),
            model.new_int_var(lasts[0], lasts[-1], ""),
        )
        model.add_min_equality(first, start.values())
        model.add_max_equality(last, end.values())
        earn(first, firsts, present, lambda t: at(p.get("benefit_by_start", 0), t))
        earn(last, lasts, present, lambda t: p.get("benefit", 0) * discount(t) + at(p.get("benefit_by_end", 0), t - 1))

    def total(terms: Any) -> Any:
        return cp_model.LinearExpr.weighted_sum([v for v, _ in terms], [c for _, c in terms])

    for r in problem.get("resources", []):
        capacity = [math.floor(at(r["capacity"], t)) for t in range(horizon)]
        if indexed:
            for t in range(horizon):
                model.add(total(load[r["name"], t]) <= capacity[t])
        else:
            top = max(capacity)
            items = boxes[r["name"]] + [
                (model.new_fixed_size_interval_var(t, 1, ""), top - c) for t, c in enumerate(capacity) if c < top
            ]
            model.add_cumulative([i for i, _ in items], [q for _, q in items], top)
    for n, b in budgets.items():
        until, limit = b.get("until", horizon + 1), b["limit"]
        for t in range(until) if isinstance(limit, list) else [until - 1]:
            terms = [(flag, int(sum(parts[: t - s + 1]))) for flag, s, parts in spend[n] if s <= t]
            model.add(total(terms) <= math.floor(sum(limit[: t + 1]) if isinstance(limit, list) else limit))
    for p in problem["projects"]:
        for other in p.get("after", []):
            model.add_implication(picked[p["name"]], picked[other])
            if p["name"] in span and other in span:
                model.add(span[p["name"]][0] >= span[other][1]).only_enforce_if(picked[p["name"]])
    for group in problem.get("exclusive", []):
        model.add_at_most_one(picked[n] for n in group)
    for group in problem.get("together", []):
        for n in group[1:]:
            model.add(picked[n] == picked[group[0]])
    for a, b in problem.get("requires", []):
        model.add_implication(picked[a], picked[b])
    model.maximize(total([(v, round(c * SCALE)) for v, c in gain]))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.1, seconds - (time.time() - began))
    solver.parameters.num_workers = workers
    status = solver.solve(model)
    plan: dict[str, Any] = {
        "status": solver.status_name(status).lower(),
        "objective": None,
        "bound": None,
        "projects": {},
        "orders": [],
    }
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        plan["projects"] = {
            n: {t: solver.value(v) for t, v in s.items()} for n, s in starts.items() if solver.value(picked[n])
        }
        plan["orders"] = [
            {"material": n, "time": t, "quantity": q}
            for (n, t), parts in lots.items()
            if (q := sum(q for flag, q in parts if solver.value(flag)))
        ]
        verdict = ppssp.check(ppssp.Problem(**problem), ppssp.Plan(projects=plan["projects"], orders=plan["orders"]))
        assert verdict.ok, verdict.broken
        plan["objective"] = verdict.value
        plan["bound"] = plan["objective"] if status == cp_model.OPTIMAL else solver.best_objective_bound / SCALE
    return {**plan, "seconds": round(time.time() - began, 2)}


if __name__ == "__main__":
    with Path(sys.argv[1]).open(encoding="utf-8") as file:
        print(json.dumps(solve(json.load(file), float(sys.argv[2]), int(sys.argv[3]))))
