"""Plays a plan through scenarios. docs/robustness.md states the rules."""

import math
from typing import Any, NamedTuple

import numpy as np

from ppssp.instances.tolerance import ROUNDING, STATED
from ppssp.kernels.arrays import INT, REAL, Array, record
from ppssp.kernels.jit.decorators import inline, inner, kernel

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
    limits: Array  # by resource or budget and time; a budget's is cumulative, and huge after its `until`
    orders: Array  # by material and time
    costs: Array  # by material, then order, unit and holding cost, then time; discounted
    lives: Array
    discounts: Array
    resources: int
    horizon: int
    now: int  # tasks planned before it have started


class Tally(NamedTuple):
    values: Array  # by scenario
    late: Array  # scenarios, by project
    strained: Array  # scenarios with a broken link or too long a span, by project
    failures: Array  # scenarios with an overrun or spoilage, by supply
    overruns: Array  # scenarios, by resource or budget and time
    troubled: Array  # one count: scenarios with any of these


@inline
def _entry(script: Script, offset: int, length: int, index: int) -> float:
    return script.numbers[offset + min(max(index, 0), length - 1)] if offset >= 0 else 0.0


@inline
def _due_cost(earner: Any, end: int) -> float:
    return float(earner.late_cost * (end - earner.due) if end > earner.due else earner.early_cost * (earner.due - end))


@inline
def _growth(script: Script, job: int, supply: int, start: int) -> float:
    base = script.growths[supply]
    return 1.0 if base == 1 else float(base ** float(start - script.tasks[job].release))


@inner
def _give_back(script: Script, returned: Array, first: int, stop: int, time: int, sign: float) -> None:
    """Add to the limits, or take from them, this range of the `uses` from this time on."""
    for index in range(first, stop):
        use = script.uses[index]
        for k in range(use.length):
            amounts = returned[use.supply, time + k :]
            for t in range(len(amounts) if use.lasting else min(len(amounts), 1)):
                amounts[t] += sign * script.numbers[use.amounts + k]


@inline
def _passes(script: Script, returned: Array, supply: int, time: int, amount: float) -> bool:
    limit = script.limits[supply, time]
    return bool(amount > limit + returned[supply, time] + ROUNDING * (limit + abs(returned[supply, time])))


@inner
def _first_fit(script: Script, planned: Array, returned: Array, job: int, ready: int, duration: int) -> int:
    """The first start at which the task's planned use fits beside those started before it.

    Once past the horizon and everything else, waiting cannot help, so it starts there regardless.
    """
    task, start, blocked = script.tasks[job], ready, True
    while blocked:
        blocked = False
        for index in range(task.use_from, task.use_to):
            use = script.uses[index]
            growth = _growth(script, job, use.supply, start)
            for k in range(duration if use.supply < script.resources else 0):
                need, taken = script.numbers[use.amounts + min(k, use.length - 1)], planned[use.supply, start + k]
                if need > 0 and _passes(script, returned, use.supply, start + k, need * growth + taken):
                    blocked = blocked or taken > 0 or start + k < script.horizon
        start += blocked
    return start


@inner
def _run_task(script: Script, planned: Array, actual: Array, draws: Array, job: int, start: int, end: int) -> None:
    task = script.tasks[job]
    for index in range(task.use_from, task.use_to):
        use = script.uses[index]
        growth = _growth(script, job, use.supply, start)
        extra = growth * use.deviation * draws[use.draw] if use.draw >= 0 else 0.0
        if use.supply < script.resources:
            for k in range(end - start):
                amount = growth * script.numbers[use.amounts + min(k, use.length - 1)]
                planned[use.supply, start + k] += amount
                actual[use.supply, start + k] += amount + extra
        else:
            actual[use.supply, start] += extra
            for k in range(use.length):
                actual[use.supply, start + k] += growth * script.numbers[use.amounts + k]


@inner
def _material_cost(script: Script, material: int, demand: Array, left: Array, last: int) -> tuple[float, bool]:
    """The cost of the planned orders and of replacing what spoiled, and whether anything did."""
    cost, stock, oldest, spoiled = 0.0, 0.0, 0, False
    for t in range(last):
        bought = left[t] = script.orders[material, t]
        need, oldest = demand[t], max(oldest, t - script.lives[material] + 1)
        while need > 0 and oldest <= t:
            taken = min(need, left[oldest])
            left[oldest], need = left[oldest] - taken, need - taken
            oldest += left[oldest] <= 0
        if need > STATED * demand[t]:
            bought, spoiled = bought + need, True
        stock += bought - demand[t]
        cost += (bought > 0) * script.costs[material, 0, t] + bought * script.costs[material, 1, t]
        cost += stock * script.costs[material, 2, t] if t < script.horizon else 0.0
    return cost, spoiled


@inner
def _count_overruns(script: Script, tally: Tally, actual: Array, returned: Array, last: int) -> bool:
    any_overrun = False
    for supply in range(len(script.limits)):
        used, overrun = 0.0, False
        for t in range(last):
            used = actual[supply, t] + (used if supply >= script.resources else 0.0)
            counts = supply >= script.resources or t < script.horizon or used > 0
            if counts and _passes(script, returned, supply, t, used):
                tally.overruns[supply, t] += 1
                overrun = True
        tally.failures[supply] += overrun
        any_overrun = any_overrun or overrun
    return any_overrun


