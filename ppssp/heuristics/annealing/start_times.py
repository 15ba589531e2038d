"""Simulated annealing on the start times themselves. Overloads are allowed at a penalty that adapts cell by cell.

It delays a task wherever that pays, packs resources tightly by passing through infeasible schedules, and finds a first
plan when the required projects do not fit in any obvious way.
"""

import math

from numpy.random import Generator

from ppssp.heuristics.annealing.placing import lift_project, place, place_project
from ppssp.heuristics.annealing.sliding import slide
from ppssp.kernels.arrays import INT, REAL, Array, Data, State, record
from ppssp.kernels.jit.decorators import inline, inner, kernel
from ppssp.kernels.loads import strain
from ppssp.kernels.pushing import lift, push
from ppssp.kernels.schedule import commit, evaluate, keep_if_best, propose, remode, undo
from ppssp.kernels.selection import below, drop, other_mode, random_project, select

RETIME, NUDGE, ALIGN, EXCHANGE, REPACK, SHIFT_GROUP, SHIFT_PROJECT, REMODE, SLIDE, REPLAN, ADD, DROP, REPLACE = range(
    13
)

CONTROL = record(
    temperature=REAL,
    rise=REAL,  # the factor on an overloaded cell's weight, in each round
    fall=REAL,  # the factor on any other cell's
    floor=REAL,  # the least weight, as a multiple of the cell's usual price
    pull=REAL,  # the share of a cell's overload that is added to its comfort, as in the method of multipliers
    period=INT,  # the moves in a round
    clock=INT,  # the moves so far in this one
    feasible_rounds=INT,  # how many have ended without an overload
)
_TRIES = 20
_WITH_PARTNERS = 0.25  # of the moves that add a project with interactions
_MOST_WEIGHT = 1e6
_STARTS_COPIED_PER_MOVE = 2_000  # on average; late in a large run nearly every move makes a new best schedule


@inline
def _random_job(data: Data, rng: Generator, project: int) -> int:
    record = data.projects[project]
    return int(record.job_from + below(rng, record.job_to - record.job_from))


@inline
def _pooled_project(data: Data, state: State, rng: Generator, pool: Array, selected: int) -> int:
    """A possible project that is selected (1) or not (0), or -1 if none turns up."""
    for _ in range(_TRIES if len(pool) else 0):
        project = data.jobs[pool[below(rng, len(pool))]].project
        if state.projects[project].selected == selected:
            return int(project)
    return random_project(data, state, rng, selected)


@inner
def _job_near(data: Data, state: State, rng: Generator, pool: Array, job: int, start: int, reach: int) -> int:
    """Another placed job that runs within `reach` of where this one would from `start`, or -1."""
    for _ in range(_TRIES):
        other = pool[below(rng, len(pool))] if len(pool) else below(rng, len(data.jobs))
        time = state.jobs[other].start
        near = -data.jobs[other].duration - reach <= time - start <= data.jobs[job].duration + reach
        if near and time >= 0 and other != job:
            return other
    return -1


@inline
def _small_step(rng: Generator) -> int:
    step = 1 + int(-1.5 * math.log(1.0 - rng.random()))
    return step if rng.random() < 0.5 else -step


@inner
def _exchange(data: Data, state: State, rng: Generator, pool: Array, job: int) -> bool:
    """Two jobs trade places: by their starts, or so that together they cover the same span as before."""
    start = state.jobs[job].start
    other = _job_near(data, state, rng, pool, job, start, 1 if rng.random() < 0.5 else data.tariffs.shape[1])
    if other < 0:
        return False
    if state.jobs[other].start < start:
        job, other = other, job
    early, late = state.jobs[job].start, state.jobs[other].start
    if rng.random() < 0.5:
        late += data.jobs[other].duration - data.jobs[job].duration
    return push(data, state, other, early) and push(data, state, job, late)


@inner
def _repack(data: Data, state: State, rng: Generator, pool: Array, job: int, temperature: float) -> bool:
    """Lift two or three jobs and put them back in turn, each where it fits best."""
    start, horizon = state.jobs[job].start, data.tariffs.shape[1]
    reach = 1 if rng.random() < 0.5 else horizon
    lift(data, state, job)
    for _ in range(1 + below(rng, 2)):
        other = _job_near(data, state, rng, pool, job, start, reach)
        if other >= 0:
            lift(data, state, other)
    for index in range(state.totals[0].journal):
        lifted = state.jobs[index].journal
        if not place(data, state, rng, lifted, state.jobs[lifted].saved, horizon, temperature):
            return False
    return True


@inner
def _change_modes(data: Data, state: State, rng: Generator, pool: Array, job: int, temperature: float) -> bool:
    """Of one job or of two, since what one saves of a budget another may spend."""
    second = _job_near(data, state, rng, pool, job, 0, data.tariffs.shape[1]) if rng.random() < 0.4 else -1
    for turn in range(2):
        each = second if turn else job
        mode = other_mode(data, state, rng, each) if each >= 0 else -1
        if mode >= 0:
            start = state.jobs[each].start
            remode(data, state, each, mode)
            if not place(data, state, rng, each, start, data.tariffs.shape[1], temperature):
                return False
    return bool(state.totals[0].journal)


