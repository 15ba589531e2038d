"""The general bound, whose solution also guides the search."""

from collections.abc import Iterator

from ppssp.bounds.lagrangian import coverage
from ppssp.bounds.lot_sizing.charges import OrderingCharges
from ppssp.instances.features import INTERDEPENDENCE, Feature
from ppssp.solving.team import Stepper


class LagrangianBound(Stepper):
    """Lagrangian relaxation of the shared limits, solved by the volume algorithm."""

    name = "lagrangian"
    handles = coverage.HANDLES | INTERDEPENDENCE
    relaxes = coverage.RELAXES | {Feature.PATH}
    kernels = ("decoder", "lagrangian")

    def obstacle(self) -> str:
        return coverage.relaxation_obstacle(self.network)

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation

        pool = self.pool
        lagrangian, ordering = LagrangianRelaxation(pool.packed), OrderingCharges(pool.network)
        for _ in lagrangian.optimise(lambda: pool.best_value):
            self.board.tighten(lagrangian.bound - ordering.total(lagrangian.subproblems.profits), self.name)
            pool.advise(lagrangian.bound, lagrangian.guide, self.name)
            yield
