"""The exact search for makespans, with modes and time lags too, and for orders under the `path` model."""

from collections.abc import Iterator

from ppssp.exact.clause_learning import coverage
from ppssp.instances.features import Feature
from ppssp.presolve.structure import has_networks
from ppssp.solving.team import Stepper


class ClauseLearning(Stepper):
    """Lazy clause generation, with large neighbourhood search under assumptions."""

    name = "clause-learning"
    handles = coverage.HANDLES
    # It relaxes `path` by one scenario, where it cannot state the orders themselves.
    relaxes = frozenset({Feature.PATH, Feature.SIDE_ROWS})
    kernels = ("decoder", "clause-learning")

    def obstacle(self) -> str:
        return "" if self._states_orders else coverage.timetable_obstacle(self.network)

    def drawback(self) -> str:
        scheduling = has_networks(self.network) or self.network.arcs or self.network.protection.by_path
        return "" if scheduling else "one-task projects without links leave it little to propagate"

    @property
    def _states_orders(self) -> bool:
        return self.network.protection.by_path and coverage.can_state_orders(self.team.outline)

    def steps(self) -> Iterator[None]:
        from ppssp.exact.clause_learning.forbidden_sets import forbidden_sets

        if self._states_orders and (forbidden := forbidden_sets(self.team.outline)) is not None:
            yield from self._orders(forbidden)
        elif not coverage.timetable_obstacle(self.pool.network):
            yield from self._timetables()

    def _timetables(self) -> Iterator[None]:
        from ppssp.exact.clause_learning.learner import ClauseLearner
        from ppssp.exact.clause_learning.schedule_model import ScheduleModel

        pool = self.pool
        learner = ClauseLearner(ScheduleModel(pool.network, pool.best_value), self.options.seed)
        while not learner.finished:
            learner.known_bound = self.board.bound
            if (starts := learner.advance(max(pool.best_value, learner.value), pool.best_starts())) is not None:
                self.found(starts, learner.value)
                pool.flush()
            self.board.tighten(learner.bound, self.name)
            yield

    def _orders(self, forbidden: list[tuple[int, ...]]) -> Iterator[None]:
        from ppssp.exact.clause_learning.learner import ClauseLearner
        from ppssp.exact.clause_learning.order_model import OrderModel

        board = self.board
        model = OrderModel(self.team.outline, forbidden, board.resolution.step, board.value)
        learner = ClauseLearner(model, self.options.seed)
        while not learner.finished:
            plan = learner.advance(board.value, board.plan)
            if plan is not None and not board.offer(plan, self.name).ok:
                return  # no order can meet some budget or quota
            board.tighten(learner.bound, self.name)
            yield
