"""Links and spans as arcs, and the time windows that follow from them by longest paths."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping

import networkx as nx

from ppssp.presolve.jobs import Arc, Candidate, Job

_MOST_NAMED = 8
Edge = tuple[int, int, int]  # from an event, to an event, by at least. Task j starts at event 2j and ends at 2j + 1


def arcs_of(candidates: list[Candidate], horizon: int) -> Iterator[Arc]:
    projects = {each.project.name: each.project for each in candidates}
    if not any(each.max_span is not None or any(task.links for task in each.tasks) for each in projects.values()):
        return
    numbers = {(each.project.name, job.task.name): job.index for each in candidates for job in each.jobs}
    for each in candidates:
        for job, link in [(owner, link) for owner in each.jobs for link in owner.task.links]:
            other, theirs, ours = numbers[each.project.other_end(link, projects)], *(e == "F" for e in link.kind)
            if link.lag > -horizon:  # a lag past the horizon either always holds or never does
                yield Arc(other, job.index, min(link.lag, horizon + 1), theirs, ours, each.index)
            if link.max_lag is not None and link.max_lag < horizon:
                yield Arc(job.index, other, min(-link.max_lag, horizon + 1), ours, theirs, each.index)
        if (span := each.project.max_span) is not None and span < horizon:
            pairs = ((last.index, first.index) for last in each.lasts for first in each.firsts)
            yield from (Arc(last, first, -span, True, False, each.index) for last, first in pairs)


class Windows:
    """The earliest and latest time of each task's start and end, given that its own project is selected."""

    def __init__(self, candidates: list[Candidate], jobs: list[Job], arcs: list[Arc], needs: "nx.DiGraph[int]") -> None:
        self._candidates, self._jobs, self._arcs, self._needs = candidates, jobs, arcs, needs
        self._low, self._high = [0] * (2 * len(jobs)), [0] * (2 * len(jobs))
        self.clashes: dict[int, str] = {}  # by project, the links that leave it no time

    def narrow(self, deadline: Callable[[Job], int]) -> None:
        """Narrow every task's window and its modes'. A window that comes out empty stays so."""
        jobs = self._jobs
        for job in jobs:
            self._low[2 * job.index : 2 * job.index + 2] = job.earliest, job.first_end
            self._high[2 * job.index : 2 * job.index + 2] = job.latest, min(job.last_end, deadline(job))
        edges = [edge for each in self._candidates for edge in self._own_edges(each)]
        edges += [_edge(arc) for arc in self._arcs]
        forwards = [edge for edge in edges if self._brings(edge[1], edge[0])]
        backwards = [edge for edge in edges if self._brings(edge[0], edge[1])]
        self._settle(forwards, backwards, self._low, self._high, None)
        self._settle_ties_to_others()
        for job in jobs:
            start, end = 2 * job.index, 2 * job.index + 1
            for way in job.ways:
                way.earliest = max(self._low[start], self._low[end] - way.duration)
                way.latest = min(self._high[start], self._high[end] - way.duration)
        for arc in (arc for arc in self._arcs if arc.before == arc.after):
            for way in jobs[arc.after].modes:
                way.latest = way.latest if arc.gap(way, way) <= 0 else way.earliest - 1

    def _own_edges(self, each: Candidate) -> Iterator[Edge]:
        for job in each.jobs:
            start, end = 2 * job.index, 2 * job.index + 1
            yield from ((start, end, job.duration), (end, start, -max(way.duration for way in job.ways)))
            yield from ((2 * other + 1, start, each.buffer) for other in job.predecessors)
        for last in (last for other in each.after for last in self._candidates[other].lasts):
            yield from ((2 * last.index + 1, 2 * first.index, 0) for first in each.firsts)

    def _brings(self, event: int, other: int) -> bool:
        project, second = self._jobs[event // 2].project, self._jobs[other // 2].project
        return project == second or self._candidates[second].forced or self._needs.has_edge(project, second)

    def _settle_ties_to_others(self) -> None:
        """A maximum lag to another project binds that one only while this is selected, so it is tried on copies."""
        owned = defaultdict(list)
        for arc in self._arcs:
            owned[arc.project].append(arc)
        for project, arcs in owned.items():
            if self._candidates[project].forced or all(self._jobs[arc.after].project == project for arc in arcs):
                continue
            involved = {self._jobs[index].project for arc in arcs for index in arc[:2]}
            edges = [*map(_edge, arcs), *(edge for k in involved for edge in self._own_edges(self._candidates[k]))]
            low, high = (
                {event: times[event] for edge in edges for event in edge[:2]} for times in (self._low, self._high)
            )
            self._settle(edges, edges, low, high, project)
            for event in (2 * job.index + end for job in self._candidates[project].jobs for end in (0, 1)):
                self._low[event], self._high[event] = low[event], high[event]

    def _settle(
        self, forwards: list[Edge], backwards: list[Edge], low: "Times", high: "Times", blamed: int | None
    ) -> None:
        def crossed(event: int, causes: Mapping[int, int]) -> None:
            project = self._jobs[event // 2].project if blamed is None else blamed
            if project not in self.clashes:
                self.clashes[project] = self._describe(event, causes)

        _relax(forwards, low, high, 1, crossed)
        _relax(((b, a, lag) for a, b, lag in backwards), high, low, -1, crossed)

    def _describe(self, event: int, causes: Mapping[int, int]) -> str:
        path: dict[int, None] = {}
        while event not in path and event in causes:
            path[event], event = None, causes[event]
        events = list(path)[list(path).index(event) :] if event in path else [*path, event]
        jobs = [self._jobs[index] for index in dict.fromkeys(each // 2 for each in reversed(events))]
        names = [f"{self._candidates[job.project].project.name}/{job.task.name}" for job in jobs]
        listed = ", ".join(names[:_MOST_NAMED]) + (f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED))
        if event in path:
            return f"the lags and durations around {listed} cannot all hold"
        return f"the lags and durations along {listed} do not fit between the releases and the deadlines"


Times = list[int] | dict[int, int]


def _edge(arc: Arc) -> Edge:
    return 2 * arc.before + arc.from_end, 2 * arc.after + arc.to_end, arc.lag


def _relax(
    edges: Iterable[Edge], times: Times, limits: Times, sign: int, crossed: Callable[[int, Mapping[int, int]], None]
) -> None:
    """Push times later (sign 1) or sooner (-1). One that passes its limit pushes no further, which ends any cycle."""
    onward: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for source, target, lag in edges:
        onward[source].append((target, sign * lag))
    queue, queued, causes = deque(sorted(onward, reverse=sign < 0)), set(onward), dict[int, int]()
    while queue:
        queued.discard(source := queue.popleft())
        if sign * (times[source] - limits[source]) > 0:
            continue
        for target, lag in onward.get(source, ()):
            if sign * (times[source] + lag - times[target]) > 0 and sign * (times[target] - limits[target]) <= 0:
                times[target], causes[target] = times[source] + lag, source
                if sign * (times[target] - limits[target]) > 0:
                    crossed(target, causes)
                elif target not in queued:
                    queued.add(target)
                    queue.append(target)
