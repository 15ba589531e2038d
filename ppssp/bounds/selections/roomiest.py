"""The selections that beat a cutoff, those that leave most of every resource free first."""

from collections.abc import Callable, Iterator

from ppssp.bounds.selections.knapsacks import total_work
from ppssp.bounds.selections.master import Master
from ppssp.kernels.arrays import Array
from ppssp.kernels.landscape import Landscape

_FIRST_SHARE, _STEP, _LEAP = 0.7, 0.005, 0.1  # of the capacity
_SECONDS = 0.3  # for one solve


def roomiest_selections(
    landscape: Landscape, cutoff: Callable[[], float], stop: Callable[[], bool]
) -> Iterator[Array | None]:
    """None stands for a pause."""
    network, worth = landscape.network, landscape.worth
    rows, tried, share = list(total_work(network)), list[Array](), _FIRST_SHARE
    while share < 1 + _STEP:
        master = Master(network, landscape.resolution, worth, stop)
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
