"""Rows that cut off a plan which passes a limit by less than a solver can tell, and no valid plan with it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.plan import Plan, worst_case
from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import exceeds
from ppssp.instances.usage import broken_quotas, loads, placements
from ppssp.models.formulation import Expression, Formulation
from ppssp.models.path import PathModel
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
    network = formulation.network
    starts, gamma = network.starts(plan), network.protection.use
    placed = placements(network.problem, plan)
    for quota, total in broken_quotas(network.problem, placed):
        ways = next(amounts for each, amounts in network.quotas if each is quota)
        too_much = quota.max is not None and total > quota.max
        # Too much: one of the ways in the plan must go. Too little: another must come.
        chosen = [
            formulation.starts_within(way, 0, network.horizon) for way in ways if (starts[way.index] >= 0) == too_much
        ]
        yield (pyo.quicksum(chosen), len(chosen) - 1) if too_much else (-pyo.quicksum(chosen), -1)
    if isinstance(formulation, PathModel):
        yield from formulation.handovers.cuts(plan)
    for name, load in loads(network.problem, placed, gamma).items():
        if not (overruns := load.overruns()) or (network.protection.by_path and name not in network.checkpoints):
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
