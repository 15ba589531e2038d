"""A side row is any rule that is linear in "this task starts at that time in that mode"."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ppssp.instances.series import Floats
from ppssp.presolve.network import Network


class SideRow(NamedTuple):
    """What the selected tasks add is at most `limit`. Either may be negative."""

    amounts: dict[tuple[str, ...], Floats]  # by a way's key: one for all starts, or one for each from 0 to the horizon
    limit: float


def quota_side_rows(network: Network) -> Iterator[SideRow]:
    for row in network.quotas:
        amounts = {network.way_key(way): np.array([amount]) for way, amount in row.amounts.items()}
        yield SideRow(amounts, row.limit + row.noise)
