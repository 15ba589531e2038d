"""Simulated annealing on an activity list, decoded by the serial schedule generation scheme.

Every schedule that it visits is feasible. One change of order moves everything behind it, which suits flow shops and
makespans. The list either keeps each project's jobs in a block, or is sorted by start time so that single jobs can
overtake each other.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ppssp.kernels.arrays import INT, REAL, Array, Data, State, record
from ppssp.kernels.decoding import start_early
from ppssp.kernels.jit.decorators import HUGE, inline, inner, kernel
from ppssp.kernels.loads import is_overloaded, latest_fit
from ppssp.kernels.schedule import commit, evaluate, free_window, keep_if_best, lay, switch_mode
from ppssp.kernels.selection import below, drop, other_mode, random_mode, random_project, select, undo_selection

MOVE_JOB, JUSTIFY, REMODE, MOVE_PROJECT, SWAP, ADD, DROP, REPLACE = range(8)
_MOST_REMODED = 3

CONTROL = record(
    temperature=REAL,
    value=REAL,  # of the accepted list
    blocks=INT,  # whether each project's jobs stay together
    guarded=INT,  # whether a list must be checked for overloads, because its jobs may rely on each other for room
    length=INT,  # of the accepted list; -1 before the first
    laid=INT,  # how many jobs are laid
    agreed=INT,  # how many of those lead the accepted list, at their accepted starts
    moved=INT,  # how many jobs the current move has given a new key
    remoded=INT,  # how many it has given a new mode
    unchanged=INT,  # the position of the first of those
)


class Lists(NamedTuple):
    accepted: Array
    laid: Array  # the jobs in the order last decoded
    trial: Array
    moved: Array
    homes: Array  # by job, its accepted start
    ranks: Array  # by job, its position in the accepted list
    keys: Array  # by job, where it wants to be in the trial list; HUGE for "where it is"
    remoded: Array  # the jobs that the current move has given a new mode, each with its old one
    controls: Array


def new_lists(jobs: int) -> Lists:
    accepted, laid, trial, moved, homes, ranks = (np.zeros(jobs, np.int64) for _ in range(6))
    remoded = np.zeros((_MOST_REMODED, 2), np.int64)
    return Lists(accepted, laid, trial, moved, homes, ranks, np.full(jobs, HUGE), remoded, np.zeros(1, CONTROL))


@inline
def _set(data: Data, state: State, job: int, start: int) -> None:
    state.jobs[job].start = start
    lay(data, state, job)


@inner
def _rekey(lists: Lists, job: int, key: float) -> None:
    """Enter the job among the moved ones, which stay sorted by key."""
    control = lists.controls[0]
    if lists.keys[job] < HUGE:
        return
    lists.keys[job], position = key, control.moved
    while position > 0 and lists.keys[lists.moved[position - 1]] > key:
        lists.moved[position] = lists.moved[position - 1]
        position -= 1
    lists.moved[position] = job
    control.moved += 1


@inner
def _shadow(data: Data, lists: Lists, project: int, model: int, side: float) -> None:
    """Move the project's jobs just before (side < 0) or after those of a listed project; to the end if -1."""
    first, size = data.projects[project].job_from, data.projects[project].job_to - data.projects[project].job_from
    for k in range(size):
        rank = lists.controls[0].length
        if model >= 0:
            lead, stop = data.projects[model].job_from, data.projects[model].job_to
            matching = lead + k * (stop - lead) // size
            rank = lists.ranks[(lead if side < 0 else stop - 1) if lists.controls[0].blocks else matching]
        _rekey(lists, first + k, rank + side)


@inner
def _rewind(data: Data, state: State, lists: Lists, count: int) -> None:
    """Leave exactly the first `count` jobs of the accepted list laid."""
    control = lists.controls[0]
    kept = min(control.agreed, count)
    for position in range(kept, control.laid):
        _set(data, state, lists.laid[position], -1)
    for position in range(kept, count):
        job = lists.laid[position] = lists.accepted[position]
        _set(data, state, job, lists.homes[job])
    control.laid = control.agreed = count


