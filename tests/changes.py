"""Random changes to a tiny model, and the optimum of each by brute force. It imports nothing from the package.

A change is written once, as functions of a `Facts` or of the Pyomo model, which offer the same names.
"""

import math
import random
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, combinations

import pyomo.environ as pyo

from tests import enumeration as brute

KINDS = ("row", "variable", "off", "objective", "carbon", "reinvestment", "orders", "fixed", "periods", "balance")
SLACK = 1e-9


class _Lookup:
    def __init__(self, rule):
        self.rule = rule

    def __getitem__(self, key):
        return self.rule(*key) if isinstance(key, tuple) else self.rule(key)


class Facts:
    """The named expressions' values under one schedule."""

    def __init__(self, document, runs):
        placed = {(run.project["name"], task["name"]): (task, s, e) for run in runs for task, s, e in run.tasks}
        budgets = {each["name"] for each in document.get("budgets", ())}

        def use(name, t):
            amounts = [(brute._use(task, name), s, e) for task, s, e in placed.values()]
            if name in budgets:
                return sum(
                    brute._entry(a, t - s)
                    for a, s, e in amounts
                    if (s <= t < s + len(a) if isinstance(a, list) else s == t)
                )
            return sum(brute._entry(a, t - s) for a, s, e in amounts if s <= t < e)

        self.selected = _Lookup(lambda p: int(any(run.project["name"] == p for run in runs)))
        self.mode = _Lookup(lambda p, j, m: int((p, j) in placed and placed[p, j][0].get("mode") == m))
        self.start = _Lookup(lambda *key: placed[key][1] if key in placed else 0)
        self.end = _Lookup(lambda *key: placed[key][2] if key in placed else 0)
        self.has_started = _Lookup(lambda p, j, t: int((p, j) in placed and placed[p, j][1] <= t))
        self.has_ended = _Lookup(lambda p, j, t: int((p, j) in placed and placed[p, j][2] <= t))
        self.use = _Lookup(use)


