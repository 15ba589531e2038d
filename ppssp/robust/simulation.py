"""Plays a plan through scenarios, in continuous time. docs/stress.md states the rules."""

import math
from typing import Any, NamedTuple

import numpy as np

from ppssp.instances.tolerance import ROUNDING, STATED
from ppssp.kernels.arrays import INT, REAL, Array, record
from ppssp.kernels.jit.decorators import HUGE, inline, inner, kernel
from ppssp.robust.timelines import INSTANT, NODE, Timelines, locate, split

TASK = record(
    benefit=REAL,  # received at its end, before discounting
    deviation=REAL,  # of its duration
    late_cost=REAL,
    early_cost=REAL,
    due=INT,
    release=INT,  # of its project
    project=INT,
    start=INT,  # as planned
    duration=INT,  # nominal
    deadline=INT,  # its own or its project's, or the horizon
    latest_start=INT,
    draw=INT,  # its column among the random draws, or -1 if it is certain
    by_end=INT,  # where its benefits by end begin in `numbers`, or -1
    before_from=INT,  # its range in `links`
    before_to=INT,
    use_from=INT,  # its range in `uses`
    use_to=INT,
    return_to=INT,  # the end of its returns, which follow its uses there
)
PROJECT = record(
    benefit=REAL,  # received at its end, before discounting
    deviation=REAL,  # of that benefit
    late_cost=REAL,
    early_cost=REAL,
    due=INT,
    max_span=INT,
    draw=INT,  # its column among the random draws, or -1 if it is certain
    by_start=INT,  # where its benefits by start begin in `numbers`, or -1
    by_end=INT,  # the same for its benefits by end
)
LINK = record(
    other=INT,  # a task
    from_end=INT,  # 1 if the lag counts from the other's end, 0 if from its start
    to_end=INT,  # the same for this task
    lag=INT,
    max_lag=INT,
)
USE = record(
    deviation=REAL,  # of the amount
    supply=INT,
    amounts=INT,  # where they begin in `numbers`
    length=INT,  # how many there are
    draw=INT,  # its column among the random draws, or -1 if it is certain
    factor=INT,  # the column of a factor on its amounts, or -1
    lasting=INT,  # for a return, whether each amount stays from its time on
)
JOINT = record(
    benefit=REAL,  # of an interaction in the plan
    member_from=INT,  # its projects' range in `numbers`
    member_to=INT,
    save_from=INT,  # its range in `uses`
    save_to=INT,
)


class Script(NamedTuple):
    """A plan's selected tasks in order of planned start. Supplies are resources, then budgets, then materials."""

    tasks: Array
    projects: Array
    uses: Array
    links: Array
    joints: Array
    numbers: Array
    growths: Array  # by supply, one more than its escalation
    nodes: Array  # the timelines of the resources and the budgets before anything has started
    heads: Array  # by resource or budget, its first node
    orders: Array  # by material and time
    costs: Array  # by material, then order, unit and holding cost, then time; discounted
    lives: Array
    rate: float  # the logarithm of one more than the discount rate
    resources: int
    horizon: int
    now: int  # tasks planned before it have started
    most_nodes: int
    waits: bool  # whether a task can be delayed at all
    foreseen: bool  # whether a task may also start where its actual use fits the scenario's own capacity
    whole_periods: bool


class Tally(NamedTuple):
    """All but the last have a row for each scenario."""

    values: Array
    ends: Array  # by project
    late: Array  # by project
    strained: Array  # by project, whether it has a broken link or too long a span
    excesses: Array  # by supply: a resource's summed over time, a budget's highest, a material's units that spoiled
    overruns: Array  # by resource or budget and period, the weight of the overruns that begin less those that end


class _Scratch(NamedTuple):
    timelines: Timelines
    times: Array  # by task, its start and its end
    spans: Array  # by project
    demands: Array  # by material and period
    left: Array  # of each order


@inline
def _entry(script: Script, offset: int, index: float) -> float:
    """Between two entries of a table, the line through them."""
    if offset < 0:
        return 0.0
    index = min(max(index, 0.0), script.horizon - 1)
    low, high = script.numbers[offset + math.floor(index)], script.numbers[offset + math.ceil(index)]
    return float(low + (high - low) * (index - math.floor(index)))


