"""Simulated annealing of the list, the selection and the modes. Missed deadlines and totals are allowed at a price."""

import math

import numpy as np

from ppssp.heuristics.path.decoding import decode
from ppssp.heuristics.path.moves import add_project, drop_project, relist, set_keys, shift_task, spread_project
from ppssp.heuristics.path.records import Data, Room, State
from ppssp.kernels.jit.decorators import inner, kernel
from ppssp.kernels.selection import below

_MOST_DISPLACED = 3  # projects that leave because a new one makes them late


@inner
def _copy(source: State, target: State) -> None:
    for task in range(len(source.order)):
        target.order[task], target.way[task] = source.order[task], source.way[task]
    for project in range(len(source.selected)):
        target.selected[project] = source.selected[project]
    target.scores[0] = source.scores[0]


@inner
def _change_selection(data: Data, state: State, room: Room, rng: np.random.Generator, pace: float) -> bool:
    """Drop a project, add one, or put one in another's place."""
    project, count = below(rng, len(data.projects)), state.scores[0].count
    if state.selected[project]:
        return drop_project(data, state, room, project)
    key = 0.5 + count * rng.random()
    if count and rng.random() < 0.5:
        leaving = data.tasks[state.order[below(rng, count)]].project
        if drop_project(data, state, room, leaving):
            key = room.keys[data.projects[leaving].task_from]
    return add_project(data, state, room, rng, project, key, pace)


@inner
def _change_list(data: Data, state: State, room: Room, rng: np.random.Generator, pace: float) -> None:
    count = state.scores[0].count
    task, draw = state.order[below(rng, count)], rng.random()
    entry = data.tasks[task]
    if draw < 0.1 and len(data.projects) > 1:
        spread_project(data, room, rng, entry.project, 0.5 + count * rng.random(), pace)
    elif draw < 0.15 and len(data.projects) > 1:
        other = data.tasks[state.order[below(rng, count)]].project
        key, theirs = room.keys[data.projects[entry.project].task_from], room.keys[data.projects[other].task_from]
        spread_project(data, room, rng, entry.project, theirs, pace)
        spread_project(data, room, rng, other, key, pace)
    elif draw < 0.5 and entry.way_to - entry.way_from > 1:
        state.way[task] = entry.way_from + below(rng, entry.way_to - entry.way_from)
        if rng.random() < 0.5:  # one task often has to pay for another's mode
            task = state.order[below(rng, count)]
            entry = data.tasks[task]
            state.way[task] = entry.way_from + below(rng, entry.way_to - entry.way_from)
    else:
        shift_task(data, state, room, rng, task)


@inner
def _try_move(data: Data, state: State, room: Room, rng: np.random.Generator, selecting: float) -> bool:
    score = state.scores[0]
    pace, displaced = score.count**2 / max(2 * score.delay, 1.0), 0
    set_keys(state, room)
    if score.count and rng.random() >= selecting:
        _change_list(data, state, room, rng, pace)
    elif _change_selection(data, state, room, rng, pace):
        displaced = _MOST_DISPLACED * (rng.random() < 0.5)
    else:
        return False
    while True:
        relist(data, state, room)
        decode(data, state, room)
        if not displaced or score.late < 0:
            return True
        drop_project(data, state, room, score.late)
        displaced -= 1


@kernel
def drop_late(data: Data, state: State, room: Room) -> None:
    decode(data, state, room)
    while state.scores[0].late >= 0:
        set_keys(state, room)
        drop_project(data, state, room, state.scores[0].late)
        relist(data, state, room)
        decode(data, state, room)


@kernel
def anneal(
    data: Data,
    state: State,
    trial: State,
    best: State,
    room: Room,
    rng: np.random.Generator,
    moves: int,
    temperature: float,
    penalty: float,
    pull: float,
    selecting: float,
) -> None:
    """`penalty` prices a fault, and `pull` a period of any task's worst end. The room is left with `state` decoded."""
    now, new, top = state.scores[0], trial.scores[0], best.scores[0]
    decode(data, state, room)
    if not now.faults and now.value > top.value:
        _copy(state, best)
    for _ in range(moves):
        _copy(state, trial)
        if not _try_move(data, trial, room, rng, selecting):
            continue
        if not new.faults and new.value > top.value:
            _copy(trial, best)
        gain = new.value - now.value - penalty * (new.faults - now.faults) - pull * (new.delay - now.delay)
        if gain >= 0 or gain > temperature * math.log(rng.random() + 1e-300):
            _copy(trial, state)
    decode(data, state, room)
