"""Bounds on the end of all the required work, from what the resources can do in a time."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ppssp.bounds.simple import simple_bound
from ppssp.bounds.work import closing_project, least_end
from ppssp.solving.workers.base import Stepper, Worker

_MOST_JOBS, _LONGEST_HORIZON = 5_000, 20_000
_PATIENCE = 0.1  # of the time limit, without a gain


class Work(Worker):
    name = "work"

    def applies(self) -> bool:
        return closing_project(self.board.network) is not None

    @property
    def share(self) -> float:
        return 20.0

    def work(self, seconds: float) -> None:
        self.board.tighten(simple_bound(self.board.network, least_end(self.board.network)), self.name)
        self.finished = True


class Energy(Stepper):
    name = "energy"
    kernels = ("energy",)

    def applies(self) -> bool:
        network = self.board.network
        small = len(network.jobs) <= _MOST_JOBS and network.horizon <= _LONGEST_HORIZON
        return (
            self.options.iterations is None and small and bool(network.problem.resources and closing_project(network))
        )

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(Work.name)

    @property
    def share(self) -> float:
        return 0.5

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.energy.deadlines import Deadlines

        board, network = self.board, self.board.network
        deadlines, closing, end, gained_at = Deadlines(network), closing_project(network), 0, 0.0
        assert closing
        values = network.end_values(closing)
        bounds = simple_bound(network) - values.max() + np.maximum.accumulate(values[::-1])[::-1]  # by end, falling
        for _ in chain([None], deadlines.steps()):
            if deadlines.end > end:
                end, gained_at = deadlines.end, self.clock()
                board.tighten(simple_bound(network, end), self.name)
            deadlines.wanted = closing.end_window.start + int(np.count_nonzero(bounds >= board.bound)) - 1
            if self.clock() - gained_at > _PATIENCE * board.time_limit:
                return
            yield
