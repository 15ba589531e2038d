"""The workers that find plans under the `path` duration model."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from ppssp.instances.plan import Plan
from ppssp.instances.sequencing.outline import Outline
from ppssp.solving.workers.base import Stepper, Team, Worker
from ppssp.solving.workers.first_plan import FirstPlan

if TYPE_CHECKING:
    from ppssp.heuristics.path.search import OrderSearch

ORDER_SEARCH = "path search"  # its group of kernels
_MOST_JOBS_FROM_SCRATCH, _MOST_JOBS_OF_ONE_PROJECT = 20, 100
_TIMETABLE_SECONDS_PER_JOB = 0.1  # at most, of which each timetable gets its share
_CHECKING_SHARE = 0.05  # of the time; checking a large plan takes far longer than finding a better one


def outline_of(team: Team) -> Outline:
    return Outline(team.board.network)


def _new_search(team: Team, stream: int) -> OrderSearch:
    from ppssp.heuristics.path.search import OrderSearch

    return OrderSearch(team.shared(outline_of), np.random.SeedSequence(team.options.seed, spawn_key=(stream,)))


class FirstOrder(Worker):
    name = FirstPlan.name
    kernels = (ORDER_SEARCH,)
    makes_first_plan = True

    def applies(self) -> bool:
        return bool(self.board.network.possible)

    def work(self, seconds: float) -> None:
        search = _new_search(self.team, 0)
        search.descend()
        if search.value > self.board.value:
            self.board.submit(search.best()(), self.name)
        self.finished = True


class OrderAnnealing(Stepper):
    """There is one for each thread. The first has a share of its own, and the others take the threads left over."""

    name = "search"
    kernels = ("first plan", "search", ORDER_SEARCH)

    def __init__(self, team: Team) -> None:
        super().__init__(team)
        self._number = sum(isinstance(worker, OrderAnnealing) for worker in team.workers)
        self._pending: Callable[[], Plan] | None = None

    def applies(self) -> bool:
        """A count of moves ends the solve, so it is not spent again on the thread that the MILP leaves."""
        spare = self.options.uses_milp and self._number >= max(self.options.threads - 1, 1)
        return bool(self.board.network.possible) and not (spare and self.options.iterations is not None)

    @property
    def ready(self) -> bool:
        """It does not wait for the search for timetables to be compiled."""
        return ORDER_SEARCH in self.team.loaded and self.team.is_through(FirstOrder.name)

    @property
    def share(self) -> float:
        return 0.0 if self._number else 1.0

    def steps(self) -> Iterator[None]:
        from ppssp.heuristics.allowance import Allowance

        board, search, began = self.board, _new_search(self.team, self._number + 1), self.board.elapsed
        if board.plan:
            search.adopt(board.plan)

        def seconds_left() -> float:
            duty = (self.clock() + 0.5) / (board.elapsed - began + 0.5)
            return self.team.heuristic_seconds_left() * min(duty, 1.0)

        seen, next_offer = -math.inf, 0.0
        annealing = search.batches(Allowance(seconds_left, self.options.iterations, self.clock))
        for _ in chain([None], self._open_with_timetables(search, seconds_left), annealing):
            if search.value > seen and board.is_better(search.value, board.value):
                self._pending, seen = search.best(), search.value
            if self._pending and ((now := time.monotonic()) >= next_offer or board.closes_gap(seen)):
                self.close()
                next_offer = now + (time.monotonic() - now) / _CHECKING_SHARE
            yield
        self.close()

    def _open_with_timetables(self, search: OrderSearch, seconds_left: Callable[[], float]) -> Iterator[None]:
        from ppssp.heuristics.allowance import Allowance
        from ppssp.heuristics.path.timetables import BestTimetable, stand_ins
        from ppssp.heuristics.search import Search
        from ppssp.kernels.landscape import Landscape

        outline, seed = (
            self.team.shared(outline_of),
            np.random.SeedSequence(self.options.seed, spawn_key=(self._number,)),
        )
        most = _MOST_JOBS_FROM_SCRATCH if len(outline.network.possible) > 1 else _MOST_JOBS_OF_ONE_PROJECT
        if len(outline.jobs) <= most or self.options.iterations is not None:
            return
        for network, share in stand_ins(outline) if self.team.loaded.issuperset(self.kernels) else ():
            if network.infeasible or not network.possible:
                continue
            timetables = Search(Landscape(network), seed, best := BestTimetable())
            timetables.first_plan()
            end = self.clock() + share * min(seconds_left(), _TIMETABLE_SECONDS_PER_JOB * len(outline.jobs))
            yield from timetables.batches(Allowance(partial(self._seconds_until, end), None, self.clock))
            if (starts := best.best_starts()) is not None:
                search.adopt(network.plan(starts))
                yield

    def _seconds_until(self, end: float) -> float:
        return end - self.clock()

    def close(self) -> None:
        if pending := self._pending:
            self.board.submit(pending(), self.name)
            self._pending = None
