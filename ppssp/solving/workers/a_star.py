"""The exact search for problems in which only the orders of materials cost anything."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ppssp.bounds.lot_sizing.paths import OLDEST, ROUNDING
from ppssp.bounds.simple import simple_bound
from ppssp.instances.features import BENEFITS, BUDGETING, RCPSP, SELECTION, TIME_LAGS, VARYING_LOADS, Feature
from ppssp.solving.team import Stepper

if TYPE_CHECKING:
    from ppssp.exact.a_star.search import AStar

_MOST_JOBS, _MOST_MATERIALS = 64, 32


class AStarWorker(Stepper):
    """A* search for the cheapest orders of perishable materials, first without the resources and then with them."""

    name = "a-star"
    handles = (RCPSP | SELECTION | BENEFITS) - {Feature.EXCLUSIVE}
    handles |= {Feature.MATERIALS, Feature.TASK_DEADLINE}
    relaxes = BUDGETING | TIME_LAGS | VARYING_LOADS | {Feature.QUOTAS, Feature.SIDE_ROWS}
    relaxes |= {Feature.PROTECTED_BENEFIT, Feature.PROTECTED_USE}
    kernels = ("decoder", "a-star")

    def obstacle(self) -> str:
        network, materials = self.network, self.network.problem.materials
        fixed = all(each.forced and len(set(network.value_range(each))) == 1 for each in network.possible)
        if not (materials and fixed):
            return "it needs materials, and required projects whose benefits do not depend on time"
        life = min(network.horizon, max(each.shelf_life or network.horizon for each in materials))
        long = max(life, *(job.first_end for job in network.possible_jobs)) >= OLDEST
        large = long or len(network.possible_jobs) > _MOST_JOBS or len(materials) > _MOST_MATERIALS
        return f"there are more than {_MOST_JOBS} tasks, {_MOST_MATERIALS} materials or {OLDEST} periods" * large

    def steps(self) -> Iterator[None]:
        from ppssp.exact.a_star.search import AStar

        yield from self._follow(search := AStar(self.network))
        if self.network.problem.resources and search.starts is not None:
            yield from self._follow(AStar(self.network, with_resources=True, least=search.least))

    def _follow(self, search: "AStar") -> Iterator[None]:
        board, before_orders = self.board, simple_bound(self.network)
        while not search.finished:
            search.advance(most := before_orders - board.cutoff)
            if search.starts is not None:
                board.offer(self.pool.packed.plan(search.starts), self.name)
            bound = before_orders - search.least * (1 - ROUNDING)
            reached = search.starts is not None and bound - board.value <= 3 * ROUNDING * search.least
            board.tighten(board.value if reached or search.least >= most else bound, self.name)
            yield
