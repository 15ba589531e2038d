"""Our annealing search."""

from collections.abc import Callable, Iterator

from ppssp.solving.workers.base import Stepper, Team
from ppssp.solving.workers.breeding import Breeding
from ppssp.solving.workers.closure import Closure
from ppssp.solving.workers.core import core_leads
from ppssp.solving.workers.first_plan import FirstPlan
from ppssp.solving.workers.prices import Prices

_BESIDE_BREEDING, _BESIDE_CORE = 0.05, 0.1


class Annealing(Stepper):
    """There is one for each thread. The first has a share of its own, and the others take the threads left over."""

    name = "search"
    kernels = ("first plan", "search")

    def __init__(self, team: Team) -> None:
        super().__init__(team)
        self._number = sum(isinstance(worker, Annealing) for worker in team.workers)
        self._flush: Callable[[], None] = lambda: None

    def applies(self) -> bool:
        """A count of moves ends the solve, so it is not spent again on the thread that the MILP leaves."""
        spare = self.options.uses_milp and self._number >= max(self.options.threads - 1, 1)
        return not (spare and self.options.iterations is not None)

    @property
    def ready(self) -> bool:
        counted = self.options.iterations is not None
        return super().ready and self.team.is_through(FirstPlan.name, *[Prices.name, Closure.name] * counted)

    @property
    def share(self) -> float:
        if self._number:
            return 0.0
        if self.team.is_at_work(Breeding):
            return _BESIDE_BREEDING
        return _BESIDE_CORE if core_leads(self.team) else 1.0

    def steps(self) -> Iterator[None]:
        from ppssp.heuristics.allowance import Allowance
        from ppssp.heuristics.search import Search
        from ppssp.solving.workers.schedules import Schedules

        schedules, began = self.team.shared(Schedules), self.board.elapsed
        self._flush = schedules.flush

        def seconds_left() -> float:
            duty = (self.clock() + 0.5) / (self.board.elapsed - began + 0.5)
            return schedules.seconds_left() * min(duty, 1.0)

        search = Search(schedules.landscape, schedules.seed(self._number), schedules)
        search.guide = schedules.guide
        for _ in search.batches(Allowance(seconds_left, self.options.iterations, self.clock)):
            search.guide = schedules.guide
            yield
        self.finished = True
        if self.team.is_through(self.name):  # one check serves all the threads
            schedules.flush()

    def close(self) -> None:
        self._flush()
