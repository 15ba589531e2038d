"""Rows that cut off a plan which passes a limit by less than a solver can tell, and no valid plan with it."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.repn import generate_standard_repn

from ppssp.instances.checker import values_where_it_holds
from ppssp.instances.features import Feature
from ppssp.instances.plan import Plan, worst_case
from ppssp.instances.quotas import quota_uses
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import in_scenario, tables_of
from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import exceeds
from ppssp.instances.usage import loads, placements
from ppssp.models.formulation import Expression, Formulation
from ppssp.models.path import PathModel
from ppssp.models.ranking import RankingModel
from ppssp.presolve.jobs import Job, resource_profile, running_spend
from ppssp.presolve.network import Network


class _Draw(NamedTuple):
    """A job takes at least this much of a supply while its age, the time since its start, is in `ages`."""

    job: Job
    amount: float
    deviation: float
    ages: range


def cover_cuts(formulation: Formulation, plan: Plan) -> Iterator[tuple[Expression, int]]:
    """For each supply that the plan overdraws, sums of binaries and the most that each may be."""
    if isinstance(formulation, RankingModel):
        return chain.from_iterable(cover_cuts(*each) for each in formulation.separate(plan))
    if formulation.network.problem.scenarios:
        return _scenario_cuts(formulation, plan)
    return _cuts(formulation, formulation.network, plan)


def _scenario_cuts(formulation: Formulation, plan: Plan) -> Iterator[tuple[Expression, int]]:
    """Those of enough failing scenarios, each for as long as that one is not given up. And they cannot all be."""
    problem, fails = formulation.network.problem, formulation.model.fails
    tables, allowance = tables_of(problem), (plan.risk or Risk()).allowance
    failing = np.flatnonzero(np.isnan(values_where_it_holds(problem, plan, np.arange(len(problem.scenarios)))))
    failing = failing[np.argsort(-tables.probabilities[failing], kind="stable")]
    enough = [problem.scenarios[k] for k in failing[: 1 + sum(np.cumsum(tables.probabilities[failing]) <= allowance)]]
    added = Feature.USER_CHANGES if formulation.network.extensible else Feature.SCENARIOS  # for the same presolve
    for scenario in enough:
        for running, most in _cuts(formulation, Network(in_scenario(problem, scenario), added=added), plan):
            terms = generate_standard_repn(running, quadratic=False)
            excess = sum(weight for weight in terms.linear_coefs if weight > 0) + terms.constant - most
            yield running - (max(excess, 0) * fails[scenario.name] if scenario.name in fails else 0), most
    if all(each.name in fails for each in enough):
        yield pyo.quicksum(fails[each.name] for each in enough), len(enough) - 1


def _cuts(formulation: Formulation, network: Network, plan: Plan) -> Iterator[tuple[Expression, int]]:
    starts, gamma = network.starts(plan), network.protection.use
    placed = placements(network.problem, plan)
    broken = {(use.quota.name, side) for use in quota_uses(network.problem, placed) for side in use.broken}
    for row in (row for row in network.quotas if (row.quota.name, row.side) in broken):
        adding = {way: range(network.horizon + 1) for way, each in row.amounts.items() if each > 0 <= starts[way.index]}
        yield _no_good(formulation, adding, [way for way, each in row.amounts.items() if each < 0 > starts[way.index]])
    if isinstance(formulation, PathModel):
        yield from formulation.handovers.cuts(plan)
    for name, load in loads(network.problem, placed, gamma).items():
        if not (overruns := load.overruns()) or (network.protection.by_path and name not in network.checkpoints):
            continue
        if name in network.given_back or name in network.escalations:
            yield _other_starts(formulation, network, name, starts)
            continue
        users = [job for job in network.possible_ways if name in job.task.uses or name in job.task.uses_deviation]
        time = overruns[0]
        begun = (job for job in users if 0 <= starts[job.index] <= time)
        cover = [draw for job in begun if (draw := _draw(network, job, name, time - int(starts[job.index])))]
        for draw in sorted(cover, key=lambda draw: draw.amount):
            if exceeds(_total(rest := [each for each in cover if each is not draw], gamma), load.limit[time]):
                cover = rest
        total, members = _total(cover, gamma), {draw.job for draw in cover}
        # Any job that takes as much as the largest member can stand in for one.
        amount, deviation = (max((getattr(draw, key) for draw in cover), default=0) for key in ("amount", "deviation"))
        others = (_draw(network, job, name, max(job.duration - 1, 0)) for job in users if job not in members)
        extended = cover + [draw for draw in others if draw and draw.amount >= amount and draw.deviation >= deviation]
        for t, limit in _limits(network, name).items():
            if exceeds(total, limit):
                running = (formulation.starts_within(d.job, t - d.ages[-1], t - d.ages[0]) for d in extended)
                yield pyo.quicksum(running), len(cover) - 1


def overdraws(formulation: Formulation, plan: Plan) -> bool:
    if isinstance(formulation, RankingModel):
        return any(overdraws(*each) for each in formulation.separate(plan))
    if (problem := formulation.network.problem).scenarios:
        broken = np.isnan(values_where_it_holds(problem, plan, np.arange(len(problem.scenarios))))
        return bool(tables_of(problem).probabilities[broken].sum() > (plan.risk or Risk()).allowance)
    placed = placements(problem, plan)
    overloaded = any(load.overruns() for load in loads(problem, placed, plan.robust.use).values())
    return overloaded or any(use.broken for use in quota_uses(problem, placed))


def _no_good(formulation: Formulation, present: Mapping[Job, range], absent: list[Job]) -> tuple[Expression, int]:
    """One of the present ways must leave these starts, or one of the absent ones must come."""
    staying = (formulation.starts_within(way, starts[0], starts[-1]) for way, starts in present.items())
    coming = (formulation.starts_within(way, 0, formulation.network.horizon) for way in absent)
    return pyo.quicksum(staying) - pyo.quicksum(coming), len(present) - 1


def _other_starts(
    formulation: Formulation, network: Network, name: str, starts: NDArray[np.int64]
) -> tuple[Expression, int]:
    """Where amounts escalate or come back, only a plan that touches the supply in the same way is cut off."""
    saving = {index for each in network.joints if name in each.saves for index in each.members}
    giving = {way for way in network.possible_ways if name in way.task.returns or way.project in saving}
    touching = [
        way for way in network.possible_ways if way in giving or name in way.task.uses | way.task.uses_deviation
    ]
    present = {way: range(start, start + 1) for way in touching if (start := int(starts[way.index])) >= 0}
    return _no_good(formulation, present, [way for way in touching if way in giving and way not in present])


def _limits(network: Network, name: str) -> dict[int, float]:
    if name in network.checkpoints:
        return network.checkpoints[name]
    capacity = next(each.capacity for each in network.problem.resources if each.name == name)
    return dict(enumerate(entries(capacity, np.arange(network.horizon)).tolist()))


def _draw(network: Network, job: Job, name: str, age: int) -> _Draw | None:
    by_age: Floats = resource_profile(job, name)
    if name in network.checkpoints:
        by_age = running_spend(job, name).take(np.arange(network.horizon + 1), mode="clip")
    if age >= len(by_age):
        return None
    less = np.flatnonzero(by_age < by_age[age])
    ages = range(less[less < age].max(initial=-1) + 1, less[less > age].min(initial=len(by_age)))
    deviation = job.task.uses_deviation.get(name, 0.0) if network.protection.use else 0.0
    return _Draw(job, float(by_age[age]), deviation, ages)


def _total(draws: list[_Draw], gamma: float) -> float:
    return sum(draw.amount for draw in draws) + worst_case((draw.deviation for draw in draws), gamma)
