"""Precedence, stated for each time: far tighter than one row that compares two start times."""

import pyomo.environ as pyo

from ppssp.models.tight.events import by, ever
from ppssp.models.tight.timing import Timing, undecided


def add_precedence(model: pyo.ConcreteModel, timing: Timing) -> None:
    """A task has started by t only if each predecessor has ended by t."""
    model.precedence = pyo.Constraint(pyo.Any)
    for candidate in timing.network.possible:
        for job in candidate.jobs:
            for before in (timing.network.jobs[index] for index in job.predecessors):
                key, ready = (*timing.key(job), before.task.name), timing.end(before).shifted(candidate.buffer)
                timing.no_sooner(model.precedence, key, timing.task_start(job), ready)


def add_project_precedence(model: pyo.ConcreteModel, timing: Timing) -> None:
    """A project's first tasks have started by t only if each project it comes after has ended by t."""
    model.project_precedence = pyo.Constraint(pyo.Any)
    for candidate in timing.network.possible:
        for before in (timing.network.candidates[index] for index in candidate.after):
            for job in candidate.firsts:
                key = (*timing.key(job), before.project.name)
                timing.no_sooner(model.project_precedence, key, timing.task_start(job), timing.project_end(before))


def add_lags(model: pyo.ConcreteModel, timing: Timing) -> None:
    """Each link and span keeps its two events apart. A maximum lag holds only if the task that states it runs."""
    model.lag = pyo.Constraint(pyo.Any)
    jobs = timing.network.jobs
    for number, arc in enumerate(timing.network.arcs):
        later = (timing.end if arc.to_end else timing.task_start)(jobs[arc.after])
        sooner = (timing.end if arc.from_end else timing.task_start)(jobs[arc.before]).shifted(arc.lag)
        times = undecided(later, sooner)
        alone = [] if jobs[arc.after].project == arc.project else [-ever(later, times), ever(sooner, times)]
        timing.blocks.add_rows(model.lag, (number,), times, by(later, times), -by(sooner, times), *alone)
