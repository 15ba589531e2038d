"""A quick bound and a plan for problems too large to have a multiplier for each period."""

from collections.abc import Iterator

from ppssp.bounds.lagrangian import coverage
from ppssp.instances.features import Feature
from ppssp.presolve.structure import count_starts
from ppssp.solving.team import Stepper

_MANY_PROJECTS, _SLOW_STARTS = 200, 30_000_000


class AggregatedBound(Stepper):
    """Lagrangian relaxation with a few multipliers for each resource, and a plan in the order that it suggests."""

    name = "aggregated"
    relaxes = coverage.RELAXES | {Feature.BUDGET_ARRIVALS, Feature.QUOTAS, Feature.SIDE_ROWS, Feature.ESCALATION}
    handles = coverage.HANDLES - relaxes
    kernels = ("decoder", "aggregated")

    def obstacle(self) -> str:
        return coverage.aggregation_obstacle(self.network)

    def drawback(self) -> str:
        network = self.network
        quick = len(network.possible) < _MANY_PROJECTS and count_starts(network) < _SLOW_STARTS
        return coverage.aggregation_drawback(network) or "a multiplier for each period gives a bound as soon" * quick

    @property
    def ready(self) -> bool:
        """It needs no first plan, which takes seconds at these sizes."""
        return self.team.loaded.issuperset(self.groups)

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.lagrangian.aggregated.relaxation import AggregatedRelaxation
        from ppssp.heuristics.annealing.search import AnnealingSearch

        (aggregated := AggregatedRelaxation(self.pool.packed)).lower(lambda: not self.team.heuristic_seconds_left())
        self.board.tighten(aggregated.bound, self.name)
        yield
        AnnealingSearch(self.pool.packed, self.seed(), self).plan_by_ends(aggregated.ends)
