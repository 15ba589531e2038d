"""Resources as lanes of bits in machine words, so that one subtraction tests and takes several at once.

Each lane has a guard bit on top, which is lost when the lane is overdrawn.
"""

from typing import NamedTuple

import numpy as np

from ppssp.instances.series import Floats
from ppssp.instances.tolerance import allowed
from ppssp.kernels.arrays import Array
from ppssp.presolve.resolution import quantum

_WORD_BITS, _FINEST = 64, (1 << 20) - 1


class Lanes(NamedTuple):
    uses: Array  # by word and task
    capacities: Array  # by word and period, with the guard bits set
    guards: Array  # by word


def pack_lanes(uses: Floats, capacities: Floats) -> Lanes:
    """From the uses by resource and task, and the capacities by resource and period."""
    words = [(np.zeros(uses.shape[1], np.uint64), np.zeros(capacities.shape[1], np.uint64))]
    guards, filled = [0], 0
    for own, room in map(_whole, uses, allowed(capacities)):
        bits = int(room.max()).bit_length()
        if filled + bits + 1 > _WORD_BITS:
            words.append((np.zeros_like(words[0][0]), np.zeros_like(words[0][1])))
            guards, filled = [*guards, 0], 0
        words[-1][0][:] += np.minimum(own, room.max()).astype(np.uint64) << np.uint64(filled)
        words[-1][1][:] += (room + (1 << bits)).astype(np.uint64) << np.uint64(filled)
        guards[-1] += 1 << bits + filled
        filled += bits + 1
    return Lanes(
        np.array([each for each, _ in words]), np.array([each for _, each in words]), np.array(guards, np.uint64)
    )


def _whole(uses: Floats, capacity: Floats) -> tuple[Floats, Floats]:
    """Exactly where the uses have a common unit, and otherwise so that what fits really does."""
    unit, most = quantum(uses, _FINEST), float(capacity.max()) or 1.0
    if unit and most / unit <= _FINEST:
        return np.round(uses / unit), np.floor(capacity / unit)
    return np.ceil(uses / most * _FINEST), np.floor(capacity / most * _FINEST)
