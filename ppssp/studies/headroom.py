"""What more of a supply would buy, found by solving again with the higher limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import STATED
from ppssp.solving.options import Options
from ppssp.solving.running import prepare
from ppssp.solving.tasks import bound_of
from ppssp.stopping import stoppable
from ppssp.studies.clock import Clock
from ppssp.studies.replanning.replan import replan

_FEWEST_OFFERS = 4


class Offer(NamedTuple):
    """`more` is by period. For a budget it is what arrives."""

    supply: str
    words: str
    more: Floats


def with_offer(problem: Problem, offer: Offer) -> Problem:
    def raised(series: float | tuple[float, ...]) -> tuple[float, ...]:
        return tuple((entries(series, np.arange(problem.horizon)) + offer.more).tolist())

    resources, budgets = list(problem.resources), list(problem.budgets)
    for k, resource in enumerate(resources):
        if resource.name == offer.supply:
            resources[k] = resource.model_copy(update={"capacity": raised(resource.capacity)})
    for k, budget in enumerate(budgets):
        if budget.name == offer.supply:
            limit = raised(budget.limit) if isinstance(budget.limit, tuple) else budget.limit + float(offer.more[0])
            budgets[k] = budget.model_copy(update={"limit": limit})
    return problem.model_copy(update={"resources": tuple(resources), "budgets": tuple(budgets)})


@dataclass
class _Trial:
    problem: Problem
    plan: Plan
    value: float
    bound: float = math.inf
    seconds: float = 0.0  # that its last solve was given
    wants_more: bool = True


@dataclass(frozen=True)
class Purchase:
    """`plan` has the offer, and gains `least` over the best plan found without it. No plan gains more than `most`."""

    offer: Offer
    least: float
    most: float
    doubt: float  # how much of a gain might be had with nothing more, where the plan without is not proven the best
    is_settled: bool  # all that is in doubt lies within the solves' tolerance
    plan: Plan


def purchases(problem: Problem, result: Result, offers: Sequence[Offer], seconds: float) -> list[Purchase]:
    """The result must hold a plan that keeps the rules, and its value."""
    assert result.plan
    assert result.objective is not None
    base = _Trial(problem, result.plan, result.objective, bound_of(result))
    base.wants_more = base.bound - base.value > STATED * abs(base.value)
    if result.bound is not None and base.wants_more:  # a hard problem, so its time is not spread thin
        offers = offers[: max(len({offer.supply for offer in offers}), _FEWEST_OFFERS)]
    trials = [_Trial(with_offer(problem, offer), base.plan, base.value) for offer in offers]
    settings = {"solver": result.run.solver or "highs", "threads": result.run.threads} if result.run else {}
    if trials and seconds:
        with stoppable(None):
            _solve_all([base, *trials], seconds, settings)
    found = []
    for offer, trial in zip(offers, trials, strict=True):
        least, most, doubt = (max(each - base.value, 0.0) for each in (trial.value, trial.bound, base.bound))
        is_settled = most - least + doubt <= 3 * STATED * max(abs(trial.value), abs(base.value))
        found.append(
            Purchase(offer, least, most, doubt if doubt > STATED * abs(base.value) else 0.0, is_settled, trial.plan)
        )
    return found


def _solve_all(trials: list[_Trial], seconds: float, settings: dict[str, Any]) -> None:
    """Each gets an even share of the time left. What remains goes to those still unproven."""
    clock = Clock()
    clock.start(Options(time_limit=seconds, **settings), trials[0].plan.robust, None)
    while waiting := [each for each in trials if each.wants_more]:
        for position, trial in enumerate(waiting):
            if not clock.left:
                return
            trial.seconds = clock.slice(len(waiting) - position, trial.seconds)
            result = _solved(trial, clock, settings | {"time_limit": trial.seconds})
            trial.wants_more = clock.wants_more(result, trial.seconds)
            if result.plan and result.objective is not None:
                trial.bound = min(trial.bound, bound_of(result))
                if result.objective > trial.value:
                    trial.plan, trial.value = result.plan, result.objective


def _solved(trial: _Trial, clock: Clock, settings: dict[str, Any]) -> Result:
    if trial.plan.now is not None:
        return replan(trial.problem, trial.plan, trial.plan.now, **settings)
    return clock.solve(*prepare(trial.problem, trial.plan.robust, **settings), trial.plan)
