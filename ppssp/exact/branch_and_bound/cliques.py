"""Cliques of the disjunctive graph. Their durations add up, which the Lagrangian bound does not see."""

import numpy as np

from ppssp.kernels.arrays import Array, Data
from ppssp.presolve.network import Network

MOST_CLIQUES = 12


def apart(network: Network, data: Data) -> Array:
    """By pair of jobs, whether a link or some resource's highest capacity keeps them from running together."""
    jobs, horizon = len(data.jobs), network.horizon
    levels = np.zeros((jobs, len(network.problem.resources)))
    owners = np.repeat(np.arange(jobs), data.jobs["use_to"] - data.jobs["use_from"])
    levels[owners, data.uses["cell"] // horizon] = data.uses["level"]
    peaks = data.cells["capacity"][: levels.shape[1] * horizon].reshape(-1, horizon).max(axis=1)
    follows = np.zeros((jobs, jobs), np.bool_)
    for job in network.jobs:
        for before in job.predecessors:
            follows[job.index] |= follows[before]
            follows[job.index, before] = True
    too_much = levels[:, None] + levels[None, :] > peaks
    return np.asarray(too_much.any(axis=2) | follows | follows.T)


def long_cliques(separate: Array, data: Data) -> Array:
    """Rows of jobs by their latest end, padded with -1: the longest of the cliques grown greedily from each job."""
    jobs = data.jobs
    durations = jobs["duration"] * data.projects["forced"][jobs["project"]]
    found = set()
    for seed in np.flatnonzero(durations):
        clique, job, candidates = [], int(seed), durations > 0
        while True:
            clique.append(job)
            candidates &= separate[job]
            candidates[job] = False
            if not candidates.any():
                break
            job = int(np.argmax(candidates * (durations + separate @ (durations * candidates) / 2)))
        found.add(frozenset(clique))
    table = np.full((MOST_CLIQUES, len(jobs) + 1), -1)
    ends = jobs["latest"] + jobs["duration"]
    ranked = sorted(found, key=lambda members: (-durations[list(members)].sum(), sorted(members)))
    for row, members in zip(table, ranked, strict=False):
        row[: len(members)] = sorted(members, key=lambda job: (ends[job], job))
    return table
