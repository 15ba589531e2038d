"""What a job draws from the cells: laying it down, finding where it fits, and pricing an overload."""

import numpy as np

from ppssp.kernels.arrays import GRID, Array, Data, State
from ppssp.kernels.jit.decorators import HUGE, inline, inner


@inline
def grown(data: Data, growth: int, start: int, amount: float) -> float:
    """An amount as it is at this start, on the grid."""
    return float(np.floor(amount * data.numbers[growth + start] * (1 / GRID)) * GRID) if growth else amount


@inline
def added_margin(data: Data, state: State, cell: int, deviation: float) -> float:
    """How much the cell's worst case grows if one more deviation joins it."""
    gamma, first, count = data.cells[cell].gamma, data.cells[cell].ranked_from, state.counts[cell]
    whole = int(gamma)
    last_in_full = HUGE if whole == 0 else state.ranked[first + whole - 1] if count >= whole else 0.0
    in_part = state.ranked[first + whole] if count > whole else 0.0
    promoted = max(deviation - last_in_full, 0.0)
    return float(promoted + (gamma - whole) * max(min(deviation, last_in_full) - in_part, 0.0))


@inner
def rank_deviation(data: Data, state: State, cell: int, deviation: float, sign: float) -> float:
    """Add (sign 1) or remove (sign -1) a deviation, keeping the cell's sorted. Returns the worst case's change."""
    ranked, count = state.ranked[data.cells[cell].ranked_from :], state.counts[cell]
    if sign > 0:
        change = added_margin(data, state, cell, deviation)
        position = count
        while position > 0 and ranked[position - 1] < deviation:
            ranked[position] = ranked[position - 1]
            position -= 1
        ranked[position] = deviation
        state.counts[cell] += 1
        return change
    for position in range(count - 1):
        if ranked[position] <= deviation:
            ranked[position] = ranked[position + 1]
    state.counts[cell] -= 1
    return -added_margin(data, state, cell, deviation)


@inline
def strain(slack: float, weight: float, stiffness: float, comfort: float) -> float:
    """A cell's penalty. The linear part enforces the limit; the square is an augmented Lagrangian's."""
    shortfall = max(comfort - slack, 0.0)
    return stiffness * shortfall * shortfall - weight * min(slack, 0.0)


@inline
def _price(slack: float, amount: float, weight: float, stiffness: float, comfort: float) -> float:
    return strain(slack - amount, weight, stiffness, comfort) - strain(slack, weight, stiffness, comfort)


@inline
def _price_in(state: State, cell: int, amount: float) -> float:
    return _price(state.slack[cell], amount, state.weights[cell], state.stiffness[cell], state.comfort[cell])


@inline
def _take(state: State, cell: int, amount: float) -> float:
    price = _price_in(state, cell, amount)
    state.slack[cell] -= amount
    return price


@inline
def draw_spends(data: Data, state: State, first: int, stop: int, start: int, sign: float) -> float:
    """`draw` for this range of the spends."""
    change = 0.0
    for index in range(first, stop):
        spend = data.spends[index]
        deviation = grown(data, spend.growth, start, spend.deviation)
        for cell in range(spend.cell_from, spend.cell_to):
            elapsed = data.cells[cell].time - start
            if elapsed >= 0:
                total = data.numbers[spend.amounts + min(elapsed, spend.length - 1)]
                amount = sign * grown(data, spend.growth, start, total)
                if deviation > 0:
                    amount += rank_deviation(data, state, cell, deviation, sign)
                change += _take(state, cell, amount)
    return change


@inline
def draw(data: Data, state: State, job: int, start: int, sign: float) -> float:
    """Add (sign 1) or remove (sign -1) the job's load. Returns the change in the price of overloads."""
    record, change = data.jobs[job], 0.0
    for index in range(record.use_from, record.use_to):
        use = data.uses[index]
        first, deviation = use.cell + start, grown(data, use.growth, start, use.deviation)
        slack, weights, profile = state.slack[first:], state.weights[first:], data.numbers[use.profile :]
        stiffness, comfort = state.stiffness[first:], state.comfort[first:]
        if use.growth:
            for k in range(use.length):
                amount = sign * grown(data, use.growth, start, profile[k])
                change += _price(slack[k], amount, weights[k], stiffness[k], comfort[k])
                slack[k] -= amount
        else:
            if state.totals[0].priced:
                for k in range(use.length):
                    change += _price(slack[k], sign * profile[k], weights[k], stiffness[k], comfort[k])
            for k in range(use.length):
                slack[k] -= sign * profile[k]
        if deviation > 0:
            for cell in range(first, first + use.length):
                change += _take(state, cell, rank_deviation(data, state, cell, deviation, sign))
    return change + draw_spends(data, state, record.spend_from, record.spend_to, start, sign)


