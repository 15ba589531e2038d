"""Depth-first search of the precedence tree, which enumerates the active schedules in order of start time.

Schedules are met in lexicographic order of their (start, job) sequences. Each dominance rule that skips a schedule
points to one that is no worse and comes earlier in that order, so the first optimal one is never skipped.
"""

from typing import NamedTuple

from ppssp.bounds.lagrangian.subproblems import Subproblems, best_profit
from ppssp.exact.branch_and_bound.cutsets import MAX_JOBS, Memory, is_dominated, mix, remember
from ppssp.instances.tolerance import NOISE
from ppssp.kernels.arrays import INT, REAL, Array, Data, State, record
from ppssp.kernels.jit.decorators import inline, inner, kernel
from ppssp.kernels.loads import draw, earliest_fit, rank_deviation
from ppssp.kernels.schedule import entry_at, gap_after, job_value, project_value, reset

MAX_PROJECTS = 62  # one word of bits
LEVEL = record(
    earned=REAL,  # by the started jobs and the finished projects
    opened=REAL,  # by the starts of the unfinished projects
    worst_loss=REAL,  # the worst case of the finished projects' benefit deviations
    charged=REAL,  # the part of those deviations that the prices charge
    loss=REAL,  # the deviation of the project that this level finishes
    job=INT,  # the level is the schedule after starting this job
    now=INT,  # at this time
    low=INT,  # the started jobs under 64, as bits
    high=INT,  # and the others
    chosen=INT,  # the projects that must be finished, as bits
    finished=INT,  # those that are
    barred=INT,  # those that can no longer start
    children=INT,  # how many it has
    next=INT,  # the child to visit next
)
RULE = record(
    at_risk=REAL,  # the share of the project's deviation that the prices charge
    brings=INT,  # the projects that come with it, as bits
    bars=INT,  # those that it rules out
    started=INT,  # how many of its jobs have
    key=INT,  # a hash of its jobs' earliest starts
)
CACHED = record(
    profit=REAL,  # a project's best
    key=INT,  # in this state
)
CONTROL = record(
    cutoff=REAL,  # only a plan worth more is of interest
    step=REAL,  # by how much a plan raises the cutoff above its value
    rent=REAL,  # the worth of the rules between projects at their prices
    depth=INT,  # the current level; -1 before the first
    salt=INT,  # keeps the cached profits of different nodes apart
    resources=INT,  # how many there are
    nodes=INT,  # visited so far
)


class Descent(NamedTuple):
    levels: Array
    children: Array  # by level, each child as start * MAX_JOBS + job, ascending
    rules: Array  # by project
    cache: Array  # a project's best profit by the state of its jobs
    cliques: Array  # of forced jobs
    soonest: Array  # by resource, when a waiting job can first use it
    controls: Array


@inner
def _start(data: Data, state: State, descent: Descent, depth: int, job: int, start: int) -> None:
    above, level, project = descent.levels[depth - 1], descent.levels[depth], data.jobs[job].project
    rule, record = descent.rules[project], data.projects[project]
    state.jobs[job].start = start
    draw(data, state, job, start, 1.0)
    level.job, level.now, level.children, level.next, level.loss = job, start, 0, 0, 0.0
    level.low, level.high = above.low | (job < 64) << (job & 63), above.high | (job >= 64) << (job & 63)
    level.chosen, level.barred, level.finished = above.chosen | rule.brings, above.barred | rule.bars, above.finished
    level.earned = above.earned + job_value(data, job, start)
    level.opened = above.opened + (0.0 if rule.started else entry_at(data, record.by_start, start))
    level.worst_loss, level.charged = above.worst_loss, above.charged
    rule.started += 1
    if rule.started == record.job_to - record.job_from:
        first = last = start
        for other in range(record.job_from, record.job_to):
            first = min(first, state.jobs[other].start)
            last = max(last, state.jobs[other].start + data.jobs[other].duration)
        level.finished |= 1 << project
        level.earned += project_value(data, project, first, last)
        level.opened -= entry_at(data, record.by_start, first)
        level.loss = record.deviation * data.numbers[last]
        if level.loss > 0:
            level.worst_loss += rank_deviation(data, state, len(data.cells) - 1, level.loss, 1.0)
            level.charged += rule.at_risk * level.loss


