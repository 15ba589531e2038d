"""What the selected projects and their tasks earn."""

import numpy as np

from ppssp.models.blocks import Terms
from ppssp.models.tight.timing import Timing
from ppssp.presolve.jobs import Candidate


def add_benefits(timing: Timing, candidate: Candidate) -> None:
    network, blocks = timing.network, timing.blocks
    for job in (way for each in candidate.jobs for way in each.ways):
        if job.task.benefit or job.task.has_end_values:
            blocks.add_gain(timing.start(job).worths(network.job_values(job)))
    for values, event in (
        (network.start_values(candidate), timing.project_start),
        (network.end_values(candidate), timing.project_end),
    ):
        if values.min() < values.max():
            blocks.add_gain(event(candidate).worths(values))
        elif values[0]:
            blocks.add_gain(Terms(np.array([0]), np.array([timing.selections[candidate.index]]), values[:1]))
