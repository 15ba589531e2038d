"""What a plan draws on, period by period: resource loads, budget spending and material stock."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, chain, repeat
from typing import NamedTuple

from ppssp.instances.collector import collector_paused
from ppssp.instances.fields import at
from ppssp.instances.parts import Budget, Interaction, Material, Project, Task
from ppssp.instances.plan import Plan, worst_case
from ppssp.instances.problem import Problem
from ppssp.instances.tolerance import NOISE, ROUNDING, STATED, exceeds


class Placement(NamedTuple):
    project: Project
    task: Task
    start: int
    end: int


Spans = dict[str, tuple[int, int]]


@dataclass
class Load:
    """One resource or budget by time. A budget's figures are running totals, up to its `until`."""

    used: list[float]
    margin: list[float]  # what protection adds to `used`
    limit: list[float]
    returned: list[float] = field(default_factory=list)  # the part of `limit` that the plan gives back, if any
    noise: float = 0.0  # that rounding can leave where those returns cancel the stated limit

    def overruns(self) -> list[int]:
        needs = (used + margin - self.noise for used, margin in zip(self.used, self.margin, strict=True))
        return [t for t, (need, limit) in enumerate(zip(needs, self.limit, strict=True)) if exceeds(need, limit)]

    def give_back(self, amounts: list[tuple[int, float]], lasting: bool) -> None:
        """Each amount comes at its time, and stays if it is `lasting`."""
        steps = [0.0] * len(self.limit)
        for time, amount in (pair for pair in amounts if pair[0] < len(steps)):
            steps[time] += amount
            self.noise += NOISE * abs(amount)
        added = list(accumulate(steps)) if lasting else steps
        self.limit = [limit + more for limit, more in zip(self.limit, added, strict=True)]
        self.returned = [before + more for before, more in zip(self.returned or repeat(0.0), added, strict=False)]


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


def project_spans(placed: Iterable[Placement]) -> Spans:
    """The start and end of each selected project."""
    spans: Spans = {}
    for project, _, start, end in placed:
        first, last = spans.get(project.name, (start, end))
        spans[project.name] = min(start, first), max(end, last)
    return spans


def realised(interactions: Iterable[Interaction], spans: Spans) -> Iterator[tuple[Interaction, int, int]]:
    """Those whose projects are all selected, each with the last start and the last end among them."""
    selected = set(spans)
    for each in interactions:
        if selected.issuperset(each.projects):
            start = end = 0
            for name in each.projects:
                first, last = spans[name]
                start, end = max(start, first), max(end, last)
            yield each, start, end


def escalated(placement: Placement, rates: Mapping[str, float]) -> Placement:
    """With the uses and the deviations that its task has at this start."""
    project, task, start, _ = placement

    def grown(name: str, amount: float | tuple[float, ...]) -> float | tuple[float, ...]:
        factor = float((1 + rates.get(name, 0.0)) ** (start - project.release))
        return tuple(each * factor for each in amount) if isinstance(amount, tuple) else amount * factor

    keys = ("uses", "uses_deviation") if rates else ()
    amounts = {key: {name: grown(name, amount) for name, amount in getattr(task, key).items()} for key in keys}
    return placement._replace(task=task.model_copy(update=amounts)) if amounts else placement


def budget_limits(budget: Budget, horizon: int) -> list[float]:
    """The money available up to each time that counts. A milestone can spend at the horizon itself."""
    times = horizon + 1 if budget.until is None else min(budget.until, horizon + 1)
    if isinstance(budget.limit, tuple):
        return list(accumulate((*budget.limit, 0.0)))[:times]
    return [budget.limit] * times


def loads(problem: Problem, placed: Iterable[Placement], gamma: float = 0.0) -> dict[str, Load]:
    """The load on every resource and budget. Placements must lie within the horizon."""
    placed, rates = list(placed), problem.escalations()
    users = _users((escalated(each, rates) for each in placed) if rates else placed)
    found = {}
    for resource in problem.resources:
        limit = [at(resource.capacity, t) for t in range(problem.horizon)]
        found[resource.name] = _resource_load(resource.name, limit, users[resource.name], gamma)
    for budget in problem.budgets:
        limit = budget_limits(budget, problem.horizon)
        found[budget.name] = _budget_load(budget.name, limit, users[budget.name], gamma)
    for (name, lasting), amounts in _given_back(problem, placed).items():
        found[name].give_back(amounts, lasting)
    return found


def _given_back(problem: Problem, placed: list[Placement]) -> dict[tuple[str, bool], list[tuple[int, float]]]:
    """By supply and by whether they last, the returns and the savings with their times."""
    budgets, found = (
        {each.name for each in problem.budgets},
        defaultdict[tuple[str, bool], list[tuple[int, float]]](list),
    )
    for _, task, _, end in placed:
        for name, amount in task.returns.items():
            listed = amount if isinstance(amount, tuple) else (amount,)
            found[name, name in budgets or listed is not amount] += enumerate(listed, end)
    if saving := [each for each in problem.interactions if each.saves]:
        for each, start, _ in realised(saving, project_spans(placed)):
            for name, saved in each.saves.items():
                found[name, True].append((start, saved))
    return found


def total_use(task: Task, budget: str) -> float:
    return sum(amount) if isinstance(amount := task.uses.get(budget, 0.0), tuple) else amount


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
