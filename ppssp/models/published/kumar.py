"""Kumar, Mittal, Soni and Joshi: interdependent one-task projects whose profit depends on their start."""

from itertools import combinations

import pyomo.environ as pyo

from ppssp.instances.fields import at
from ppssp.models.formulation import Expression, row
from ppssp.models.published.time_indexed import TimeIndexed, whole_horizon
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network


class Kumar(TimeIndexed):
    def __init__(self, network: Network) -> None:
        super().__init__(network, whole_horizon(network))
        model, problem = self.model, network.problem
        work = {each.project.name: each.jobs[0] for each in network.candidates}
        due = {project.name: project.deadline for project in problem.projects if project.deadline is not None}
        model.selected = pyo.Expression(list(work), rule=lambda _, i: self.scheduled(work[i]))

        profit = (self._profit(job, t) * self.x(job, t) for job in work.values() for t in self.windows[job])
        model.objective = pyo.Objective(expr=pyo.quicksum(profit), sense=pyo.maximize)  # (1)

        @model.Constraint(list(work))
        def starts_at_most_once(_: object, i: str) -> Expression:  # (2)
            return row(self.scheduled(work[i]) <= 1)

        @model.Constraint(list(due))
        def due_date(_: object, i: str) -> Expression:  # (3)
            return row(self.end_of(work[i]) <= due[i])

        model.resources = self.resource_limits()  # (4)

        @model.Constraint(_pairs(problem.together))
        def complementary(_: object, i: str, h: str) -> Expression:  # (5)
            return row(self.scheduled(work[i]) == self.scheduled(work[h]))

        @model.Constraint(_pairs(problem.exclusive))
        def mutually_exclusive(_: object, i: str, e: str) -> Expression:  # (6)
            return row(self.scheduled(work[i]) + self.scheduled(work[e]) <= 1)

    def _profit(self, job: Job, start: int) -> float:
        """The paper's P: all that a one-task project earns follows from its start."""
        project, end = self.network.candidates[job.project].project, start + job.duration
        timed = at(project.benefit_by_start, start) + project.end_value(end)
        flat = (project.benefit + job.task.benefit) * self.network.problem.discount(end)
        return flat + timed + job.task.end_value(end)


def _pairs(groups: tuple[tuple[str, ...], ...]) -> list[tuple[str, str]]:
    return list(dict.fromkeys(pair for group in groups for pair in combinations(group, 2)))