@inline
def _discounted(script: Script, amount: float, time: float) -> float:
    return amount * math.exp(min(-time * script.rate, 600.0)) if amount and script.rate else amount


@inline
def _at_end(script: Script, earner: Any, end: float) -> float:
    """What a task or a project earns at this end, apart from its `benefit`."""
    due_cost = earner.late_cost * (end - earner.due) if end > earner.due else earner.early_cost * (earner.due - end)
    return float(_entry(script, earner.by_end, end - 1) - due_cost)


@inline
def _growth(script: Script, task: Any, supply: int, start: float) -> float:
    base = script.growths[supply]
    return 1.0 if base == 1 else float(base ** (start - task.release))


@inline
def _over(amount: float, limit: float, returned: float) -> bool:
    return amount > limit + returned + ROUNDING * (limit + abs(returned))


@inner
def _give_back(
    script: Script, timelines: Timelines, first: int, stop: int, time: float, sign: float, due: bool
) -> None:
    """Add this range of the `uses` to the limits from this time on, or take it off. Money counts only once `due`."""
    for index in range(first, stop):
        use = script.uses[index]
        for k in range(use.length):
            amount = sign * script.numbers[use.amounts + k]
            if use.supply < script.resources:
                end = timelines.nodes[split(timelines, use.supply, time + k + 1, True)].time
                node = split(timelines, use.supply, time + k, True)
                while timelines.nodes[node].time < (HUGE if use.lasting else end):
                    timelines.nodes[node].returned += amount
                    node = timelines.nodes[node].next
            elif due:
                timelines.nodes[split(timelines, use.supply, time + k, False)].returned += amount


@inline
def _next_hope(
    script: Script, timelines: Timelines, row: Array, use: Any, growth: float, start: float, duration: float
) -> float:
    """`start` if the use fits there, and otherwise the next start that the conflict found does not rule out.

    Once past the horizon and everything else, waiting cannot help, so it fits there regardless.
    """
    nodes, factor = timelines.nodes, row[use.factor] if use.factor >= 0 else 1.0
    for k in range(min(use.length, math.ceil(duration))):
        need = growth * script.numbers[use.amounts + k]
        stop = start + (duration if k == use.length - 1 else min(k + 1, duration)) - INSTANT
        node = nodes[locate(timelines, use.supply, start + k)]
        while need > 0 and node.time < stop:
            if (
                _over(node.planned + need, node.limit, node.returned)
                and (node.planned > 0 or node.time < script.horizon)
                and (not script.foreseen or _over(node.actual + factor * need, node.room, node.returned))
            ):
                hope = nodes[node.next].time - k
                return float(min(hope, math.floor(start) + 1) if script.growths[use.supply] < 1 else hope)
            node = nodes[node.next]
    return start


@inner
def _first_fit(script: Script, timelines: Timelines, row: Array, job: int, start: float, duration: float) -> float:
    """The first start at which the task's planned use fits beside those started before it."""
    task = script.tasks[job]
    index, agreed = task.use_from, 0
    while agreed < task.use_to - task.use_from:
        use, hope = script.uses[index], start
        if use.supply < script.resources:
            hope = _next_hope(script, timelines, row, use, _growth(script, task, use.supply, start), start, duration)
        if hope > start:
            start, agreed = hope, 0
        else:
            index, agreed = index + 1 if index + 1 < task.use_to else task.use_from, agreed + 1
    return start


