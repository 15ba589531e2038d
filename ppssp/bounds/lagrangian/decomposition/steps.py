"""The volume algorithm over the plain multipliers together with those of the periods and the orders."""

from typing import NamedTuple

from ppssp.bounds.lagrangian.decomposition.orders import Orders, charge_orders, place_orders
from ppssp.bounds.lagrangian.decomposition.periods import Periods, charge_periods, fill_periods
from ppssp.bounds.lagrangian.subproblems import Subproblems
from ppssp.bounds.lagrangian.volume import Volume, evaluate_dual, is_chosen, judge_step, propose_step
from ppssp.kernels.arrays import Array, Data
from ppssp.kernels.jit.decorators import inner, kernel


class Blocks(NamedTuple):
    periods: Periods
    orders: Orders
    rooms: Array  # by number of items that a period has taken
    spread: Array  # by job and start, how often it was chosen lately, times `scale`
    scale: Array  # now and at first; it grows, so that the older choices need not shrink


@inner
def _evaluate_decomposition(data: Data, subproblems: Subproblems, volume: Volume, blocks: Blocks) -> float:
    for job in range(len(subproblems.extras)):
        for start in range(data.jobs[job].earliest, data.jobs[job].latest + 1):
            subproblems.extras[job, start] = 0.0
    charge_periods(data, subproblems, volume, blocks.periods)
    charge_orders(data, subproblems, volume, blocks.orders)
    bound = evaluate_dual(data, subproblems, volume)
    bound += fill_periods(data, subproblems, volume, blocks.periods, blocks.rooms)
    return bound + place_orders(data, subproblems, volume, blocks.orders)


@kernel
def optimise_decomposition(
    data: Data, subproblems: Subproblems, volume: Volume, blocks: Blocks, target: float, scale: float, steps: int
) -> None:
    for _ in range(steps):
        if not propose_step(volume, target, scale):
            break
        weight = min(
            judge_step(data, subproblems, volume, _evaluate_decomposition(data, subproblems, volume, blocks)), 0.1
        )
        blocks.scale[0] /= 1 - weight
        for job in range(len(data.jobs)):
            if is_chosen(data, subproblems, data.jobs[job].project):
                blocks.spread[job, subproblems.starts[job]] += weight * blocks.scale[0]
        for chances in blocks.orders.chances:
            for chance in chances:
                chance.spread += weight * blocks.scale[0] * chance.placed
