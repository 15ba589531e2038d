"""What a front sets against the value, as steps from its best level to its worst."""

import math
from typing import Protocol

import numpy as np

from ppssp.instances.errors import InputError, suggestion
from ppssp.instances.parts import Quota
from ppssp.instances.path.order import valued_placements
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.quotas import Measure
from ppssp.instances.tolerance import ROUNDING
from ppssp.instances.usage import placements
from ppssp.instances.variations import ending_by
from ppssp.presolve.resolution import quantum

END = "end"
_FINEST = 1e-9  # of the sum of all amounts, where they have no common step
_MOST_STEPS = 1_000_000  # in the largest amount


class Axis(Protocol):
    sign: int  # 1 if a lower level is better, and -1 if a higher one is
    last: int  # the step that every plan keeps within

    def level(self, plan: Plan) -> float: ...

    def step_of(self, level: float) -> int:
        """The first step that allows this level."""

    def limited(self, step: int) -> Problem: ...

    @property
    def beyond(self) -> float:
        """A level just worse than any plan's."""


class EndAxis:
    sign = 1

    def __init__(self, problem: Problem) -> None:
        self._problem, self.last = problem, problem.horizon

    def level(self, plan: Plan) -> int:
        return max((placement.end for placement in valued_placements(self._problem, plan)), default=0)

    def step_of(self, level: float) -> int:
        return int(level)

    def limited(self, step: int) -> Problem:
        problem = self._problem
        return problem.model_copy(update={"projects": tuple(ending_by(problem, p, step) for p in problem.projects)})

    @property
    def beyond(self) -> int:
        return self.last + 1


class TotalAxis:
    """The total of a score, which is to rise, or the stated use of a supply, which is to fall."""

    def __init__(self, problem: Problem, name: str) -> None:
        self._problem, self._measure = problem, (measure := Measure(problem, name))
        self.sign = sign = 1 if measure.is_supply else -1
        spans = np.sort(
            [[sign * measure.extreme(each, pick) for pick in (min, max)] for each in problem.projects]
        ).reshape(-1, 2)
        self._least, most = math.fsum(spans[:, 0].clip(None, 0)), math.fsum(spans[:, 1].clip(0))
        ways = (way for each in problem.projects for task in each.tasks for way in task.in_each_mode())
        amounts = np.array([*map(measure.of_project, problem.projects), *map(measure.of_task, ways)])
        self._size = most - self._least
        self._step = quantum(amounts, _MOST_STEPS) or _FINEST * self._size or 1.0
        self.last = self.step_of(sign * most)

    def level(self, plan: Plan) -> float:
        return math.fsum(self._measure.by_project(placements(self._problem, plan)).values())

    def step_of(self, level: float) -> int:
        """A level within rounding of a limit could pass it or not, so it counts as keeping it."""
        return math.ceil((self.sign * level - self._least - 4 * ROUNDING * self._size) / self._step - 0.5)

    def limited(self, step: int) -> Problem:
        problem, name = self._problem, self._measure.name
        if step >= self.last:
            return problem
        limit, title = self.sign * (self._least + (step + 0.5) * self._step), f"the front's limit on {name}"
        while any(quota.name == title for quota in problem.quotas):
            title += "'"
        quota = Quota(name=title, of=name).model_copy(update={"max" if self.sign > 0 else "min": limit})
        return problem.model_copy(update={"quotas": (*problem.quotas, quota)})

    @property
    def beyond(self) -> float:
        return self.sign * (self._least + (self.last + 1) * self._step)


def axis_of(problem: Problem, against: str) -> Axis:
    if against == END:
        return EndAxis(problem)
    if against not in (known := [*problem.score_names(), *problem.supply_names()]):
        hint = suggestion(str(against), [*known, END]) or f"; choose from {', '.join([END, *known])}"
        raise InputError(f"no score or supply is named {against!r}{hint}", "--against")
    return TotalAxis(problem, against)
