"""The search for one plan that suits many scenarios."""

from collections.abc import Iterator
from functools import partial

from ppssp.bounds.lagrangian.coverage import relaxation_obstacle
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.heuristics.limits import SearchLimit
from ppssp.instances.features import INTERDEPENDENCE, PACKED, PROTECTIONS, Feature
from ppssp.kernels.arrays import Array
from ppssp.solving.parameters import SCENARIOS
from ppssp.solving.pool import Incumbent
from ppssp.solving.team import Stepper


class ScenarioAnnealing(Stepper):
    """Simulated annealing on start times, with each limit reduced by the margin that the scenarios need."""

    name = "scenario-annealing"
    handles = (PACKED - PROTECTIONS - {Feature.QUOTAS}) | INTERDEPENDENCE | {Feature.SCENARIOS}
    relaxes = frozenset({Feature.QUOTAS, Feature.SIDE_ROWS})  # a quota counts the mean uses
    kernels = ("decoder", "lagrangian", "annealing", "scenarios")
    makes_moves = True

    def obstacle(self) -> str:
        return "there is no scenario" * (not self.network.problem.scenarios)

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
        from ppssp.heuristics.scenarios.search import ScenarioSearch

        self._incumbent = Incumbent(self.board, self.options.timed, on_trial=True)
        self.team.incumbents.append(self._incumbent)
        self._search = search = ScenarioSearch(self.network.problem, self.seed(5), self)
        if search.packed.network.infeasible:
            return
        search.first_plan()
        self._incumbent.flush()
        yield
        if not relaxation_obstacle(search.packed.network):
            lagrangian = LagrangianRelaxation(search.packed)
            for _ in lagrangian.optimise(lambda: self.board.value, LAGRANGIAN.opening_steps):
                if self.options.timed and self.clock() > SCENARIOS.guiding_share * self.board.time_limit:
                    break
                yield
            search.guide = lagrangian.guide()
        yield from search.batches(SearchLimit(self.seconds_left, self.options.iterations, self.clock))

    def found(self, starts: Array, value: float) -> None:
        if value > self._incumbent.value:
            self._incumbent.keep(value, partial(self._search.packed.plan, starts.copy()), self.name)
        self._incumbent.flush_if_due()

    def best_starts(self) -> Array | None:
        self._incumbent.flush()
        return None if self.board.plan is None else self._search.starts_of(self.board.plan)
