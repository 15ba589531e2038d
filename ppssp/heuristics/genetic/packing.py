"""Lays a makespan problem out for the decoder."""

import numpy as np

from ppssp.heuristics.genetic.justification import Shop
from ppssp.heuristics.lanes import pack_lanes
from ppssp.instances.tolerance import allowed
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network

_REACH = 4  # longest durations


def shop_of(network: Network, ways: list[Job]) -> Shop:
    """With each job done in its way, at its peak use, and each capacity at its lowest. Other rules are left out."""
    jobs = network.jobs
    durations = np.array([way.duration for way in ways], np.int32)
    leaders = [network.leaders(job) for job in jobs]
    followers: list[list[int]] = [[] for _ in jobs]
    for job, others in enumerate(leaders):
        for other in others:
            followers[other].append(job)
    offsets = np.cumsum([0, *map(len, leaders + followers)])
    releases = np.array([[way.earliest for way in ways], [0] * len(jobs)], np.int32)
    capacities = np.array([np.min(each.capacity) for each in network.problem.resources], np.float64)
    peaks = [[np.max(way.task.uses.get(each.name) or 0) for way in ways] for each in network.problem.resources]
    uses = np.reshape(peaks, (-1, len(jobs))) * (durations > 0.0)
    scarce = (uses.sum(axis=1) > allowed(capacities)) & (capacities > 0)
    lanes, shares = pack_lanes(uses[scarce], capacities[scarce, None]), uses[scarce] / capacities[scarce, None]
    periods = int(durations.sum() + durations.max() + releases.max()) + 3
    return Shop(
        durations=durations,
        releases=releases,
        leader_from=np.array([offsets[: len(jobs) + 1], offsets[len(jobs) :]], np.int32),
        leaders=np.array([other for others in leaders + followers for other in others], np.int32),
        uses=lanes.uses,
        capacities=lanes.capacities[:, 0].copy(),
        guards=lanes.guards,
        weights=((work := shares @ durations) / work.max(initial=1e-300)) ** 2 @ shares,
        free=np.repeat(lanes.capacities, periods, axis=1),
        counts=np.zeros(periods, np.int32),
        reach=_REACH * int(durations.max()),
    )
