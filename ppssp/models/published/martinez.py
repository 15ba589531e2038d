"""Martínez-Vega and colleagues: a flow shop with selection, its discounting linearised by the W variables."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.plan import Plan
from ppssp.models.formulation import Expression, Formulation, Variable, is_on
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network

_ROUNDING = 1e-3  # big-M rows pass a solver's integrality tolerance on to the completion times, magnified


class Martinez(Formulation):
    time_indexed = False

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        model, problem, horizon = self.model, network.problem, network.horizon
        jobs = {network.key(job): job for job in network.jobs}
        last = {each.project.name: network.key(each.lasts[0]) for each in network.candidates}
        ends = range(1, horizon + 1)
        model.selected = pyo.Var(list(last), domain=pyo.Binary)  # X
        model.C = pyo.Var(pyo.Set(initialize=list(jobs), dimen=2), bounds=(0, horizon))
        model.W = pyo.Var(list(last), ends, domain=pyo.Binary)  # (6)
        pairs = [(*network.key(a), *network.key(b)) for a, b in _rivals(network)]
        model.precedes = pyo.Var(pyo.Set(initialize=pairs, dimen=4), domain=pyo.Binary)

        worth = (p.benefit * problem.discount(j) * model.W[p.name, j] for p in problem.projects for j in ends)
        model.objective = pyo.Objective(expr=pyo.quicksum(worth), sense=pyo.maximize)  # (3)

        @model.Constraint(list(last))
        def ends_once_if_selected(_: object, i: str) -> Expression:  # (4)
            return pyo.quicksum(model.W[i, j] for j in ends) == model.selected[i]

        @model.Constraint(list(last))
        def ends_with_last_task(_: object, i: str) -> Expression:  # (5)
            return pyo.quicksum(j * model.W[i, j] for j in ends) == model.C[last[i]]

        # The paper leaves the flow shop's own rows to a reference.
        @model.Constraint(list(jobs))
        def follows_its_chain(_: object, i: str, task: str) -> Expression:
            job = jobs[i, task]
            ready = sum(model.C[network.key(network.jobs[before])] for before in job.predecessors)
            return model.C[i, task] >= ready + job.duration * model.selected[i]

        @model.Constraint(model.precedes.index_set(), [0, 1])
        def one_at_a_time(_: object, i: str, task: str, k: str, other: str, way: int) -> Expression:
            sooner, later = ((i, task), (k, other)) if way else ((k, other), (i, task))
            other_way = 1 - model.precedes[i, task, k, other] if way else model.precedes[i, task, k, other]
            big_m, left_out = horizon + jobs[later].duration, 2 - model.selected[i] - model.selected[k]
            return model.C[later] >= model.C[sooner] + jobs[later].duration - big_m * (other_way + left_out)

    @property
    def ways(self) -> list[Job]:
        return self.network.jobs

    def start_of(self, job: Job) -> Expression:
        return self.end_of(job) - job.duration * self.chosen(job)

    def end_of(self, job: Job) -> Expression:
        return self.model.C[self.network.key(job)]

    def decisions(self, plan: Plan) -> Iterator[tuple[Variable, float]]:
        model, network, starts = self.model, self.network, self.network.starts(plan).tolist()
        ends = {network.key(job): (starts[job.index] + job.duration) * (starts[job.index] >= 0) for job in network.jobs}
        yield from ((completion, ends[key]) for key, completion in model.C.items())
        yield from ((order, ends[key[:2]] < ends[key[2:]]) for key, order in model.precedes.items())
        for each in network.candidates:
            name, end = each.project.name, ends[network.key(each.lasts[0])]
            yield model.selected[name], name in plan.projects
            yield from ((model.W[name, j], j == end) for j in range(1, network.horizon + 1))

    def plan(self) -> Plan:
        """Completion times are continuous. Rounding all down keeps every row, because the durations are whole."""
        starts = np.full(len(self.network.jobs), -1, np.int64)
        for job in self.network.jobs:
            if is_on(self.model.selected[(key := self.network.key(job))[0]]):
                starts[job.index] = math.floor(self.model.C[key].value + _ROUNDING) - job.duration
        return self.network.plan(starts)


def _rivals(network: Network) -> Iterator[tuple[Job, Job]]:
    """The pairs of tasks of different projects that need the same stage."""
    by_stage = defaultdict(list)
    for job in network.jobs:
        for stage, amount in job.task.uses.items():
            if amount:
                by_stage[stage].append(job)
    for users in by_stage.values():
        yield from ((a, b) for a, b in combinations(users, 2) if a.project != b.project)
