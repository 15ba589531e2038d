"""What a plan draws on, period by period: resource loads, budget spending and material stock."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, chain, repeat
from typing import NamedTuple

from ppssp.instances.collector import collector_paused
from ppssp.instances.fields import at
from ppssp.instances.parts import Budget, Material, Project, Quota, Task
from ppssp.instances.plan import Plan, worst_case
from ppssp.instances.problem import Problem
from ppssp.instances.tolerance import ROUNDING, STATED, exceeds


class Placement(NamedTuple):
    project: Project
    task: Task
    start: int
    end: int


@dataclass
class Load:
    """One resource or budget by time. A budget's figures are running totals, up to its `until`."""

    used: list[float]
    margin: list[float]  # what protection adds to `used`
    limit: list[float]

    def overruns(self) -> list[int]:
        return [t for t, limit in enumerate(self.limit) if exceeds(self.used[t] + self.margin[t], limit)]


@dataclass
class Stock:
    """One material by time, 0 to the horizon."""

    bought: list[float]
    level: list[float]  # at the end of the period, spoiled units included
    shortages: list[int]
    serves: dict[int, list[tuple[str, str]]]  # order time -> (project, task)


def placements(problem: Problem, plan: Plan) -> list[Placement]:
    return [
        Placement(project, task, starts[task.name], starts[task.name] + plan.robust.duration_of(task))
        for project in problem.projects
        if (starts := plan.projects.get(project.name)) is not None
        for task in plan.tasks_of(project)
    ]


def budget_limits(budget: Budget, horizon: int) -> list[float]:
    """The money available up to each time that counts. A milestone can spend at the horizon itself."""
    times = horizon + 1 if budget.until is None else min(budget.until, horizon + 1)
    if isinstance(budget.limit, tuple):
        return list(accumulate((*budget.limit, 0.0)))[:times]
    return [budget.limit] * times


def loads(problem: Problem, placed: Iterable[Placement], gamma: float = 0.0) -> dict[str, Load]:
    """The load on every resource and budget. Placements must lie within the horizon."""
    users = _users(placed)
    found = {}
    for resource in problem.resources:
        limit = [at(resource.capacity, t) for t in range(problem.horizon)]
        found[resource.name] = _resource_load(resource.name, limit, users[resource.name], gamma)
    for budget in problem.budgets:
        limit = budget_limits(budget, problem.horizon)
        found[budget.name] = _budget_load(budget.name, limit, users[budget.name], gamma)
    return found


def total_use(task: Task, budget: str) -> float:
    return sum(amount) if isinstance(amount := task.uses.get(budget, 0.0), tuple) else amount


def broken_quotas(problem: Problem, placed: Iterable[Placement]) -> Iterator[tuple[Quota, float]]:
    """Each with its count or its total."""
    tasks = defaultdict(list)
    for placement in placed if problem.quotas else ():
        tasks[placement.project.name].append(placement.task)
    for quota in problem.quotas:
        members = [tasks[name] for name in quota.projects if name in tasks]
        total = sum(total_use(task, quota.of) for each in members for task in each) if quota.of else len(members)
        if exceeds(quota.min or 0, total) or (quota.max is not None and exceeds(total, quota.max)):
            yield quota, total


def overdraws(problem: Problem, plan: Plan) -> bool:
    placed = placements(problem, plan)
    overloaded = any(load.overruns() for load in loads(problem, placed, plan.robust.use).values())
    return overloaded or any(broken_quotas(problem, placed))


def stocks(problem: Problem, plan: Plan, placed: Iterable[Placement]) -> dict[str, Stock]:
    """The stock of every material. Orders must lie within the horizon."""
    users = _users(placed if problem.materials else ())
    bought = {material.name: [0.0] * (problem.horizon + 1) for material in problem.materials}
    for order in plan.orders:
        bought[order.material][order.time] += order.quantity
    return {each.name: _stock(each, bought[each.name], users[each.name]) for each in problem.materials}


@collector_paused()
def with_users(problem: Problem, plan: Plan) -> Plan:
    """The valid plan, with each order naming the tasks that it serves."""
    stock = stocks(problem, plan, placements(problem, plan)) if plan.orders else {}
    orders = tuple(
        order.model_copy(update={"serves": tuple(stock[order.material].serves[order.time])}) for order in plan.orders
    )
    return plan.model_copy(update={"orders": orders})


def _users(placed: Iterable[Placement]) -> dict[str, list[Placement]]:
    users = defaultdict(list)
    for placement in placed:
        task = placement.task
        for name in task.uses | task.uses_deviation if task.uses_deviation else task.uses:
            users[name].append(placement)
    return users


def _resource_load(name: str, limit: list[float], users: list[Placement], gamma: float) -> Load:
    used = [0.0] * len(limit)
    deviations = defaultdict(list)
    for _, task, start, end in users:
        amount = task.uses.get(name, 0.0)
        if isinstance(amount, tuple):
            for t, part in zip(range(start, end), chain(amount, repeat(at(amount, len(amount)))), strict=False):
                used[t] += part
        else:
            for t in range(start, end):
                used[t] += amount
        if gamma and name in task.uses_deviation:
            for t in range(start, end):
                deviations[t].append(task.uses_deviation[name])
    return Load(used, [worst_case(deviations.get(t, ()), gamma) for t in range(len(limit))], limit)


def _budget_load(name: str, limit: list[float], users: list[Placement], gamma: float) -> Load:
    spent: dict[int, float] = defaultdict(float)
    begun = defaultdict(list)
    for _, task, start, _ in users:
        amount = task.uses.get(name, 0.0)
        for t, part in enumerate(amount if isinstance(amount, tuple) else (amount,), start):
            spent[t] += part
        if gamma and name in task.uses_deviation:
            begun[start].append(task.uses_deviation[name])
    margin, worst = [], 0.0
    so_far: list[float] = []
    for t in range(len(limit)):
        if t in begun:
            so_far = sorted(so_far + begun[t], reverse=True)[: int(gamma) + 1]
            worst = worst_case(so_far, gamma)
        margin.append(worst)
    return Load(list(accumulate(spent.get(t, 0.0) for t in range(len(limit)))), margin, limit)


def _stock(material: Material, bought: list[float], users: list[Placement]) -> Stock:
    """Serve the tasks in time order, each from the oldest order that is still fresh."""
    life = material.shelf_life or len(bought)
    starting = defaultdict(list)
    for placement in users:
        starting[placement.start].append(placement)
    stock = Stock(bought, [], [], defaultdict(list))
    left, oldest, level = bought[:], 0, 0.0
    for t, arriving in enumerate(bought):
        oldest, demand, lacking = max(oldest, t - life + 1), 0.0, 0.0
        for project, task, _, _ in starting.get(t, ()):
            need = amount = at(task.uses[material.name], 0)
            while need > 0 and oldest <= t:
                taken = min(need, left[oldest])
                left[oldest], need = left[oldest] - taken, need - taken
                if taken > STATED * amount:
                    stock.serves[oldest].append((project.name, task.name))
                oldest += left[oldest] <= 0
            demand, lacking = demand + amount, lacking + need
        if lacking > STATED * demand:
            stock.shortages.append(t)
        # What rounding leaves of an order that is used up is no stock, however dear holding may be.
        level = 0.0 if abs(level + arriving - demand) <= ROUNDING * demand else level + (arriving - demand)
        stock.level.append(level)
    return stock
