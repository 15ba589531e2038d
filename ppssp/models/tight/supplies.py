"""Resource capacities, budget limits and quotas."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.series import Floats, entries
from ppssp.models.blocks import Numbers, Terms
from ppssp.models.formulation import Variable, row
from ppssp.models.tight.events import by_time_and_moment
from ppssp.models.tight.timing import Timing
from ppssp.presolve.jobs import Job, resource_profile, returned_by_age, running_spend
from ppssp.presolve.network import Network


def add_capacities(model: pyo.ConcreteModel, timing: Timing, but: Collection[str]) -> None:
    """In each period, the running tasks use no more of a resource than its capacity and what has been given back."""
    model.capacity = pyo.Constraint(pyo.Any)
    users, periods = users_of(timing.network), np.arange(timing.network.horizon)
    for resource in (each for each in timing.network.problem.resources if each.name not in but):
        name, capacity = resource.name, entries(resource.capacity, periods)
        loads = (load_of(timing, job, name, resource_profile(job, name)) for job in users[name])
        returns = returns_of(timing, name, periods)
        timing.blocks.add_rows(model.capacity, (name,), range(len(periods)), *loads, *returns, limits=capacity)


def add_budgets(
    model: pyo.ConcreteModel, timing: Timing, savings: Mapping[str, list[Terms]], but: Collection[str]
) -> None:
    """Up to each time, the tasks spend no more than the money that has arrived or come back."""
    model.budget = pyo.Constraint(pyo.Any)
    users = users_of(timing.network)
    for name, limits in (pair for pair in timing.network.checkpoints.items() if pair[0] not in but):
        times = np.array(list(limits), np.int64)
        spending = [spending_of(timing, job, name, times) for job in users[name]]
        spending += [*returns_of(timing, name, times), *(-each for each in savings.get(name, ()))]
        timing.blocks.add_rows(model.budget, (name,), list(limits), *spending, limits=np.array(list(limits.values())))


def add_quotas(
    model: pyo.ConcreteModel, network: Network, chosen: Callable[[Job], Variable], but: Collection[str] = ()
) -> None:
    """What the selected projects of a quota add up to lies within its limits, and within its shares of the whole."""
    model.quota = pyo.Constraint(pyo.Any)
    for each in (each for each in network.quotas if each.quota.of not in but):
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


def spending_of(timing: Timing, way: Job, name: str, times: Numbers) -> Terms:
    """Of this budget, up to each of these times."""
    start, spent = timing.start(way), running_spend(way, name)
    if name in timing.network.escalations:
        return start.worths(by_time_and_moment(way.window, spent, times) * timing.network.growth(way, name))
    return start.aged(spent, times)


def returns_of(timing: Timing, name: str, times: Numbers) -> Iterator[Terms]:
    """With their sign changed, as they stand beside the uses."""
    for way in timing.network.possible_ways if name in timing.network.given_back else ():
        if name in way.task.returns:
            yield -timing.start(way).aged(returned_by_age(way, name, name in timing.network.checkpoints), times)


def users_of(network: Network) -> dict[str, list[Job]]:
    users = defaultdict(list)
    for job in network.possible_ways:
        for name in job.task.uses:
            users[name].append(job)
    return users
