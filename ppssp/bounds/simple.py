"""What can be said of the objective without solving anything."""

import math

from ppssp.instances.collector import collector_paused
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import tariffs
from ppssp.presolve.structure import closing_project


@collector_paused()
def simple_bound(network: Network, end: int = 0) -> float:
    """Every project at its best, with no fixed ordering cost, and no competition for supplies.

    `end` is a time before which the closing project is known not to end.
    """
    if network.infeasible:
        return -math.inf
    best = {each.index: network.value_range(each)[1] for each in network.possible}
    if end and (closing := closing_project(network)) and (late := end - closing.end_window.start) > 0:
        values = network.end_values(closing)
        if late >= len(values):
            return -math.inf
        best[closing.index] -= float(values.max() - values[late:].max())
    for tariff in tariffs(network):
        costs = tariff.least_unit_costs().tolist()
        cheapest = {
            window: min(costs[window.start : window.stop]) for window in {job.window for job, _ in tariff.demands}
        }
        for job, amount in (demand for demand in tariff.demands if not demand[0].mode):
            best[job.project] -= amount * cheapest[job.window]
    own = (value if network.candidates[index].forced else max(value, 0.0) for index, value in best.items())
    return math.fsum([*own, *network.joint_ranges[:, 1].clip(0).tolist()])
