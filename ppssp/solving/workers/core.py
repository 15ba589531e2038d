"""The search on the few projects that end before discounting has taken their value."""

from collections.abc import Iterator
from functools import cached_property

from ppssp.bounds.lagrangian.coverage import aggregation_drawback, aggregation_obstacle, relaxation_obstacle
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.heuristics.core import core_deadline, core_network
from ppssp.heuristics.limits import SearchLimit
from ppssp.instances.features import PACKED, Feature
from ppssp.solving.pool import Pool
from ppssp.solving.team import Stepper

_GUIDING_SHARE = 0.15  # of the time left


class CoreSearch(Stepper):
    """Simulated annealing on a core problem: the projects that a Lagrangian relaxation ends early."""

    name = "core"
    handles = PACKED | {Feature.SIDE_ROWS, Feature.ESCALATION}
    kernels = ("decoder", "aggregated", "lagrangian", "annealing")
    makes_moves = True
    _core: Pool | None = None

    @property
    def pool(self) -> Pool:
        return self._core or super().pool

    @cached_property
    def _deadline(self) -> int | None:
        return core_deadline(self.network)

    def obstacle(self) -> str:
        if self._deadline is None:
            return "discounting does not confine the value to the early part of the horizon"
        return aggregation_obstacle(self.network)

    def drawback(self) -> str:
        return aggregation_drawback(self.network)

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.lagrangian.aggregated.relaxation import AggregatedRelaxation
        from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
        from ppssp.heuristics.annealing.search import AnnealingSearch

        left, self._core = self.team.heuristic_seconds_left, None
        (aggregated := AggregatedRelaxation(self.team.pool(()).packed)).lower(lambda: not left())
        yield
        network = core_network(self.network, aggregated.ends, self._deadline or 0)
        if network.infeasible or not network.possible:
            return
        self._core = core = Pool(self.board, self.options.timed, network, self.side_rows)
        self.team.incumbents.append(core)
        (search := AnnealingSearch(core.packed, self.seed(), self)).first_plan()
        yield
        if not relaxation_obstacle(network):
            lagrangian, until = LagrangianRelaxation(core.packed), (1 - _GUIDING_SHARE) * left()
            for _ in lagrangian.optimise(lambda: core.value, LAGRANGIAN.opening_steps):
                yield
                if self.options.timed and left() < until:
                    break
            search.guide = lagrangian.guide()
        yield from search.batches(SearchLimit(self.seconds_left, self.options.iterations, self.clock))
