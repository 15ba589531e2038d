"""The constraint model of a `path` problem in which every project is required and no task has modes.

Each task has a start and an end for each number of overruns, and each forbidden set needs one pair in order. Tasks that
overlap at one level are unordered, so each level must also fit the capacities, which is what propagates.
"""

import math
from itertools import permutations

import numpy as np

from ppssp.bounds.path.critical import critical_bound
from ppssp.exact.clause_learning.builder import Model, Table, Time
from ppssp.exact.clause_learning.search import TASK
from ppssp.instances.path.order import TaskOrder
from ppssp.instances.plan import Plan, overrun_of
from ppssp.instances.series import Floats
from ppssp.instances.tolerance import allowed
from ppssp.kernels.arrays import Array
from ppssp.presolve.jobs import Job
from ppssp.presolve.outline import Outline


class OrderModel(Model[Plan]):
    """It ignores budgets and quotas, which hold for every order or for none. Plans below `incumbent` may be left
    out.
    """

    def __init__(self, outline: Outline, forbidden: list[tuple[int, ...]], step: float, incumbent: float) -> None:
        latest = _latest_ends(outline, critical_bound(outline) - incumbent + step / 2)
        super().__init__(max(1, *latest.values()))
        self.outline, self.step, self.jobs = outline, step, outline.jobs
        self.always = self.variable(1, 1)
        self.ready: dict[Job, list[int]] = {}
        self.ends: dict[Job, list[int]] = {}
        longest = max(overrun_of(job.task) for job in self.jobs)
        for job in self.jobs:
            self._add_job(job, latest[job], longest)
        self.orders: dict[tuple[Job, Job], int] = {}
        for members in forbidden:
            self.any_of(*(self._in_order(self.jobs[a], self.jobs[b]) for a, b in permutations(members, 2)))
        for demand in outline.demands:
            uses = {job: Table(0, [use]) for job, use in demand.uses.items()}
            for g in range(outline.levels):
                timed = ((table, Time(self.ready[job][g]), Time(self.ends[job][g])) for job, table in uses.items())
                self.add_resource(timed, [allowed(demand.capacity)] * self.horizon)
        self.score = self._add_objective()

    def _add_job(self, job: Job, latest: int, longest: int) -> None:
        soonest = self.outline.soonest[job]
        last_start = min(latest - job.duration, self.outline.latest_start(job))
        ready = self.ready[job] = [self.variable(least, last_start) for least in soonest[0].tolist()]
        ends = self.ends[job] = [self.variable(least, latest) for least in soonest[1].tolist()]
        for g in range(self.outline.levels):
            self.apart(Time(ready[g]), Time(ends[g]), job.duration)
            if g:
                self.apart(Time(ready[g - 1]), Time(ends[g]), job.duration + overrun_of(job.task))
                self.apart(Time(ready[g - 1]), Time(ready[g]), 0)
                self.apart(Time(ready[g]), Time(ready[g - 1]), -longest)
            for other in self.outline.before[job]:
                self.apart(Time(self.ends[other][g]), Time(ready[g]), 0)

    def _in_order(self, first: Job, second: Job) -> int:
        if (first, second) not in self.orders:
            for a, b in ((first, second), (second, first)):
                self.orders[a, b] = self.variable(0, 1)
                for end, ready in zip(self.ends[a], self.ready[b], strict=True):
                    self.apart(Time(end), Time(ready), 0, self.at_least(self.orders[a, b], 1))
            self.any_of(self.at_most(self.orders[first, second], 0), self.at_most(self.orders[second, first], 0))
        return self.at_least(self.orders[first, second], 1)

    def _add_objective(self) -> int:
        """The score and the values with their signs changed sum to at most 0."""
        outline, costs = self.outline, []

        def add(variable: int, values: Floats) -> None:
            amounts = -np.round(values.take(self.span(variable), mode="clip") / self.step)
            costs.append(Table(variable, amounts.tolist()))

        for each in outline.network.possible:
            spans = [self.span(self.ends[job][-1]) for job in each.lasts]
            finish = self.variable(max(span[0] for span in spans), max(span[-1] for span in spans))
            add(finish, outline.values(each.project))
            for job in each.jobs:
                self.apart(Time(self.ends[job][-1]), Time(finish), 0)
                if job.task.benefit or job.task.has_end_values:
                    add(self.ends[job][-1], outline.values(job.task))
        score = self.variable(*(-round(sum(table.amounts[side] for table in costs)) for side in (-1, 0)))
        self.add_sum([*costs, Table(score, self.span(score))], 0.5)
        return score

    def tasks(self) -> Array:
        """Once all starts are fixed, the pairs that are still open can all be in order, so they need no decision."""
        return np.array([(self.always, start, 0, 0) for job in self.jobs for start in self.ready[job]], TASK)

    def solution(self, values: Array) -> Plan:
        pairs = [(a, b) for a, b in self.orders if (values[self.ends[a]] <= values[self.ready[b]]).all()]
        return self.outline.plan(self.jobs, pairs)

    def hints(self, solution: Plan) -> dict[int, int]:
        order = TaskOrder(self.outline.network.problem, solution)
        found: dict[int, int] = {}
        number = {job: order.number[self.outline.network.key(job)] for job in self.jobs}
        for job, k in number.items():
            found |= dict(zip(self.ready[job] + self.ends[job], [*order.ready[k], *order.ends[k]], strict=True))
        for (a, b), variable in self.orders.items():
            found[variable] = int((order.ends[number[a]] <= order.ready[number[b]]).all())
        return found

    def neighbourhood(self, best: Plan, hints: Array, rng: np.random.Generator) -> list[int]:
        """Keep the best plan's order, but for the tasks of one stretch of time."""
        jobs = sorted(self.jobs, key=lambda job: hints[self.ready[job][0]])
        size = int(rng.uniform(0.25, 0.6) * len(jobs))
        first = int(rng.integers(len(jobs) - size + 1))
        free = set(jobs[first : first + size])
        return [self.at_least(each, 1) for pair, each in self.orders.items() if hints[each] and free.isdisjoint(pair)]


def _latest_ends(outline: Outline, spare: float) -> dict[Job, int]:
    """No project of a plan of interest loses more than `spare` against its soonest end."""
    latest = {job: outline.network.deadline(job) for job in outline.jobs}
    for each in outline.network.possible if math.isfinite(spare) else ():
        first = max(int(outline.soonest[job][1][-1]) for job in each.jobs)
        values = outline.values(each.project)[first:]
        last = first + int(np.count_nonzero(values[0] - values <= spare)) - 1
        latest |= {job: min(latest[job], last) for job in each.jobs}
    for job in reversed(outline.jobs):
        latest |= {other: min(latest[other], latest[job] - job.duration) for other in outline.before[job]}
    return latest