@inner
def _justify(data: Data, state: State, lists: Lists) -> None:
    """Push every job as late as its project's end allows, and take the new starts as the order to try."""
    control = lists.controls[0]
    _rewind(data, state, lists, control.length)
    for position in range(control.length):
        job = lists.accepted[position]
        _rekey(lists, job, float(lists.homes[job] + data.jobs[job].duration))
    for position in range(control.length - 1, -1, -1):
        job = lists.moved[position]
        project, end = data.projects[data.jobs[job].project], 0
        for other in range(project.job_from, project.job_to):
            end = max(end, lists.homes[other] + data.jobs[other].duration)
        _set(data, state, job, -1)
        last = min(free_window(data, state, job)[1], end - data.jobs[job].duration)
        _set(data, state, job, max(latest_fit(data, state, job, lists.homes[job], last), lists.homes[job]))
        lists.keys[job] = HUGE
    control.moved = control.agreed = 0
    for position in range(control.length):
        job = lists.accepted[position]
        _rekey(lists, job, float(state.jobs[job].start))


@inner
def _change_modes(data: Data, state: State, lists: Lists, rng: Generator) -> bool:
    """Of a few jobs at once, since what one saves of a budget another may spend."""
    control = lists.controls[0]
    for _ in range(1 + below(rng, _MOST_REMODED) if control.length else 0):
        position = below(rng, control.length)
        job = lists.accepted[position]
        mode = other_mode(data, state, rng, job)
        if mode >= 0:
            control.unchanged = min(control.unchanged, position) if control.remoded else position
            _rewind(data, state, lists, control.unchanged)
            lists.remoded[control.remoded, 0], lists.remoded[control.remoded, 1] = job, state.jobs[job].mode
            control.remoded += 1
            switch_mode(data, state, job, mode)
    return bool(control.remoded)


@inner
def _restore_modes(data: Data, state: State, lists: Lists) -> None:
    control = lists.controls[0]
    _rewind(data, state, lists, control.unchanged)
    for index in range(control.remoded - 1, -1, -1):
        switch_mode(data, state, lists.remoded[index, 0], lists.remoded[index, 1])


@inner
def _move(data: Data, state: State, lists: Lists, rng: Generator, kind: int) -> bool:
    length = lists.controls[0].length
    if kind == MOVE_JOB and length:
        position, reach = below(rng, length), 1.0 + length * rng.random() ** 2
        _rekey(lists, lists.accepted[position], position + (1 + reach * rng.random()) * (2 * below(rng, 2) - 1))
        return True
    if kind == JUSTIFY:
        _justify(data, state, lists)
        return True
    if kind == REMODE:
        return _change_modes(data, state, lists, rng)
    project, side = random_project(data, state, rng, 1), below(rng, 2) - 0.5
    if kind in (MOVE_PROJECT, SWAP):
        other = random_project(data, state, rng, 1)
        if project < 0 or other < 0 or other == project:
            return False
        _shadow(data, lists, project, other, side)
        if kind == SWAP:
            _shadow(data, lists, other, project, side)
        return True
    entering = -1 if kind == DROP else random_project(data, state, rng, 0)
    model = project if kind == REPLACE and rng.random() < 0.5 else random_project(data, state, rng, 1)
    if kind != ADD and (project < 0 or not drop(data, state, project)):
        return False
    if kind != DROP and (entering < 0 or not select(data, state, entering, True)):
        return False
    for index in range(state.totals[0].toggled):
        toggled = state.projects[index].toggled
        if state.projects[toggled].selected:
            _shadow(data, lists, toggled, model if rng.random() < 0.9 else -1, side)
            for job in range(data.projects[toggled].job_from, data.projects[toggled].job_to):
                # A project that is dropped and comes back in one move is still in the accepted list.
                if data.jobs[job].mode_to > data.jobs[job].mode_from and state.projects[toggled].flipped == 1:
                    switch_mode(data, state, job, random_mode(data, rng, job))
    return True


