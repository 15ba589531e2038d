"""The bound that knows what protecting a budget costs."""

from collections.abc import Iterator

from ppssp.bounds.lagrangian import coverage
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.solving.team import Stepper


class ThresholdBound(Stepper):
    """Branch and bound on the dual threshold of a protected budget, with a knapsack at each node."""

    name = "threshold"
    handles, relaxes = coverage.HANDLES, coverage.RELAXES
    kernels = ("decoder", "lagrangian", "threshold")

    def obstacle(self) -> str:
        network = self.network
        deviations = (each for way in network.possible_ways for each in way.task.uses_deviation.items())
        if not (network.protection.use and any(amount and name in network.checkpoints for name, amount in deviations)):
            return "no budget is protected against deviations"
        return coverage.relaxation_obstacle(network)

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
        from ppssp.bounds.threshold.search import ThresholdSearch, protected_cells
        from ppssp.heuristics.annealing.search import AnnealingSearch

        packed = self.pool.packed
        lagrangian = LagrangianRelaxation(packed)
        yield from lagrangian.optimise(lambda: self.board.value, LAGRANGIAN.opening_steps)
        for cell in protected_cells(packed.data):
            search = ThresholdSearch(lagrangian, cell)
            for projects in search.steps():
                self.board.tighten(search.bound, self.name)
                if projects is not None:
                    AnnealingSearch(packed, self.seed(), self).plan_with(projects)
                yield
