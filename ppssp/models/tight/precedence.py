"""Precedence, stated for each time: far tighter than one row that compares two start times."""

from collections.abc import Iterator

import pyomo.environ as pyo

from ppssp.models.formulation import Expression, row
from ppssp.models.tight.events import Moment
from ppssp.models.tight.timing import Timing


def no_sooner(later: Moment, sooner: Moment) -> Iterator[tuple[int, Expression]]:
    """By each time, `later` has happened only if `sooner` has. Selecting `later` must imply selecting `sooner`."""
    for t in range(later.window.start, min(later.window.stop, sooner.window[-1])):
        yield t, later.by(t) <= sooner.by(t)


def add_precedence(model: pyo.ConcreteModel, timing: Timing) -> None:
    """A task has started by t only if each predecessor has ended by t."""
    model.precedence = pyo.Constraint(pyo.Any)
    for candidate in timing.network.possible:
        for job in candidate.jobs:
            for before in (timing.network.jobs[index] for index in job.predecessors):
                for t, relation in no_sooner(timing.task_start(job), timing.end(before).shifted(candidate.buffer)):
                    model.precedence[(*timing.key(job), before.task.name, t)] = relation


def add_project_precedence(model: pyo.ConcreteModel, timing: Timing) -> None:
    """A project's first tasks have started by t only if each project it comes after has ended by t."""
    model.project_precedence = pyo.Constraint(pyo.Any)
    for candidate in timing.network.possible:
        for before in (timing.network.candidates[index] for index in candidate.after):
            for job in candidate.firsts:
                for t, relation in no_sooner(timing.task_start(job), timing.project_end(before)):
                    model.project_precedence[(*timing.key(job), before.project.name, t)] = relation


def add_lags(model: pyo.ConcreteModel, timing: Timing) -> None:
    """Each link and span keeps its two events apart. A maximum lag holds only if the task that states it runs."""
    model.lag = pyo.Constraint(pyo.Any)
    jobs = timing.network.jobs
    for number, arc in enumerate(timing.network.arcs):
        later = (timing.end if arc.to_end else timing.task_start)(jobs[arc.after])
        sooner = (timing.end if arc.from_end else timing.task_start)(jobs[arc.before]).shifted(arc.lag)
        alone = 0 if jobs[arc.after].project == arc.project else later.selected - sooner.selected
        for t in range(later.window.start, min(later.window.stop, sooner.window[-1])):
            model.lag[number, t] = row(later.by(t) <= sooner.by(t) + alone)
