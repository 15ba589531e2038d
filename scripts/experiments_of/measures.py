"""The papers' statistics. Problems, not runs, are the independent observations."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from statistics import fmean, harmonic_mean
from typing import Any

import numpy as np
from scipy import stats

from experiments_of.laboratory import Outcome

Deviations = dict[str, float]  # on one problem, by method


def best_value(outcomes: Iterable[Outcome]) -> float:
    return max((each.value for each in outcomes if each.value is not None), default=math.nan)


def deviations(outcomes: Sequence[Outcome], best: float | None = None) -> Deviations:
    """The mean percentage below `best`, which by default is the best of these runs. Runs with no plan are left out."""
    best = best_value(outcomes) if best is None else best
    values = defaultdict(list)
    for each in outcomes:
        if each.value is not None:
            values[each.label].append(100 * (best - each.value) / (abs(best) or 1))
    return {label: fmean(each) for label, each in values.items()}


def means(problems: Sequence[Mapping[str, float]]) -> dict[str, float]:
    labels = dict.fromkeys(label for each in problems for label in each)
    return {label: fmean(each[label] for each in problems if label in each) for label in labels}


def by_group(groups: Mapping[str, Sequence[Mapping[str, float]]]) -> list[dict[str, Any]]:
    everything = [each for group in groups.values() for each in group]
    return [{"problems": name, **means(group)} for name, group in {**groups, "all": everything}.items()]


def least_significant_difference(problems: Sequence[Deviations]) -> float:
    """Fisher's, at 95%, from a one-way analysis of variance. Intervals of half this about two means then just touch."""
    samples = [[each[label] for each in problems if label in each] for label in means(problems)]
    if not (freedom := sum(len(each) - 1 for each in samples)):
        return math.nan
    error = sum(len(each) * np.var(each) for each in samples) / freedom
    size = harmonic_mean([len(each) for each in samples])  # they differ where a method had no plan
    return float(stats.t.ppf(0.975, freedom) * math.sqrt(2 * error / size))


def intervals(problems: Sequence[Deviations]) -> list[dict[str, Any]]:
    half = least_significant_difference(problems) / 2
    return [{"method": name, "RPD": rpd, "from": rpd - half, "to": rpd + half} for name, rpd in means(problems).items()]


def duels(problems: Sequence[Deviations]) -> list[dict[str, Any]]:
    """For each pair of methods, how often the first is ahead, and Wilcoxon's signed-rank test."""
    records = []
    for first, second in combinations(means(problems), 2):
        leads = [round(each.get(second, math.inf) - each.get(first, math.inf), 7) for each in problems]
        better, worse = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
        chance = stats.wilcoxon([lead for lead in leads if abs(lead) > 0]).pvalue if better + worse > 1 else 1.0
        counts = {"better": better, "equal": len(leads) - better - worse, "worse": worse}
        records.append({"first": first, "second": second, **counts, "p": f"{chance:.2g}"})
    return records
