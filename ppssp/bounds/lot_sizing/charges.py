"""What a Lagrangian bound may charge the projects for orders, although they can share them.

A material's orders cost at least what any one selected project would pay alone. So each material is charged to one
project, or to the required ones together. A project escapes its charges by staying out, which loses it its profit.
"""

from itertools import accumulate, takewhile

import numpy as np

from ppssp.bounds.lot_sizing.paths import ROUNDING, path_costs, required_jobs
from ppssp.instances.series import Floats
from ppssp.presolve.jobs import Candidate
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import tariffs

_MOST_DEMANDS = 12_000  # tasks times materials, among the optional projects that may be charged


class OrderingCharges:
    def __init__(self, network: Network) -> None:
        costs = tariffs(network)
        self._payers = [each.index for each in _largest_optional(network)] if costs else []
        self._required, self._alone = np.zeros(len(costs)), np.zeros((len(costs), len(self._payers)))
        jobs = [job for index in self._payers for job in network.candidates[index].jobs]
        positions = {job.index: position for position, job in enumerate(jobs)}
        followers = [[positions[other] for other in job.successors] for job in jobs]
        firsts = [positions[network.candidates[index].jobs[0].index] for index in self._payers]
        required = required_jobs(network) if costs else ([], [])
        for material, tariff in enumerate(costs):
            self._required[material] = path_costs(*required, tariff).afresh.max(initial=0.0)
            if jobs:
                self._alone[material] = np.maximum.reduceat(path_costs(jobs, followers, tariff).afresh, firsts)

    def total(self, profits: Floats) -> float:
        """It may be taken off a bound that adds up these profits, and charges each unit only its least cost."""
        left, total = profits[self._payers].clip(0), 0.0
        for required, alone in zip(self._required, self._alone, strict=True):
            bearable = np.minimum(alone, left)
            if bearable.max(initial=0.0) > required:
                total += bearable[payer := bearable.argmax()]
                left[payer] -= bearable[payer]
            else:
                total += required
        return float(total * (1 - ROUNDING))


def _largest_optional(network: Network) -> list[Candidate]:
    optional = (each for each in network.possible if not each.forced)
    ranked = sorted(optional, key=lambda each: (-len(each.jobs), -each.project.benefit))
    sizes = accumulate(len(each.jobs) * len(network.problem.materials) for each in ranked)
    return ranked[: len(list(takewhile(lambda size: size <= _MOST_DEMANDS, sizes)))]
