"""One scenario of overruns as an ordinary problem. An order played in it is a timetable that is worth no less."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from ppssp.instances.parts import Task
from ppssp.instances.path.order import TaskOrder
from ppssp.instances.plan import Plan, Protection, TaskKey, overrun_of
from ppssp.presolve.network import Network
from ppssp.presolve.outline import Outline


def harmful_overruns(outline: Outline, plan: Plan | None) -> list[TaskKey]:
    """Γ tasks: those behind most of a good plan's worst ends, and then those that can overrun most."""
    network, blamed = outline.network, Counter[TaskKey]()
    if plan is not None:
        order = TaskOrder(network.problem, plan)
        for k in range(len(order.keys)):
            blamed.update({order.keys[each]: overrun_of(order.placed[each].task) for each in order.overruns_behind(k)})
    ranked = sorted(outline.jobs, key=lambda job: (-blamed[network.key(job)], -overrun_of(job.task)))
    return [network.key(job) for job in ranked[: int(network.protection.duration)]]


def scenario(outline: Outline, overrunning: Collection[TaskKey]) -> Network:
    """Its optimum bounds the `path` problem's, for any Γ tasks."""
    network, chosen = outline.network, set(overrunning)
    projects = [
        each.model_copy(update={"tasks": tuple(_task(task, (each.name, task.name) in chosen) for task in each.tasks)})
        for each in network.problem.projects
    ]
    # Where a project's loss outweighs its benefit, ending sooner costs; without the losses it cannot.
    net = (outline.values(e.project) - e.project.benefit_deviation * network.discounts for e in network.possible)
    gamma = network.protection.benefit * all((np.diff(values) <= 0).all() for values in net)
    problem = network.problem.model_copy(update={"projects": tuple(projects)})
    return Network(problem, Protection(benefit=gamma, duration=1))


def _task(task: Task, overruns: bool) -> Task:
    """A milestone keeps its length, because a stretched one would come to hold resources."""
    ways = [
        {"duration_deviation": float(overrun_of(way) * overruns * bool(way.duration))} for way in task.in_each_mode()
    ]
    modes = tuple(mode.model_copy(update=way) for mode, way in zip(task.modes, ways, strict=False))
    return task.model_copy(update=ways[0] | {"modes": modes})
