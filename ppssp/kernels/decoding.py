"""The serial schedule generation scheme: take the jobs in some order, and start each as early as it fits."""

from ppssp.kernels.arrays import Array, Data, State
from ppssp.kernels.jit.decorators import HUGE, inline, inner, kernel
from ppssp.kernels.loads import earliest_fit, is_overloaded
from ppssp.kernels.pushing import lift, push
from ppssp.kernels.schedule import (
    commit,
    evaluate,
    free_window,
    gap_after,
    job_value,
    keep_if_best,
    lay,
    propose,
    remode,
    reset,
    undo,
)
from ppssp.kernels.selection import select, set_selected

_MOST_REPAIRS = 200


@inline
def start_early(data: Data, state: State, job: int) -> bool:
    """Lay the job at its earliest start that overloads nothing. False if it has none."""
    first, last = free_window(data, state, job)
    start = earliest_fit(data, state, job, first, last)
    if start >= 0:
        propose(state, job, start)
        lay(data, state, job)
    return start >= 0


@inner
def _choose_mode(data: Data, state: State, job: int) -> None:
    """Of the modes that fit, the one that is worth most, and then ends soonest."""
    record = data.jobs[job]
    chosen, most, soonest = data.ties[record.mode_from], -HUGE, 0
    for index in range(record.mode_from, record.mode_to):
        remode(data, state, job, data.ties[index])
        start = earliest_fit(data, state, job, free_window(data, state, job)[0], record.latest)
        value = job_value(data, job, start) if start >= 0 else -HUGE
        if value > most or (start >= 0 and value == most and start + record.duration < soonest):
            chosen, most, soonest = data.ties[index], value, start + record.duration
    remode(data, state, job, chosen)


@inner
def start_or_repair(data: Data, state: State, job: int) -> bool:
    """Start the job as early as it fits. The jobs that it is then too late for are taken off and started again."""
    if data.jobs[job].mode_to > data.jobs[job].mode_from:
        _choose_mode(data, state, job)
    size, state.jobs[0].stack = 1, job
    for _ in range(_MOST_REPAIRS):
        size -= 1
        waiting = state.jobs[size].stack
        record = data.jobs[waiting]
        start = earliest_fit(data, state, waiting, free_window(data, state, waiting)[0], record.latest)
        if start < 0:
            return False
        for link in range(record.after_from, record.after_to):
            other = data.links[link].job
            if 0 <= state.jobs[other].start < start + gap_after(data, state, link):
                lift(data, state, other)
                state.jobs[size].stack = other
                size += 1
        propose(state, waiting, start)
        lay(data, state, waiting)
        if not size:
            return True
    return False


@inner
def add_early(data: Data, state: State, project: int) -> bool:
    """Select a possible project with all it needs, and start their jobs early. The caller commits or undoes."""
    if not select(data, state, project, False):
        return False
    for index in range(state.totals[0].toggled):
        record = data.projects[state.projects[index].toggled]
        for job in range(record.job_from, record.job_to):
            if not start_or_repair(data, state, job):
                return False
    return True


@kernel
def construct(data: Data, state: State, forced_jobs: Array, ranking: Array) -> bool:
    """Start the forced jobs in this order, then add each ranked project that fits and pays.

    A forced job that fits nowhere overloads the resources. False only if precedence cannot be kept.
    """
    reset(data, state)
    fits = True
    for job in forced_jobs:
        set_selected(data, state, data.jobs[job].project, 1)
        fits = fits and start_or_repair(data, state, job)
    if not fits:
        reset(data, state)
        for job in forced_jobs:
            set_selected(data, state, data.jobs[job].project, 1)
            if not push(data, state, job, free_window(data, state, job)[0]):
                return False
    value = evaluate(data, state)
    commit(state)
    for project in ranking:
        if not state.projects[project].selected and add_early(data, state, project):
            proposed = evaluate(data, state)
            if proposed > value and not (len(data.joints) and is_overloaded(state)):  # a saving may be negative
                value = proposed
                commit(state)
        undo(data, state)
    keep_if_best(state, value)
    return True