@inner
def _run_task(script: Script, scratch: _Scratch, row: Array, job: int, start: float, duration: float) -> None:
    task, timelines = script.tasks[job], scratch.timelines
    for index in range(task.use_from, task.use_to):
        use = script.uses[index]
        growth, factor = _growth(script, task, use.supply, start), row[use.factor] if use.factor >= 0 else 1.0
        extra = growth * use.deviation * row[use.draw] if use.draw >= 0 else 0.0
        if use.supply >= len(script.heads):
            period = min(int(start + INSTANT), scratch.demands.shape[1] - 1)
            scratch.demands[use.supply - len(script.heads), period] += script.numbers[use.amounts]
        elif use.supply >= script.resources:
            for k in range(use.length):
                amount = factor * growth * script.numbers[use.amounts + k] + extra * (k == 0)
                timelines.nodes[split(timelines, use.supply, start + k, False)].actual += amount
        else:
            for k in range(min(use.length, math.ceil(duration))):
                amount, age = (
                    growth * script.numbers[use.amounts + k],
                    duration if k == use.length - 1 else min(k + 1, duration),
                )
                node = split(timelines, use.supply, start + k, True)
                stop = split(timelines, use.supply, start + age, True)
                while node != stop:
                    timelines.nodes[node].planned += amount
                    timelines.nodes[node].actual += factor * amount + extra
                    node = timelines.nodes[node].next


@inner
def _material_cost(script: Script, material: int, demand: Array, left: Array, last: int) -> tuple[float, float]:
    """The cost of the planned orders and of replacing what spoiled, and how much did. It clears the demand."""
    cost, stock, oldest, spoiled = 0.0, 0.0, 0, 0.0
    for t in range(last):
        bought = left[t] = script.orders[material, t]
        need, oldest = demand[t], max(oldest, t - script.lives[material] + 1)
        while need > 0 and oldest <= t:
            taken = min(need, left[oldest])
            left[oldest], need = left[oldest] - taken, need - taken
            oldest += left[oldest] <= 0
        if need > STATED * demand[t]:
            bought, spoiled = bought + need, spoiled + need
        stock, demand[t] = stock + bought - demand[t], 0.0
        cost += (bought > 0) * script.costs[material, 0, t] + bought * script.costs[material, 1, t]
        cost += stock * script.costs[material, 2, t] if t < script.horizon else 0.0
    return cost, spoiled


@inner
def _excess(script: Script, nodes: Array, supply: int, last: float, overruns: Array, weight: float) -> float:
    """It also marks each period that has an overrun."""
    node, is_budget = nodes[script.heads[supply]], supply >= script.resources
    excess, used, returned, marked = 0.0, 0.0, 0.0, 0
    while node.time < last:
        used, returned = node.actual + used * is_budget, node.returned + returned * is_budget
        end = min(nodes[node.next].time, last)
        if _over(used, node.room, returned) and (is_budget or node.time < script.horizon or used > 0):
            over = used - node.room - returned
            excess = max(excess, over) if is_budget else excess + over * (end - node.time)
            first, stop = max(int(node.time + INSTANT), marked), min(math.ceil(end - INSTANT), len(overruns) - 1)
            if first < stop:
                overruns[first], overruns[stop], marked = overruns[first] + weight, overruns[stop] - weight, stop
        node = nodes[node.next]
    return excess


@inner
def _ready(script: Script, times: Array, job: int, duration: float) -> float:
    """The first start that the plan and the links from the tasks before it allow."""
    task = script.tasks[job]
    ready = float(task.start)
    for index in range(task.before_from, task.before_to):
        link = script.links[index]
        if link.other < job:
            ready = max(ready, times[link.other, link.from_end] + link.lag - link.to_end * duration)
    return ready


@inner
def _mark_misses(script: Script, scratch: _Scratch, late: Array, strained: Array) -> None:
    times, spans = scratch.times, scratch.spans
    for job in range(len(times)):
        task = script.tasks[job]
        late[task.project] |= times[job, 1] - INSTANT > task.deadline or times[job, 0] - INSTANT > task.latest_start
        for index in range(task.before_from, task.before_to):
            link = script.links[index]
            lag = times[job, link.to_end] - times[link.other, link.from_end]
            strained[task.project] |= lag + INSTANT < link.lag or lag - INSTANT > link.max_lag
    for project in range(len(spans)):
        strained[project] |= spans[project, 1] - spans[project, 0] - INSTANT > script.projects[project].max_span


