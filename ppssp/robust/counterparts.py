"""The linear counterparts of Bertsimas and Sim (2004), added onto a nominal model.

The worst total of Γ deviations d_j is a linear program. Its dual is the least Γ·Q + Σ P_j with Q + P_j >= d_j
and P, Q >= 0, which can stand in a row or in the objective in place of the worst case.
"""

from collections.abc import Hashable, Mapping

import pyomo.environ as pyo

from ppssp.instances.fields import at
from ppssp.instances.network import Job
from ppssp.models.formulation import Expression
from ppssp.models.tight import Tight
from ppssp.models.tight.timing import Timing

Key = tuple[Hashable, ...]


def protect(formulation: Tight) -> None:
    """Longer tasks under the `task` model need nothing here: the network has stretched them already."""
    model, timing, protection = formulation.model, formulation.timing, formulation.network.protection
    if protection.benefit:
        _protect_benefits(model, timing, protection.benefit)
    if protection.use:
        _protect_capacities(model, timing, protection.use)
        _protect_budgets(model, timing, protection.use)
    if protection.shared_gamma:
        _keep_buffer(model, timing, protection.shared_gamma)


def worst_case_of(model: pyo.ConcreteModel, row: Key, deviations: Mapping[Key, Expression], gamma: float) -> Expression:
    """An expression that can be as low as the worst total of `gamma` of the deviations, and no lower."""
    if gamma >= len(deviations):
        return pyo.quicksum(deviations.values())
    if model.component("dual_q") is None:
        model.dual_q = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
        model.dual_p = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
        model.dual_cover = pyo.Constraint(pyo.Any)
    for item, deviation in deviations.items():
        model.dual_cover[row + item] = model.dual_q[row] + model.dual_p[row + item] >= deviation
    return gamma * model.dual_q[row] + pyo.quicksum(model.dual_p[row + item] for item in deviations)


def _protect_benefits(model: pyo.ConcreteModel, timing: Timing, gamma: float) -> None:
    network = timing.network
    losses: dict[Key, Expression] = {}
    for each in network.possible:
        name, deviation = each.project.name, each.project.benefit_deviation
        if deviation and network.problem.discount_rate:
            losses[(name,)] = timing.project_end(each).worth(deviation * network.discounts[each.end_window])
        elif deviation:
            losses[(name,)] = deviation * model.selected[name]
    model.objective.expr -= worst_case_of(model, ("benefit",), losses, gamma)


def _protect_capacities(model: pyo.ConcreteModel, timing: Timing, gamma: float) -> None:
    for resource in timing.network.problem.resources:
        users = [(job, amount) for job, amount in _deviating(timing, resource.name) if job.duration]
        for t in range(timing.network.horizon):
            extras: dict[Key, Expression] = {
                timing.key(job): amount * timing.start(job).between(t - job.duration + 1, t)
                for job, amount in users
                if job.earliest <= t < job.latest + job.duration
            }
            _add_margin(model, model.capacity, (resource.name, t), extras, gamma, at(resource.capacity, t))


def _protect_budgets(model: pyo.ConcreteModel, timing: Timing, gamma: float) -> None:
    for name, limits in timing.network.checkpoints.items():
        users = _deviating(timing, name)
        for t, limit in limits.items():
            extras: dict[Key, Expression] = {
                timing.key(job): amount * timing.start(job).by(t) for job, amount in users if job.earliest <= t
            }
            _add_margin(model, model.budget, (name, t), extras, gamma, limit)


def _deviating(timing: Timing, name: str) -> list[tuple[Job, float]]:
    jobs = timing.network.possible_jobs
    return [(job, job.task.uses_deviation[name]) for job in jobs if job.task.uses_deviation.get(name)]


def _add_margin(
    model: pyo.ConcreteModel, rows: pyo.Constraint, key: Key, extras: dict[Key, Expression], gamma: float, limit: float
) -> None:
    if extras:
        nominal = rows[key].body if key in rows else 0
        rows[key] = nominal + worst_case_of(model, ("use", *key), extras, gamma) <= limit


def _keep_buffer(model: pyo.ConcreteModel, timing: Timing, gamma: float) -> None:
    """Every link between tasks keeps the worst total overrun of Γ selected tasks free.

    The precedence rows keep each project's least buffer already; these add what other projects bring.
    """
    network = timing.network
    overruns: dict[Key, Expression] = {
        timing.key(job): job.task.duration_deviation * timing.start(job).selected
        for job in network.possible_jobs
        if job.task.duration_deviation
    }
    longest = network.protection.buffer(job.task for job in network.possible_jobs)
    linked = [each for each in network.possible if any(job.predecessors for job in each.jobs)]
    if not linked or longest <= min(each.buffer for each in linked):
        return
    model.buffer = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, longest))
    model.buffer_covers = pyo.Constraint(expr=model.buffer >= worst_case_of(model, ("duration",), overruns, gamma))
    model.buffered = pyo.Constraint(pyo.Any)
    for each in linked:
        left_out = 1 - model.selected[each.project.name]
        for job in each.jobs:
            for before in (network.jobs[index] for index in job.predecessors):
                room = timing.start(job).moment() - timing.end(before).moment()
                model.buffered[(*timing.key(job), before.task.name)] = room >= model.buffer - longest * left_out
