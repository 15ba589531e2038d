"""Order binaries and resource flows: a task takes its units fresh, or from tasks that come before it."""

import math
from collections.abc import Iterator
from itertools import combinations, permutations

import pyomo.environ as pyo

from ppssp.instances.path.order import TaskOrder
from ppssp.instances.plan import Plan
from ppssp.instances.tolerance import allowed
from ppssp.models.formulation import Expression, Variable, is_on
from ppssp.models.path.times import Times
from ppssp.presolve.jobs import Job
from ppssp.presolve.outline import Demand

_MOST_UNITS = 10_000  # times a solver's tolerance on integers, this is still far below 1
_TRICKLE = 1e-5  # of a unit


class Handovers:
    """Flows count whole units. Uses that have no coarse unit are rounded down, and `cuts` mends what that lets in."""

    def __init__(self, times: Times) -> None:
        self.times, self.outline, self.model = times, times.outline, times.model
        self.precedes: dict[tuple[Job, Job], Variable] = {}
        self._flows: list[tuple[Job, Job, Variable]] = []
        self._rounded = False
        model = self.model
        model.precedes = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.flow, model.fresh = (pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals) for _ in range(2))
        model.one_way, model.handover, model.capacity = (pyo.ConstraintList() for _ in range(3))
        for demand in self.outline.demands:
            users = [job for job in self.outline.jobs if any(way in demand.uses for way in job.ways)]
            for a, b in combinations(users, 2):
                if (a, b) not in self.precedes and not self.outline.precedes(a, b):
                    self._add_pair(a, b)
            self._add_flows(demand, users, *(demand.in_units(_MOST_UNITS) or self._rounded_down(demand)))

    def _rounded_down(self, demand: Demand) -> tuple[int, dict[Job, int]]:
        self._rounded, unit = True, allowed(demand.capacity) / _MOST_UNITS
        return _MOST_UNITS, {way: math.floor(use / unit) for way, use in demand.uses.items()}

    def _add_pair(self, a: Job, b: Job) -> None:
        """Only tasks that take time are ordered, so the times rule out cycles."""
        key, times = self.outline.network.key, self.times
        for first, second in ((a, b), (b, a)):
            self.precedes[first, second] = variable = self.model.precedes[(*key(first), *key(second))]
            times.follow(first, second, variable)
        for job in (a, b):
            lasting = pyo.quicksum(times.chosen(way) for way in job.ways if way.duration)
            self.model.one_way.add(self.precedes[a, b] + self.precedes[b, a] <= lasting)

    def _add_flows(self, demand: Demand, users: list[Job], capacity: int, units: dict[Job, int]) -> None:
        model, key, times = self.model, self.outline.network.key, self.times
        amounts = {job: [units.get(way, 0) for way in job.ways] for job in users}
        fresh = {job: model.fresh[(demand.name, *key(job))] for job in users}
        taken: dict[Job, list[Variable]] = {job: [fresh[job]] for job in users}
        given: dict[Job, list[Variable]] = {job: [] for job in users}
        for a, b in permutations(users, 2):
            if self.outline.precedes(b, a):
                continue
            flow, most = model.flow[(demand.name, *key(a), *key(b))], min(max(amounts[a]), max(amounts[b]))
            flow.setub(most)
            given[a].append(flow)
            taken[b].append(flow)
            if (a, b) in self.precedes:
                model.handover.add(flow <= most * self.precedes[a, b])
                self._flows.append((a, b, flow))
                if a.index < b.index and min(amounts[a]) + min(amounts[b]) > capacity:
                    either = self.precedes[a, b] + self.precedes[b, a]
                    model.capacity.add(either >= times.selected(a) + times.selected(b) - 1)
        for job in users:
            use = pyo.quicksum(units[way] * times.chosen(way) for way in job.ways if way in units)
            fresh[job].setub(max(amounts[job]))
            model.handover.add(pyo.quicksum(taken[job]) == use)
            if given[job]:
                model.handover.add(pyo.quicksum(given[job]) <= use)
        model.capacity.add(pyo.quicksum(fresh.values()) <= capacity)
        # The flows alone say next to nothing in the LP; that all the work must fit the time does.
        work = pyo.quicksum(amount * way.duration * times.chosen(way) for way, amount in units.items())
        if any(units.values()):
            model.capacity.add(work <= capacity * max(map(self.outline.network.deadline, users)))

    def pairs(self) -> list[tuple[Job, Job]]:
        """Of a solution. A binary may be on without need, so where flows are exact only those that carry one count."""
        ordered = [pair for pair, variable in self.precedes.items() if is_on(variable)]
        carrying = {(a, b) for a, b, flow in self._flows if (flow.value or 0) > _TRICKLE}
        return [pair for pair in ordered if self._rounded or pair in carrying]

    def cuts(self, plan: Plan) -> Iterator[tuple[Expression, int]]:
        """Of tasks that do not fit together, two must be ordered, or one not be done that way."""
        network, order = self.outline.network, TaskOrder(self.outline.network.problem, plan)
        jobs, starts = {network.key(job): job for job in self.outline.jobs}, network.starts(plan)
        for _, together in order.clashes():
            members = [jobs[order.keys[k]] for k in together]
            chosen = pyo.quicksum(self.times.chosen(network.way_of(job, starts)) for job in members)
            yield chosen - pyo.quicksum(self.precedes[pair] for pair in permutations(members, 2)), len(members) - 1