@dataclass
class Change:
    document: dict  # the problem, less the rules that are switched off
    rows: list = field(default_factory=list)  # (least, sum, most)
    off: tuple = ()
    goal: object = None  # what is added to `weight` times the plan's value
    weight: float = 1
    sense: int = 1
    excess: tuple = ()  # (sum, free amount, the most excess, its price, whether it is whole), with a new variable
    orders: tuple = ()  # (times that are barred, times that are forced, the most orders) of the first material
    balance: tuple = ()  # (what there is at first, the most that can be held, the sum taken in each period)
    fixed: dict = field(default_factory=dict)

    def apply(self, model):
        for name in self.off:
            model.component(name).deactivate()
        model.mine = pyo.ConstraintList()
        for least, total, most in self.rows:
            # The product keeps a row whose sum is a plain number an expression.
            model.mine.add((least, total(model) + 0 * next(iter(model.selected.values())), most))
        for name, value in self.fixed.items():
            model.selected[name].fix(value)
        penalty = 0
        if self.excess:
            total, free, most, price, whole = self.excess
            model.excess = pyo.Var(domain=pyo.NonNegativeIntegers if whole else pyo.NonNegativeReals)
            model.mine.add(total(model) <= free + model.excess)
            model.mine.add(2 * model.excess <= 2 * most)
            penalty = price * model.excess
        if self.balance:
            held, most, takings = self.balance
            model.held = pyo.Var(range(len(takings)), bounds=(0, most))
            for t, taken in enumerate(takings):
                model.mine.add(model.held[t] == (model.held[t - 1] if t else held) - taken(model))
        if self.orders:
            name, (barred, forced, most) = self.document["materials"][0]["name"], self.orders
            for t in (*barred, *forced):
                model.mine.add(model.order[name, t] == int(t in forced))
            model.mine.add(sum(model.order[name, t] for t in range(self.document["horizon"])) <= most)
        if self.goal:
            model.objective.deactivate()
            total = self.weight * model.plan_value + self.goal(model) + 0 * next(iter(model.selected.values()))
            model.goal = pyo.Objective(expr=total, sense=pyo.maximize if self.sense > 0 else pyo.minimize)
        elif self.excess and self.excess[3]:
            model.objective.expr -= penalty
        return model

    def score(self, facts):
        """What it adds to the objective, or None if a row is broken."""
        if any(facts.selected[name] != value for name, value in self.fixed.items()):
            return None
        for least, total, most in self.rows:
            amount = total(facts)
            if (least is not None and amount < least - SLACK) or (most is not None and amount > most + SLACK):
                return None
        if self.balance:
            held, most, takings = self.balance
            if not all(-SLACK <= held - each <= most + SLACK for each in accumulate(taken(facts) for taken in takings)):
                return None
        if not self.excess:
            return self.goal(facts) if self.goal else 0
        total, free, most, price, whole = self.excess
        over = max(total(facts) - free, 0)
        over = math.ceil(over - SLACK) if whole else over
        return -price * over if over <= most + SLACK else None

    def optimum(self, robust):
        """In the model's own terms, or None if it has no solution."""
        document, best, scored = self.document, -math.inf, []
        cost_of = cache(self._cost)
        for runs in brute._schedules(document, robust):
            if (score := self.score(Facts(document, runs))) is not None:
                scored.append((self.sense * (score + self.weight * brute._benefit(document, runs)), runs))
        for most, runs in sorted(scored, key=lambda pair: -pair[0]):
            if most <= best:  # costs and losses are never negative
                break
            tasks = [placed for run in runs for placed in run.tasks]
            if not (brute._links_hold(document, runs) and brute._quotas_hold(document, runs)):
                continue
            if brute._buffers_hold(runs, tasks, robust) and brute._supplies_last(document, runs, robust["use"]):
                losses = [run.project.get("benefit_deviation", 0) * brute._worth(document, run.end) for run in runs]
                costs = (cost_of(k, brute._demand(each, tasks)) for k, each in enumerate(document.get("materials", ())))
                if (cost := brute.worst(losses, robust["benefit"]) + sum(costs)) < math.inf:
                    best = max(best, most - self.weight * cost)
        return None if best == -math.inf else self.sense * best

    def _cost(self, index, demand):
        document, material = self.document, self.document["materials"][index]
        if index or not self.orders:
            return brute._cheapest_orders(document, material, demand)[0]
        barred, forced, most = self.orders
        life, least = material.get("shelf_life", math.inf), math.inf

        def price(key, t):
            return brute._entry(material.get(key, 0), t) * brute._worth(document, t)

        for times in (each for size in range(most + 1) for each in combinations(range(document["horizon"]), size)):
            if set(forced) <= set(times) and not set(barred) & set(times):
                cost = sum(price("order_cost", t) for t in times)
                for used, amount in demand:
                    fresh = [t for t in times if t <= used < t + life]
                    units = (
                        price("unit_cost", t) + sum(price("holding_cost", k) for k in range(t, used)) for t in fresh
                    )
                    cost += amount * min(units, default=math.inf)
                least = min(least, cost)
        return least


