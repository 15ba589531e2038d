"""Bounds with the fixed costs of the required tasks' orders, long before the MILP has one."""

from collections.abc import Iterator

from ppssp.bounds.lots import scope
from ppssp.bounds.lots.paths import path_costs, required_jobs
from ppssp.bounds.simple import simple_bound
from ppssp.instances.ordering import tariffs
from ppssp.solving.workers.base import Stepper, Team, Worker
from ppssp.solving.workers.first_plan import FirstPlan

_ROUNDING = 1e-12


def ordering_surcharge(team: Team) -> float:
    """It may be taken off any bound that charges each unit its least cost and nothing more."""
    network = team.board.network
    if not scope.buys_for_required(network):
        return 0.0
    required = required_jobs(network)
    return sum(path_costs(*required, tariff).total for tariff in tariffs(network)) * (1 - _ROUNDING)


class Lots(Worker):
    name = "lots"

    def applies(self) -> bool:
        return scope.buys_for_required(self.board.network)

    @property
    def share(self) -> float:
        return 20.0

    def work(self, seconds: float) -> None:
        self.board.tighten(self.board.bound_from("networks") - self.team.shared(ordering_surcharge), self.name)
        self.finished = True


class Moments(Stepper):
    name = "moments"
    kernels = ("first plan", "moments")

    def applies(self) -> bool:
        return self.options.iterations is None and scope.can_search(self.board.network)

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(FirstPlan.name)

    @property
    def share(self) -> float:
        return 2.0

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.lots.search import OrderSearch
        from ppssp.solving.workers.schedules import Schedules

        board = self.board
        search, before_orders = OrderSearch(board.network), simple_bound(board.network)
        while not search.finished:
            search.advance(most := before_orders - board.cutoff)
            if search.starts is not None:
                board.offer(self.team.shared(Schedules).landscape.plan(search.starts), self.name)
            bound = before_orders - search.least * (1 - _ROUNDING)
            reached = search.starts is not None and bound - board.value <= 3 * _ROUNDING * search.least
            board.tighten(board.value if reached or search.least >= most else bound, self.name)
            yield
