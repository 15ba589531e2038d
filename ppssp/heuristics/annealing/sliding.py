"""The cheapest move for one-task projects with many prerequisites: one period, and only where nothing else must move.

Being left out counts as the period after a project's last, so projects come and go at the rim of the selection.
"""

from numpy.random import Generator

from ppssp.kernels.arrays import Data, State
from ppssp.kernels.jit.decorators import inline, inner
from ppssp.kernels.schedule import gap_after, propose
from ppssp.kernels.selection import below, drop, select

_TRIES = 100


@inline
def _links_allow(data: Data, state: State, first: int, stop: int, start: int, way: int) -> bool:
    for link in range(first, stop):
        other = state.jobs[data.links[link].job].start
        if other >= 0 and way * (other - start) < gap_after(data, state, link):
            return False
    return True


@inline
def _all_are(data: Data, state: State, first: int, stop: int, selected: int) -> bool:
    for index in range(first, stop):  # noqa: SIM110
        if state.projects[data.ties[index]].selected != selected:
            return False
    return True


@inner
def slide(data: Data, state: State, rng: Generator) -> bool:
    drawn = below(rng, 2 * len(data.jobs))
    for _ in range(_TRIES):
        drawn = drawn + 1 if drawn + 1 < 2 * len(data.jobs) else 0
        job, later = drawn >> 1, drawn & 1
        record, start = data.jobs[job], state.jobs[job].start
        project = data.projects[record.project]
        if start < 0:
            start = record.latest
            if later or not project.possible or not _all_are(data, state, project.need_from, project.need_to, 1):
                continue
            if not _links_allow(data, state, record.before_from, record.before_to, start, -1):
                continue
            if not select(data, state, record.project, False):
                return False
        elif later and start == record.latest:
            if not _all_are(data, state, project.dependent_from, project.dependent_to, 0):
                continue
            if not drop(data, state, record.project):
                return False
            start = -1
        else:
            start += 2 * later - 1
            first, stop = (record.after_from, record.after_to) if later else (record.before_from, record.before_to)
            if start < record.earliest or not _links_allow(data, state, first, stop, start, 2 * later - 1):
                continue
        propose(state, job, start)
        return True
    return False
