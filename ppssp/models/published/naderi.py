"""Naderi: projects of several tasks, each with a constant benefit, under renewable resources."""

import pyomo.environ as pyo

from ppssp.models.formulation import Expression
from ppssp.models.published.time_indexed import TimeIndexed
from ppssp.presolve.network import Network


class Naderi(TimeIndexed):
    def __init__(self, network: Network) -> None:
        super().__init__(network, lambda job: job.window)  # the paper's E and L
        model, projects = self.model, network.problem.projects
        model.selected = pyo.Var([project.name for project in projects], domain=pyo.Binary)  # Y

        benefit = pyo.quicksum(project.benefit * model.selected[project.name] for project in projects)
        model.objective = pyo.Objective(expr=benefit, sense=pyo.maximize)  # (1)

        @model.Constraint(list(self.jobs))
        def runs_if_selected(_: object, i: str, task: str) -> Expression:  # (2)
            return self.scheduled(self.jobs[i, task]) == model.selected[i]

        model.resources = self.resource_limits()  # (3)

        links = [(job, network.jobs[after]) for job in network.jobs for after in job.successors]

        @model.Constraint([(*network.key(job), after.task.name, t) for job, after in links for t in job.window])
        def precedence(_: object, i: str, task: str, successor: str, t: int) -> Expression:  # (4)
            job = self.jobs[i, task]
            return self.x(job, t) <= 1 - model.selected[i] + self.scheduled(self.jobs[i, successor], t + job.duration)
