"""The volume algorithm over the usual prices together with those on periods and orders."""

from typing import NamedTuple

from ppssp.bounds.solo_schedules import Solo
from ppssp.bounds.splitting.orders import Orders, charge_orders, place_orders
from ppssp.bounds.splitting.periods import Periods, charge_periods, fill_periods
from ppssp.bounds.volume import Volume, is_chosen, judge_prices, propose_prices, try_prices
from ppssp.kernels.arrays import Array, Data
from ppssp.kernels.jit import inner, kernel


class Finer(NamedTuple):
    periods: Periods
    orders: Orders
    rooms: Array  # by number of items that a period has taken
    spread: Array  # by job and start, how often it was chosen lately, times `scale`
    scale: Array  # now and at first; it grows, so that the older choices need not shrink


@inner
def _try_finer_prices(data: Data, solo: Solo, volume: Volume, finer: Finer) -> float:
    for job in range(len(solo.extras)):
        for start in range(data.jobs[job].earliest, data.jobs[job].latest + 1):
            solo.extras[job, start] = 0.0
    charge_periods(data, solo, volume, finer.periods)
    charge_orders(data, solo, volume, finer.orders)
    bound = try_prices(data, solo, volume)
    bound += fill_periods(data, solo, volume, finer.periods, finer.rooms)
    return bound + place_orders(data, solo, volume, finer.orders)


@kernel
def refine_prices(
    data: Data, solo: Solo, volume: Volume, finer: Finer, target: float, scale: float, steps: int
) -> None:
    for _ in range(steps):
        if not propose_prices(volume, target, scale):
            break
        weight = min(judge_prices(data, solo, volume, _try_finer_prices(data, solo, volume, finer)), 0.1)
        finer.scale[0] /= 1 - weight
        for job in range(len(data.jobs)):
            if is_chosen(data, solo, data.jobs[job].project):
                finer.spread[job, solo.starts[job]] += weight * finer.scale[0]
        for chances in finer.orders.chances:
            for chance in chances:
                chance.spread += weight * finer.scale[0] * chance.placed
