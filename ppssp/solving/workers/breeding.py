"""The genetic search, which takes the annealing's place on a plain makespan."""

import math
from collections.abc import Iterator

from ppssp.bounds.work import closing_project
from ppssp.heuristics.makespan.scope import can_breed
from ppssp.solving.workers.base import Stepper, Team
from ppssp.solving.workers.first_plan import FirstPlan

_FIRST_RUN, _GROWTH = 0.2, 6.0  # seconds; a run takes all that is left if the next would not fit


class Breeding(Stepper):
    """There is one for each thread, as with the annealing."""

    name = "breeding"
    kernels = ("first plan", "breeding")

    def __init__(self, team: Team) -> None:
        super().__init__(team)
        self._number = sum(isinstance(worker, Breeding) for worker in team.workers)

    def applies(self) -> bool:
        """Only the end of all the work has a price, and a later one is never better."""
        network = self.board.network
        if self.options.iterations is not None or not (closing := closing_project(network)) or not can_breed(network):
            return False
        ends = network.end_values(closing)
        stakes = sum(high - low for low, high in map(network.value_range, network.possible))
        return bool((ends[1:] <= ends[:-1]).all() and stakes <= (ends[0] - ends[-1]) * (1 + 1e-9))

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(FirstPlan.name)

    @property
    def share(self) -> float:
        return 0.0 if self._number else 1.0

    def steps(self) -> Iterator[None]:
        from ppssp.heuristics.makespan.evolution import Evolution
        from ppssp.solving.workers.schedules import Schedules

        network, schedules, began = self.board.network, self.team.shared(Schedules), self.board.elapsed
        evolution = Evolution(network, schedules.seed(self.options.threads + self._number), schedules.best_starts)
        seconds, offered = _FIRST_RUN, math.inf
        while left := self.team.heuristic_seconds_left():
            left *= 0.95 * min((self.clock() + 0.1) / (self.board.elapsed - began + 0.1), 1.0)
            for _ in evolution.run(seconds if left > _GROWTH * seconds else left, self.clock):
                if evolution.makespan < offered:
                    offered = evolution.makespan
                    self.board.offer(network.plan(evolution.starts), self.name)
                if not self.team.heuristic_seconds_left():
                    return
                yield
            seconds *= _GROWTH
