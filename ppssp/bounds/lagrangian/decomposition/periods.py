"""The period subproblems: a multidimensional knapsack over the tasks that could run in each period.

A multiplier for each task and period ties the knapsack's copy of "runs now" to the project's own. It is the worth of
the task's uses at the resources' multipliers, plus a correction of either sign. With no corrections the bound is
already at least as tight as that of the plain relaxation.
"""

from typing import NamedTuple

from ppssp.bounds.lagrangian.subproblems import Subproblems
from ppssp.bounds.lagrangian.volume import Volume, is_chosen
from ppssp.instances.tolerance import NOISE
from ppssp.kernels.arrays import INT, REAL, Array, Data, record
from ppssp.kernels.jit.decorators import HUGE, inline, inner

_CLOSE = 1e-5  # a set within this share of a period's bound ends its search, and the bound stands
_MOST_VISITS = 200_000  # for one period

ITEM = record(
    price=REAL,  # what the period earns from it
    ratio=REAL,  # the same for each unit of its size, which is its uses at `weights`
    job=INT,
    earned=REAL,  # entry k: by the first k items taken
    taken=INT,  # entry k: the k-th item taken
    best=INT,  # entry k: the k-th job of the best set
)


class Periods(NamedTuple):
    uses: Array  # by job and resource; no rows if periods are not priced
    deviations: Array  # the same
    priced: Array  # by resource, whether its loads are just these uses, so that a period earns its price for them
    clashes: Array  # by pair of jobs, whether they never run together
    items: Array
    left: Array  # by number of items taken, and resource: the capacity left
    weights: Array  # by resource
    first_row: int  # the corrections follow by job and period


@inner
def charge_periods(data: Data, subproblems: Subproblems, volume: Volume, periods: Periods) -> None:
    horizon, running = data.tariffs.shape[1] - 1, subproblems.scratch[0]
    for job in range(len(periods.uses)):
        this, rows = data.jobs[job], volume.rows[periods.first_row + job * horizon :]
        if data.projects[this.project].possible:
            running[this.earliest] = 0.0
            for t in range(this.earliest, this.latest + this.duration):
                running[t + 1] = running[t] + rows[t].trial
            for start in range(this.earliest, this.latest + 1):
                subproblems.extras[job, start] -= running[start + this.duration] - running[start]


@inline
def _list_items(data: Data, subproblems: Subproblems, volume: Volume, periods: Periods, period: int) -> int:
    """The jobs that can run in the period and would pay, by falling ratio."""
    horizon, items, count = data.tariffs.shape[1] - 1, periods.items, 0
    for job in range(len(periods.uses)):
        this = data.jobs[job]
        if not (this.earliest <= period < this.latest + this.duration and data.projects[this.project].possible):
            continue
        price, size = volume.rows[periods.first_row + job * horizon + period].trial, 0.0
        for resource in range(len(periods.weights)):
            price += (
                subproblems.prices[resource * horizon + period] * periods.uses[job, resource] * periods.priced[resource]
            )
            size += periods.weights[resource] * periods.uses[job, resource]
        if price > 0 and size > 0:
            position, ratio = count, price / size
            while position and items[position - 1].ratio < ratio:
                here, before = items[position], items[position - 1]
                here.price, here.ratio, here.job = before.price, before.ratio, before.job
                position -= 1
            items[position].price, items[position].ratio, items[position].job = price, ratio, job
            count += 1
    return count


@inline
def _protection(periods: Periods, depth: int, resource: int, gamma: float) -> float:
    """The worst overrun of the first `depth` items taken."""
    total, above = 0.0, HUGE
    while gamma > 0 and above > 0:
        largest, ties = 0.0, 0
        for k in range(depth):
            deviation = periods.deviations[periods.items[periods.items[k].taken].job, resource]
            if largest <= deviation < above:
                largest, ties = deviation, ties * (deviation == largest) + 1
        total, gamma, above = total + largest * min(ties, gamma), gamma - ties, largest
    return total


@inline
def _room_after(periods: Periods, depth: int, gamma: float) -> float:
    """The weighted capacity left beside item `taken[depth]` and those before it; negative if they do not fit."""
    items, left, room = periods.items, periods.left, 0.0
    job = items[items[depth].taken].job
    for resource in range(len(periods.weights)):
        left[depth + 1, resource] = left[depth, resource] - periods.uses[job, resource]
        if left[depth + 1, resource] < 0:
            return -1.0
    for k in range(depth):
        if periods.clashes[job, items[items[k].taken].job]:
            return -1.0
    for resource in range(len(periods.weights)):
        spare = left[depth + 1, resource] - (1 - NOISE) * _protection(periods, depth + 1, resource, gamma)
        if spare < 0:
            return -1.0
        room += periods.weights[resource] * spare
    return room


@inner
def _best_set(periods: Periods, rooms: Array, count: int, gamma: float) -> tuple[float, int]:
    """A bound on what the period can earn, and the size of the best set found."""
    items, best, size, depth, item = periods.items, 0.0, 0, 0, 0
    items[0].earned = 0.0
    for _ in range(_MOST_VISITS):
        if item < count and items[depth].earned + rooms[depth] * items[item].ratio > best * (1 + _CLOSE):
            items[depth].taken = item
            rooms[depth + 1] = _room_after(periods, depth, gamma)
            if rooms[depth + 1] >= 0:
                items[depth + 1].earned = items[depth].earned + items[item].price
                depth += 1
                if items[depth].earned > best:
                    best, size = items[depth].earned, depth
                    for k in range(depth):
                        items[k].best = items[items[k].taken].job
            item += 1
        elif depth:
            depth -= 1
            item = items[depth].taken + 1
        else:
            return best * (1 + 2 * _CLOSE), size
    return max(best, rooms[0] * items[0].ratio) * (1 + 2 * _CLOSE), size


@inner
def fill_periods(data: Data, subproblems: Subproblems, volume: Volume, periods: Periods, rooms: Array) -> float:
    """What the periods earn, less the worth of their capacities, which that replaces. Adds to the slopes."""
    horizon, rows, total, error = data.tariffs.shape[1] - 1, volume.rows, 0.0, 0.0
    for period in range(horizon if len(periods.uses) else 0):
        rooms[0], floor = 0.0, 0.0
        for resource in range(len(periods.weights)):
            cell = rows[resource * horizon + period]
            floor += 1e-7 * (cell.trial + cell.unit**2)
        for resource in range(len(periods.weights)):
            cell = rows[resource * horizon + period]
            periods.weights[resource], periods.left[0, resource] = cell.trial + floor, cell.limit
            rooms[0] += periods.weights[resource] * cell.limit
            total -= cell.trial * cell.limit * periods.priced[resource]
            cell.slope += cell.limit * cell.unit * periods.priced[resource]
        earned, size = _best_set(
            periods, rooms, _list_items(data, subproblems, volume, periods, period), data.cells[0].gamma
        )
        total += earned
        for k in range(size):
            job = periods.items[k].best
            own = rows[periods.first_row + job * horizon + period]
            own.slope -= own.unit
            for resource in range(len(periods.weights)):
                cell = rows[resource * horizon + period]
                cell.slope -= periods.uses[job, resource] * cell.unit * periods.priced[resource]
    for job in range(len(periods.uses)):
        own = rows[periods.first_row + job * horizon :]
        for period in range(data.jobs[job].duration if is_chosen(data, subproblems, data.jobs[job].project) else 0):
            own[subproblems.starts[job] + period].slope += own[0].unit
        for period in range(horizon):
            error += abs(own[period].trial)
    return float(total + NOISE * horizon * error)
