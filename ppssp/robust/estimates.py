"""Estimates from a sample, each with its 95% confidence interval.

With `probabilities`, the sample is the whole distribution, so each figure is exact and its interval has no width.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ppssp.instances.risk import weighted_mean
from ppssp.instances.series import Floats
from ppssp.instances.tolerance import ROUNDING

_Z = NormalDist().inv_cdf(0.975)


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def chance(hits: float, trials: int, exact: bool = False) -> Estimate:
    """With Wilson's interval, which stays sensible near 0 and 1. If it is `exact`, `hits` is the probability."""
    if exact:
        return _exact(min(round(float(hits), 12), 1.0))
    share, pull = round(hits) / trials, _Z**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    half = _Z * math.sqrt(share * (1 - share) / trials + pull / (4 * trials)) / (1 + pull)
    return Estimate(share, min(max(centre - half, 0.0), share), max(min(centre + half, 1.0), share))


def mean(sample: Floats, probabilities: Floats | None = None) -> Estimate:
    if probabilities is not None:
        return _exact(weighted_mean(sample, probabilities))
    centre, half = float(sample.mean()), _Z * float(sample.std(ddof=1)) / math.sqrt(len(sample))
    return Estimate(centre, centre - half, centre + half)


def quantile(sample: Floats, level: float, probabilities: Floats | None = None) -> Estimate:
    """With the interval between two order statistics, which needs no assumption on the distribution."""
    if probabilities is not None:
        order = np.argsort(sample)
        reached = np.searchsorted(np.cumsum(probabilities[order]), level * (1 - ROUNDING))
        return _exact(float(sample[order].take(reached, mode="clip")))
    rank, half = len(sample) * level, _Z * math.sqrt(len(sample) * level * (1 - level))
    ranks = np.clip([math.ceil(rank) - 1, math.floor(rank - half) - 1, math.ceil(rank + half)], 0, len(sample) - 1)
    return Estimate(*np.partition(sample, ranks)[ranks].tolist())


def tail_terms(sample: Floats, level: float, probabilities: Floats | None = None) -> Floats:
    """Their mean is the CVaR, the mean of the worst `level` of the sample, and their spread gives its interval."""
    cut = quantile(sample, level, probabilities).value
    return cut - np.maximum(cut - sample, 0.0) / level


def _exact(value: float) -> Estimate:
    return Estimate(value, value, value)