@inner
def _ready(script: Script, times: Array, job: int, duration: int) -> int:
    """The first start that the plan and the links from the tasks before it allow."""
    task = script.tasks[job]
    ready = task.start
    for index in range(task.before_from, task.before_to):
        link = script.links[index]
        if link.other < job:
            ready = max(ready, times[link.other, link.from_end] + link.lag - link.to_end * duration)
    return ready


@inner
def _count_misses(script: Script, tally: Tally, times: Array, spans: Array, missed: Array) -> bool:
    for project in range(len(missed)):
        missed[project, 0], missed[project, 1] = 0, 0
    for job in range(len(times)):
        task = script.tasks[job]
        missed[task.project, 0] |= times[job, 1] > task.deadline or times[job, 0] > task.latest_start
        for index in range(task.before_from, task.before_to):
            link = script.links[index]
            lag = times[job, link.to_end] - times[link.other, link.from_end]
            missed[task.project, 1] |= lag < link.lag or lag > link.max_lag
    any_miss = False
    for project in range(len(spans)):
        strained = missed[project, 1] > 0 or spans[project, 1] - spans[project, 0] > script.projects[project].max_span
        tally.late[project] += missed[project, 0]
        tally.strained[project] += strained
        any_miss = any_miss or strained or missed[project, 0] > 0
    return any_miss


@inner
def _joint_value(script: Script, spans: Array, returned: Array) -> float:
    """Of the interactions, whose savings it also gives back."""
    value = 0.0
    for joint in script.joints:
        start = end = 0
        for project in script.numbers[joint.member_from : joint.member_to]:
            start, end = max(start, spans[int(project), 0]), max(end, spans[int(project), 1])
        value += joint.benefit * script.discounts[end]
        _give_back(script, returned, joint.save_from, joint.save_to, start, 1.0)
    return value


@kernel
def simulate(script: Script, tally: Tally, draws: Array, first: int) -> None:
    """Play one scenario for each row of `draws`, whose entries lie in -1..1, as scenarios `first` onwards."""
    span, horizon = len(script.discounts), script.horizon
    planned, actual = np.zeros((script.resources, span)), np.zeros((len(tally.failures), span))
    times, left = np.zeros((len(script.tasks), 2), np.int64), np.zeros(span)  # each task's start and end
    spans, missed = np.zeros((len(script.projects), 2), np.int64), np.zeros((len(script.projects), 2), np.int64)
    # A return is counted on at its planned time, until its task has been played.
    expected, gives_back = np.zeros(script.limits.shape), len(script.joints) > 0
    for task in script.tasks:
        _give_back(script, expected, task.use_to, task.return_to, task.start + task.duration, 1.0)
        gives_back = gives_back or task.return_to > task.use_to
    returned = expected.copy()
    for scenario in range(len(draws)):
        row, value, last = draws[scenario], 0.0, horizon + 1
        for supply in range(len(returned) if gives_back else 0):
            for t in range(span):
                returned[supply, t] = expected[supply, t]
        for project in range(len(spans)):
            spans[project, 0], spans[project, 1] = span, 0
        for job in range(len(times)):
            task = script.tasks[job]
            start, duration = task.start, task.duration
            if task.draw >= 0:
                duration = max(duration + math.ceil(task.deviation * row[task.draw] - 1e-9), 0)
            _give_back(script, returned, task.use_to, task.return_to, task.start + task.duration, -1.0)
            if start >= script.now:
                start = _first_fit(script, planned, returned, job, _ready(script, times, job, duration), duration)
            end = start + duration
            times[job, 0], times[job, 1] = start, end
            _run_task(script, planned, actual, row, job, start, end)
            _give_back(script, returned, task.use_to, task.return_to, end, 1.0)
            value -= _due_cost(task, end)
            value += task.benefit * script.discounts[end] + _entry(script, task.by_end, horizon, end - 1)
            spans[task.project, 0] = min(spans[task.project, 0], start)
            spans[task.project, 1] = max(spans[task.project, 1], end)
            last = max(last, start + max(duration, task.duration) + 1)
        value += _joint_value(script, spans, returned)
        troubled = _count_overruns(script, tally, actual, returned, last)
        troubled = _count_misses(script, tally, times, spans, missed) or troubled
        for project in range(len(spans)):
            record, end = script.projects[project], spans[project, 1]
            benefit = record.benefit + (record.deviation * row[record.draw] if record.draw >= 0 else 0.0)
            value += benefit * script.discounts[end] + _entry(script, record.by_end, horizon, end - 1)
            value += _entry(script, record.by_start, horizon, spans[project, 0]) - _due_cost(record, end)
        for material in range(len(script.lives)):
            cost, spoiled = _material_cost(script, material, actual[len(script.limits) + material], left, last)
            tally.failures[len(script.limits) + material] += spoiled
            value, troubled = value - cost, troubled or spoiled
        tally.values[first + scenario] = value
        tally.troubled[0] += troubled
        actual[:, :last] = 0.0
        planned[:, :last] = 0.0
