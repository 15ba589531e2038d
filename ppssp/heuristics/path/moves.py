"""Changes to the list. A move sets tasks' keys, and `relist` then sorts the list by them."""

import numpy as np

from ppssp.heuristics.path.records import Data, Room, State
from ppssp.kernels.jit.decorators import inner
from ppssp.kernels.selection import below

_NEXT = 1e-5  # between the keys of a task and of one that it pushes
_LONGEST_SHIFT = 40  # places


@inner
def set_keys(state: State, room: Room) -> None:
    for task in range(len(room.keys)):
        room.keys[task] = -1.0
    for position in range(state.scores[0].count):
        room.keys[state.order[position]] = position + 1.0


@inner
def relist(data: Data, state: State, room: Room) -> None:
    """A task whose key has come before a predecessor's is pushed behind it."""
    score, keys, count = state.scores[0], room.keys, 0
    for position in range(score.count):
        if state.selected[data.tasks[state.order[position]].project]:
            state.order[count] = state.order[position]
            count += 1
    score.count = count
    for task in range(len(keys)):
        entry = data.tasks[task]
        if state.selected[entry.project]:
            for index in range(entry.before_from, entry.before_to):
                keys[task] = max(keys[task], keys[data.lists[index]] + _NEXT)
    for position in range(1, count):
        task, place = state.order[position], position
        while place and keys[state.order[place - 1]] > keys[task]:
            state.order[place] = state.order[place - 1]
            place -= 1
        state.order[place] = task


@inner
def shift_task(data: Data, state: State, room: Room, rng: np.random.Generator, task: int) -> None:
    """Its predecessors or its successors come along as far as they must."""
    keys, count = room.keys, state.scores[0].count
    reach = 1.5 + rng.random() * (count if rng.random() < 0.1 else min(count, _LONGEST_SHIFT))
    first, last = max(keys[task] - reach, 0.5), min(keys[task] + reach, count + 0.5)
    key = first + rng.random() * (last - first)
    sooner, keys[task] = key < keys[task], key
    for later in range(task if sooner else -1, -1, -1):
        if state.selected[data.tasks[later].project]:
            for index in range(data.tasks[later].before_from, data.tasks[later].before_to):
                keys[data.lists[index]] = min(keys[data.lists[index]], keys[later] - _NEXT)


@inner
def spread_project(data: Data, room: Room, rng: np.random.Generator, project: int, key: float, pace: float) -> None:
    """From this key on, as its own network would run. `pace` is the list's places for each period."""
    stretch = pace * (0.7 + rng.random())
    for task in range(data.projects[project].task_from, data.projects[project].task_to):
        room.keys[task] = key + stretch * data.tasks[task].head + 0.01 * rng.random()


@inner
def drop_project(data: Data, state: State, room: Room, project: int) -> bool:
    """With all that need it. False if every plan must have it; all that such a project needs is forced too."""
    if data.projects[project].forced:
        return False
    state.selected[project], room.stack[0], size = 0, project, 1
    while size:
        size -= 1
        entry = data.projects[room.stack[size]]
        for index in range(entry.needed_from, entry.rivals_from):
            if state.selected[data.lists[index]]:
                state.selected[data.lists[index]], room.stack[size] = 0, data.lists[index]
                size += 1
    return True


@inner
def add_project(
    data: Data, state: State, room: Room, rng: np.random.Generator, project: int, key: float, pace: float
) -> bool:
    """With all that it needs, and in place of their rivals. False if one of those must stay."""
    state.selected[project], room.added[0], done, size, score = 1, project, 0, 1, state.scores[0]
    while done < size:
        entry = data.projects[room.added[done]]
        for task in range(entry.task_from, entry.task_to):
            if room.keys[task] < 0:  # otherwise it was dropped in this move, and is still listed
                state.order[score.count] = task
                score.count += 1
            state.way[task] = data.tasks[task].way_from + below(
                rng, data.tasks[task].way_to - data.tasks[task].way_from
            )
        spread_project(data, room, rng, room.added[done], key * rng.random() if done else key, pace)
        for index in range(entry.needs_from, entry.needed_from):
            if not state.selected[data.lists[index]]:
                state.selected[data.lists[index]], room.added[size] = 1, data.lists[index]
                size += 1
        done += 1
    for position in range(size):
        entry = data.projects[room.added[position]]
        for index in range(entry.rivals_from, entry.rivals_to):
            if state.selected[data.lists[index]] and not drop_project(data, state, room, data.lists[index]):
                return False
    return True
