"""The feasibility subproblem: lazy clause generation decides whether one selection can be scheduled at all."""

import math

from ppssp.exact.clause_learning.coverage import HANDLES, timetable_obstacle
from ppssp.exact.clause_learning.learner import ClauseLearner
from ppssp.exact.clause_learning.schedule_model import ScheduleModel
from ppssp.exact.parameters import BENDERS
from ppssp.instances.parts import Mode, Project, Task
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.kernels.arrays import Array
from ppssp.presolve.network import Network

_NO_BENEFIT = {"benefit": 0.0, "benefit_by_end": None, "due": None}


class SchedulingSubproblem:
    """Only times and resources are kept, so no selection that holds a refuted one can be scheduled either."""

    def __init__(self, network: Network, selection: Array, seed: int) -> None:
        self._network, self._protection = bare_network(network, selection), network.protection
        self.plan: Plan | None = None  # it may still break a rule that was left out
        self.refuted = self._network.infeasible
        self._learner = None
        small = 0 < len(self._network.jobs) <= BENDERS.largest_subproblem and self._network.features.keys() <= HANDLES
        if small and not self.refuted and not timetable_obstacle(self._network):
            self._learner = ClauseLearner(ScheduleModel(self._network, -math.inf), seed)

    @property
    def undecided(self) -> bool:
        return self._learner is not None

    def advance(self) -> None:
        assert self._learner
        if (starts := self._learner.advance(-math.inf, None)) is not None:
            self.plan = self._network.plan(starts).model_copy(update={"robust": self._protection})
        self.refuted = self._learner.proven and self.plan is None
        if self.plan or self._learner.finished:
            self._learner = None


def bare_network(network: Network, selection: Array) -> Network:
    """The selected projects, all required, with only their times and resources."""
    problem, protection = network.problem, network.protection
    names = {resource.name for resource in problem.resources}
    projects = tuple(_bare(each.project, names) for each in network.possible if selection[each.index])
    resources = tuple(each.model_copy(update={"escalation": 0.0}) for each in problem.resources)
    bare = Problem.model_construct(horizon=problem.horizon, resources=resources, projects=projects)
    return Network(bare, Protection(duration=protection.duration if protection.duration_model == "task" else 0.0))


def _bare(project: Project, resources: set[str]) -> Project:
    def kept(way: Task | Mode) -> dict[str, object]:
        uses = way.uses and {name: amount for name, amount in way.uses.items() if name in resources}
        return {"uses": uses, "benefit": 0.0, "uses_deviation": {}}

    def bare_task(task: Task) -> Task:
        modes = tuple(mode.model_copy(update=kept(mode)) for mode in task.modes)
        return task.model_copy(update=_NO_BENEFIT | kept(task) | {"modes": modes})

    tasks = tuple(map(bare_task, project.tasks))
    changes = {"tasks": tasks, "required": True, "benefit_by_start": None, "benefit_deviation": 0.0}
    return project.model_copy(update=_NO_BENEFIT | changes)
