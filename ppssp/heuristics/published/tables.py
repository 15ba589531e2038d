"""A selection problem with renewable resources as plain arrays: all that kumar, naderi and martinez cover."""

from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from ppssp.instances.fields import at
from ppssp.instances.jobs import Candidate, entries
from ppssp.instances.network import Network
from ppssp.instances.tolerance import allowed
from ppssp.kernels.arrays import INT, Array, record

JOB = record(
    duration=INT,
    latest=INT,  # its last possible start
    before_from=INT,  # its predecessors' range in `lists`
    before_to=INT,
)
PROJECT = record(
    job_from=INT,  # its range in `jobs`
    job_to=INT,
    possible=INT,  # whether any plan can select it
    mate=INT,  # leads round the ring of projects that are selected together, and back to this one
    rival_from=INT,  # the range in `lists` of the projects that it excludes
    rival_to=INT,
)


class Tables(NamedTuple):
    jobs: Array
    projects: Array
    lists: Array  # predecessors and rivals, end to end
    uses: Array  # by job and resource
    capacity: Array  # by resource and period
    gains: Array  # by project and the time it ends


def tabulate(network: Network) -> Tables:
    lists: list[int] = []

    def span(items: Sequence[int]) -> tuple[int, int]:
        lists.extend(items)
        return len(lists) - len(items), len(lists)

    rivals: list[set[int]] = [set() for _ in network.candidates]
    for group in network.exclusive:
        for index in group:
            rivals[index].update(other for other in group if other != index)
    mates: dict[int, int] = {}
    for ring in map(sorted, nx.weakly_connected_components(network.needs)):
        mates.update(zip(ring, ring[1:] + ring[:1], strict=True))
    jobs = [(job.duration, job.latest, *span(job.predecessors)) for job in network.jobs]
    projects = [
        (each.jobs[0].index, each.jobs[-1].index + 1, each.possible, mates[index], *span(sorted(rivals[index])))
        for index, each in enumerate(network.candidates)
    ]
    resources, periods = network.problem.resources, np.arange(network.horizon)
    uses = [[at(job.task.uses.get(each.name), 0) for each in resources] for job in network.jobs]
    capacity = np.array([entries(each.capacity, periods) for each in resources]).reshape(len(resources), len(periods))
    gains = np.zeros((len(projects), network.horizon + 1))
    for each in network.possible:
        gains[each.index, each.end_window.start : each.end_window.stop] = _gains(network, each)
    return Tables(
        jobs=np.array(jobs, JOB),
        projects=np.array(projects, PROJECT),
        lists=np.array(lists, np.int64),
        uses=np.array(uses, np.float64).reshape(len(jobs), len(resources)),
        capacity=allowed(capacity),
        gains=gains,
    )


def _gains(network: Network, candidate: Candidate) -> Array:
    """Only kumar has benefits by start or by task, and its projects have one task, so the end decides them too."""
    if len(candidate.jobs) > 1:
        return network.end_values(candidate)
    return network.end_values(candidate) + network.start_values(candidate) + network.job_values(candidate.jobs[0])
