"""A plan read as an order: when each task can end at worst, why, and whether unordered tasks fit together."""

import math
from collections.abc import Iterator
from graphlib import TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from ppssp.instances.fields import at
from ppssp.instances.parts import Resource, Task
from ppssp.instances.path.antichains import heaviest_unordered
from ppssp.instances.plan import Plan, overrun_of
from ppssp.instances.problem import Problem
from ppssp.instances.tolerance import exceeds
from ppssp.instances.usage import Placement, placements

Times = NDArray[np.int64]


def ends_after(ready: Times, task: Task) -> Times:
    """Its latest end after at most 0, 1, ... overruns, given when it is ready after as many."""
    ends = ready.copy()
    ends[1:] = np.maximum(ready[1:], ready[:-1] + overrun_of(task))
    return ends + task.duration


def held(task: Task, resource: str) -> float:
    """A milestone holds nothing, even if it can overrun."""
    return at(task.uses.get(resource, 0.0), 0) if task.duration else 0.0


class TaskOrder:
    """Tasks are numbered as in `placed`. A cycle raises graphlib's CycleError."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.placed = problem, placements(problem, plan)
        self.keys = [(each.project.name, each.task.name) for each in self.placed]
        self.number = {key: k for k, key in enumerate(self.keys)}
        self.given = self._own_predecessors()
        self.before = [list(each) for each in self.given]
        for first, second in plan.sequence:
            self.before[self.number[second]].append(self.number[first])
        self.sorted = list(TopologicalSorter(dict(enumerate(self.before))).static_order())
        most = min(int(plan.robust.duration), sum(overrun_of(each.task) > 0 for each in self.placed))
        self.ready, self.ends = np.zeros((2, len(self.placed), most + 1), np.int64)
        for k in self.sorted:
            project, task, _, _ = self.placed[k]
            self.ready[k] = self.ends[self.before[k]].max(axis=0, initial=max(project.release, task.release))
            self.ends[k] = ends_after(self.ready[k], task)

    def _own_predecessors(self) -> list[list[int]]:
        given = [[self.number[project.name, name] for name in task.after] for project, task, _, _ in self.placed]
        followed = {k for each in given for k in each}
        lasts: dict[str, list[int]] = {}
        for k, (name, _) in enumerate(self.keys):
            lasts.setdefault(name, []).extend([k] * (k not in followed))
        return [
            own or [k for name in each.project.after for k in lasts.get(name, ())]
            for own, each in zip(given, self.placed, strict=True)
        ]

    def at_worst(self) -> list[Placement]:
        """Each task from its planned start to its own worst end."""
        return [each._replace(end=end) for each, end in zip(self.placed, self.ends[:, -1].tolist(), strict=True)]

    def ancestors(self) -> list[int]:
        """By task, as a bit set."""
        found = [0] * len(self.placed)
        for k in self.sorted:
            for other in self.before[k]:
                found[k] |= found[other] | 1 << other
        return found

    def overruns_behind(self, k: int) -> list[int]:
        """The fewest tasks whose overruns bring this one to its worst end, in their order."""
        found, level = [], int(np.argmax(self.ends[k] == self.ends[k, -1]))
        while level:
            if self.ends[k, level] > self.ready[k, level] + self.placed[k].task.duration:
                found.append(k)
                level -= 1
            if level:
                k = next(other for other in self.before[k] if self.ends[other, level] == self.ready[k, level])
        return found[::-1]

    def clashes(self) -> Iterator[tuple[Resource, dict[int, float]]]:
        """Each resource that unordered tasks can pass, with the uses of the heaviest such set."""
        for resource in self.problem.resources:
            uses = {k: float(use) for k in self.sorted if (use := held(self.placed[k].task, resource.name))}
            together = {k: uses[k] for k in heaviest_unordered(self.before, uses)}
            if exceeds(math.fsum(together.values()), at(resource.capacity, 0)):
                yield resource, together


def valued_placements(problem: Problem, plan: Plan) -> list[Placement]:
    """The tasks with the ends at which they are valued: under `path`, the worst ones."""
    return TaskOrder(problem, plan).at_worst() if plan.robust.by_path else placements(problem, plan)


def in_step(problem: Problem, plan: Plan) -> Plan:
    """The plan with the starts that its order gives, and without the pairs that others imply."""
    order = TaskOrder(problem, plan)
    projects: dict[str, dict[str, int]] = {}
    ancestors, pairs = order.ancestors(), []
    for k, key in enumerate(order.keys):
        projects.setdefault(key[0], {})[key[1]] = int(order.ready[k, 0])
        implied = 0
        for other in order.before[k]:
            implied |= ancestors[other]
        added = sorted(set(order.before[k]).difference(order.given[k]))
        pairs += [(order.keys[other], key) for other in added if not implied >> other & 1]
    return plan.model_copy(update={"projects": projects, "sequence": tuple(pairs)})


def without_project(problem: Problem, plan: Plan, name: str) -> Plan:
    """Tasks that were ordered by way of the project's stay ordered."""
    order = TaskOrder(problem, plan)
    kept: dict[int, set[int]] = {}  # by task, its nearest predecessors that stay
    for k in order.sorted:
        kept[k] = set().union(*(kept[other] if order.keys[other][0] == name else {other} for other in order.before[k]))
    pairs = tuple((order.keys[other], key) for k, key in enumerate(order.keys) if key[0] != name for other in kept[k])
    less = {key: {k: each for k, each in getattr(plan, key).items() if k != name} for key in ("projects", "modes")}
    return in_step(problem, plan.model_copy(update=less | {"sequence": pairs}))
