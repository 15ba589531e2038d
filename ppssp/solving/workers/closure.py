"""The LP bound of a large selection with many prerequisites, and a plan rounded from it."""

from collections.abc import Iterator

from ppssp.bounds.closure import scope
from ppssp.solving.workers.base import Stepper
from ppssp.solving.workers.first_plan import FirstPlan


class Closure(Stepper):
    name = "closure"
    kernels = ("first plan", "closure")

    def applies(self) -> bool:
        return scope.pays(self.board.network)

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(FirstPlan.name)

    @property
    def share(self) -> float:
        return 20.0

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.closure.partitions import Partitions
        from ppssp.heuristics.rounding import guide_from, rounded
        from ppssp.solving.workers.schedules import Schedules

        network, schedules = self.board.network, self.team.shared(Schedules)
        partitions, jobs = Partitions(network), [each.jobs[0].index for each in network.candidates]
        shares, expected = partitions.shares_and_starts()
        while not partitions.converged and self.team.heuristic_seconds_left():
            partitions.improve()
            self.board.tighten(partitions.bound, self.name)
            shares, expected = partitions.shares_and_starts()
            if found := rounded(schedules.landscape, shares[jobs], expected[jobs]):
                schedules.found(*found, self.name)
            yield
        schedules.flush()
        if self.team.heuristic_seconds_left():
            schedules.guide = guide_from(schedules.landscape, partitions.rents, shares[jobs], expected[jobs])