@inline
def is_overloaded(state: State) -> bool:
    for cell in range(len(state.slack)):  # noqa: SIM110
        if state.slack[cell] < 0:
            return True
    return False


@inline
def _spending_price(data: Data, state: State, job: int, start: int, weighted: bool) -> float:
    price = 0.0
    for index in range(data.jobs[job].spend_from, data.jobs[job].spend_to):
        spend = data.spends[index]
        for cell in range(spend.cell_from, spend.cell_to):
            elapsed = data.cells[cell].time - start
            if elapsed >= 0:
                amount = grown(data, spend.growth, start, data.numbers[spend.amounts + min(elapsed, spend.length - 1)])
                if spend.deviation > 0:
                    amount += added_margin(data, state, cell, grown(data, spend.growth, start, spend.deviation))
                if weighted:
                    price += _price_in(state, cell, amount)
                elif amount > 0:  # what eases a side row, such as a quota's min, always fits
                    price += max(amount - state.slack[cell], 0.0)
    return price


@inline
def _next_hope(data: Data, state: State, job: int, start: int) -> int:
    """`start` if the job fits there; otherwise the next start that the conflict found does not rule out."""
    for index in range(data.jobs[job].use_from, data.jobs[job].use_to):
        use = data.uses[index]
        first = use.cell + start
        for k in range(use.length - 1, -1, -1):
            need = grown(data, use.growth, start, data.numbers[use.profile + k])
            if use.deviation > 0:
                need += added_margin(data, state, first + k, grown(data, use.growth, start, use.deviation))
            if need > state.slack[first + k]:
                return start + 1 + (k if use.level >= 0 and not use.growth else 0)
    return start + (_spending_price(data, state, job, start, False) > 0)


@inner
def earliest_fit(data: Data, state: State, job: int, first: int, last: int) -> int:
    """The earliest start in first..last at which the job overloads nothing, or -1."""
    while first <= last:
        hope = _next_hope(data, state, job, first)
        if hope == first:
            return first
        first = hope
    return -1


@inner
def latest_fit(data: Data, state: State, job: int, first: int, last: int) -> int:
    for start in range(last, first - 1, -1):
        if _next_hope(data, state, job, start) == start:
            return start
    return -1


@inline
def _add_prices(state: State, prices: Array, cell: int, count: int, amount: float) -> None:
    slack, weights = state.slack[cell:], state.weights[cell:]
    stiffness, comfort = state.stiffness[cell:], state.comfort[cell:]
    for t in range(count):
        prices[t] += _price(slack[t], amount, weights[t], stiffness[t], comfort[t])


@inline
def _add_grown_prices(state: State, prices: Array, cell: int, count: int, amount: float, factors: Array) -> None:
    slack, weights = state.slack[cell:], state.weights[cell:]
    stiffness, comfort = state.stiffness[cell:], state.comfort[cell:]
    for t in range(count):
        prices[t] += _price(slack[t], amount * factors[t], weights[t], stiffness[t], comfort[t])


@inner
def price_starts(data: Data, state: State, job: int, first: int, count: int) -> None:
    """Write into scratch[0] what the job would add to the price of overloads at `count` starts from `first`."""
    record, prices, by_period = data.jobs[job], state.scratch[0], state.scratch[1]
    periods = count + record.duration
    for t in range(periods):
        prices[t] = by_period[t] = 0.0
    for index in range(record.use_from, record.use_to):
        use = data.uses[index]
        cell = use.cell + first
        if use.deviation > 0:
            for t in range(count + use.length - 1):
                margin = added_margin(data, state, cell + t, use.deviation)
                for k in range(max(0, t - count + 1), min(use.length, t + 1)):
                    need = grown(data, use.growth, first + t - k, data.numbers[use.profile + k] + margin)
                    prices[t - k] += _price_in(state, cell + t, need)
        elif use.growth:
            factors = data.numbers[use.growth + first :]
            for k in range(use.length):
                _add_grown_prices(state, prices, cell + k, count, data.numbers[use.profile + k], factors)
        elif use.level >= 0 and use.length == record.duration:
            _add_prices(state, by_period, cell, periods - 1, use.level)
        else:
            for k in range(use.length):
                _add_prices(state, prices, cell + k, count, data.numbers[use.profile + k])
    running = 0.0
    for t in range(record.duration):
        running += by_period[t]
    for t in range(count):
        prices[t] += running
        running += by_period[t + record.duration] - by_period[t]
    if record.spend_to > record.spend_from:
        for t in range(count):
            prices[t] += _spending_price(data, state, job, first + t, True)
