"""The adversary's longest path, dualised: a start and an end for each task and number of overruns."""

import pyomo.environ as pyo

from ppssp.instances.plan import overrun_of
from ppssp.models.formulation import Expression, Variable
from ppssp.presolve.jobs import Job
from ppssp.presolve.outline import Outline


class Times:
    """A task that is left out takes no time, so all its times can be 0."""

    def __init__(self, model: pyo.ConcreteModel, outline: Outline) -> None:
        self.model, self.outline, self.network = model, outline, outline.network
        network, self.levels = self.network, range(outline.levels)
        model.in_mode = pyo.Var([network.way_key(way) for way in network.possible_ways if way.mode], domain=pyo.Binary)
        jobs = {(*network.key(job), g): job for job in outline.jobs for g in self.levels}
        model.ready = pyo.Var(list(jobs), bounds={key: (0, outline.latest_start(job)) for key, job in jobs.items()})
        model.done = pyo.Var(list(jobs), bounds={key: (0, outline.network.deadline(job)) for key, job in jobs.items()})
        model.one_mode, model.lasts, model.waits = pyo.ConstraintList(), pyo.ConstraintList(), pyo.ConstraintList()
        for job in outline.jobs:
            if job.modes:
                model.one_mode.add(pyo.quicksum(map(self.chosen, job.modes)) == self.selected(job))
            self._add_job(job)

    def selected(self, job: Job) -> Variable:
        return self.model.selected[self.network.key(job)[0]]

    def chosen(self, way: Job) -> Variable:
        return self.model.in_mode[self.network.way_key(way)] if way.mode else self.selected(way)

    def ready(self, job: Job, level: int) -> Variable:
        return self.model.ready[(*self.network.key(job), level)]

    def end(self, job: Job, level: int) -> Variable:
        return self.model.done[(*self.network.key(job), level)]

    def follow(self, first: Job, second: Job, condition: Expression) -> None:
        """The second task waits for the first at every level, if the condition is 1."""
        sure = self.network.candidates[second.project].forced
        for g in self.levels:
            reach = max(self.outline.network.deadline(first) - sure * int(self.outline.soonest[second][0][g]), 0)
            self.model.waits.add(self.ready(second, g) >= self.end(first, g) - reach * (1 - condition))

    def _add_job(self, job: Job) -> None:
        model, selected = self.model, self.selected(job)
        duration = pyo.quicksum(way.duration * self.chosen(way) for way in job.ways)
        never = self.network.horizon + 1  # any longer time is no more impossible, and would upset a solver
        longest = pyo.quicksum(min(way.duration + overrun_of(way.task), never) * self.chosen(way) for way in job.ways)
        for g in self.levels:
            model.waits.add(self.ready(job, g) >= min(int(self.outline.soonest[job][0][g]), never) * selected)
            model.lasts.add(self.end(job, g) >= self.ready(job, g) + duration)
            if g:
                model.lasts.add(self.end(job, g) >= self.ready(job, g - 1) + longest)
        if self.network.extensible:
            model.lasts.add(self.end(job, 0) <= self.network.deadline(job) * selected)
        for other in self.outline.before[job]:
            self.follow(other, job, 1 if other.project == job.project else selected)
