"""Emami's nominal model: tasks that earn by their finishing time. `robust` adds the paper's protection."""

from collections.abc import Iterator

import pyomo.environ as pyo

from ppssp.instances.fields import at
from ppssp.instances.plan import Plan
from ppssp.models.formulation import Expression, Variable, row
from ppssp.models.published.time_indexed import TimeIndexed, whole_horizon
from ppssp.presolve.jobs import Candidate, Job
from ppssp.presolve.network import Network


class Emami(TimeIndexed):
    def __init__(self, network: Network) -> None:
        super().__init__(network, whole_horizon(network), by_end=True)
        model = self.model
        model.selected = pyo.Var([each.project.name for each in network.candidates], domain=pyo.Binary)  # Y
        self._closed = {each.project.name: each for each in network.candidates if _needs_closing(network, each)}
        times = range(network.horizon + 1)
        model.closes = pyo.Var(list(self._closed), times, domain=pyo.Binary)

        earned = [self._benefit(job, t) * self.x(job, t) for job in network.jobs for t in self.windows[job]]
        earned += [term for each in network.candidates for term in self._project_benefit(each)]
        model.objective = pyo.Objective(expr=pyo.quicksum(earned), sense=pyo.maximize)

        @model.Constraint(list(self.jobs))
        def at_most_once(_: object, i: str, j: str) -> Expression:  # (1)
            return row(self.scheduled(self.jobs[i, j]) <= 1)

        @model.Constraint(list(self.jobs))
        def runs_if_selected(_: object, i: str, j: str) -> Expression:  # (2)
            return self.scheduled(self.jobs[i, j]) == model.selected[i]

        @model.Constraint(
            [(*network.key(job), network.jobs[h].task.name) for job in network.jobs for h in job.successors]
        )
        def precedence(_: object, i: str, j: str, h: str) -> Expression:  # (3)
            return row(self.end_of(self.jobs[i, j]) <= self.start_of(self.jobs[i, h]))

        model.resources = self.resource_limits()  # not in the paper

        @model.Constraint(list(self._closed))
        def closes_if_selected(_: object, i: str) -> Expression:
            return pyo.quicksum(model.closes[i, t] for t in times) == model.selected[i]

        @model.Constraint([network.key(job) for each in self._closed.values() for job in each.lasts])
        def closes_last(_: object, i: str, j: str) -> Expression:
            return self.end_of(self.jobs[i, j]) <= pyo.quicksum(t * model.closes[i, t] for t in times)

    def decisions(self, plan: Plan) -> Iterator[tuple[Variable, float]]:
        yield from super().decisions(plan)
        starts = self.network.starts(plan)
        for (name, t), closes in self.model.closes.items():
            end = max(starts[job.index] + job.duration for job in self._closed[name].lasts)
            yield closes, name in plan.projects and t == end

    def _benefit(self, job: Job, start: int) -> float:
        end = start + job.duration
        return job.task.benefit * self.network.problem.discount(end) + at(job.task.benefit_by_end, end - 1)

    def _project_benefit(self, each: Candidate) -> Iterator[Expression]:
        """The paper has task benefits only, so a project's goes to its last task, or to a closing milestone."""
        name, benefit, problem = each.project.name, each.project.benefit, self.network.problem
        if name in self._closed:
            yield from (benefit * problem.discount(t) * self.model.closes[name, t] for t in range(problem.horizon + 1))
        elif benefit:
            last = each.lasts[0]
            yield from (benefit * problem.discount(t + last.duration) * self.x(last, t) for t in self.windows[last])


def _needs_closing(network: Network, each: Candidate) -> bool:
    return bool(each.project.benefit and network.problem.discount_rate and len(each.lasts) > 1)
