"""The workers that bound a problem under the `path` duration model."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ppssp.bounds.learning import scope as learning_scope
from ppssp.bounds.path.scenario import harmful_overruns, scenario
from ppssp.bounds.path.scope import can_state
from ppssp.models.size import estimated_nonzeros
from ppssp.solving.installed import compiler_fault
from ppssp.solving.workers.base import Stepper, Team
from ppssp.solving.workers.milp import Milp
from ppssp.solving.workers.path_plans import ORDER_SEARCH, FirstOrder, outline_of

if TYPE_CHECKING:
    from ppssp.kernels.landscape import Landscape

_MOST_STEPS, _BATCH = 3_000, 10
_MOST_NONZEROS, _NONZEROS_PER_SECOND = 30_000, 500  # beyond that, a second search does more with the thread


def _scenario(team: Team) -> "Landscape | None":
    """None if it plainly has no plan."""
    from ppssp.kernels.landscape import Landscape

    outline = team.shared(outline_of)
    network = scenario(outline, harmful_overruns(outline, team.board.plan))
    return None if network.infeasible else Landscape(network)


def _proof_leads(team: Team) -> bool:
    takes_part = any(isinstance(worker, OrderProof) and not worker.finished for worker in team.workers)
    return takes_part and team.loaded.issuperset(OrderProof.kernels)


class _AfterFirstPlan(Stepper):
    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(FirstOrder.name)


class ScenarioPrices(_AfterFirstPlan):
    """The Lagrangian bound of the ordinary problem in which Γ chosen tasks overrun."""

    name = "prices"
    kernels = ("first plan", "prices")

    @property
    def share(self) -> float:
        return 1.0 if self.seconds < 0.05 * self.options.time_limit and not _proof_leads(self.team) else 0.1

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.pricing import Pricing

        if (landscape := self.team.shared(_scenario)) is None:
            self.board.tighten(-math.inf, self.name)
        if landscape is None or not Pricing.affordable(landscape):
            return
        pricing, moves = Pricing(landscape), self.options.iterations
        pricing.guess()
        for _ in range(1 + (_MOST_STEPS if moves is None else min(_MOST_STEPS, moves // 100)) // _BATCH):
            self.board.tighten(pricing.bound, self.name)
            if pricing.converged or not self.team.heuristic_seconds_left():
                return
            yield
            pricing.improve(self.board.value, _BATCH)


class ScenarioProof(_AfterFirstPlan):
    """The optimum of that problem, by the learning search or the tree. Its timetables are no plans here."""

    name = "scenario"
    kernels = ("first plan", "prices", "tree", "learning")

    def applies(self) -> bool:
        return self.options.iterations is None

    @property
    def share(self) -> float:
        return 0.1 if _proof_leads(self.team) else 0.25

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.learning.learner import Learner
        from ppssp.bounds.tree import prover
        from ppssp.kernels.arrays import Array

        board, best = self.board, -math.inf
        timetable: Array | None = None

        def found(starts: Array, value: float) -> None:
            nonlocal timetable, best
            timetable, best = starts.copy(), max(best, value)

        if (landscape := self.team.shared(_scenario)) is None:
            return
        if learning_scope.applies(landscape.network, landscape.resolution):
            learner = Learner(landscape.network, landscape.resolution, found, board.value, self.options.seed)
            while not learner.finished:
                learner.advance(max(best, board.value), timetable)
                board.tighten(learner.bound, self.name)
                yield
        elif prover.applies(landscape):
            tree = prover.Prover(landscape, found)
            while not tree.finished:
                tree.advance(max(best, board.value))
                board.tighten(tree.bound, self.name)
                yield


class OrderProof(_AfterFirstPlan):
    """The learning search on the orders themselves."""

    name = "learning"
    kernels = ("learning",)

    def applies(self) -> bool:
        return self.options.iterations is None and can_state(self.team.shared(outline_of), self.board.resolution)

    @property
    def share(self) -> float:
        return 20.0 if self.options.threads > 1 else 1.5

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.path.forbidden import forbidden_sets
        from ppssp.bounds.path.learner import OrderLearner
        from ppssp.bounds.path.statement import OrderStatement

        board, outline = self.board, self.team.shared(outline_of)
        if (forbidden := forbidden_sets(outline)) is None:
            return
        yield
        statement = OrderStatement(outline, forbidden, board.resolution.step, board.value)
        learner = OrderLearner(statement, self.options.seed)
        while not learner.finished:
            plan = learner.advance(board.value, board.plan)
            if plan is not None and not board.offer(plan, self.name).ok:
                return  # a budget or a quota, which the MILP will show that no plan can meet
            board.tighten(learner.bound, self.name)
            yield


class OrderMilp(Milp):
    def applies(self) -> bool:
        """Its LP is weak, so beside the search it is only worth a thread on a small problem."""
        most = _MOST_NONZEROS + _NONZEROS_PER_SECOND * self.options.time_limit
        beside_search = self.options.together and not compiler_fault()
        return not (beside_search and estimated_nonzeros(self.board.network) > most) and super().applies()

    @property
    def ready(self) -> bool:
        return not _proof_leads(self.team) and super().ready

    @property
    def share(self) -> float:
        return 2.0 if self.options.threads > 1 else 0.7

    @property
    def _searching(self) -> bool:
        return self.options.together and ORDER_SEARCH in self.team.loaded
