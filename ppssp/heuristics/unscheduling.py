"""The serial scheme with unscheduling (Franck, Neumann and Schwindt 2001), for required tasks with maximum time lags.

Longest paths between all the tasks keep each one's window exact. A task that fits only after its window has closed
delays the tasks that closed it, and everything from their starts on is scheduled again. It also grows more urgent,
and if it keeps failing, its whole cycle structure begins afresh with other priorities.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.limits import Observer
from ppssp.heuristics.parameters import UNSCHEDULING
from ppssp.kernels.arrays import Array, Data, State
from ppssp.kernels.jit.decorators import HUGE, inner, kernel
from ppssp.kernels.loads import earliest_fit
from ppssp.kernels.packed import PackedProblem
from ppssp.kernels.pushing import lift
from ppssp.kernels.schedule import commit, evaluate, gap_after, keep_if_best, lay, propose, reset
from ppssp.kernels.selection import set_selected

_PATIENCE = 30  # failures of one task
_UNRELATED = -(1 << 29)


def passes(packed: PackedProblem, rng: Generator, observer: Observer) -> Iterator[bool]:
    """Without end, each with other random priorities. It yields whether the pass has found a plan."""
    packed, state = packed.private(), packed.new_state()
    jobs = np.flatnonzero(packed.data.projects["forced"][packed.data.jobs["project"]])
    state.totals["buffer"] = packed.buffers[0]
    distances = longest_paths(packed.data, state, jobs)
    mean = float(packed.data.jobs["duration"][jobs].mean())
    while (distances.diagonal() <= 0).all():
        state.totals["best"] = -HUGE
        spread = mean * UNSCHEDULING.noise * rng.random()
        schedule(
            packed.data,
            state,
            jobs,
            distances,
            rng,
            spread,
            min(UNSCHEDULING.failures * len(jobs), UNSCHEDULING.most_work // len(jobs) ** 2),
        )
        if found := bool(state.totals[0]["best"] > -HUGE):
            observer.found(state.best, float(state.totals[0]["best"]))
        yield found


@kernel
def longest_paths(data: Data, state: State, jobs: Array) -> Array:
    """Between the starts of these jobs in their shortest modes, by the Floyd-Warshall algorithm."""
    reset(data, state)
    positions, distances = np.full(len(data.jobs), -1), np.full((len(jobs), len(jobs)), _UNRELATED, np.int32)
    for one in range(len(jobs)):
        positions[jobs[one]], distances[one, one] = one, 0
    for one in range(len(jobs)):
        for link in range(data.jobs[jobs[one]].after_from, data.jobs[jobs[one]].after_to):
            other = positions[data.links[link].job]
            if other >= 0:
                distances[one, other] = max(distances[one, other], gap_after(data, state, link))
    for via in range(len(jobs)):
        for one in range(len(jobs)):
            first = np.int32(min(distances[one, via], -_UNRELATED))
            for other in range(len(jobs) if first > _UNRELATED // 2 else 0):
                if distances[via, other] > _UNRELATED // 2:
                    distances[one, other] = max(distances[one, other], first + distances[via, other])
    return distances


@inner
def _narrow(distances: Array, windows: Array, one: int, start: int) -> None:
    for other in range(len(distances)):
        windows[0, other] = max(windows[0, other], start + distances[one, other])
        windows[1, other] = min(windows[1, other], start - distances[other, one])


@inner
def _most_urgent(state: State, jobs: Array, distances: Array, windows: Array, noise: Array) -> int:
    """By latest start, or the most urgent one that must start before it; -1 if all are scheduled."""
    chosen = -1
    for _ in range(len(jobs)):
        best, urgency = -1, HUGE
        for one in range(len(jobs)):
            ahead = chosen < 0 or distances[one, chosen] > 0
            if ahead and state.jobs[jobs[one]].start < 0 and windows[1, one] + noise[one] < urgency:
                best, urgency = one, windows[1, one] + noise[one]
        if best < 0:
            break
        chosen = best
    return chosen


@inner
def _unschedule(data: Data, state: State, jobs: Array, distances: Array, windows: Array, since: int) -> None:
    """Take off the tasks that start at `since` or later, and work the windows out again from the releases."""
    for one in range(len(jobs)):
        windows[0, one], windows[1, one] = windows[2, one], data.jobs[jobs[one]].latest
        if state.jobs[jobs[one]].start >= since:
            lift(data, state, jobs[one])
    for one in range(len(jobs)):
        if state.jobs[jobs[one]].start >= 0:
            _narrow(distances, windows, one, state.jobs[jobs[one]].start)


@kernel
def schedule(data: Data, state: State, jobs: Array, distances: Array, rng: Generator, spread: float, most: int) -> None:
    """Keeps the schedule as the state's best, if it finds one before `most` tasks have failed to fit."""
    reset(data, state)
    windows, noise = np.zeros((3, len(jobs)), np.int64), np.zeros(len(jobs))  # earliest, latest, release
    for one in range(len(jobs)):
        set_selected(data, state, data.jobs[jobs[one]].project, 1)
        windows[2, one], noise[one] = data.jobs[jobs[one]].earliest, spread * rng.random()
    _unschedule(data, state, jobs, distances, windows, 0)
    failures = np.zeros(len(jobs), np.int64)
    while most >= 0:
        one = _most_urgent(state, jobs, distances, windows, noise)
        if one < 0:
            value = evaluate(data, state)
            commit(state)
            keep_if_best(state, value)
            return
        start = earliest_fit(data, state, jobs[one], windows[0, one], data.jobs[jobs[one]].latest)
        if 0 <= start <= windows[1, one]:
            propose(state, jobs[one], start)
            lay(data, state, jobs[one])
            _narrow(distances, windows, one, start)
            continue
        if start < 0:
            return
        since, failures[one], most = start, failures[one] + 1, most - 1
        stuck = failures[one] > _PATIENCE
        for other in range(len(jobs)):
            placed, cyclic = state.jobs[jobs[other]].start, distances[one, other] > _UNRELATED // 2
            if 0 <= placed < start + distances[one, other]:
                since, windows[2, other] = min(since, placed), start + distances[one, other]
            if stuck and cyclic and distances[other, one] > _UNRELATED // 2:
                since = min(since, placed) if placed >= 0 else since
                windows[2, other], failures[other] = data.jobs[jobs[other]].earliest, 0
                noise[other] = spread * rng.random()
        noise[one] -= spread * rng.random()
        _unschedule(data, state, jobs, distances, windows, since)
