"""A schedule's value, kept up to date as jobs move. Only what a move touches is recomputed, and it can be undone."""

from typing import Any

import numpy as np

from ppssp.instances.tolerance import NOISE, ROUNDING
from ppssp.kernels.arrays import Array, Data, State
from ppssp.kernels.jit.decorators import inline, inner, kernel
from ppssp.kernels.loads import draw, draw_spends, is_overloaded, rank_deviation
from ppssp.kernels.lot_sizing import UNSERVABLE, cheapest_orders
from ppssp.kernels.selection import keep_selection, set_selected, undo_selection

_DRIFT = 1e-13  # room on every limit for the fractions of a Γ, the only loads whose sums are not exact
_ANY_BUFFER = 1e30


@inline
def entry_at(data: Data, offset: int, index: int) -> float:
    """A table by end has an entry at -1, for an end at 0."""
    horizon = data.tariffs.shape[1] - 1
    return data.numbers[offset + min(max(index, -1), horizon - 1)] if offset >= 0 else 0.0


@inline
def job_value(data: Data, job: int, start: int) -> float:
    return way_value(data, data.jobs[job], start)


@inline
def way_value(data: Data, record: Any, start: int) -> float:
    end = start + record.duration
    return float(record.benefit * data.numbers[end] + entry_at(data, record.by_end, end - 1))


@inline
def project_value(data: Data, project: int, first: int, last: int) -> float:
    record = data.projects[project]
    timed = entry_at(data, record.by_start, max(first, 0)) + entry_at(data, record.by_end, last - 1)
    return float(record.benefit * data.numbers[last] + timed)


@inline
def gap_after(data: Data, state: State, link: int) -> int:
    """The least time between the starts of this link's jobs."""
    return int(data.links[link].gap + data.links[link].buffered * state.totals[0].buffer)


@inline
def free_window(data: Data, state: State, job: int) -> tuple[int, int]:
    """The starts that the job's window and its placed neighbours allow."""
    record = data.jobs[job]
    first, last = record.earliest, record.latest
    for link in range(record.before_from, record.before_to):
        other = data.links[link].job
        if state.jobs[other].start >= 0:
            first = max(first, state.jobs[other].start + gap_after(data, state, link))
    for link in range(record.after_from, record.after_to):
        start = state.jobs[data.links[link].job].start
        if start >= 0:
            last = min(last, start - gap_after(data, state, link))
    return first, last


@inline
def propose(state: State, job: int, start: int) -> None:
    """Note a new start, or -1. The loads follow at `lay` or `evaluate`."""
    entry = state.jobs[job]
    if not entry.noted:
        entry.noted, entry.saved = 1, entry.start
        state.jobs[state.totals[0].journal].journal = job
        state.totals[0].journal += 1
    entry.start = start


@inner
def lay(data: Data, state: State, job: int) -> None:
    """Bring the loads, the demands and the job's own value in line with its start."""
    entry, record, totals = state.jobs[job], data.jobs[job], state.totals[0]
    if entry.laid == entry.start:
        return
    for sign in range(-1, 2, 2):
        time = entry.start if sign > 0 else entry.laid
        if time < 0:
            continue
        totals.penalty += draw(data, state, job, time, float(sign))
        totals.value += sign * job_value(data, job, time)
        for index in range(record.demand_from, record.demand_to):
            demand = data.demands[index]
            stock = state.stock[demand.material, time]
            stock.tasks += sign
            stock.demand = stock.demand + sign * demand.amount if stock.tasks else 0.0
            state.materials[demand.material].dirty = 1
    entry.laid = entry.start
    if not state.projects[record.project].touched:
        state.projects[record.project].touched = 1
        state.projects[totals.dirty].dirty = record.project
        totals.dirty += 1


