"""The general search for plans."""

from collections.abc import Iterator
from itertools import chain

from ppssp.heuristics.limits import SearchLimit
from ppssp.instances.features import INTERDEPENDENCE, PACKED, Feature
from ppssp.solving.pool import Incumbent
from ppssp.solving.team import Stepper


class Annealing(Stepper):
    """Simulated annealing on start times and on activity lists."""

    name = "annealing"
    handles = PACKED | INTERDEPENDENCE | {Feature.PATH, Feature.SIDE_ROWS}
    kernels = ("decoder", "annealing")
    path_kernels = ("path annealing", *kernels)
    makes_moves = True

    @property
    def ready(self) -> bool:
        """Under `path`, timetables only give it a good start, so it does not wait for their code to be compiled."""
        by_path = self.network.protection.by_path and self.path_kernels[0] in self.team.loaded
        return super().ready or (by_path and not self.team.awaits_first_plan)

    def steps(self) -> Iterator[None]:
        limit = SearchLimit(self.seconds_left, self.options.iterations, self.clock)
        return self._orders(limit) if self.network.protection.by_path else self._timetables(limit)

    def _timetables(self, limit: SearchLimit) -> Iterator[None]:
        from ppssp.heuristics.annealing.search import AnnealingSearch

        pool, adviser = self.pool, None
        while adviser != pool.adviser:  # a start from a new relaxation is worth more than the run in hand
            search, adviser = AnnealingSearch(pool.packed, self.seed(), self), pool.adviser
            for _ in chain([None], search.batches(limit)):
                if adviser != pool.adviser:
                    break
                search.guide, self.reached = pool.guide, max(self.reached, search.value)
                yield

    def _orders(self, limit: SearchLimit) -> Iterator[None]:
        from ppssp.heuristics.path.search import OrderAnnealing
        from ppssp.heuristics.path.timetables import timetables

        board, team = self.board, self.team
        search = OrderAnnealing(team.outline, self.seed(1))
        team.incumbents.append(incumbent := Incumbent(board, self.options.timed))
        timed = self.options.timed and team.loaded.issuperset(self.groups)
        openings = timetables(team.outline, self.seed(), limit) if timed else iter(())
        for plan in chain([board.plan], openings, search.batches(limit)):
            if plan:
                search.adopt(plan)
            if search.value > incumbent.value and board.is_better(search.value, board.value):
                incumbent.keep(search.value, search.best(), self.name)
            incumbent.flush_if_due()
            yield
