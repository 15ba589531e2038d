"""The search for plans where many tasks queue for the resources."""

from collections.abc import Iterator

from ppssp.heuristics.rolling.coverage import size_obstacle
from ppssp.instances.features import BUDGETING, LOT_SIZING, PACKED, PROTECTIONS, VARYING_LOADS, Feature
from ppssp.presolve.structure import has_networks
from ppssp.solving.team import Stepper


class RollingHorizon(Stepper):
    """Simulated annealing of an activity list on a rolling horizon, with the projects ranked on a fluid model."""

    name = "rolling-horizon"
    # Its estimates of these are simple, and each plan is then valued and checked in full.
    relaxes = (BUDGETING - {Feature.BUDGETS}) | LOT_SIZING | {Feature.PROTECTED_BENEFIT, Feature.SIDE_ROWS}
    relaxes |= VARYING_LOADS - {Feature.VARYING_CAPACITY}
    handles = PACKED - relaxes - PROTECTIONS
    kernels = ("decoder", "rolling")
    makes_moves = True

    def obstacle(self) -> str:
        return size_obstacle(self.network) if self.network.problem.resources else "no resource is shared over time"

    def drawback(self) -> str:
        network = self.network
        crowd = not has_networks(network) and sum(not each.forced for each in network.possible) > network.horizon
        return "with more optional one-task projects than periods, their order matters less than their packing" * crowd

    def steps(self) -> Iterator[None]:
        from ppssp.heuristics.rolling.pace import SECONDS_PER_MOVE
        from ppssp.heuristics.rolling.search import RollingSearch

        moves = self.options.iterations
        search = RollingSearch(self.pool.packed, self.seed(4), self, self.clock if moves is None else None)
        yield from search.first_plan()
        left = self.seconds_left if moves is None else lambda: moves * SECONDS_PER_MOVE - search.pace.now()
        for _ in search.runs(left):
            self.reached = search.value
            yield
