"""The Lagrangian bounds. Their prices also guide the search."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ppssp.bounds.smooth import scope
from ppssp.solving.workers.base import Stepper, Team, Worker
from ppssp.solving.workers.breeding import Breeding
from ppssp.solving.workers.closure import Closure
from ppssp.solving.workers.first_plan import FirstPlan
from ppssp.solving.workers.lots import ordering_surcharge

if TYPE_CHECKING:
    from ppssp.kernels.arrays import Array

_OPENING = 0.08  # of the time limit, in which the prices come before the search
_MOST_STEPS = 5_000
_STARTS_PER_BATCH = 1_000_000


def deadline_of_core(team: Team) -> int | None:
    return scope.core_deadline(team.board.network)


class Smooth(Worker):
    name = "smooth prices"
    kernels = ("first plan", "smooth prices")
    ends: "Array | None" = None  # at its prices, about when each project ends, or -1

    def applies(self) -> bool:
        return scope.applies(self.board.network) or self.team.shared(deadline_of_core) is not None

    def work(self, seconds: float) -> None:
        from ppssp.bounds.smooth.prices import SmoothPrices
        from ppssp.heuristics.search import Search
        from ppssp.solving.workers.schedules import Schedules

        schedules = self.team.shared(Schedules)
        prices = SmoothPrices(schedules.landscape)
        prices.lower(lambda: not schedules.seconds_left())
        self.board.tighten(prices.bound, self.name)
        self.ends = prices.ends
        if schedules.seconds_left():
            Search(schedules.landscape, schedules.seed(0), schedules).plan_by_ends(prices.ends)
            schedules.flush()
        self.finished = True


class Prices(Stepper):
    name = "prices"
    kernels = ("first plan", "prices")

    def applies(self) -> bool:
        """Where closures give the same LP's bound, they do so much sooner."""
        return not any(isinstance(worker, Closure) for worker in self.team.workers)

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(FirstPlan.name)

    @property
    def share(self) -> float:
        if self.team.is_at_work(Breeding):  # which needs no guide, and on a makespan the work says more
            return 0.05
        return 20.0 if self.seconds < _OPENING * (self.seconds + self.team.heuristic_seconds_left()) else 0.25

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.pricing import Pricing
        from ppssp.solving.workers.schedules import Schedules

        schedules = self.team.shared(Schedules)
        if not Pricing.affordable(schedules.landscape):
            return
        pricing, moves = Pricing(schedules.landscape), self.options.iterations
        for bound in pricing.guesses():
            self.board.tighten(bound, self.name)
            if not schedules.seconds_left():
                return
        starts = sum(len(job.window) for job in self.board.network.jobs)
        batch = min(max(_STARTS_PER_BATCH // (1 + starts), 5), 100)
        steps_left = _MOST_STEPS if moves is None else min(_MOST_STEPS, moves // 100)
        while True:
            self.board.tighten(pricing.bound - self.team.shared(ordering_surcharge), self.name)
            schedules.guide = pricing.guide()
            if pricing.converged or steps_left <= 0 or not schedules.seconds_left():
                return
            yield
            if starts > _STARTS_PER_BATCH // 2:
                pricing.hurry()
            pricing.improve(schedules.value, batch)
            steps_left -= batch
