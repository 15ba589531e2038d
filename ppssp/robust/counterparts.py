"""The linear counterparts of Bertsimas and Sim (2004), added onto a nominal model.

The worst total of Γ deviations d_j is a linear program. Its dual is the least Γ·Q + Σ P_j with Q + P_j >= d_j
and P, Q >= 0, which can stand in a row or in the objective in place of the worst case.
"""

from collections.abc import Hashable, Mapping

import pyomo.environ as pyo

from ppssp.instances.fields import at
from ppssp.models.formulation import Expression, Formulation
from ppssp.models.path import PathModel
from ppssp.models.published.emami import Emami
from ppssp.models.tight import Tight
from ppssp.models.tight.timing import Timing
from ppssp.presolve.jobs import Job

Key = tuple[Hashable, ...]


def protect(formulation: Formulation) -> None:
    """Longer tasks under the `task` model need nothing here: the network has stretched them already."""
    model, protection = formulation.model, formulation.network.protection
    if isinstance(formulation, Tight) and protection.benefit:
        _protect_benefits(model, formulation.timing, protection.benefit)
    if isinstance(formulation, PathModel) and protection.benefit:
        model.objective.expr -= worst_case_of(model, ("benefit",), formulation.worth.losses, protection.benefit)
    if isinstance(formulation, Tight) and protection.use:
        for family in (model.capacity, model.budget):
            formulation.blocks.state_rows(family)
        _protect_capacities(model, formulation.timing, protection.use)
        _protect_budgets(model, formulation.timing, protection.use)
    if isinstance(formulation, Tight | Emami) and protection.shared_gamma:
        _keep_buffer(formulation, protection.shared_gamma)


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
                timing.key(job): _extra(timing, job, resource.name, amount, range(t - job.duration + 1, t + 1))
                for job, amount in users
                if job.earliest <= t < job.latest + job.duration
            }
            _add_margin(model, model.capacity, (resource.name, t), extras, gamma, at(resource.capacity, t))


def _protect_budgets(model: pyo.ConcreteModel, timing: Timing, gamma: float) -> None:
    for name, limits in timing.network.checkpoints.items():
        users = _deviating(timing, name)
        for t, limit in limits.items():
            extras: dict[Key, Expression] = {
                timing.key(job): _extra(timing, job, name, amount, range(t + 1))
                for job, amount in users
                if job.earliest <= t
            }
            _add_margin(model, model.budget, (name, t), extras, gamma, limit)


def _extra(timing: Timing, job: Job, name: str, deviation: float, starts: range) -> Expression:
    """Its deviation, as escalated, if it starts at one of these times."""
    event = timing.start(job)
    if name in timing.network.escalations:
        return event.worth(deviation * timing.network.growth(job, name) * [start in starts for start in job.window])
    return deviation * event.between(starts.start, starts[-1])


def _deviating(timing: Timing, name: str) -> list[tuple[Job, float]]:
    jobs = timing.network.possible_ways
    return [(job, job.task.uses_deviation[name]) for job in jobs if job.task.uses_deviation.get(name)]


def _add_margin(
    model: pyo.ConcreteModel, rows: pyo.Constraint, key: Key, extras: dict[Key, Expression], gamma: float, limit: float
) -> None:
    if extras:
        nominal = rows[key].body if key in rows else 0
        rows[key] = nominal + worst_case_of(model, ("use", *key), extras, gamma) <= limit


def _keep_buffer(formulation: Tight | Emami, gamma: float) -> None:
    """Every link between a selected project's tasks keeps the worst total overrun of Γ selected tasks free."""
    model, network = formulation.model, formulation.network
    jobs = network.possible_jobs if isinstance(formulation, Tight) else network.jobs
    overruns: dict[Key, Expression] = {
        network.way_key(way): way.task.duration_deviation
        * (model.in_mode[network.way_key(way)] if way.mode else model.selected[network.key(way)[0]])
        for job in jobs
        for way in job.ways
        if way.task.duration_deviation
    }
    longest = network.protection.buffer(way.task for job in jobs for way in job.ways)
    # The tight precedence rows hold each project's least buffer already.
    kept = {each.index: each.buffer * isinstance(formulation, Tight) for each in network.candidates}
    links = [(network.jobs[k], job) for job in jobs if kept[job.project] < longest for k in job.predecessors]
    if not links:
        return
    model.buffer = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, longest))
    model.buffer_covers = pyo.Constraint(expr=model.buffer >= worst_case_of(model, ("duration",), overruns, gamma))
    model.buffered = pyo.Constraint(pyo.Any)
    for before, job in links:
        room = formulation.start_of(job) - formulation.end_of(before)
        left_out = 1 - model.selected[network.key(job)[0]]
        model.buffered[(*network.key(job), before.task.name)] = room >= model.buffer - longest * left_out
