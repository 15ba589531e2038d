"""Relaxes a problem to a quadratic knapsack: one limit on the whole horizon, and each project at its best."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import NOISE, allowed
from ppssp.kernels.arrays import Array
from ppssp.presolve.jobs import Job, resource_profile, running_spend
from ppssp.presolve.network import Network


class Knapsack(NamedTuple):
    """The pairs are listed twice, once under each of their items."""

    profits: Array  # by item
    weights: Array
    pair_from: Array  # by item, its range among the pairs
    partners: Array  # by pair
    benefits: Array
    twins: Array  # the same pair under its other item
    capacity: float


class Relaxed(NamedTuple):
    knapsack: Knapsack
    projects: Array  # by item, which are the optional projects
    constant: float  # what the others earn
    size: float  # of all the amounts together


def relaxed(network: Network) -> Relaxed:
    """A gain that takes more than two optional projects is spread over pairs of them, and such a loss is left out."""
    free = [each.index for each in network.possible if not each.forced]
    item = {index: position for position, index in enumerate(free)}
    best = {each.index: network.value_range(each)[1] for each in network.possible}
    profits, constants = np.array([best[index] for index in free]), [best[k] for k in best.keys() - item.keys()]
    pairs: list[tuple[int, int, float]] = []
    for joint, worth in zip(network.joints, network.joint_ranges[:, 1].tolist(), strict=True):
        members = [item[index] for index in joint.members if index in item]
        if len(members) == 2 or (len(members) > 2 and worth > 0):
            pairs += [(a, b, worth / (len(members) - 1)) for a, b in pairwise(members)]
        elif len(members) == 1:
            profits[members[0]] += worth
        elif not members:
            constants.append(worth)
    ones, others, worths = np.array(pairs).reshape(-1, 3).T
    matrix = sparse.csr_array((worths, (ones.astype(np.int64), others.astype(np.int64))), shape=(len(free),) * 2)
    (matrix := (matrix + matrix.T).tocsr()).sort_indices()
    owners = np.repeat(np.arange(len(free)), np.diff(matrix.indptr))
    weights, capacity = _tightest_limit(network, free)
    ranges = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32)
    knapsack = Knapsack(profits, weights, *ranges, matrix.data, np.lexsort((owners, matrix.indices)), capacity)
    size = float(np.abs(profits).sum() + np.abs(worths).sum() + np.abs(constants).sum())
    return Relaxed(knapsack, np.array(free, np.int64), math.fsum(constants), size)


def _tightest_limit(network: Network, free: list[int]) -> tuple[Floats, float]:
    """The items' least uses of the supply that is shortest, and what the forced projects leave of it."""
    forced = [each.index for each in network.possible if each.forced]
    best: tuple[Array, float, float] = np.zeros(len(free)), 0.0, 1.0
    limits = {each.name: entries(each.capacity, np.arange(network.horizon)).sum() for each in network.firm_resources}
    limits |= {
        name: max(own.values()) for name, own in network.checkpoints.items() if own and name not in network.loosened
    }
    owners = [job.project for job in network.possible_jobs]
    for name, limit in limits.items():
        least = [min(_use(network, way, name) for way in job.ways) for job in network.possible_jobs]
        uses = np.bincount(owners, least, len(network.candidates))
        left = max(allowed(float(limit)) + NOISE * float(limit) - math.fsum(uses[forced]), 0.0)
        if (demand := float(uses[free].sum())) and left / demand < best[2]:
            best = uses[free], left, left / demand
    return best[:2]


def _use(network: Network, way: Job, name: str) -> float:
    if name not in network.checkpoints:
        return float(resource_profile(way, name).sum())
    elapsed = next(reversed(network.checkpoints[name])) - way.latest
    return float(running_spend(way, name).take(elapsed, mode="clip")) if elapsed >= 0 else 0.0
