"""Decodes an activity list into a resource flow network. Each task waits as little as it can for its units."""

from ppssp.heuristics.path.records import Data, Room, State
from ppssp.kernels.jit.decorators import inline, inner

_FAR = 1 << 62


@inline
def _lack(room: Room, holder: int) -> int:
    total = 0
    for level in range(len(room.ready)):
        total += max(room.ends[holder, level] - room.ready[level], 0)
    return total


@inline
def _follow(room: Room, other: int) -> None:
    for level in range(len(room.ready)):
        room.ready[level] = max(room.ready[level], room.ends[other, level])


@inline
def _wait_for(room: Room, resource: int, need: int) -> None:
    """Raise `ready` until the holders that have ended by then, at every level, have enough units."""
    while True:
        free, nearest, least = 0, -1, _FAR
        for slot in range(room.counts[resource]):
            lack = _lack(room, room.holders[resource, slot])
            if not lack:
                free += room.held[resource, slot]
                if free >= need:
                    return
            elif lack < least:
                nearest, least = room.holders[resource, slot], lack
        _follow(room, nearest)


@inline
def _take(state: State, room: Room, resource: int, task: int, need: int) -> None:
    """From the latest holders that are free, which leaves the early ones for others."""
    score, count, left = state.scores[0], room.counts[resource], need
    for slot in range(count):
        room.lack[slot] = _lack(room, room.holders[resource, slot])
    while left:
        chosen, latest = -1, -1
        for slot in range(count):
            holder = room.holders[resource, slot]
            if not room.lack[slot] and room.ends[holder, 0] + room.ends[holder, -1] > latest:
                chosen, latest = slot, room.ends[holder, 0] + room.ends[holder, -1]
        room.pairs[score.pairs, 0], room.pairs[score.pairs, 1] = room.holders[resource, chosen], task
        score.pairs += 1
        taken = min(left, room.held[resource, chosen])
        left -= taken
        room.held[resource, chosen] -= taken
        if not room.held[resource, chosen]:
            count -= 1
            room.holders[resource, chosen] = room.holders[resource, count]
            room.held[resource, chosen], room.lack[chosen] = room.held[resource, count], room.lack[count]
    room.holders[resource, count], room.held[resource, count] = task, need
    room.counts[resource] = count + 1


@inline
def _place(data: Data, state: State, room: Room, task: int) -> None:
    entry, way = data.tasks[task], state.way[task]
    for level in range(len(room.ready)):
        room.ready[level] = entry.release
    for index in range(entry.before_from, entry.before_to):
        _follow(room, data.lists[index])
    for resource in range(len(data.capacities)):
        if data.units[way, resource]:
            _wait_for(room, resource, data.units[way, resource])
    for resource in range(len(data.capacities)):
        if data.units[way, resource]:
            _take(state, room, resource, task, data.units[way, resource])
    duration, overrun = data.ways[way].duration, data.ways[way].overrun
    room.worst_starts[task] = room.ready[-1]
    room.ends[task, 0] = room.ready[0] + duration
    for level in range(1, len(room.ready)):
        room.ends[task, level] = max(room.ready[level], room.ready[level - 1] + overrun) + duration


@inline
def _earned(data: Data, benefit: float, by_end: int, end: int) -> float:
    return float(benefit * data.discounts[end] + (data.numbers[by_end + end] if by_end >= 0 else 0.0))


@inline
def _worst_losses(room: Room, gamma: float) -> float:
    total, left = 0.0, gamma
    while left > 0:
        largest = 0
        for project in range(len(room.losses)):
            largest = project if room.losses[project] > room.losses[largest] else largest
        if room.losses[largest] <= 0:
            break
        total += min(left, 1.0) * room.losses[largest]
        room.losses[largest], left = 0.0, left - 1
    return total


@inner
def _add_up(data: Data, state: State, room: Room) -> None:
    score, horizon, first_miss = state.scores[0], len(data.discounts) - 1, _FAR
    score.value, score.faults, score.delay, score.late = 0.0, 0.0, 0.0, -1
    for total in range(len(room.sums)):
        room.sums[total] = 0.0
    for number in range(len(data.projects)):
        project, last, late = data.projects[number], 0, 0
        room.losses[number] = 0.0
        if not state.selected[number]:
            continue
        for task in range(project.task_from, project.task_to):
            way, end = data.ways[state.way[task]], room.ends[task, -1]
            last, late = max(last, end), max(late, end - data.tasks[task].deadline)
            late = max(late, room.worst_starts[task] - data.tasks[task].latest_start)
            score.value += _earned(data, way.benefit, way.by_end, min(end, horizon))
            score.delay += end
            for total in range(len(room.sums)):
                room.sums[total] += data.amounts[state.way[task], total]
        score.value += _earned(data, project.benefit, project.by_end, min(last, horizon))
        score.faults += late
        room.losses[number] = project.deviation * data.discounts[min(last, horizon)]
        if late and not project.forced and last < first_miss:
            score.late, first_miss = number, last
    score.value -= _worst_losses(room, data.gamma_benefit)
    for total in range(len(room.sums)):
        excess = room.sums[total] - data.totals[total].most
        if excess > 0:
            score.faults += 1 + excess / data.totals[total].unit


@inner
def decode(data: Data, state: State, room: Room) -> None:
    """Fills in the state's score, and leaves the order's pairs in the room."""
    state.scores[0].pairs = 0
    for resource in range(len(data.capacities)):
        room.holders[resource, 0], room.held[resource, 0] = len(data.tasks), data.capacities[resource]
        room.counts[resource] = 1
    for position in range(state.scores[0].count):
        _place(data, state, room, state.order[position])
    _add_up(data, state, room)