@inner
def _take_back(data: Data, state: State, descent: Descent, depth: int) -> None:
    level = descent.levels[depth]
    draw(data, state, level.job, level.now, -1.0)
    state.jobs[level.job].start = -1
    descent.rules[data.jobs[level.job].project].started -= 1
    if level.loss > 0:
        rank_deviation(data, state, len(data.cells) - 1, level.loss, -1.0)


@inline
def _unblockable_from(data: Data, job: int, start: int) -> int:
    """If the job fits at `start` and all others wait until the time returned, it could as well have run there.

    Its resources are free again at its end. Its money is not: jobs to come may need it before more arrives.
    """
    record = data.jobs[job]
    for index in range(record.spend_from, record.spend_to):
        if data.cells[data.spends[index].cell_from].time < record.latest:
            return int(data.tariffs.shape[1])
    return int(start + max(record.duration, 1))


@inline
def _earliest(data: Data, state: State, subproblems: Subproblems, descent: Descent, depth: int, job: int) -> int:
    """The earliest start that a waiting job can still get, or -1. Lists it as a child if it can start next."""
    level, record = descent.levels[depth], data.jobs[job]
    first, ready = record.earliest, True
    for link in range(record.before_from, record.before_to):
        other = data.links[link].job
        start = state.jobs[other].start
        ready = ready and start >= 0
        first = max(first, (start if start >= 0 else subproblems.lows[other]) + gap_after(data, state, link))
    allowed = level.now + (job < level.job)
    if ready:
        first = earliest_fit(data, state, job, first, record.latest)
        if first >= allowed:
            descent.children[depth, level.children] = first * MAX_JOBS + job
            level.children += 1
            return first
        if first < 0 or _unblockable_from(data, job, first) <= level.now:
            return -1
    return earliest_fit(data, state, job, max(first, allowed), record.latest)


@inner
def _look_ahead(data: Data, state: State, subproblems: Subproblems, descent: Descent, depth: int, project: int) -> bool:
    """Set the earliest starts of an unfinished project's jobs, and the key of that state. False if one has none."""
    record, horizon = data.projects[project], data.tariffs.shape[1] - 1
    key = mix(descent.controls[0].salt, project)
    for job in range(record.job_from, record.job_to):
        start = state.jobs[job].start
        low = start if start >= 0 else _earliest(data, state, subproblems, descent, depth, job)
        if low < 0:
            return False
        subproblems.lows[job], subproblems.pinned[job] = low, start >= 0
        key = mix(key, 2 * low + (start >= 0))
        for index in range(data.jobs[job].use_from, data.jobs[job].use_to if start < 0 else 0):
            resource = data.uses[index].cell // horizon
            descent.soonest[resource] = min(descent.soonest[resource], low)
    descent.rules[project].key = key
    return True


@inner
def _cliques_fit(data: Data, state: State, subproblems: Subproblems, descent: Descent) -> bool:
    """The waiting jobs of a clique that must end by some time need their summed duration before it."""
    for clique in descent.cliques:
        first, work = data.tariffs.shape[1], 0
        for job in clique:
            if job < 0:
                break
            if state.jobs[job].start < 0:
                first, work = min(first, subproblems.lows[job]), work + data.jobs[job].duration
                if first + work > data.jobs[job].latest + data.jobs[job].duration:
                    return False
    return True


@inner
def _worth_of_slack(data: Data, state: State, subproblems: Subproblems, descent: Descent, now: int) -> float:
    horizon, resources, worth = data.tariffs.shape[1] - 1, descent.controls[0].resources, 0.0
    for resource in range(resources):
        first = resource * horizon + descent.soonest[resource]
        prices, slack = subproblems.prices[first:], state.slack[first:]
        for t in range(horizon - descent.soonest[resource]):
            worth += prices[t] * slack[t]
    for cell in range(resources * horizon, len(data.cells) - 2):
        if data.cells[cell].time >= now:
            worth += subproblems.prices[cell] * state.slack[cell]
    return worth


