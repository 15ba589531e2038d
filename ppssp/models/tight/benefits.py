"""What the selected projects and their tasks earn."""

from collections.abc import Iterator

import pyomo.environ as pyo

from ppssp.instances.jobs import Candidate
from ppssp.models.formulation import Expression
from ppssp.models.tight.timing import Timing


def total_benefit(timing: Timing) -> Expression:
    return pyo.quicksum(term for candidate in timing.network.possible for term in _benefits(timing, candidate))


def _benefits(timing: Timing, candidate: Candidate) -> Iterator[Expression]:
    network = timing.network
    for job in (way for each in candidate.jobs for way in each.ways):
        if job.task.benefit or job.task.benefit_by_end:
            yield timing.start(job).worth(network.job_values(job))
    for values, event in (
        (network.start_values(candidate), timing.project_start),
        (network.end_values(candidate), timing.project_end),
    ):
        if values.min() < values.max():
            yield event(candidate).worth(values)
        elif values[0]:
            yield float(values[0]) * timing.model.selected[candidate.project.name]
