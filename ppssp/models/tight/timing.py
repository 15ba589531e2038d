"""The variables that say when each task starts, and when each project starts and ends."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo

from ppssp.instances.jobs import Candidate, Job
from ppssp.instances.network import Network
from ppssp.models.formulation import Variable, row
from ppssp.models.size import pulsed_projects
from ppssp.models.tight.events import Either, Event, Moment, Pulse, Step


class Timing:
    """Creates the events of one model. A project's own start and end are made only if something asks for them."""

    def __init__(self, model: pyo.ConcreteModel, network: Network) -> None:
        self.model = model
        self.network = network
        self.key = network.way_key
        model.starts_at = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.started_by = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.project_started_by = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
        model.project_ended_by = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
        model.starts_once = pyo.Constraint(pyo.Any)
        model.stays_done = pyo.ConstraintList()
        model.project_span = pyo.ConstraintList()
        model.in_mode = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.one_mode = pyo.Constraint(pyo.Any)
        for job in (job for job in network.possible_jobs if job.modes):
            model.one_mode[self.key(job)] = sum(map(self.chosen, job.modes)) == self.chosen(job)
        pulsed = pulsed_projects(network)
        self.starts: dict[int, Event] = {
            job.index: self._pulse(job) if job.project in pulsed else self.step(model.started_by, job, job.window)
            for job in network.possible_ways
        }
        self._ends: dict[int, Moment] = {}

    def chosen(self, job: Job) -> Variable:
        """1 if the task runs, or if it does in this mode."""
        return self.model.in_mode[self.key(job)] if job.mode else self.model.selected[self.key(job)[0]]

    def start(self, way: Job) -> Event:
        return self.starts[way.index]

    def task_start(self, job: Job) -> Moment:
        return Either([self.start(way) for way in job.modes], self.chosen(job)) if job.modes else self.start(job)

    def end(self, job: Job) -> Moment:
        ends = [self.start(way).shifted(way.duration) for way in job.ways]
        return Either(ends, self.chosen(job)) if job.modes else ends[0]

    def step(self, family: Variable, owner: Job | Candidate, window: range, *suffix: str) -> Step:
        """A new event of a task or a project, with its variables in `family`."""
        key = self.key(owner) if isinstance(owner, Job) else (owner.project.name,)
        selected = self.chosen(owner) if isinstance(owner, Job) else self.model.selected[key[0]]
        variables = [*(family[(*key, *suffix, t)] for t in window[:-1]), selected]
        for sooner, later in pairwise(variables):
            self.model.stays_done.add(sooner <= later)
        return Step(window, variables, selected)

    def project_start(self, candidate: Candidate) -> Moment:
        """A project has started once any of its first tasks has."""
        firsts = [self.task_start(job) for job in candidate.firsts]
        if len(firsts) == 1:
            return firsts[0]
        event = self.step(self.model.project_started_by, candidate, candidate.start_window)
        for t in event.window[:-1]:
            self._link(first.by(t) <= event.by(t) for first in firsts if t >= first.window.start)
            self._link([event.by(t) <= sum(first.by(t) for first in firsts)])
        return event

    def project_end(self, candidate: Candidate) -> Moment:
        """A project has ended once all its last tasks have."""
        if candidate.index not in self._ends:
            self._ends[candidate.index] = self._new_end(candidate)
        return self._ends[candidate.index]

    def _new_end(self, candidate: Candidate) -> Moment:
        lasts = [self.end(job) for job in candidate.lasts]
        if len(lasts) == 1:
            return lasts[0]
        event = self.step(self.model.project_ended_by, candidate, candidate.end_window)
        # Unless a later end can pay, the objective itself pulls the end down to the last task's.
        at_risk = self.network.protection.benefit and candidate.project.benefit_deviation
        lateness_can_pay = at_risk or (np.diff(self.network.end_values(candidate)) > 0).any()
        for t in event.window[:-1]:
            self._link(event.by(t) <= last.by(t) for last in lasts if t < last.window[-1])
            if lateness_can_pay:
                self._link([event.selected - event.by(t) <= sum(event.selected - last.by(t) for last in lasts)])
        return event

    def _link(self, relations: Iterable[object]) -> None:
        for relation in relations:
            self.model.project_span.add(row(relation))

    def _pulse(self, job: Job) -> Pulse:
        key = self.key(job)
        event = Pulse(job.window, [self.model.starts_at[(*key, t)] for t in job.window], self.chosen(job))
        self.model.starts_once[key] = event.between(job.earliest, job.latest) == event.selected
        return event
