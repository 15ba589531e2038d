"""The state space of the A* search for the cheapest orders.

A state says which tasks have started, how long the others must wait, how old each material's last order is and, where
resources count, for how long each task still runs. No cost depends on the date, so of two equal states the one that is
neither dearer nor later dominates. The lot-sizing bound along paths of tasks is the admissible heuristic.
"""

from typing import NamedTuple

from ppssp.kernels.arrays import INT, REAL, Array, record
from ppssp.kernels.jit.decorators import HUGE, inline, inner, kernel

STARTED = 255  # in place of a wait
_ROOM = 1 << 62  # a need that no order meets: the job may take room that another wants
STATE = record(
    spent=REAL,  # on the way here; HUGE once a better way is known
    least=REAL,  # that any plan through it costs
    now="i4",
    parent="i4",
    heap="i4",  # entry k of the heap of open states
    chain="i4",  # the one before it in its slot, or 0
)
CONTROL = record(
    most=REAL,  # a plan must cost less than this
    stored=INT,  # states, after the unused first
    heaped=INT,
    goal=INT,  # the best state at which all has started, or 0
)


class Layout(NamedTuple):
    durations: Array
    latest: Array
    follower_from: Array  # by job, its range in `followers`
    followers: Array
    amounts: Array  # by job and material
    needs: Array  # by job, as bits: its materials, and those of the milestones that lead straight to it
    fixed: Array  # by material
    spoilt: Array  # by material, the age that stands for no order
    waiting: Array  # by material and age
    ahead: Array  # by job, material and age
    uses: Array  # by job and resource
    capacities: Array
    chains: Array  # by job, a number that it shares only with jobs that it never runs beside


class Store(NamedTuple):
    states: Array
    keys: Array  # by state: each job's wait, each material's age, and with resources each job's time left
    slots: Array  # by hash, the last state
    controls: Array
    waits: Array  # by number of jobs decided: each job's wait, or STARTED
    costs: Array  # by number of jobs decided, and material: the demand now, and the rest with a new order and without
    floors: Array  # by material, what the rest costs at least
    loads: Array  # by number of jobs decided, and resource
    needs: Array  # by job, what must be ordered for it to start now at no cost to anything
    peaks: Array  # by chain


@inline
def _ahead(layout: Layout, job: int, material: int, age: int) -> float:
    return float(layout.ahead[job, material, min(age, layout.spoilt[material])])


