"""Timetables to start the list from: their search packs a large portfolio far more tightly than a list's does."""

import math
from collections.abc import Iterator

import numpy as np

from ppssp.heuristics.annealing.search import AnnealingSearch
from ppssp.heuristics.limits import SearchLimit
from ppssp.instances.plan import Plan, Protection, overrun_of
from ppssp.kernels.arrays import Array
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network
from ppssp.presolve.outline import Outline

_MOST_JOBS_FROM_SCRATCH, _MOST_JOBS_OF_ONE_PROJECT = 20, 100
_SECONDS_PER_JOB = 0.1  # at most, of which each timetable gets its share
_RESERVE = 0.8  # of the Γ longest overruns, which seldom lie on one path


class BestTimetable:
    def __init__(self) -> None:
        self._starts: Array | None = None
        self._value = -math.inf

    def found(self, starts: Array, value: float) -> None:
        if value > self._value:
            self._starts, self._value = starts.copy(), value

    def best_starts(self) -> Array | None:
        return self._starts


def timetables(outline: Outline, seed: np.random.SeedSequence, limit: SearchLimit) -> Iterator[Plan | None]:
    """Anneal each stand-in for its share of the time. It yields None wherever the caller may pause."""
    jobs, several = len(outline.jobs), len(outline.network.possible) > 1
    if jobs <= (_MOST_JOBS_FROM_SCRATCH if several else _MOST_JOBS_OF_ONE_PROJECT):
        return
    for network, share in _stand_ins(outline):
        if network.possible and not network.infeasible:
            search = AnnealingSearch(PackedProblem(network), seed, best := BestTimetable())
            search.first_plan()
            yield from search.batches(limit.first(share * min(limit.seconds_left(), _SECONDS_PER_JOB * jobs)))
            if (starts := best.best_starts()) is not None:
                yield network.plan(starts)


def _stand_ins(outline: Outline) -> Iterator[tuple[Network, float]]:
    """Each with its share of the time: every task padded, and none, but with a reserve before each deadline."""
    problem, benefit = outline.network.problem, outline.network.protection.benefit
    if outline.levels > 1:
        yield Network(problem, Protection(benefit=benefit, duration=1)), 0.08
    overruns = sorted((overrun_of(job.task) for job in outline.jobs), reverse=True)
    reserve = round(_RESERVE * sum(overruns[: outline.levels - 1]))
    projects = tuple(
        each if each.required else each.model_copy(update={"deadline": max(problem.latest_end(each) - reserve, 0)})
        for each in problem.projects
    )
    yield Network(problem.model_copy(update={"projects": projects}), Protection(benefit=benefit)), 0.25
