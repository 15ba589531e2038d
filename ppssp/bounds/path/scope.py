"""Which `path` problems the learning search can state whole. Nothing compiled is imported here."""

from ppssp.instances.resolution import Resolution
from ppssp.instances.sequencing.outline import Outline

_MOST_JOBS = 130
_MOST_STEPS = 200_000  # between the best and the worst value
_MOST_TIMES = 500_000


def can_state(outline: Outline, resolution: Resolution) -> bool:
    """Nothing to choose but the order, and values in whole steps."""
    network = outline.network
    if network.infeasible or not 0 < len(outline.jobs) <= _MOST_JOBS or any(job.modes for job in outline.jobs):
        return False
    if not all(each.forced for each in network.possible):
        return False
    reach = sum(abs(value) for each in network.possible for value in network.value_range(each))
    times = len(outline.jobs) * outline.levels * network.horizon
    return resolution.step > 0 and reach <= _MOST_STEPS * resolution.step and times <= _MOST_TIMES
