"""The Lagrangian subproblems: each project's best schedule when it pays a price for what it draws from each cell.

Every job keeps only its most urgent successor, which makes the network a forest that dynamic programming solves.
Dropping the other links and all lags, the protection and the fixed ordering costs can only raise the value.
"""

from typing import Any, NamedTuple

from ppssp.kernels.arrays import Array, Data
from ppssp.kernels.jit.decorators import HUGE, inline, inner
from ppssp.kernels.schedule import entry_at, way_value

FORBIDDEN = -1e100


class Subproblems(NamedTuple):
    prices: Array  # by cell
    bonuses: Array  # by project, added to its profit
    rewards: Array  # by project, added to the benefit that is discounted at its end
    extras: Array  # by job and start, added to its profit; it may have no rows
    unit_costs: Array  # by material and start, the least that a unit can cost
    parents: Array  # by job, the successor it keeps, or -1
    offsets: Array  # by job, where its window begins in `table`
    lows: Array  # by job, the earliest start allowed
    pinned: Array  # by job, whether it stands at `lows` already, with its own profit counted elsewhere
    table: Array  # for one project: by job and start, the best profit of the job and its subtree
    scratch: Array
    modes: Array  # by job with modes and start, its best
    mode_offsets: Array  # by job, where its window begins in `modes`
    running: Array  # running sums of `prices`
    buffer: int
    profits: Array  # out: by project
    starts: Array  # out: by job, in its project's best schedule
    usage: Array  # out: by cell, from the projects that are forced or profitable


@inline
def _factor(data: Data, growth: int, start: int) -> float:
    return data.numbers[growth + start] if growth else 1.0


@inline
def _charge_spend(data: Data, subproblems: Subproblems, spend: Any, first: int, table: Array) -> None:
    """At each start from `first` on. The cells that see its last total are charged together, from the last one down."""
    last, later, stop = data.numbers[spend.amounts + spend.length - 1], 0.0, len(table)
    for cell in range(spend.cell_to - 1, spend.cell_from - 1, -1):
        elapsed, price = data.cells[cell].time - first, subproblems.prices[cell]
        if price > 0:
            settled = min(max(elapsed - spend.length + 2, 0), len(table))
            for t in range(settled, min(len(table), elapsed + 1)):
                table[t] -= price * data.numbers[spend.amounts + elapsed - t] * _factor(data, spend.growth, first + t)
            for t in range(settled, stop if later else 0):
                table[t] -= later * last * _factor(data, spend.growth, first + t)
            later, stop = later + price, settled
    for t in range(stop if later else 0):
        table[t] -= later * last * _factor(data, spend.growth, first + t)


@inner
def _add_profits(data: Data, subproblems: Subproblems, record: Any, table: Array) -> None:
    """Of a job or a mode, at each start in its window."""
    count = record.latest - record.earliest + 1
    for t in range(count if record.benefit != 0 or record.by_end >= 0 else 0):
        table[t] += way_value(data, record, record.earliest + t)
    for index in range(record.use_from, record.use_to):
        use = data.uses[index]
        first, level = use.cell + record.earliest, use.level
        if level >= 0 and not use.growth:
            begins, ends = subproblems.running[first:], subproblems.running[first + use.length :]
            for t in range(count):
                table[t] -= level * (ends[t] - begins[t])
            continue
        for k in range(use.length):
            prices, level = subproblems.prices[first + k :], data.numbers[use.profile + k]
            for t in range(count):
                table[t] -= level * prices[t] * _factor(data, use.growth, record.earliest + t)
    for index in range(record.spend_from, record.spend_to):
        _charge_spend(data, subproblems, data.spends[index], record.earliest, table[:count])
    for index in range(record.demand_from, record.demand_to):
        for t in range(count):
            table[t] -= (
                data.demands[index].amount * subproblems.unit_costs[data.demands[index].material, record.earliest + t]
            )


@inner
def _own_profits(data: Data, subproblems: Subproblems, job: int) -> None:
    """A job with modes takes the best of them at each start, and counts as its shortest for what follows."""
    record, table = data.jobs[job], subproblems.table[subproblems.offsets[job] :]
    if record.mode_to == record.mode_from:
        _add_profits(data, subproblems, record, table)
        return
    best, profits, modes = (
        subproblems.scratch[0],
        subproblems.scratch[1],
        subproblems.modes[subproblems.mode_offsets[job] :],
    )
    for t in range(record.latest - record.earliest + 1):
        best[t], modes[t] = FORBIDDEN, data.ties[record.mode_from]
    for index in range(record.mode_from, record.mode_to):
        way = data.modes[data.ties[index]]
        for t in range(way.latest - way.earliest + 1):
            profits[t] = 0.0
        _add_profits(data, subproblems, way, profits)
        for t in range(way.earliest - record.earliest, way.latest - record.earliest + 1):
            if profits[t + record.earliest - way.earliest] > best[t]:
                best[t], modes[t] = profits[t + record.earliest - way.earliest], data.ties[index]
    for t in range(record.latest - record.earliest + 1):
        table[t] += best[t]


@inline
def _best_until(data: Data, subproblems: Subproblems, job: int, last: int) -> int:
    """The best start up to `last`, once the job's table holds running maxima."""
    table, first = subproblems.table[subproblems.offsets[job] :], data.jobs[job].earliest
    position = min(last, data.jobs[job].latest) - first
    while position > 0 and table[position - 1] >= table[position]:
        position -= 1
    return int(first + position)


@inline
def _is_first(data: Data, job: int) -> bool:
    record = data.jobs[job]
    return bool(record.before_from == record.before_to or not data.links[record.before_from].buffered)