def random_change(document, robust, seed, kind, atoms=None):
    """`atoms` are the named expressions that it may use."""
    rng = random.Random(f"change {seed}")
    schedules = list(brute._schedules(document, robust))

    def typical(total):
        """Its value under some schedule, so that a row on it neither always holds nor never does."""
        return total(Facts(document, rng.choice(schedules))) if schedules else 1

    def row():
        total = _random_sum(document, rng, atoms)
        level = typical(total)
        return rng.choice([(None, total, level), (None, total, level), (level, total, None), (level - 1, total, level)])

    names, change = [each["name"] for each in document["projects"]], Change(document)
    if kind == "variable":
        total = _random_sum(document, rng, atoms)
        change.excess = total, typical(total) - 1.5, rng.choice([1, 3, 50]), rng.choice([0, 0.7, 3]), rng.random() < 0.5
    elif kind == "off":
        tied = any(p.get("after") or any(t.get("links") for t in p["tasks"]) for p in document["projects"])
        families = {"capacity": ["resources"], "budget": ["budgets"], "exclusive": ["exclusive"], "quota": ["quotas"]}
        families |= {} if tied else {"needs": ["requires", "together"]}
        used = [name for name, keys in families.items() if any(map(document.get, keys))]
        change.off = tuple(rng.sample([*used, "required"], min(2, len(used) + 1)))
        limits = {"resources": "capacity", "budgets": "limit"}
        change.document = document | {
            key: [each | {limits[key]: 1e6} for each in document.get(key, ()) if key in limits]
            for name in change.off
            for key in families.get(name, ())
        }
        if "required" in change.off:
            change.document["projects"] = [each | {"required": False} for each in document["projects"]]
    elif kind == "objective":
        change.goal, change.sense = _random_sum(document, rng, atoms), rng.choice([1, -1])
        change.weight, change.rows = rng.choice([0, 0.5]) * (change.sense > 0), [row()] * (rng.random() < 0.5)
    elif kind == "carbon":
        emissions = {key: rng.randint(0, 4) for key in _modes(document)}
        change.rows = [(None, lambda m: sum(each * m.mode[key] for key, each in emissions.items()), rng.randint(0, 4))]
    elif kind == "reinvestment" and document["budgets"]:
        change.off, change.document = (
            ("budget",),
            document | {"budgets": [each | {"until": 0} for each in document["budgets"]]},
        )
        returns = {key: rng.randint(0, 3) for key in _tasks(document)}
        for budget, t in ((each, t) for each in document["budgets"] for t in range(document["horizon"] + 1)):

            def owed(m, name=budget["name"], t=t):
                back = sum(amount * m.has_ended[(*key, t)] for key, amount in returns.items())
                return sum(m.use[name, s] for s in range(t + 1)) - back

            change.rows.append((None, owed, brute._up_to(budget["limit"], t) / 2))
    elif kind == "orders" and document["materials"]:
        times = rng.sample(range(document["horizon"]), 3)
        change.orders = times[: rng.randint(0, 2)], times[2:] * rng.randint(0, 1), rng.randint(1, 3)
    elif kind == "periods":
        weights = {key: rng.choice([0, 1, 1, 2, 0.7]) for key in _tasks(document)}
        shares = {each["name"]: rng.choice([0, 0.3, 1]) for each in document.get("resources", ())}
        limit, sign = rng.choice([1, 2, 2.5, 4]), rng.choice([1, 1, -1])
        for t in rng.sample(range(document["horizon"]), document["horizon"] - rng.choice([0, 0, 2])):

            def load(m, t=t):
                running = sum(w * (m.has_started[(*key, t)] - m.has_ended[(*key, t)]) for key, w in weights.items())
                return sign * (running + sum(share * m.use[name, t] for name, share in shares.items()))

            level = limit + (rng.random() < 0.2)
            change.rows.append((None, load, level) if sign > 0 else (-level, load, None))
    elif kind == "balance":
        takings = [_random_sum(document, rng, atoms) for _ in range(3)]
        change.balance = max(typical(takings[0]), 0) + 2, rng.choice([6, 1_000]), takings
    elif kind == "fixed":
        change.fixed = {rng.choice(names): rng.randint(0, 1)}
    else:
        change.rows = [row() for _ in range(rng.randint(1, 2))]
    return change


def _tasks(document):
    return [(project["name"], task["name"]) for project in document["projects"] for task in project["tasks"]]


def _modes(document):
    pairs = ((project, task) for project in document["projects"] for task in project["tasks"])
    return [(project["name"], task["name"], mode["name"]) for project, task in pairs for mode in task.get("modes", ())]


def _random_sum(document, rng, atoms):
    times, tasks = range(document["horizon"] + 1), _tasks(document)
    supplies = [each["name"] for key in ("resources", "budgets") for each in document.get(key, ())]
    keys = {"selected": [each["name"] for each in document["projects"]], "mode": _modes(document)}
    keys |= {"start": tasks, "end": tasks, "use": [(name, t) for name in supplies for t in times]}
    keys |= dict.fromkeys(("has_started", "has_ended"), tuple((*task, t) for task in tasks for t in times))
    names = [name for name, each in keys.items() if each and name in (atoms or keys)]
    drawn = rng.choices(names, k=rng.randint(1, 4))
    terms = [(rng.choice([1, 1, 2, -1, 0.5, -1.3]), name, rng.choice(keys[name])) for name in drawn]
    return lambda m: sum(weight * getattr(m, name)[key] for weight, name, key in terms)
