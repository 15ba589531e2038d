"""Caps prohibitive costs, such as -1e15 for a barred start, so that they do not drown the other amounts in rounding.

Lowering a cost makes no plan worth less, so every bound on the capped problem holds for the stated one. A cap is so
high that a plan which pays it is worth less than every plan which does not, and those keep their value.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ppssp.instances.collector import collector_paused
from ppssp.instances.feature_keys import features
from ppssp.instances.fields import Part, at
from ppssp.instances.parts import Material, Mode, Project, Task
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem
from ppssp.instances.series import Floats
from ppssp.presolve.reductions import COST_CAPPING

AnyPart = TypeVar("AnyPart", bound=Part)

_CAP = 4.0  # times all the ordinary amounts together
# A cost is prohibitive from the first multiple of all the ordinary amounts on. It is also so from the cap on, if a
# further cost lies beyond the second multiple.
_FAR_ABOVE, _VERY_FAR_ABOVE = 1e3, 1e6
_BENEFITS = ("benefit", "benefit_by_start", "benefit_by_end")


class Capped(NamedTuple):
    problem: Problem
    floor: float = -math.inf  # only a plan that pays a prohibitive cost is worth less


class _Cost(NamedTuple):
    """One key of one part. An entry is paid at least `least` and at most `most` times, if it is paid at all."""

    part: Part
    key: str
    sign: int  # -1 where the cost is a negative benefit
    least: float | Floats
    most: float

    @property
    def entries(self) -> Floats:
        return self.sign * np.array(getattr(self.part, self.key), np.float64)


@collector_paused()
def capped(problem: Problem, protection: Protection, below: float = 0.0) -> Capped:
    """With the lowest cap whose floor lies under `below`, or else as it is."""
    discounts = (1.0 + problem.discount_rate) ** -np.arange(problem.horizon + 1.0)
    earnings, costs = _earnings_and_costs(problem, protection, discounts)
    ordinary = next((each for each in _ordinary_totals(problem, earnings, costs) if -2 * each < below), None)
    if ordinary is None or not COST_CAPPING.applies(features(problem, protection)):
        return Capped(problem)
    changes: dict[int, dict[str, Any]] = {}
    for cost in costs:
        if (cost.entries * cost.least > _CAP * ordinary).any():
            lowered = cost.sign * _CAP * ordinary / np.maximum(cost.least, 1e-200)
            entries = np.where(cost.entries * cost.least > _CAP * ordinary, lowered, cost.sign * cost.entries)
            changes.setdefault(id(cost.part), {})[cost.key] = (
                tuple(entries.tolist()) if entries.ndim else float(entries)
            )
    return Capped(_changed(problem, lambda part: changes.get(id(part), {})), -2 * ordinary)


def _earnings_and_costs(problem: Problem, protection: Protection, discounts: Floats) -> tuple[float, list[_Cost]]:
    """The most that all projects could earn together, and all that a plan may have to pay."""
    lowest, highest = float(discounts.min()), float(discounts.max())
    earnings, costs = list[float](), list[_Cost]()
    earnings.append(highest * math.fsum(each.benefit for each in problem.interactions if each.benefit > 0))
    costs += [_Cost(each, "benefit", -1, lowest, highest) for each in problem.interactions if each.benefit < 0]
    for part in _earners(problem):
        for key in ("late_cost", "early_cost") if vars(part).get("due") is not None else ():
            periods = max(problem.horizon, vars(part)["due"])
            earnings.append(max(-vars(part)[key], 0.0) * periods)
            costs += [_Cost(part, key, 1, 1.0, periods)] * (vars(part)[key] > 0)
        for key in _BENEFITS:
            if amounts := vars(part).get(key):
                tabled = isinstance(amounts, tuple)
                earnings.append(max(*amounts, 0.0) if tabled else max(amounts, 0.0) * highest)
                if (min(amounts) if tabled else amounts) < 0:
                    costs.append(_Cost(part, key, -1, *((1.0, 1.0) if tabled else (lowest, highest))))
    for project in problem.projects if protection.benefit else ():
        costs.append(_Cost(project, "benefit_deviation", 1, lowest * min(protection.benefit, 1.0), highest))
    worths = discounts[:-1] if problem.discount_rate else 1.0
    for material in problem.materials:
        if needs := _needs(problem, material):
            costs.append(_Cost(material, "order_cost", 1, worths, highest * len(needs)))
            costs.append(_Cost(material, "unit_cost", 1, worths * min(needs), highest * sum(needs)))
            costs.append(
                _Cost(material, "holding_cost", 1, worths * min(needs), highest * sum(needs) * problem.horizon)
            )
    return math.fsum(earnings), costs


def _ordinary_totals(problem: Problem, earnings: float, costs: list[_Cost]) -> Iterator[float]:
    """For each wide gap in the sizes of the costs, from the lowest up, the total of all amounts under it."""
    if not costs:
        return
    # Where the empty plan is allowed, no good plan pays more than it earns.
    must_pay = any(each.required for each in problem.projects) or any(
        (quota.min or 0) > 0 or (quota.max or 0) < 0 for quota in problem.quotas
    )
    if not must_pay:
        if 0 < _FAR_ABOVE * earnings < max(float((cost.entries * cost.least).max()) for cost in costs):
            yield earnings
        return
    pairs = (np.broadcast_arrays(cost.entries * cost.least, cost.entries * cost.most) for cost in costs)
    least, most = np.hstack([np.reshape(pair, (2, -1)) for pair in pairs])
    order = np.flatnonzero(least > 0)[np.argsort(least[least > 0])]
    least, totals = least[order], earnings + np.append(0.0, np.cumsum(most[order])[:-1])[: len(order)]
    far = (least > _FAR_ABOVE * totals) | (least.max(initial=0.0) > _VERY_FAR_ABOVE * totals)
    yield from totals[far & (least > _CAP * totals) & (totals > 0)].tolist()


def _earners(problem: Problem) -> Iterator[Project | Task | Mode]:
    for project in problem.projects:
        yield project
        for task in project.tasks:
            yield task
            yield from task.modes


def _needs(problem: Problem, material: Material) -> list[float]:
    ways = (part for part in _earners(problem) if not isinstance(part, Project) and part.uses)
    return [amount for way in ways if (amount := at((way.uses or {}).get(material.name), 0))]


def _changed(part: AnyPart, changes: Callable[[Part], dict[str, Any]]) -> AnyPart:
    inner = {
        key: tuple(_changed(each, changes) for each in parts)
        for key in ("projects", "materials", "tasks", "modes", "interactions")
        if (parts := getattr(part, key, ()))
    }
    return part.model_copy(update=inner | changes(part))