@inner
def _take_on(data: Data, state: State, job: int, mode: int) -> None:
    record, way = data.jobs[job], data.modes[mode]
    record.benefit, record.duration, record.head, record.tail = way.benefit, way.duration, way.head, way.tail
    record.earliest, record.latest = way.earliest, way.latest
    record.use_from, record.use_to = way.use_from, way.use_to
    record.spend_from, record.spend_to = way.spend_from, way.spend_to
    record.demand_from, record.demand_to = way.demand_from, way.demand_to
    state.jobs[job].mode = mode
    for index in range(record.before_from, record.after_to):
        link = data.links[index]
        before, after = (link.job, job) if index < record.before_to else (job, link.job)
        link.gap = link.lag + link.from_end * data.jobs[before].duration - link.to_end * data.jobs[after].duration
        data.links[link.twin].gap = link.gap


@inner
def switch_mode(data: Data, state: State, job: int, mode: int) -> None:
    """Leaves the job without a start. It cannot be undone: `remode` can."""
    state.jobs[job].start = -1
    lay(data, state, job)
    _take_on(data, state, job, mode)


@inner
def remode(data: Data, state: State, job: int, mode: int) -> None:
    """Propose another mode, and no start."""
    entry = state.jobs[job]
    propose(state, job, -1)
    entry.saved_mode = entry.saved_mode or 1 + entry.mode
    switch_mode(data, state, job, mode)


@inner
def _revalue_joints(data: Data, state: State, project: int, first: int, last: int) -> None:
    """Bring the project's interactions in line with its new start and end. A start of -1 is none."""
    record, entry, totals = data.projects[project], state.projects[project], state.totals[0]
    for tie in range(record.joint_from, record.joint_to):
        joint, start, end = data.joints[data.ties[tie]], 0, 0
        for index in range(joint.member_from, joint.member_to):
            if data.ties[index] != project and start >= 0:
                other = state.projects[data.ties[index]]
                start, end = -1 if other.first < 0 else max(start, other.first), max(end, other.last)
        for sign in range(-1, 2 if start >= 0 else -1, 2):
            own_start, own_end = (first, last) if sign > 0 else (entry.first, entry.last)
            if own_start >= 0:
                totals.value += sign * joint.benefit * data.numbers[max(end, own_end)]
                if joint.spend_to > joint.spend_from:
                    last_start = max(start, own_start)
                    totals.penalty += draw_spends(
                        data, state, joint.spend_from, joint.spend_to, last_start, float(sign)
                    )
    entry.first, entry.last = first, last


@inner
def _revalue_projects(data: Data, state: State) -> None:
    totals = state.totals[0]
    for index in range(totals.dirty):
        project = state.projects[index].dirty
        record, entry = data.projects[project], state.projects[project]
        first = last = state.jobs[record.job_from].laid
        value = loss = 0.0
        if first >= 0:
            for job in range(record.job_from, record.job_to if record.timed else 0):
                first = min(first, state.jobs[job].laid)
                last = max(last, state.jobs[job].laid + data.jobs[job].duration)
            value, loss = project_value(data, project, first, last), record.deviation * data.numbers[last]
        totals.value += value - entry.value
        if record.joint_to > record.joint_from:
            moved = record.joints_timed and (first != entry.first or last != entry.last)
            if moved or (first < 0) != (entry.first < 0):
                _revalue_joints(data, state, project, first, last)
        if loss != entry.loss:
            if entry.loss > 0:
                totals.value -= rank_deviation(data, state, len(data.cells) - 1, entry.loss, -1.0)
            if loss > 0:
                totals.value -= rank_deviation(data, state, len(data.cells) - 1, loss, 1.0)
        entry.value, entry.loss, entry.touched = value, loss, 0
    totals.dirty = 0


@inner
def evaluate(data: Data, state: State) -> float:
    """Lay all proposals and return the objective, overloads aside."""
    for index in range(state.totals[0].journal):
        lay(data, state, state.jobs[index].journal)
    _revalue_projects(data, state)
    value = state.totals[0].value
    for material in range(len(state.materials)):
        entry = state.materials[material]
        if entry.dirty:
            entry.cost, entry.dirty = cheapest_orders(data, state, material)[0], 0
        value -= entry.cost
    return float(value)


@inner
def commit(state: State) -> None:
    for index in range(state.totals[0].journal):
        entry = state.jobs[state.jobs[index].journal]
        entry.noted = entry.saved_mode = 0
    state.totals[0].journal = 0
    for material in range(len(state.materials)):
        state.materials[material].saved = state.materials[material].cost
    keep_selection(state)


