"""Moves a job and keeps every link, by moving its relatives as far as they must."""

from ppssp.kernels.arrays import Data, State
from ppssp.kernels.jit.decorators import inline, inner
from ppssp.kernels.schedule import gap_after, lay, propose


@inner
def push(data: Data, state: State, job: int, start: int) -> bool:
    """False if a job would leave its window. Each pass moves jobs one way only, so cycles of links are safe."""
    propose(state, job, min(max(start, data.jobs[job].earliest), data.jobs[job].latest))
    return _pass_on(data, state, job, -1) and _pass_on(data, state, job, 1)


@inline
def _pass_on(data: Data, state: State, job: int, way: int) -> bool:
    jobs, size, fits = state.jobs, 1, True
    jobs[0].stack = job
    while size:
        size -= 1
        moved = jobs[size].stack
        record, jobs[moved].stacked = data.jobs[moved], 0
        first, stop = (record.after_from, record.after_to) if way > 0 else (record.before_from, record.before_to)
        for link in range(first, stop if fits else 0):
            other = data.links[link].job
            needed = jobs[moved].start + way * gap_after(data, state, link)
            if jobs[other].start < 0 or way * (needed - jobs[other].start) <= 0:
                continue
            if not data.jobs[other].earliest <= needed <= data.jobs[other].latest:
                fits = False
                break
            propose(state, other, needed)
            if not jobs[other].stacked:
                jobs[other].stacked, jobs[size].stack = 1, other
                size += 1
    return fits


@inline
def lift(data: Data, state: State, job: int) -> None:
    propose(state, job, -1)
    lay(data, state, job)
