"""Selecting and dropping projects so that the dependencies between them always hold. Changes can be undone."""

from numpy.random import Generator

from ppssp.kernels.arrays import Data, State
from ppssp.kernels.jit.decorators import inline, inner

_TRIES = 50


@inline
def below(rng: Generator, count: int) -> int:
    return int(rng.random() * count)


@inline
def random_mode(data: Data, rng: Generator, job: int) -> int:
    record = data.jobs[job]
    return int(data.ties[record.mode_from + below(rng, record.mode_to - record.mode_from)])


@inner
def other_mode(data: Data, state: State, rng: Generator, job: int) -> int:
    """One that the job is not in, or -1 if it has none."""
    record = data.jobs[job]
    if record.mode_to - record.mode_from < 2:
        return -1
    mode = data.ties[record.mode_from + below(rng, record.mode_to - record.mode_from - 1)]
    return int(data.ties[record.mode_to - 1] if mode == state.jobs[job].mode else mode)


@inner
def random_project(data: Data, state: State, rng: Generator, selected: int) -> int:
    """A possible project that is selected (1) or not (0), or -1 if none turns up."""
    for _ in range(_TRIES):
        project = below(rng, len(data.projects))
        if state.projects[project].selected == selected and data.projects[project].possible:
            return project
    return -1


@inline
def set_selected(data: Data, state: State, project: int, selected: int) -> None:
    state.projects[project].selected = selected
    for index in range(data.projects[project].group_from, data.projects[project].group_to):
        group = data.ties[index]
        if selected:
            state.holders[group] = project
        elif state.holders[group] == project:
            state.holders[group] = -1


@inline
def _toggle(data: Data, state: State, project: int) -> None:
    """`toggled` lists the projects that changed, in ascending order; `flipped` is 1 + the earlier choice."""
    totals, projects = state.totals[0], state.projects
    if not projects[project].flipped:
        projects[project].flipped = 1 + projects[project].selected
        position = totals.toggled
        while position > 0 and projects[position - 1].toggled > project:
            projects[position].toggled = projects[position - 1].toggled
            position -= 1
        projects[position].toggled = project
        totals.toggled += 1
    set_selected(data, state, project, 1 - projects[project].selected)


@inner
def drop(data: Data, state: State, project: int) -> bool:
    """Drop the project and all that need it. False if it is forced; what needs an optional one is optional."""
    if data.projects[project].forced:
        return False
    if not state.projects[project].selected:
        return True
    _toggle(data, state, project)
    top = len(data.projects) - 1  # this stack grows down from the end, so that `select` can use the start
    state.projects[top].stack = project
    while top < len(data.projects):
        record = data.projects[state.projects[top].stack]
        top += 1
        for index in range(record.dependent_from, record.dependent_to):
            other = data.ties[index]
            if state.projects[other].selected:
                _toggle(data, state, other)
                top -= 1
                state.projects[top].stack = other
    return True


@inner
def select(data: Data, state: State, project: int, evict: bool) -> bool:
    """Select a possible project and all it needs, dropping their rivals if `evict`. False if a rival stays."""
    size = 0
    waiting, other, index, stop = True, project, 0, 0
    while waiting:
        if not state.projects[other].selected:
            for tie in range(data.projects[other].group_from, data.projects[other].group_to):
                rival = state.holders[data.ties[tie]]
                if rival >= 0 and not (evict and drop(data, state, rival)):
                    return False
            _toggle(data, state, other)
            state.projects[size].stack = other
            size += 1
        while index == stop and size:
            size -= 1
            record = data.projects[state.projects[size].stack]
            index, stop = record.need_from, record.need_to
        waiting = index < stop
        if waiting:
            other, index = data.ties[index], index + 1
    return True


@inline
def keep_selection(state: State) -> None:
    for index in range(state.totals[0].toggled):
        state.projects[state.projects[index].toggled].flipped = 0
    state.totals[0].toggled = 0


@inner
def undo_selection(data: Data, state: State) -> None:
    for index in range(state.totals[0].toggled):
        project = state.projects[index].toggled
        set_selected(data, state, project, state.projects[project].flipped - 1)
    keep_selection(state)
