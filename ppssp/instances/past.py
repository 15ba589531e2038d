"""Work that began before the first period. It is history, and only what is left of it counts."""

from collections.abc import Collection

from ppssp.instances.parts import Link, Mode, Project, Task
from ppssp.instances.plan import Plan, TaskKey
from ppssp.instances.problem import Problem


def what_is_left(problem: Problem, plan: Plan) -> tuple[Problem, Plan]:
    """The problem with each such task cut to its rest, and the plan with that rest at time 0. The plan must fit."""
    if plan.now is None:
        return problem, plan
    early = {name: {task: s for task, s in starts.items() if s < 0} for name, starts in plan.projects.items()}
    began = {name: each for name in plan.projects if (each := plan.began.get(name, {}) | early[name])}
    if not began:
        return problem, plan
    cutter = _Cutter(problem, plan)
    starts = {name: each | dict.fromkeys(early[name], 0) for name, each in plan.projects.items()}
    # What came back before the first period is part of the limits, as what was paid is no part of the uses.
    interactions = tuple(
        each.model_copy(update={"saves": {}}) if each.saves and all(map(early.get, each.projects)) else each
        for each in problem.interactions
    )
    projects = tuple(map(cutter.project, problem.projects))
    return (
        problem.model_copy(update={"projects": projects, "interactions": interactions}),
        plan.model_copy(update={"projects": starts, "began": began}),
    )


def with_whole_tasks(plan: Plan, original: Plan) -> Plan:
    """The reverse, for a plan of the cut problem."""
    projects, began = dict(plan.projects), dict[str, dict[str, int]]()
    for name in plan.projects.keys() & original.projects.keys():
        projects[name] = projects[name] | {task: s for task, s in original.projects[name].items() if s < 0}
        began |= {name: original.began[name]} if name in original.began else {}
    return plan.model_copy(update={"projects": projects, "began": began})


class _Cutter:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._plan, self._projects = plan, {project.name: project for project in problem.projects}
        self._resources = {each.name for each in problem.resources}
        self._materials = {each.name for each in problem.materials}
        # By task, how long before time 0 it started and ended.
        self._ago: dict[TaskKey, dict[str, int]] = {}
        for project in problem.projects:
            for task in plan.tasks_of(project):
                if (start := plan.projects.get(project.name, {}).get(task.name, 0)) < 0:
                    end = start + plan.robust.duration_of(task)
                    self._ago[project.name, task.name] = {"S": -start, "F": max(-end, 0)}

    def project(self, project: Project) -> Project:
        tasks = tuple(self._task(project, task) for task in project.tasks)
        ago = max(self._ago.get((project.name, task.name), {}).get("S", 0) for task in tasks)
        span = None if project.max_span is None else max(project.max_span - ago, 0)
        return project.model_copy(update={"tasks": tasks, "max_span": span, "release": project.release * (not ago)})

    def _task(self, project: Project, task: Task) -> Task:
        task = task.model_copy(update={"links": tuple(self._link(project, link) for link in task.links)})
        ago = self._ago.get((project.name, task.name), {}).get("S", 0)
        if not ago and task.name not in self._plan.began.get(project.name, ()):
            return task
        mode = self._plan.modes.get(project.name, {}).get(task.name)
        rest = _rest(task.in_mode(mode), ago, self._resources, self._materials)
        modes = (Mode(name=mode, duration=rest.duration),) if mode else ()
        return rest.model_copy(update={"modes": modes})

    def _link(self, project: Project, link: Link) -> Link:
        if not (ago := self._ago.get(project.other_end(link, self._projects), {}).get(link.kind[0])):
            return link
        longest = None if link.max_lag is None else link.max_lag - ago
        return link.model_copy(update={"lag": link.lag - ago, "max_lag": longest})


def _rest(task: Task, ago: int, resources: Collection[str], materials: Collection[str]) -> Task:
    """What a task pays once, at its start, has been paid."""
    uses = {name: amount for name, amount in task.uses.items() if name not in materials}
    if not ago:
        return task.model_copy(update={"uses": uses})
    duration = max(task.duration - ago, 0)
    lasting = {name: each for name, each in uses.items() if duration and (name in resources or isinstance(each, tuple))}
    ended = max(ago - task.duration, 0)
    to_come = {
        name: each for name, each in task.returns.items() if not ended or name in resources or isinstance(each, tuple)
    }
    return task.model_copy(
        update={
            "duration": duration,
            "returns": {name: each[ended:] if isinstance(each, tuple) else each for name, each in to_come.items()},
            "duration_deviation": task.duration_deviation * bool(duration),
            "uses": {name: each[ago:] if isinstance(each, tuple) else each for name, each in lasting.items()},
            "uses_deviation": {name: each for name, each in task.uses_deviation.items() if name in resources},
            "release": 0,
        }
    )
