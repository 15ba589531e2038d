"""Timetables to start the list from: their search packs a large portfolio far more tightly than a list's does."""

import math
from collections.abc import Iterator

from ppssp.instances.network import Network
from ppssp.instances.plan import Protection, overrun_of
from ppssp.instances.sequencing.outline import Outline
from ppssp.kernels.arrays import Array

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


def stand_ins(outline: Outline) -> Iterator[tuple[Network, float]]:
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
