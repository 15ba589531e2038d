"""One node for each task and time, which says "started by then". Precedence and needs are then arcs between nodes."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import allowed
from ppssp.kernels.arrays import Array
from ppssp.presolve.jobs import resource_profile, running_spend
from ppssp.presolve.network import Network


class Graph(NamedTuple):
    """It leaves out protected benefits and uses, materials and the quotas, which only lower the value."""

    owners: Array  # by node, its job
    times: Array
    gains: Floats
    needs: sparse.csr_array  # by node, those that it needs
    rows: sparse.csr_array  # the limits on the side, each scaled to about 1
    limits: Floats


def graph_of(network: Network) -> Graph:
    """A task's last node says that it is selected."""
    jobs = network.possible_jobs
    earliest, widths = np.zeros(len(network.jobs), np.int64), np.zeros(len(network.jobs), np.int64)
    earliest[[job.index for job in jobs]] = [job.earliest for job in jobs]
    widths[[job.index for job in jobs]] = [len(job.window) for job in jobs]
    firsts, owners = np.cumsum(widths) - widths, np.repeat(np.arange(len(widths)), widths)
    times = np.arange(len(owners)) - (firsts - earliest)[owners]
    values = np.concatenate(
        [network.job_values(e.jobs[0]) + network.start_values(e) + network.end_values(e) for e in network.possible]
    )
    steps = np.flatnonzero(owners[1:] == owners[:-1])
    # From "starts at" to "started by": a node's weight is its start's, less the next start's.
    by = sparse.eye_array(len(owners), format="csr") - sparse.csr_array(
        (np.ones(len(steps)), (steps + 1, steps)), shape=(len(owners),) * 2
    )
    before, after, gaps = _precedences(network).T
    counts = widths[after]
    tails = np.arange(counts.sum()) + np.repeat(firsts[after] - (np.cumsum(counts) - counts), counts)
    offsets = times[tails] - np.repeat(gaps + earliest[before], counts)
    heads = np.repeat(firsts[before], counts) + offsets.clip(0, np.repeat(widths[before] - 1, counts))
    ends = np.concatenate([steps, tails]).astype(np.int32), np.concatenate([steps + 1, heads]).astype(np.int32)
    needs = sparse.csr_array((np.ones(len(ends[0]), np.bool_), ends), shape=by.shape)
    rows, limits = _limits(network, firsts, len(owners))
    units = np.maximum(limits, abs(rows).max(axis=1).toarray().reshape(-1) if len(limits) else 0)
    units[units == 0] = 1.0
    return Graph(
        owners, times, values @ by, needs, sparse.csr_array((rows @ by).multiply(1 / units[:, None])), limits / units
    )


def _precedences(network: Network) -> Array:
    """Jobs and the least time between their starts. A mere need is a precedence that any times keep."""
    jobs = network.jobs
    gaps = {(other, each.index): -2 * network.horizon for each in network.possible for other in each.needs}
    gaps |= {(k, each.index): network.candidates[k].jobs[0].duration for each in network.possible for k in each.after}
    for arc in network.arcs:
        before, after = jobs[arc.before], jobs[arc.after]
        gaps[before.project, after.project] = max(gaps[before.project, after.project], arc.gap(before, after))
    numbers = [each.jobs[0].index for each in network.candidates]
    pairs = [(numbers[a], numbers[b], gap) for (a, b), gap in gaps.items()]
    return np.array(pairs, np.int64).reshape(-1, 3)


def _limits(network: Network, firsts: Array, nodes: int) -> tuple[sparse.csr_array, Floats]:
    """Over "starts at": resources by period, budgets by checkpoint, and exclusive groups."""
    parts, limits = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))], list[float]()
    for resource in network.problem.resources:
        for job in (job for job in network.possible_jobs if resource.name in job.task.uses):
            starts, ages = np.divmod(np.arange(len(job.window) * job.duration), max(job.duration, 1))
            amounts = resource_profile(job, resource.name)[ages]
            parts.append((len(limits) + job.earliest + starts + ages, firsts[job.index] + starts, amounts))
        limits += entries(resource.capacity, np.arange(network.horizon)).tolist()
    for name, checkpoints in network.checkpoints.items():
        for job in (job for job in network.possible_jobs if name in job.task.uses):
            ages = np.array(list(checkpoints), np.int64)[:, None] - np.array(job.window)
            rows, starts = np.nonzero(ages >= 0)
            parts.append(
                (
                    len(limits) + rows,
                    firsts[job.index] + starts,
                    running_spend(job, name).take(ages[ages >= 0], mode="clip"),
                )
            )
        limits += checkpoints.values()
    for group in network.exclusive:
        for job in (each.jobs[0] for index in group if (each := network.candidates[index]).possible):
            width = len(job.window)
            parts.append((np.full(width, len(limits)), firsts[job.index] + np.arange(width), np.ones(width)))
        limits.append(1.0)
    rows, columns, amounts = (np.concatenate(each) for each in zip(*parts, strict=True))
    return sparse.csr_array((amounts, (rows, columns)), shape=(len(limits), nodes)), allowed(np.array(limits))
