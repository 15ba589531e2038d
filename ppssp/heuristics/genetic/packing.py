"""Lays a makespan problem out for the decoder."""

import numpy as np

from ppssp.heuristics.genetic.justification import Shop
from ppssp.instances.series import Floats
from ppssp.instances.tolerance import allowed
from ppssp.instances.usage import total_use
from ppssp.kernels.arrays import Array
from ppssp.presolve.network import Network
from ppssp.presolve.resolution import quantum

_WORD_BITS, _FINEST = 63, (1 << 20) - 1
_REACH = 4  # longest durations


def shop_of(network: Network) -> Shop:
    jobs = network.jobs
    durations = np.array([job.duration for job in jobs], np.int32)
    leaders = [network.leaders(job) for job in jobs]
    followers: list[list[int]] = [[] for _ in jobs]
    for job, others in enumerate(leaders):
        for other in others:
            followers[other].append(job)
    offsets = np.cumsum([0, *map(len, leaders + followers)])
    releases = np.array([[job.earliest for job in jobs], [0] * len(jobs)], np.int32)
    resources = [
        (
            np.array([total_use(job.task, each.name) for job in jobs]) * (durations > 0),
            allowed(float(np.min(each.capacity))),
        )
        for each in network.problem.resources
    ]
    resources = [(uses, capacity) for uses, capacity in resources if uses.sum() > capacity]
    uses, capacities, guards = _packed([_whole(*each) for each in resources], len(jobs))
    shares = np.array([uses / capacity for uses, capacity in resources]).reshape(-1, len(jobs))
    periods = int(durations.sum() + durations.max() + releases.max()) + 3
    return Shop(
        durations=durations,
        releases=releases,
        leader_from=np.array([offsets[: len(jobs) + 1], offsets[len(jobs) :]], np.int32),
        leaders=np.array([other for others in leaders + followers for other in others], np.int32),
        uses=uses,
        capacities=capacities,
        guards=guards,
        weights=((work := shares @ durations) / work.max(initial=1e-300)) ** 2 @ shares,
        free=np.repeat(capacities[:, None], periods, axis=1),
        counts=np.zeros(periods, np.int32),
        reach=_REACH * int(durations.max()),
    )


def _whole(uses: Floats, capacity: float) -> tuple[Array, int]:
    """Exactly where the uses have a common unit, and otherwise so that what fits really does."""
    unit = quantum(uses, _FINEST)
    if unit and capacity / unit <= _FINEST:
        return np.round(uses / unit).astype(np.int64), int(capacity / unit)
    return np.minimum(np.ceil(uses / capacity * _FINEST), _FINEST).astype(np.int64), _FINEST


def _packed(resources: list[tuple[Array, int]], jobs: int) -> tuple[Array, Array, Array]:
    uses, capacities, guards, filled = [np.zeros(jobs, np.int64)], [0], [0], 0
    for amounts, capacity in resources:
        bits = capacity.bit_length()
        if filled + bits + 1 > _WORD_BITS:
            uses, capacities, guards, filled = [*uses, np.zeros(jobs, np.int64)], [*capacities, 0], [*guards, 0], 0
        uses[-1] += np.minimum(amounts, capacity) << filled
        capacities[-1] += (capacity + (1 << bits)) << filled
        guards[-1] += 1 << bits + filled
        filled += bits + 1
    return np.array(uses), np.array(capacities, np.int64), np.array(guards, np.int64)
