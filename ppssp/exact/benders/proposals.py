"""Proposes the selections that beat a cutoff, beginning with those that leave the most slack on every resource."""

from collections.abc import Callable, Iterator

from ppssp.exact.benders.knapsacks import total_work
from ppssp.exact.benders.master import Master
from ppssp.kernels.arrays import Array
from ppssp.kernels.packed import PackedProblem

_FIRST_SHARE, _STEP, _LEAP = 0.7, 0.005, 0.1  # of the capacity
_SECONDS = 0.3  # for one solve


def roomiest_selections(
    packed: PackedProblem, cutoff: Callable[[], float], stop: Callable[[], bool]
) -> Iterator[Array | None]:
    """It yields None wherever the caller may pause."""
    network, worth = packed.network, packed.worth
    rows, tried, share = list(total_work(network)), list[Array](), _FIRST_SHARE
    while share < 1 + _STEP:
        master = Master(network, packed.resolution, worth, stop)
        for work, capacity in rows:
            master.add_knapsack(work, share * capacity)
        for selection in tried:
            master.take_out(selection)
        while (found := master.solve(_SECONDS)) is not None and worth @ found > cutoff():
            yield found
            tried.append(found)
            master.take_out(found)
        yield None
        # Value grows at most about as fast as the room, so that much more is needed anyway.
        short = 1 - master.bound / cutoff() if 0 < master.bound < cutoff() else 0.0
        share += max(_STEP, min(short * share, _LEAP))