@inner
def _play_tasks(script: Script, scratch: _Scratch, row: Array) -> tuple[float, float]:
    """What the tasks earn, and a time by which all is over."""
    timelines, times, spans, value, last = scratch.timelines, scratch.times, scratch.spans, 0.0, script.horizon + 1.0
    for project in range(len(spans)):
        spans[project, 0], spans[project, 1] = HUGE, 0.0
    # Capacity that a task builds is counted on at its planned time, until that task has been played.
    for task in script.tasks:
        if task.return_to > task.use_to:
            _give_back(script, timelines, task.use_to, task.return_to, float(task.start + task.duration), 1.0, False)
    for job in range(len(times)):
        task = script.tasks[job]
        start, change = float(task.start), task.deviation * row[task.draw] if task.draw >= 0 else 0.0
        duration = max(task.duration + (math.ceil(change - INSTANT) if script.whole_periods else change), 0.0)
        if task.return_to > task.use_to:
            _give_back(script, timelines, task.use_to, task.return_to, float(task.start + task.duration), -1.0, False)
        if start >= script.now:
            start = _ready(script, times, job, duration)
            start = _first_fit(script, timelines, row, job, start, duration) if script.waits else start
        end = start + duration
        times[job, 0], times[job, 1] = start, end
        _run_task(script, scratch, row, job, start, duration)
        if task.return_to > task.use_to:
            _give_back(script, timelines, task.use_to, task.return_to, end, 1.0, True)
        value += _discounted(script, task.benefit, end) + _at_end(script, task, end)
        spans[task.project, 0], spans[task.project, 1] = (
            min(spans[task.project, 0], start),
            max(spans[task.project, 1], end),
        )
        last = max(last, start + max(duration, task.duration) + 1)
    return value, last


@inner
def _project_values(script: Script, scratch: _Scratch, row: Array, ends: Array) -> float:
    """With those of the interactions, whose savings it also gives back."""
    spans, value = scratch.spans, 0.0
    for joint in script.joints:
        start = end = 0.0
        for project in script.numbers[joint.member_from : joint.member_to]:
            start, end = max(start, spans[int(project), 0]), max(end, spans[int(project), 1])
        value += _discounted(script, joint.benefit, end)
        _give_back(script, scratch.timelines, joint.save_from, joint.save_to, start, 1.0, True)
    for project in range(len(spans)):
        record, ends[project] = script.projects[project], spans[project, 1]
        benefit = record.benefit + (record.deviation * row[record.draw] if record.draw >= 0 else 0.0)
        value += _discounted(script, benefit, ends[project]) + _at_end(script, record, ends[project])
        value += _entry(script, record.by_start, spans[project, 0])
    return value


@kernel
def simulate(script: Script, tally: Tally, draws: Array, rooms: Array, weights: Array) -> None:
    """Play one scenario for each row of `draws`. `rooms` has the first nodes' limits for each, or one row for all."""
    limited, span = len(script.heads), script.orders.shape[1]
    timelines = Timelines(np.zeros(script.most_nodes, NODE), np.zeros(limited + 1, np.int64))
    times, spans = np.zeros((len(script.tasks), 2)), np.zeros((len(script.projects), 2))
    scratch = _Scratch(timelines, times, spans, np.zeros(script.orders.shape), np.zeros(span))
    for scenario in range(len(draws)):
        for node in range(len(script.nodes)):
            timelines.nodes[node] = script.nodes[node]
            timelines.nodes[node].room = rooms[min(scenario, len(rooms) - 1), node]
        for supply in range(limited):
            timelines.cursors[supply] = script.heads[supply]
        timelines.cursors[limited] = len(script.nodes)
        value, last = _play_tasks(script, scratch, draws[scenario])
        value += _project_values(script, scratch, draws[scenario], tally.ends[scenario])
        _mark_misses(script, scratch, tally.late[scenario], tally.strained[scenario])
        for supply in range(limited):
            overruns = tally.overruns[supply]
            tally.excesses[scenario, supply] = _excess(
                script, timelines.nodes, supply, last, overruns, weights[scenario]
            )
        for material in range(len(script.lives)):
            periods = min(math.ceil(last), span)
            cost, spoiled = _material_cost(script, material, scratch.demands[material], scratch.left, periods)
            value, tally.excesses[scenario, limited + material] = value - cost, spoiled
        tally.values[scenario] = value
