"""Resource capacities, budget limits and quotas."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from scipy import sparse

from ppssp.instances.fields import at
from ppssp.instances.jobs import Job, resource_profile, running_spend
from ppssp.instances.network import Network
from ppssp.models.formulation import Expression, Variable, row
from ppssp.models.tight.timing import Timing


def add_capacities(model: pyo.ConcreteModel, timing: Timing) -> None:
    """In each period, the running tasks use no more of a resource than its capacity."""
    model.capacity = pyo.Constraint(pyo.Any)
    users = _users(timing.network)
    for resource in timing.network.problem.resources:
        for t, load in _loads(timing, resource.name, users[resource.name]):
            model.capacity[resource.name, t] = load <= at(resource.capacity, t)


def add_budgets(model: pyo.ConcreteModel, timing: Timing) -> None:
    """Up to each time, the tasks spend no more than the money that has arrived."""
    model.budget = pyo.Constraint(pyo.Any)
    users = _users(timing.network)
    for name, limits in timing.network.checkpoints.items():
        spending = [(job, np.concatenate([[0.0], running_spend(job, name)])) for job in users[name]]
        for t, limit in limits.items():
            spent = pyo.quicksum(
                timing.start(job).worth(np.take(totals, t + 1 - np.array(job.window), mode="clip"))
                for job, totals in spending
                if job.earliest <= t
            )
            if not pyo.is_constant(spent):
                model.budget[name, t] = spent <= limit


def add_quotas(model: pyo.ConcreteModel, timing: Timing) -> None:
    """The selected projects of a quota number, or spend, at least its min and at most its max."""
    model.quota = pyo.Constraint(pyo.Any)
    for quota, amounts in timing.network.quotas:
        total = pyo.quicksum(amount * timing.chosen(way) for way, amount in amounts.items())
        if quota.min:
            model.quota[quota.name, "min"] = row(total >= quota.min)
        if quota.max is not None:
            model.quota[quota.name, "max"] = row(total <= quota.max)


def _users(network: Network) -> dict[str, list[Job]]:
    users = defaultdict(list)
    for job in network.possible_ways:
        for name in job.task.uses:
            users[name].append(job)
    return users


def _loads(timing: Timing, name: str, users: list[Job]) -> Iterator[tuple[int, Expression]]:
    variables: list[Variable] = []
    entries = []
    for job in users:
        periods, positions, amounts = timing.start(job).occupancy(resource_profile(job, name))
        entries.append((periods, positions + len(variables), amounts))
        variables += timing.start(job).variables
    if not entries:
        return
    periods, columns, amounts = (np.concatenate(part) for part in zip(*entries, strict=True))
    rows = sparse.csr_array((amounts, (periods, columns)), shape=(timing.network.horizon, len(variables)))
    # A term recurs in every period its task runs. Sharing it saves memory, and with that, time.
    levels, level_of = np.unique(rows.data, return_inverse=True)
    codes, term_of = np.unique(rows.indices * np.int64(len(levels)) + level_of, return_inverse=True)
    weights, weighted = levels.tolist(), zip(*(each.tolist() for each in np.divmod(codes, len(levels))), strict=True)
    terms = [MonomialTermExpression((weights[level], variables[column])) for column, level in weighted]
    for t in np.flatnonzero(np.diff(rows.indptr)).tolist():
        yield t, LinearExpression([terms[each] for each in term_of[rows.indptr[t] : rows.indptr[t + 1]].tolist()])
