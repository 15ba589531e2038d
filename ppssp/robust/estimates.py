"""Estimates from a sample, each with its 95% confidence interval."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ppssp.instances.series import Floats

_Z = NormalDist().inv_cdf(0.975)


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def chance(hits: int, trials: int) -> Estimate:
    """With Wilson's interval, which stays sensible near 0 and 1."""
    share, pull = int(hits) / trials, _Z**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    half = _Z * math.sqrt(share * (1 - share) / trials + pull / (4 * trials)) / (1 + pull)
    return Estimate(share, min(max(centre - half, 0.0), share), max(min(centre + half, 1.0), share))


def mean(sample: Floats) -> Estimate:
    centre, half = float(sample.mean()), _Z * float(sample.std(ddof=1)) / math.sqrt(len(sample))
    return Estimate(centre, centre - half, centre + half)


def quantile(ordered: Floats, level: float) -> Estimate:
    """With the interval between two order statistics, which needs no assumption on the distribution."""
    rank, half = len(ordered) * level, _Z * math.sqrt(len(ordered) * level * (1 - level))
    ranks = np.clip([math.ceil(rank) - 1, math.floor(rank - half) - 1, math.ceil(rank + half)], 0, len(ordered) - 1)
    return Estimate(*ordered[ranks].tolist())


def tail_mean(ordered: Floats, level: float) -> Estimate:
    """CVaR: the mean of the worst `level` of the sample."""
    cut = quantile(ordered, level).value
    return mean(cut - np.maximum(cut - ordered, 0.0) / level)