@inner
def _push(store: Store, state: int) -> None:
    states, position = store.states, store.controls[0].heaped
    store.controls[0].heaped += 1
    while position and states[states[(position - 1) // 2].heap].least > states[state].least:
        states[position].heap, position = states[(position - 1) // 2].heap, (position - 1) // 2
    states[position].heap = state


@inner
def _pop(store: Store) -> None:
    states, control, position = store.states, store.controls[0], 0
    control.heaped -= 1
    last = states[control.heaped].heap
    while 2 * position + 1 < control.heaped:
        child = 2 * position + 1
        child += child + 1 < control.heaped and states[states[child + 1].heap].least < states[states[child].heap].least
        if states[states[child].heap].least >= states[last].least:
            break
        states[position].heap, position = states[child].heap, child
    states[position].heap = last


@inner
def _admit(store: Store, parent: int, spent: float, least: float, now: int) -> None:
    """Keep the state whose key has been written past the last one, unless it is dominated."""
    control, states = store.controls[0], store.states
    key, mixed = store.keys[control.stored], 0
    for entry in key:
        mixed = (mixed ^ entry) * 0x2545F4914F6CDD1D + (mixed >> 29)
    slot = (mixed >> 24) & (len(store.slots) - 1)
    other = store.slots[slot]
    while other:
        differences = 0
        for index in range(len(key)):
            differences += key[index] != store.keys[other, index]
        if not differences and states[other].spent <= spent and states[other].now <= now:
            return
        if not differences and states[other].spent >= spent and states[other].now >= now:
            states[other].spent = HUGE
        other = states[other].chain
    new = states[control.stored]
    new.spent, new.least, new.now, new.parent, new.chain = spent, least, now, parent, store.slots[slot]
    store.slots[slot] = control.stored
    _push(store, control.stored)
    control.stored += 1


@inline
def _option(layout: Layout, store: Store, state: int, depth: int, material: int, afresh: bool) -> tuple[float, float]:
    """What the material costs now, and later at least."""
    demand, age = store.costs[depth, material, 0], store.keys[state, len(layout.durations) + material]
    if afresh:
        return layout.fixed[material], store.costs[depth, material, 1]
    return demand * layout.waiting[material, age] if demand else 0.0, store.costs[depth, material, 2]


@inner
def _step_on(layout: Layout, store: Store, state: int, depth: int, ordered: int) -> None:
    """With all starts and orders of this period decided, go to the next at which something can start."""
    jobs, waits, here = len(layout.durations), store.waits[depth], store.states[state]
    key, step, spent, least, changed = store.keys[store.controls[0].stored], STARTED, here.spent, 0.0, False
    for job in range(jobs):
        # A task that could start now at no cost does.
        if waits[job] == 1 and not store.keys[state, job] and not store.needs[job] & ~ordered:
            return
        step = min(step, waits[job])
    for job in range(jobs):
        key[job] = waits[job] - step * (waits[job] != STARTED)
        changed = changed or key[job] != store.keys[state, job]
    running = jobs + len(layout.fixed)
    for job in range(len(key) - running):
        begins = waits[job] == STARTED and store.keys[state, job] != STARTED
        left = layout.durations[job] if begins else store.keys[state, running + job]
        key[running + job] = max(left - step, 0)
        changed = changed or left > 0
    for material in range(len(layout.fixed)):
        afresh = ordered >> material & 1 > 0
        now, later = _option(layout, store, state, depth, material, afresh)
        spent, least = spent + now, least + later
        key[jobs + material] = min(step + (not afresh) * store.keys[state, jobs + material], layout.spoilt[material])
    if changed:
        _admit(store, state, spent, max(spent + least, here.least), here.now + step)


@inner
def _try_orders(layout: Layout, store: Store, state: int, depth: int) -> bool:
    """Every choice of orders for the tasks that start now. False if the store is full."""
    control, cheapest, choices, spare = store.controls[0], 0, 0, store.controls[0].most - store.states[state].spent
    extras = store.costs[depth + 1, :, 0]
    for material in range(len(layout.fixed)):
        waiting, later = _option(layout, store, state, depth, material, False)
        fixed, then = _option(layout, store, state, depth, material, True)
        if store.costs[depth, material, 0] and (waiting >= fixed or fixed + then < waiting + later):
            cheapest, spare = cheapest | 1 << material, spare - fixed - then
        else:
            spare -= waiting + later
        extras[material] = abs(fixed + then - waiting - later)
        choices |= (store.costs[depth, material, 0] > 0 and waiting < fixed) << material
    flipped = 0
    while spare > 0:
        if control.stored + 1 >= len(store.states):
            return False
        _step_on(layout, store, state, depth, cheapest ^ flipped)
        # Count upwards through the sets of choices, past those that cost too much.
        material = 0
        while material < len(extras) and (
            flipped >> material & 1 or not (choices >> material & 1 and extras[material] < spare)
        ):
            spare += extras[material] * (flipped >> material & 1)
            flipped, material = flipped & ~(1 << material), material + 1
        if material == len(extras):
            break
        flipped, spare = flipped | 1 << material, spare - extras[material]
    return True


@inline
def _hold(layout: Layout, store: Store, state: int, depth: int, job: int) -> None:
    """Count the path from a job that does not start now."""
    wait, costs = store.waits[depth, job], store.costs[depth]
    for material in range(len(layout.fixed)):
        age = store.keys[state, len(layout.durations) + material]
        costs[material, 1] = max(costs[material, 1], _ahead(layout, job, material, wait))
        costs[material, 2] = max(costs[material, 2], _ahead(layout, job, material, age + wait))


@inner
def _decide(layout: Layout, store: Store, state: int, depth: int, job: int, starts: bool) -> bool:
    """Fill the next level. False if no plan that is cheap enough follows."""
    waits, costs, here = store.waits[depth + 1], store.costs[depth + 1], store.states[state]
    for resource in range(len(layout.capacities)):
        store.loads[depth + 1, resource] = store.loads[depth, resource] + starts * layout.uses[job, resource]
        if store.loads[depth + 1, resource] > layout.capacities[resource]:
            return False
    for other in range(len(waits)):
        waits[other] = store.waits[depth, other]
    for material in range(len(layout.fixed)):
        costs[material, 0] = store.costs[depth, material, 0] + starts * layout.amounts[job, material]
        costs[material, 1], costs[material, 2] = store.costs[depth, material, 1], store.costs[depth, material, 2]
    waits[job] = STARTED if starts else 1
    for other in range(job, job if starts else len(waits)):
        if other == job or waits[other] != store.waits[depth, other]:
            if here.now + waits[other] > layout.latest[other]:
                return False
            _hold(layout, store, state, depth + 1, other)
            for index in range(layout.follower_from[other], layout.follower_from[other + 1]):
                follower = layout.followers[index]
                waits[follower] = max(waits[follower], waits[other] + layout.durations[other])
    least, certain = here.spent, 0
    for material in range(len(layout.fixed)):
        waiting, later = _option(layout, store, state, depth + 1, material, False)
        fixed, then = _option(layout, store, state, depth + 1, material, True)
        least += max(min(waiting + later, fixed + then), store.floors[material])
        certain |= (waiting >= fixed and costs[material, 0] > 0) << material
    for other in range(job + 1):
        if waits[other] == 1 and not store.keys[state, other] and not store.needs[other] & ~certain:
            return False
    return bool(least < store.controls[0].most)


@inner
def _may_crowd(layout: Layout, store: Store, key: Array, job: int) -> bool:
    """Whether, if it starts now, it could overload a resource with any jobs that may run beside it."""
    running = len(layout.durations) + len(layout.fixed)
    for resource in range(len(layout.capacities)):
        load = layout.uses[job, resource]
        for chain in range(len(store.peaks)):
            store.peaks[chain] = 0.0
        for other in range(len(layout.durations) if load else 0):
            chain = layout.chains[other]
            if chain != layout.chains[job] and (key[running + other] or key[other] < layout.durations[job]):
                load += max(layout.uses[other, resource] - store.peaks[chain], 0.0)
                store.peaks[chain] = max(store.peaks[chain], layout.uses[other, resource])
        if load > layout.capacities[resource]:
            return True
    return False


@inner
def _expand(layout: Layout, store: Store, state: int, path: Array) -> bool:
    """Every set of tasks that can start at this state. False if the store is full."""
    jobs, key = len(layout.durations), store.keys[state]
    for material in range(len(layout.fixed)):
        store.costs[0, material, 0] = store.costs[0, material, 1] = store.costs[0, material, 2] = 0.0
        store.floors[material] = 0.0
    for resource in range(len(layout.capacities)):
        store.loads[0, resource] = 0.0
        for job in range(jobs):
            store.loads[0, resource] += (key[jobs + len(layout.fixed) + job] > 0) * layout.uses[job, resource]
    for job in range(jobs):
        store.waits[0, job] = key[job]
        store.needs[job] = layout.needs[job] | (_ROOM if not key[job] and _may_crowd(layout, store, key, job) else 0)
        if 0 < key[job] < STARTED:
            _hold(layout, store, state, 0, job)
        for material in range(0 if key[job] else len(layout.fixed)):
            store.floors[material] = max(store.floors[material], _ahead(layout, job, material, key[jobs + material]))
    depth, path[0] = 0, 0  # by level, how many of its two choices have been tried
    while depth >= 0:
        job = 0
        while job < jobs and store.waits[depth, job]:
            job += 1
        if job == jobs and not _try_orders(layout, store, state, depth):
            return False
        if job == jobs or path[depth] == 2:
            depth -= 1
            continue
        path[depth] += 1
        if _decide(layout, store, state, depth, job, path[depth] == 1):
            depth += 1
            path[depth] = 0
    return True


@kernel
def explore(layout: Layout, store: Store, path: Array, count: int) -> bool:
    """Expand this many states, the cheapest first. False once that is a goal or too dear, or the store is full."""
    control, states = store.controls[0], store.states
    for _ in range(count):
        top = states[0].heap
        if not control.heaped or states[top].least >= control.most:
            return False
        waiting = 0
        for job in range(len(layout.durations)):
            waiting += store.keys[top, job] != STARTED
        if not waiting and states[top].spent < HUGE:
            control.goal = top
            return False
        _pop(store)
        if states[top].spent < HUGE and not _expand(layout, store, top, path):
            _push(store, top)
            return False
    return True