@inner
def _merge(data: Data, state: State, lists: Lists) -> int:
    """Write the trial list: the moved jobs at their keys among the others that stay selected."""
    control, size, taken = lists.controls[0], 0, 0
    for position in range(control.length + 1):
        while taken < control.moved and (position == control.length or lists.keys[lists.moved[taken]] < position):
            lists.trial[size] = lists.moved[taken]
            size, taken = size + 1, taken + 1
        if position < control.length:
            job = lists.accepted[position]
            if lists.keys[job] == HUGE and state.projects[data.jobs[job].project].selected:
                lists.trial[size] = job
                size += 1
    return size


@inner
def _start_with_predecessors(data: Data, state: State, lists: Lists, job: int) -> bool:
    """Start the job early, after any predecessor listed behind it. A project that does not fit is dropped."""
    control, size = lists.controls[0], 1
    state.jobs[0].stack = job
    while size:
        top = state.jobs[size - 1].stack
        record, waiting = data.jobs[top], -1
        if not state.projects[record.project].selected:
            size -= 1
            continue
        for link in range(record.before_from, record.before_to):
            if state.jobs[data.links[link].job].start < 0:
                waiting = data.links[link].job
        if waiting >= 0:
            state.jobs[size].stack = waiting
            size += 1
        elif start_early(data, state, top):
            lists.laid[control.laid] = top
            control.laid, size = control.laid + 1, size - 1
        elif drop(data, state, record.project):
            for position in range(control.laid):
                if not state.projects[data.jobs[lists.laid[position]].project].selected:
                    _set(data, state, lists.laid[position], -1)
                    control.agreed = min(control.agreed, position)
        else:
            return False
    return True


@inner
def _decode(data: Data, state: State, lists: Lists, size: int) -> bool:
    """Decode the trial list from where it first differs from the accepted one."""
    control, same = lists.controls[0], 0
    while (
        same < min(size, control.unchanged if control.remoded else control.length)
        and lists.trial[same] == lists.accepted[same]
    ):
        same += 1
    _rewind(data, state, lists, same)
    for position in range(same, size):
        job = lists.trial[position]
        if state.jobs[job].start < 0 and not _start_with_predecessors(data, state, lists, job):
            return False
    return True


@inner
def _accept(state: State, lists: Lists, value: float) -> None:
    control, length = lists.controls[0], 0
    for index in range(control.laid):
        job, position = lists.laid[index], length
        start = state.jobs[job].start
        if start >= 0:
            while not control.blocks and position > 0 and lists.homes[lists.accepted[position - 1]] > start:
                lists.accepted[position] = lists.accepted[position - 1]
                position -= 1
            lists.accepted[position], lists.homes[job] = job, start
            length += 1
    for position in range(length):
        job = lists.laid[position] = lists.accepted[position]
        lists.ranks[job] = position
    control.length = control.laid = control.agreed = length
    control.value = value
    commit(state)
    keep_if_best(state, value)


@kernel
def anneal_list(data: Data, state: State, lists: Lists, rng: Generator, menu: Array, moves: int) -> None:
    """Try `moves` moves, drawn evenly from `menu`. A length of -1 first accepts the loaded jobs in `laid`."""
    control = lists.controls[0]
    if control.length < 0:
        _accept(state, lists, evaluate(data, state))
    for _ in range(moves):
        proposed = -HUGE
        if _move(data, state, lists, rng, menu[below(rng, len(menu))]):
            size = _merge(data, state, lists)
            if _decode(data, state, lists, size):
                proposed = evaluate(data, state)
                proposed = -HUGE if control.guarded and is_overloaded(state) else proposed
        for index in range(control.moved):
            lists.keys[lists.moved[index]] = HUGE
        control.moved = 0
        if proposed >= control.value + control.temperature * math.log(1.0 - rng.random()):
            _accept(state, lists, proposed)
        else:
            undo_selection(data, state)
            if control.remoded:
                _restore_modes(data, state, lists)
        control.remoded = 0
