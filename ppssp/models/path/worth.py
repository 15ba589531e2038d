"""What tasks and projects earn. Each promises an end that its worst end must keep, and is valued there."""

from collections.abc import Hashable, Iterator, Mapping

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.series import Floats
from ppssp.models.formulation import Expression, Variable
from ppssp.models.path.times import Times
from ppssp.presolve.jobs import Candidate, Job

Promises = dict[int, Variable]  # by end; of ends that are worth the same, only the last


class Worth:
    def __init__(self, times: Times) -> None:
        self.times, self.outline, self.model = times, times.outline, times.model
        self.losses: dict[tuple[Hashable, ...], Expression] = {}  # by project, if its benefit falls
        self._of_ways: dict[Job, Promises] = {}
        self._of_projects: dict[Candidate, Promises] = {}
        self.model.promise = pyo.VarList(domain=pyo.Binary)
        self.model.one_promise, self.model.keeps_promise = pyo.ConstraintList(), pyo.ConstraintList()
        terms = [self._of_job(job) for job in self.outline.jobs]
        self.total = pyo.quicksum([*terms, *map(self._of_project, self.outline.network.possible)])

    def _of_job(self, job: Job) -> Expression:
        if not any(way.task.benefit or way.task.has_end_values for way in job.ways):
            return 0
        terms, outline = [], self.outline
        for way in job.ways:
            values, first = outline.values(way.task), outline.least_worst_end(job, way)
            self._of_ways[way] = self._promises(self.times.chosen(way), first, outline.network.deadline(job), [values])
            terms.append(_worth(self._of_ways[way], values))
        self._keep(job, [self._of_ways[way] for way in job.ways])
        return pyo.quicksum(terms)

    def _of_project(self, each: Candidate) -> Expression:
        outline, network = self.outline, self.outline.network
        values = outline.values(each.project)
        losses = each.project.benefit_deviation * bool(network.protection.benefit) * network.discounts
        first = max(int(outline.soonest[job][1][-1]) for job in each.lasts)
        last, selected = max(map(network.deadline, each.lasts)), self.times.selected(each.jobs[0])
        self._of_projects[each] = promises = self._promises(selected, first, last, [values, losses])
        for job in each.lasts:
            self._keep(job, [promises])
        if losses.any():
            self.losses[(each.project.name,)] = _worth(promises, losses)
        return _worth(promises, values)

    def _promises(self, chosen: Variable, first: int, last: int, tables: list[Floats]) -> Promises:
        changes = np.flatnonzero(np.diff(np.array(tables)[:, first : last + 1]).any(axis=0))
        if not len(changes):
            return {last: chosen}
        promises = {end: self.model.promise.add() for end in (*(first + changes).tolist(), last)}
        self.model.one_promise.add(pyo.quicksum(promises.values()) == chosen)
        return promises

    def _keep(self, job: Job, options: list[Promises]) -> None:
        promised = pyo.quicksum(end * variable for promises in options for end, variable in promises.items())
        self.model.keeps_promise.add(self.times.end(job, self.outline.levels - 1) <= promised)

    def decisions(self, ends: Mapping[Job, int], ways: Mapping[Job, Job]) -> Iterator[tuple[Variable, float]]:
        """`ends` and `ways` are those of the selected tasks."""
        by_way = {ways[job]: end for job, end in ends.items()}
        kept = [(promises, by_way.get(way)) for way, promises in self._of_ways.items()]
        for each, promises in self._of_projects.items():
            kept.append((promises, max((ends[job] for job in each.lasts if job in ends), default=None)))
        for promises, end in kept:
            promised = None if end is None else min(t for t in promises if t >= end)
            yield from ((variable, t == promised) for t, variable in promises.items())


def _worth(promises: Promises, values: Floats) -> Expression:
    return pyo.quicksum(float(values[end]) * variable for end, variable in promises.items() if values[end])