@inner
def _shift_group(data: Data, state: State, rng: Generator, pool: Array, job: int) -> bool:
    """Move the jobs that start with this one (or soon after it, or all later or earlier ones) as a block."""
    horizon, step, kind = data.tariffs.shape[1], _small_step(rng), rng.random()
    first = last = state.jobs[job].start
    if kind < 0.3:
        other = _job_near(data, state, rng, pool, job, first, below(rng, horizon))
        step = state.jobs[other].start - first if other >= 0 else step
    elif kind < 0.55:
        last += abs(_small_step(rng))
    elif kind < 0.75:
        first, last = (first, horizon) if rng.random() < 0.5 else (0, last)
    for k in range(len(data.jobs)):
        other = k if step < 0 else len(data.jobs) - 1 - k
        entry = state.jobs[other]
        start = entry.saved if entry.noted else entry.start
        if first <= start <= last and not push(data, state, other, start + step):
            return False
    return True


@inner
def _shift_project(data: Data, state: State, project: int, step: int) -> bool:
    first, stop = data.projects[project].job_from, data.projects[project].job_to
    for job in range(first, stop):
        propose(state, job, state.jobs[job].start)
    for job in range(first, stop):  # noqa: SIM110
        if not push(data, state, job, state.jobs[job].saved + step):
            return False
    return True


@inner
def _bring_partners(data: Data, state: State, rng: Generator, project: int) -> bool:
    """Select the other projects of one of its interactions, without which it may not pay."""
    record = data.projects[project]
    joint = data.joints[data.ties[record.joint_from + below(rng, record.joint_to - record.joint_from)]]
    for index in range(joint.member_from, joint.member_to):  # noqa: SIM110
        if not select(data, state, data.ties[index], True):
            return False
    return True


@inner
def _reselect(
    data: Data, state: State, rng: Generator, pool: Array, leaving: int, kind: int, temperature: float
) -> bool:
    """Plan one project afresh; or drop it (unless -1), add a random one, or both, with what their ties bring."""
    adding = leaving < 0 or kind == REPLACE
    entering, near = _pooled_project(data, state, rng, pool, 0) if adding else -1, -1
    if adding and entering < 0:
        return False
    if leaving >= 0 and kind == REPLAN:
        lift_project(data, state, leaving)
        return place_project(data, state, rng, leaving, near, temperature)
    if leaving >= 0:
        near = state.jobs[data.projects[leaving].job_from].start
        if not drop(data, state, leaving):
            return False
    if adding and not select(data, state, entering, True):
        return False
    interacts = adding and data.projects[entering].joint_to > data.projects[entering].joint_from
    if interacts and rng.random() < _WITH_PARTNERS and not _bring_partners(data, state, rng, entering):
        return False
    for index in range(state.totals[0].toggled):
        lift_project(data, state, state.projects[index].toggled)
    for index in range(state.totals[0].toggled):
        project = state.projects[index].toggled
        if state.projects[project].selected and not place_project(data, state, rng, project, near, temperature):
            return False
    return True


@inner
def make_move(data: Data, state: State, rng: Generator, pool: Array, kind: int, temperature: float) -> bool:
    if kind == SLIDE:
        return slide(data, state, rng)
    project = -1 if kind == ADD else _pooled_project(data, state, rng, pool, 1)
    if kind >= REPLAN or project < 0:
        return _reselect(data, state, rng, pool, project, kind, temperature)
    job = _random_job(data, rng, project)
    start, horizon = state.jobs[job].start, data.tariffs.shape[1]
    if kind == RETIME:
        lift(data, state, job)
        return place(data, state, rng, job, start, horizon, temperature)
    if kind == NUDGE:
        return push(data, state, job, start + _small_step(rng))
    if kind == ALIGN:
        other = _job_near(data, state, rng, pool, job, start, below(rng, horizon))
        return other >= 0 and state.jobs[other].start != start and push(data, state, job, state.jobs[other].start)
    if kind == EXCHANGE:
        return _exchange(data, state, rng, pool, job)
    if kind == REPACK:
        return _repack(data, state, rng, pool, job, temperature)
    if kind == REMODE:
        return _change_modes(data, state, rng, pool, job, temperature)
    if kind == SHIFT_GROUP:
        return _shift_group(data, state, rng, pool, job)
    return _shift_project(data, state, project, _small_step(rng))


@inner
def adapt_weights(state: State, prices: Array, controls: Array) -> None:
    control, penalty, feasible = controls[0], 0.0, True
    for cell in range(len(state.slack)):
        feasible = feasible and state.slack[cell] >= 0
        factor, price = control.rise if state.slack[cell] < 0 else control.fall, prices[cell]
        state.weights[cell] = min(max(state.weights[cell] * factor, control.floor * price), _MOST_WEIGHT * price)
        state.comfort[cell] = max(state.comfort[cell] - control.pull * state.slack[cell], 0.0)
        penalty += strain(state.slack[cell], state.weights[cell], state.stiffness[cell], state.comfort[cell])
    state.totals[0].penalty = penalty
    control.clock = 0
    control.feasible_rounds += feasible


@kernel
def anneal_times(
    data: Data, state: State, rng: Generator, controls: Array, prices: Array, menu: Array, pool: Array, moves: int
) -> None:
    """Try `moves` moves, drawn evenly from `menu`, on the loaded schedule. A `pool` lists the jobs to draw from."""
    control, totals = controls[0], state.totals[0]
    value, next_kept = evaluate(data, state), 0
    for move in range(moves):
        control.clock += 1
        if control.clock >= control.period:
            adapt_weights(state, prices, controls)
        threshold = value - totals.penalty + control.temperature * math.log(1.0 - rng.random())
        if make_move(data, state, rng, pool, menu[below(rng, len(menu))], control.temperature):
            proposed = evaluate(data, state)
            if move >= next_kept and proposed > totals.best:
                keep_if_best(state, proposed)
                next_kept = move + len(data.jobs) // _STARTS_COPIED_PER_MOVE * (totals.best == proposed)
            if proposed - totals.penalty >= threshold:
                value = proposed
                commit(state)
                continue
        undo(data, state)