@inner
def undo(data: Data, state: State) -> None:
    """Return to the schedule of the last commit."""
    for index in range(state.totals[0].journal):
        job = state.jobs[index].journal
        if state.jobs[job].saved_mode:
            switch_mode(data, state, job, state.jobs[job].saved_mode - 1)
            state.jobs[job].saved_mode = 0
        state.jobs[job].start, state.jobs[job].noted = state.jobs[job].saved, 0
        lay(data, state, job)
    state.totals[0].journal = 0
    _revalue_projects(data, state)
    for material in range(len(state.materials)):
        entry = state.materials[material]
        entry.cost, entry.dirty = entry.saved, 0
    undo_selection(data, state)


@inner
def keep_if_best(state: State, value: float) -> None:
    if value <= state.totals[0].best + NOISE * abs(value) or value < -UNSERVABLE / 2:
        return
    if not is_overloaded(state):
        state.totals[0].best = value
        write_starts(state, state.best)


@inline
def write_starts(state: State, starts: Array) -> None:
    jobs = len(state.jobs)
    for index in range(jobs, len(starts)):
        starts[index] = -1
    for job in range(jobs):
        starts[job] = state.jobs[job].start
        if state.jobs[job].mode >= 0:
            starts[jobs + state.jobs[job].mode] = starts[job]


@inner
def reset(data: Data, state: State) -> None:
    """Select nothing, and put each job in its shortest mode."""
    totals = state.totals[0]
    totals.value = totals.penalty = 0.0
    totals.journal = totals.toggled = totals.dirty = 0
    for cell in range(len(data.cells)):
        capacity = data.cells[cell].capacity
        if cell == len(data.cells) - 2:
            capacity = totals.buffer * (1 + ROUNDING) if totals.buffer < data.tariffs.shape[1] else _ANY_BUFFER
        state.slack[cell], state.counts[cell] = capacity + _DRIFT, 0
    for job in range(len(data.jobs)):
        state.jobs[job].start, state.jobs[job].laid, state.jobs[job].noted = -1, -1, 0
        state.jobs[job].mode, state.jobs[job].saved_mode = -1, 0
        if data.jobs[job].mode_to > data.jobs[job].mode_from:
            _take_on(data, state, job, data.ties[data.jobs[job].mode_from])
    for project in range(len(data.projects)):
        entry = state.projects[project]
        entry.value, entry.loss, entry.touched, entry.flipped, entry.first = 0.0, 0.0, 0, 0, -1
        set_selected(data, state, project, 0)
    for material in range(len(state.materials)):
        state.materials[material].cost = state.materials[material].saved = 0.0
        for t in range(state.stock.shape[1]):
            state.stock[material, t].tasks, state.stock[material, t].demand = 0, 0.0


@kernel
def load(data: Data, state: State, starts: Array) -> float:
    """Set the schedule to these starts, which must keep every precedence, and return its value."""
    reset(data, state)
    for job in range(len(data.jobs)):
        if starts[job] >= 0:
            for index in range(data.jobs[job].mode_from, data.jobs[job].mode_to):
                if starts[len(data.jobs) + data.ties[index]] >= 0:
                    _take_on(data, state, job, data.ties[index])
            set_selected(data, state, data.jobs[job].project, 1)
            propose(state, job, starts[job])
    value = evaluate(data, state)
    commit(state)
    keep_if_best(state, value)
    return value


@kernel
def starts_of(state: State) -> Array:
    starts = np.empty(len(state.best), np.int64)
    write_starts(state, starts)
    return starts


@kernel
def order_times(data: Data, state: State) -> Array:
    """By material and time, whether the schedule's cheapest orders include one then."""
    ordered = np.zeros(state.stock.shape, np.bool_)
    for material in range(len(state.materials)):
        count = cheapest_orders(data, state, material)[1]
        while count:
            ordered[material, state.stock[material, count - 1].ordered] = True
            count = state.stock[material, count - 1].previous
    return ordered
