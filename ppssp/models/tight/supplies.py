"""Resource capacities, budget limits and quotas."""

from collections import defaultdict

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.series import entries
from ppssp.models.formulation import row
from ppssp.models.tight.timing import Timing
from ppssp.presolve.jobs import Job, resource_profile, running_spend
from ppssp.presolve.network import Network


def add_capacities(model: pyo.ConcreteModel, timing: Timing) -> None:
    """In each period, the running tasks use no more of a resource than its capacity."""
    model.capacity = pyo.Constraint(pyo.Any)
    users, periods = _users(timing.network), range(timing.network.horizon)
    for resource in timing.network.problem.resources:
        loads = (timing.start(job).occupancy(resource_profile(job, resource.name)) for job in users[resource.name])
        capacity = entries(resource.capacity, np.array(periods))
        timing.blocks.add_rows(model.capacity, (resource.name,), periods, *loads, limits=capacity)


def add_budgets(model: pyo.ConcreteModel, timing: Timing) -> None:
    """Up to each time, the tasks spend no more than the money that has arrived."""
    model.budget = pyo.Constraint(pyo.Any)
    users = _users(timing.network)
    for name, limits in timing.network.checkpoints.items():
        times, spending = np.array(list(limits), np.int64)[:, None], []
        for job in users[name]:
            totals = np.append(0.0, running_spend(job, name))
            by_start = totals.take(times + 1 - np.arange(job.earliest, job.latest + 1), mode="clip")
            spending.append(timing.start(job).worths(by_start))
        timing.blocks.add_rows(model.budget, (name,), list(limits), *spending, limits=np.array(list(limits.values())))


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
