"""Whether one selection can be scheduled at all, asked of the learning search."""

import math

from ppssp.bounds.learning import scope
from ppssp.bounds.learning.learner import Learner
from ppssp.instances.network import Network
from ppssp.instances.parts import Mode, Project, Task
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.resolution import resolution_of
from ppssp.kernels.arrays import Array

_MOST_JOBS = 100
_NO_BENEFIT = {"benefit": 0.0, "benefit_by_end": None}


class Fitting:
    """Only times and resources are kept, so no selection that holds a refuted one can be scheduled either."""

    def __init__(self, network: Network, selection: Array, seed: int) -> None:
        self._network, self._protection = bare_network(network, selection), network.protection
        self.plan: Plan | None = None  # it may still break a rule that was left out
        self.refuted = self._network.infeasible
        self._learner = None
        if not self.refuted and 0 < len(self._network.jobs) <= _MOST_JOBS:
            resolution = resolution_of(self._network)
            if scope.applies(self._network, resolution):
                self._learner = Learner(self._network, resolution, self._found, -math.inf, seed)

    @property
    def undecided(self) -> bool:
        return self._learner is not None

    def advance(self) -> None:
        assert self._learner
        self._learner.advance(-math.inf, None)
        self.refuted = self._learner.proven and self.plan is None
        if self.plan or self._learner.finished:
            self._learner = None

    def _found(self, starts: Array, value: float) -> None:
        self.plan = self._network.plan(starts).model_copy(update={"robust": self._protection})


def bare_network(network: Network, selection: Array) -> Network:
    """The selected projects, all required, with only their times and resources."""
    problem, protection = network.problem, network.protection
    names = {resource.name for resource in problem.resources}
    projects = tuple(_bare(each.project, names) for each in network.possible if selection[each.index])
    bare = Problem.model_construct(horizon=problem.horizon, resources=problem.resources, projects=projects)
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
