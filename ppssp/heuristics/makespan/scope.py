"""Which problems the genetic search takes. Nothing compiled is imported here."""

import numpy as np

from ppssp.instances.network import Network


def can_breed(network: Network) -> bool:
    """Required tasks with level uses of constant capacities, no deadline but the last, and no rule but `after`."""
    problem, protection = network.problem, network.protection
    if not problem.resources or not all(each.forced and each.possible for each in network.candidates):
        return False
    if network.modes or network.arcs or problem.materials or protection.use or protection.shared_gamma:
        return False
    if any(np.ptp(each.capacity) for each in problem.resources) or any(
        len(each) > 1 for each in network.checkpoints.values()
    ):
        return False
    if any(
        job.task.has_time_limit or any(isinstance(each, tuple) for each in job.task.uses.values())
        for job in network.jobs
    ):
        return False
    last = problem.latest_end(network.candidates[-1].project)
    return all(problem.latest_end(each) >= last for each in problem.projects)
