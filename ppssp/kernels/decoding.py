"""The serial decoder: take jobs in some order, and start each as early as it fits."""

from ppssp.kernels.arrays import Array, Data, State
from ppssp.kernels.jit import inline, inner, kernel
from ppssp.kernels.loads import earliest_fit
from ppssp.kernels.schedule import commit, evaluate, free_window, keep_if_best, lay, propose, reset, undo
from ppssp.kernels.selection import select, set_selected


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
def add_early(data: Data, state: State, project: int) -> bool:
    """Select a possible project with all it needs, and start their jobs early. The caller commits or undoes."""
    if not select(data, state, project, False):
        return False
    for index in range(state.totals[0].toggled):
        record = data.projects[state.projects[index].toggled]
        for job in range(record.job_from, record.job_to):
            if not start_early(data, state, job):
                return False
    return True


@kernel
def construct(data: Data, state: State, forced_jobs: Array, ranking: Array) -> bool:
    """Start the forced jobs in this order, then add each ranked project that fits and pays.

    A forced job that fits nowhere overloads the resources. False only if precedence cannot be kept.
    """
    reset(data, state)
    for job in forced_jobs:
        set_selected(data, state, data.jobs[job].project, 1)
        if not start_early(data, state, job):
            break
    if len(forced_jobs) and state.jobs[forced_jobs[-1]].start < 0:
        reset(data, state)
        for job in forced_jobs:
            set_selected(data, state, data.jobs[job].project, 1)
            first, last = free_window(data, state, job)
            if first > last:
                return False
            propose(state, job, first)
    value = evaluate(data, state)
    commit(state)
    for project in ranking:
        if not state.projects[project].selected and add_early(data, state, project):
            proposed = evaluate(data, state)
            if proposed > value:
                value = proposed
                commit(state)
        undo(data, state)
    keep_if_best(state, value)
    return True
