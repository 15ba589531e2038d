"""When the tasks of further projects may start, beside projects whose dates are fixed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ppssp.instances.parts import Project, Task
from ppssp.instances.usage import Placement
from ppssp.presolve.network import Network

Event = tuple[str, ...]  # a task's start as (project, task), or (project, "", "start") and (project, "", "end")


class Leeway:
    """A simple temporal network. Once it is settled, any start in a task's window leaves a way to place the rest."""

    def __init__(
        self,
        network: Network,
        new: Sequence[tuple[Project, Task]],
        fixed: Mapping[str, Sequence[Placement]],
        buffer: int,
        now: int,
    ) -> None:
        self._network, self._fixed = network, fixed
        self._first: dict[Event, int] = {}
        self._last: dict[Event, int] = {}
        self._later: dict[Event, list[tuple[Event, int]]] = defaultdict(list)
        self._sooner: dict[Event, list[tuple[Event, int]]] = defaultdict(list)
        self._durations = {(project.name, task.name): network.protection.duration_of(task) for project, task in new}
        for project in {project.name: project for project, _ in new}.values():
            self._add_project(project, now)
        for project, task in new:
            self._add_task(project, task, buffer)
        self.possible = self._settle(list(self._first))

    def window(self, event: Event) -> range:
        return range(self._first[event], self._last[event] + 1)

    def fix(self, event: Event, time: int) -> None:
        self._first[event] = self._last[event] = time
        self._settle([event])

    def _add_project(self, project: Project, now: int) -> None:
        start, end = (project.name, "", "start"), (project.name, "", "end")
        for event in (start, end):
            self._first[event], self._last[event] = max(project.release, now), self._network.problem.latest_end(project)
        if project.max_span is not None:
            self._tie(end, start, -project.max_span)
        for other in project.after:
            if other in self._fixed:
                self._first[start] = max(self._first[start], *(each.end for each in self._fixed[other]))
            else:
                self._tie((other, "", "end"), start, 0)

    def _add_task(self, project: Project, task: Task, buffer: int) -> None:
        event, problem = (project.name, task.name), self._network.problem
        duration = self._durations[event]
        last = (problem.horizon if task.deadline is None else task.deadline) - duration
        last = last if task.latest_start is None else min(last, task.latest_start)
        if any(each.shelf_life == 1 and task.uses.get(each.name) for each in problem.materials):
            last = min(last, problem.horizon - 1)  # nothing can be ordered at the horizon
        self._first[event], self._last[event] = task.release, last
        self._tie((project.name, "", "start"), event, 0)
        self._tie(event, (project.name, "", "end"), duration)
        for other in task.after:
            self._tie((project.name, other), event, self._durations[project.name, other] + buffer)
        for link in task.links:
            home = self._network.candidates[self._network.number[link.project or project.name]].project
            linked = project.other_end(link, {home.name: home})
            for each in self._fixed.get(home.name, ()):
                if each.task.name == linked[1]:
                    self._first[linked] = self._last[linked] = each.start
                    self._durations[linked] = each.end - each.start
            shift = self._durations[linked] * (link.kind[0] == "F") - duration * (link.kind[1] == "F")
            self._tie(linked, event, link.lag + shift)
            if link.max_lag is not None:
                self._tie(event, linked, -link.max_lag - shift)

    def _tie(self, before: Event, after: Event, lag: int) -> None:
        self._later[before].append((after, lag))
        self._sooner[after].append((before, lag))

    def _settle(self, events: Iterable[Event]) -> bool:
        first, last, changed = self._first, self._last, dict.fromkeys(events)
        while changed:
            wave, changed = changed, {}
            for event in wave:
                if first[event] > last[event]:
                    return False
                for other, lag in self._later[event]:
                    if first[event] + lag > first[other]:
                        first[other], changed[other] = first[event] + lag, None
                for other, lag in self._sooner[event]:
                    if last[event] - lag < last[other]:
                        last[other], changed[other] = last[event] - lag, None
        return True
