"""A lower bound on each material's ordering costs, by dynamic programming along paths of required tasks.

Leaving tasks out never makes the orders dearer, and along a path the tasks start at known least distances. At each task
the plan orders afresh or uses its last order, and the bound then follows the successor that is dearest.
"""

import math
from typing import NamedTuple

import numpy as np

from ppssp.instances.series import Floats
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import Tariff

OLDEST = 250  # an order is not told from any older one
ROUNDING = 1e-12


class PathCosts(NamedTuple):
    """Beyond the least unit costs. The last age stands for an order that is of no more use, or for none."""

    fixed: float
    waiting: Floats  # by age, for one unit
    amounts: Floats  # by required job
    ahead: Floats  # by required job and the age of the last order at its start: the cost from it on

    @property
    def afresh(self) -> Floats:
        """By job, the cost from it on if nothing has been ordered."""
        return self.ahead[:, -1]


def required_jobs(network: Network) -> tuple[list[Job], list[list[int]]]:
    """The most urgent first, and for each the positions of those that wait for it."""
    required = (job for job in network.possible_jobs if network.candidates[job.project].forced)
    jobs = sorted(required, key=lambda job: (job.latest, job.index))
    positions = {job.index: position for position, job in enumerate(jobs)}
    followers: list[list[int]] = [[] for _ in jobs]
    for position, job in enumerate(jobs):
        for other in network.leaders(job):
            followers[positions[other]] += [position] * (positions[other] < position)
    return jobs, followers


def path_costs(jobs: list[Job], followers: list[list[int]], tariff: Tariff) -> PathCosts:
    demands = dict(tariff.demands)
    amounts, fixed = np.array([demands.get(job, 0.0) for job in jobs]), float(tariff.fixed.min())
    waiting = _waiting_costs(tariff, max((job.latest for job in jobs if job in demands), default=0))
    # Once waiting costs any task more than an order of its own, the old order is as good as spoilt.
    useful = int(np.count_nonzero(waiting * amounts[amounts > 0].min(initial=1e300) <= fixed)) if amounts.any() else 1
    lasting = useful > OLDEST
    waiting = np.append(waiting[: min(useful, OLDEST)], math.inf)
    ages, ahead = np.arange(len(waiting)), np.zeros((len(jobs), len(waiting)))
    for position in reversed(range(len(jobs))):
        later = np.minimum(ages + jobs[position].duration, np.maximum(ages, ages[-1] - lasting))
        ahead[position] = rest = ahead[followers[position]].max(axis=0, initial=0.0)[later]
        if amounts[position]:
            ahead[position] = np.minimum(fixed + rest[0], amounts[position] * waiting + rest)
    return PathCosts(fixed, waiting, amounts, ahead)


def _waiting_costs(tariff: Tariff, last_start: int) -> Floats:
    """By age, the least that a unit from an order at least that old costs above the cheapest of any age."""
    prices = np.append(tariff.price, np.inf)[: last_start + 1]
    cheapest, ages = np.minimum.accumulate(prices), range(min(tariff.life, len(prices)))
    above = np.array([(prices[: len(prices) - age] - cheapest[age:]).min() for age in ages])
    blur = 1e-14 * float(np.abs(tariff.price).max())
    return np.minimum.accumulate((above - blur).clip(0)[::-1])[::-1]
