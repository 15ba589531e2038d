"""Resource capacities, budget limits and quotas."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.series import Floats, entries
from ppssp.models.blocks import Numbers, Terms
from ppssp.models.formulation import Variable, row
from ppssp.models.tight.events import by_time_and_moment
from ppssp.models.tight.timing import Timing
from ppssp.presolve.jobs import Job, resource_profile, returned_by_age, running_spend
from ppssp.presolve.network import Network


def add_capacities(model: pyo.ConcreteModel, timing: Timing) -> None:
    """In each period, the running tasks use no more of a resource than its capacity and what has been given back."""
    model.capacity = pyo.Constraint(pyo.Any)
    users, periods = _users(timing.network), np.arange(timing.network.horizon)
    for resource in timing.network.problem.resources:
        name, capacity = resource.name, entries(resource.capacity, periods)
        loads = (load_of(timing, job, name, resource_profile(job, name)) for job in users[name])
        returns = _returns(timing, name, periods, is_budget=False)
        timing.blocks.add_rows(model.capacity, (name,), range(len(periods)), *loads, *returns, limits=capacity)


def add_budgets(model: pyo.ConcreteModel, timing: Timing, savings: Mapping[str, list[Terms]]) -> None:
    """Up to each time, the tasks spend no more than the money that has arrived or come back."""
    model.budget = pyo.Constraint(pyo.Any)
    network, users = timing.network, _users(timing.network)
    for name, limits in network.checkpoints.items():
        times, spending = np.array(list(limits), np.int64), []
        for job in users[name]:
            start, spent = timing.start(job), running_spend(job, name)
            if name in network.escalations:
                spending.append(start.worths(by_time_and_moment(job.window, spent, times) * network.growth(job, name)))
            else:
                spending.append(start.aged(spent, times))
        spending += [*_returns(timing, name, times, is_budget=True), *(-each for each in savings.get(name, ()))]
        timing.blocks.add_rows(model.budget, (name,), list(limits), *spending, limits=np.array(list(limits.values())))


def add_quotas(model: pyo.ConcreteModel, network: Network, chosen: Callable[[Job], Variable]) -> None:
    """What the selected projects of a quota add up to lies within its limits, and within its shares of the whole."""
    model.quota = pyo.Constraint(pyo.Any)
    for each in network.quotas:
        sign = -1 if each.side.startswith("min") else 1
        total = pyo.quicksum(sign * amount * chosen(way) for way, amount in each.amounts.items())
        relation = total <= each.limit if sign > 0 else total >= 0 - each.limit
        model.quota[each.quota.name, each.side] = row(relation)


def load_of(timing: Timing, way: Job, name: str, profile: Floats) -> Terms:
    """By period, a use of this supply that follows `profile` from the start on, and escalates with that start."""
    event = timing.start(way)
    if name not in timing.network.escalations:
        return event.occupancy(profile)
    periods = np.arange(way.earliest, way.latest + len(profile))
    terms = event.worths(
        by_time_and_moment(way.window, np.append(profile, 0.0), periods) * timing.network.growth(way, name)
    )
    return terms._replace(rows=terms.rows + way.earliest)


def _returns(timing: Timing, name: str, times: Numbers, is_budget: bool) -> Iterator[Terms]:
    """With their sign changed, as they stand beside the uses."""
    for way in timing.network.possible_ways if name in timing.network.given_back else ():
        if name in way.task.returns:
            yield -timing.start(way).aged(returned_by_age(way, name, is_budget), times)


def _users(network: Network) -> dict[str, list[Job]]:
    users = defaultdict(list)
    for job in network.possible_ways:
        for name in job.task.uses:
            users[name].append(job)
    return users
