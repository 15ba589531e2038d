"""The variables that say when each task starts, and when each project starts and ends."""

import numpy as np
import pyomo.environ as pyo

from ppssp.models.blocks import Blocks, Key, Terms, Variable
from ppssp.models.size import pulsed_projects
from ppssp.models.tight.events import Either, Event, Moment, Pulse, Step, by, ever
from ppssp.presolve.jobs import Candidate, Job
from ppssp.presolve.network import Network


def undecided(later: Moment, sooner: Moment) -> range:
    """The times by which `later` may have happened, and `sooner` need not have."""
    return range(later.window.start, min(later.window.stop, sooner.window[-1]))


class Timing:
    """Creates the events of one model. A project's own start and end are made only if something asks for them."""

    def __init__(self, model: pyo.ConcreteModel, blocks: Blocks, network: Network) -> None:
        self.model, self.blocks, self.network = model, blocks, network
        self.selections = [blocks.number(model.selected[each.project.name]) for each in network.candidates]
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
        self._starts: dict[int, Moment] = {}
        self._ends: dict[int, Moment] = {}
        rate = network.problem.discount_rate
        self._gain_by_waiting = {k for each in network.joints if each.benefit * rate < 0 for k in each.members}

    def chosen(self, job: Job) -> Variable:
        """1 if the task runs, or if it does in this mode."""
        return self.model.in_mode[self.key(job)] if job.mode else self.model.selected[self.key(job)[0]]

    def selection(self, owner: Job | Candidate) -> int:
        """The number of the variable that says whether it runs."""
        if isinstance(owner, Candidate):
            return self.selections[owner.index]
        return self.blocks.number(self.chosen(owner)) if owner.mode else self.selections[owner.project]

    def start(self, way: Job) -> Event:
        return self.starts[way.index]

    def task_start(self, job: Job) -> Moment:
        return Either([self.start(way) for way in job.modes], self.selection(job)) if job.modes else self.start(job)

    def end(self, job: Job) -> Moment:
        ends = [self.start(way).shifted(way.duration) for way in job.ways]
        return Either(ends, self.selection(job)) if job.modes else ends[0]

    def step(self, family: Variable, owner: Job | Candidate, window: range, *suffix: str) -> Step:
        """A new event of a task or a project, with its variables in `family`."""
        key = self.key(owner) if isinstance(owner, Job) else (owner.project.name,)
        own = self.blocks.add_variables(family, (*key, *suffix), window[:-1], binary=family is self.model.started_by)
        event = Step(self.blocks, window, np.append(own, self.selection(owner)), self.selection(owner))
        self.no_sooner(self.model.stays_done, (), event, event.shifted(-1), window[:-1])
        return event

    def no_sooner(
        self, family: pyo.Constraint, key: Key, later: Moment, sooner: Moment, times: range | None = None
    ) -> None:
        """By each time, `later` has happened only if `sooner` has. Selecting `later` must imply selecting `sooner`."""
        times = undecided(later, sooner) if times is None else times
        self.blocks.add_rows(family, key, times, by(later, times), -by(sooner, times))

    def project_start(self, candidate: Candidate) -> Moment:
        """A project has started once any of its first tasks has."""
        if candidate.index not in self._starts:
            self._starts[candidate.index] = self._new_start(candidate)
        return self._starts[candidate.index]

    def _new_start(self, candidate: Candidate) -> Moment:
        firsts = [self.task_start(job) for job in candidate.firsts]
        if len(firsts) == 1:
            return firsts[0]
        event = self.step(self.model.project_started_by, candidate, candidate.start_window)
        times = event.window[:-1]
        for first in firsts:
            self.no_sooner(self.model.project_span, (), first, event, range(first.window.start, times.stop))
        self.blocks.add_rows(
            self.model.project_span, (), times, by(event, times), *(-by(each, times) for each in firsts)
        )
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
        at_risk = at_risk or bool(self.network.problem.scenarios)
        lateness_can_pay = at_risk or (np.diff(self.network.end_values(candidate)) > 0).any()
        lateness_can_pay = lateness_can_pay or candidate.index in self._gain_by_waiting
        times = event.window[:-1]
        for last in lasts:
            self.no_sooner(
                self.model.project_span, (), event, last, range(times.start, min(times.stop, last.window[-1]))
            )
        if lateness_can_pay or self.network.extensible:  # it is still running only if one of them is
            running = [part for last in lasts for part in (-ever(last, times), by(last, times))]
            self.blocks.add_rows(self.model.project_span, (), times, ever(event, times), -by(event, times), *running)
        return event

    def _pulse(self, job: Job) -> Pulse:
        key, blocks = self.key(job), self.blocks
        numbers = blocks.add_variables(self.model.starts_at, key, job.window, binary=True)
        event = Pulse(blocks, job.window, numbers, self.selection(job))
        once = Terms(np.zeros_like(numbers), numbers, np.ones(len(numbers)))
        blocks.add_rows(self.model.starts_once, key[:-1], key[-1:], once, -ever(event, range(1)), equal=True)
        return event
