"""The order subproblem of one material, where branching has limited how many orders are placed by some times."""

from collections.abc import Iterable
from typing import NamedTuple

from ppssp.bounds.lagrangian.subproblems import FORBIDDEN
from ppssp.instances.tolerance import NOISE
from ppssp.kernels.arrays import INT, REAL, Array, record
from ppssp.kernels.jit.decorators import inner

MANY = 32  # orders; higher counts are not told from this one

CHANCE = record(
    gain=REAL,  # of an order at this time, less its fixed cost
    spread=REAL,  # how often it was placed lately, on the scale of the starts' spread
    fewest=INT,  # orders up to this time, itself included
    most=INT,  # the same; MANY is no limit
    placed=INT,  # out
)


class Count(NamedTuple):
    """Limits on the number of a material's orders up to a time."""

    material: int
    time: int
    fewest: int = 0
    most: int = MANY


def limit_counts(chances: Array, counts: Iterable[Count]) -> None:
    """Begin a node with these limits. `chances` is by material and time."""
    chances["spread"], chances["fewest"], chances["most"] = 0.0, 0, MANY
    for count in counts:
        chance = chances[count.material, count.time]
        chance["fewest"], chance["most"] = max(chance["fewest"], count.fewest), min(chance["most"], count.most)


@inner
def choose_orders(chances: Array, gains: Array) -> float:
    """Their gain, rounded up. Entry (t, k) of `gains` becomes the best gain of k orders before t."""
    top, size = 0, 0.0  # from `top` on, all counts are alike
    for chance in chances:
        top = max(top, chance.fewest, chance.most + 1 if chance.most < MANY else 0)
    for count in range(top + 1):
        gains[0, count] = FORBIDDEN if count else 0.0
    for time in range(len(chances)):
        chance, before = chances[time], gains[time]
        size += abs(chance.gain) if top else max(chance.gain, 0.0)
        for count in range(top + 1):
            best = before[count] + (max(chance.gain, 0.0) if count == top else 0.0)
            if count:
                best = max(best, before[count - 1] + chance.gain)
            gains[time + 1, count] = best if chance.fewest <= count <= chance.most else FORBIDDEN
    count, last = 0, gains[len(chances)]
    for other in range(top + 1):
        count = other if last[other] > last[count] else count
    total = last[count]
    for time in range(len(chances) - 1, -1, -1):
        chance = chances[time]
        raised = count > 0 and gains[time + 1, count] == gains[time, count - 1] + chance.gain
        chance.placed = raised or (count == top and chance.gain > 0)
        count -= raised
    return float(total + NOISE * len(chances) * size)