@inner
def _bound(data: Data, state: State, subproblems: Subproblems, descent: Descent, depth: int) -> float:
    level = descent.levels[depth]
    bound = descent.controls[0].rent + level.earned - level.charged
    for project in range(len(data.projects)):
        if level.finished >> project & 1:
            bound += subproblems.bonuses[project]
        elif not level.barred >> project & 1:
            key = descent.rules[project].key
            cached = descent.cache[key & (len(descent.cache) - 1)]
            if cached.key != key:
                cached.key, cached.profit = key, best_profit(data, subproblems, project)
            profit = cached.profit + subproblems.bonuses[project]
            bound += profit if level.chosen >> project & 1 else max(profit, 0.0)
    return float(bound + _worth_of_slack(data, state, subproblems, descent, level.now))


@inner
def _branch(data: Data, state: State, subproblems: Subproblems, descent: Descent, depth: int) -> bool:
    """List the level's children. False if none can lead past the cutoff."""
    level, control, horizon = descent.levels[depth], descent.controls[0], data.tariffs.shape[1] - 1
    last_start = horizon
    for resource in range(control.resources):
        descent.soonest[resource] = horizon
    for project in range(len(data.projects)):
        chosen, listed = level.chosen >> project & 1, level.children
        if level.finished >> project & 1:
            continue
        shut = descent.rules[project].brings & level.barred
        if shut or not _look_ahead(data, state, subproblems, descent, depth, project):
            if chosen:
                return False
            level.barred, level.children = level.barred | 1 << project, listed
        for index in range(listed, level.children if chosen else 0):
            start, job = divmod(descent.children[depth, index], MAX_JOBS)
            last_start = min(last_start, _unblockable_from(data, job, start) - 1)
    if (
        not _cliques_fit(data, state, subproblems, descent)
        or _bound(data, state, subproblems, descent, depth) <= control.cutoff
    ):
        return False
    children, kept = descent.children[depth], 0
    for index in range(level.children):
        child, position = children[index], kept
        if child // MAX_JOBS <= last_start:
            while position > 0 and children[position - 1] > child:
                children[position] = children[position - 1]
                position -= 1
            children[position], kept = child, kept + 1
    level.children = kept
    return True


@inner
def _visit(priced: Data, state: State, subproblems: Subproblems, descent: Descent, memory: Memory, depth: int) -> None:
    level, control = descent.levels[depth], descent.controls[0]
    value = level.earned - level.worst_loss
    if level.chosen == level.finished and value > control.cutoff:
        state.totals[0].best, control.cutoff = value, value + max(control.step, NOISE * abs(value))
        for job in range(len(state.jobs)):
            state.best[job] = state.jobs[job].start
    value = level.earned + level.opened
    if is_dominated(priced, state, memory, level.low, level.high, level.now, value):
        return
    if _branch(priced, state, subproblems, descent, depth):
        remember(priced, state, memory, level.low, level.high, level.now, value)
    else:
        level.children = 0


@kernel
def descend(
    data: Data, priced: Data, state: State, subproblems: Subproblems, descent: Descent, memory: Memory, nodes: int
) -> bool:
    """Visit up to `nodes` more schedules; a depth of -1 begins anew. True once none is left.

    `priced` is `data` with each project's share at risk taken off its benefit.
    """
    control = descent.controls[0]
    if control.depth < 0:
        reset(data, state)
        control.depth = 0
        _visit(priced, state, subproblems, descent, memory, control.depth)
    last = control.nodes + nodes
    while control.nodes < last:
        level = descent.levels[control.depth]
        if level.next < level.children:
            start, job = divmod(descent.children[control.depth, level.next], MAX_JOBS)
            level.next += 1
            control.depth += 1
            control.nodes += 1
            _start(data, state, descent, control.depth, job, start)
            _visit(priced, state, subproblems, descent, memory, control.depth)
        elif control.depth:
            _take_back(data, state, descent, control.depth)
            control.depth -= 1
        else:
            return True
    return False