@inner
def _fill_tables(data: Data, subproblems: Subproblems, project: int, only_first: int, only_last: int) -> None:
    record = data.projects[project]
    final = data.jobs[record.job_to - 1]
    for index in range(subproblems.offsets[record.job_to - 1] + final.latest - final.earliest + 1):
        subproblems.table[index] = 0.0
    for job in range(record.job_from, record.job_to):
        this, table = data.jobs[job], subproblems.table[subproblems.offsets[job] :]
        count = this.latest - this.earliest + 1
        if not subproblems.pinned[job]:
            _own_profits(data, subproblems, job)
        if len(subproblems.extras):
            extras = subproblems.extras[job, this.earliest :]
            for t in range(count):
                table[t] += extras[t]
        for t in range(count):
            lateness = this.earliest + t - subproblems.lows[job]
            if lateness < 0 or (lateness > 0 and subproblems.pinned[job]):
                table[t] = FORBIDDEN
        for t in range(count if job == only_first and record.by_start >= 0 else 0):
            table[t] += entry_at(data, record.by_start, this.earliest + t)
        for t in range(1, count if job != only_last else 0):
            table[t] = max(table[t], table[t - 1])
        parent = subproblems.parents[job]
        if parent >= 0:
            above = subproblems.table[subproblems.offsets[parent] :]
            lead = data.jobs[parent].earliest - subproblems.buffer - this.duration - this.earliest
            for t in range(data.jobs[parent].latest - data.jobs[parent].earliest + 1):
                above[t] += table[min(t + lead, count - 1)]


@inner
def best_profit(data: Data, subproblems: Subproblems, project: int) -> float:
    """The project's best profit, without its bonus. Its jobs' starts are written to `starts`."""
    record = data.projects[project]
    firsts = lasts = only_first = only_last = soonest = latest = modal = 0
    for job in range(record.job_from, record.job_to):
        modal += data.jobs[job].mode_to - data.jobs[job].mode_from
        if _is_first(data, job):
            firsts, only_first = firsts + 1, job
        if subproblems.parents[job] < 0:
            lasts, only_last = lasts + 1, job
            soonest = max(soonest, data.jobs[job].earliest + data.jobs[job].duration)
            latest = max(latest, data.jobs[job].latest + data.jobs[job].duration)
    _fill_tables(data, subproblems, project, only_first if firsts == 1 else -1, only_last if lasts == 1 else -1)
    best, best_end, worth = -HUGE, soonest, subproblems.scratch[0]
    last = data.tariffs.shape[1] - 1 if modal else latest
    for end in range(last, soonest - 1, -1):
        worth[end] = (record.benefit + subproblems.rewards[project]) * data.numbers[end] + entry_at(
            data, record.by_end, end - 1
        )
        if modal and end < last:  # in longer modes it may end at any later time
            worth[end] = max(worth[end], worth[end + 1])
    for end in range(soonest, latest + 1):
        profit = worth[end]
        for job in range(only_last if lasts == 1 else record.job_from, only_last + 1):
            if subproblems.parents[job] < 0:
                this = data.jobs[job]
                profit += subproblems.table[
                    subproblems.offsets[job] + min(end - this.duration, this.latest) - this.earliest
                ]
        if profit > best:
            best, best_end = profit, end
    for job in range(record.job_to - 1, record.job_from - 1, -1):
        parent = subproblems.parents[job]
        last = (best_end if parent < 0 else subproblems.starts[parent] - subproblems.buffer) - data.jobs[job].duration
        subproblems.starts[job] = last if lasts == 1 and job == only_last else _best_until(data, subproblems, job, last)
    if firsts > 1 and record.by_start >= 0:
        lead, most = data.jobs[record.job_from], -HUGE
        opens = lead.earliest  # another task may have an earlier release
        for job in range(record.job_from, record.job_to):
            opens = min(opens, data.jobs[job].earliest)
        for start in range(opens, lead.latest + 1):
            most = max(most, entry_at(data, record.by_start, start))
        best += most
    return best


@inner
def _add_usage(data: Data, subproblems: Subproblems, job: int) -> None:
    record, start = data.jobs[job], subproblems.starts[job]
    if record.mode_to > record.mode_from:
        record = data.modes[subproblems.modes[subproblems.mode_offsets[job] + start - record.earliest]]
        start = min(max(start, record.earliest), record.latest)
    for index in range(record.use_from, record.use_to):
        use = data.uses[index]
        usage, profile = subproblems.usage[use.cell + start :], data.numbers[use.profile :]
        for k in range(use.length):
            usage[k] += profile[k] * _factor(data, use.growth, start)
    for index in range(record.spend_from, record.spend_to):
        spend = data.spends[index]
        for cell in range(spend.cell_from, spend.cell_to):
            if data.cells[cell].time >= start:
                total = data.numbers[spend.amounts + min(data.cells[cell].time - start, spend.length - 1)]
                subproblems.usage[cell] += total * _factor(data, spend.growth, start)


@inner
def open_at_prices(subproblems: Subproblems) -> None:
    """Sum the prices as they now are, and clear the usage."""
    for cell in range(len(subproblems.prices)):
        subproblems.running[cell + 1] = subproblems.running[cell] + subproblems.prices[cell]
        subproblems.usage[cell] = 0.0


@inner
def schedule_alone(data: Data, subproblems: Subproblems, first: int, stop: int) -> float:
    """Fill the outputs for this range of projects, and return the profit of those that are forced or profitable."""
    total = 0.0
    for project in range(first, stop):
        record = data.projects[project]
        if record.possible:
            profit = subproblems.profits[project] = (
                best_profit(data, subproblems, project) + subproblems.bonuses[project]
            )
            if record.forced or profit > 0:
                total += profit
                for job in range(record.job_from, record.job_to):
                    _add_usage(data, subproblems, job)
    return total
