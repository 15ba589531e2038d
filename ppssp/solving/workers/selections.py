"""The workers that let a small MILP propose selections: one to bound them, and one to schedule them."""

from __future__ import annotations

import threading
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

from ppssp.bounds.splitting import scope
from ppssp.solving.installed import import_fault
from ppssp.solving.workers.base import Stepper, Team
from ppssp.solving.workers.first_plan import FirstPlan
from ppssp.solving.workers.splitting import Refiner

if TYPE_CHECKING:
    from ppssp.kernels.arrays import Array

_FEW_JOBS = 95  # up to this, a selection can often be refuted
_RUNS = ((0.1, 0.03), (0.6, 0.01), (2.5, 0.0))  # seconds, and by what share of the horizon it may then still be late
_MOST_MISSES = 10  # in a row


def refutes_selections(team: Team) -> bool:
    """Whether all that stands between the bound and a proof is that some small selections do not fit."""
    network = team.board.network
    small = len(network.possible_jobs) <= _FEW_JOBS
    return small and scope.has_selections(network) and not scope.depends_on_time(network)


class _Proposer(Stepper):
    def __init__(self, team: Team) -> None:
        super().__init__(team)
        self._turn = threading.Lock()

    def applies(self) -> bool:
        network = self.board.network
        return self.options.iterations is None and scope.applies(network) and scope.has_selections(network)

    def work(self, seconds: float) -> None:
        with self._turn:
            if import_fault("highspy"):
                self.finished = True
            else:
                super().work(seconds)

    def close(self) -> None:
        """HiGHS must not be running when the interpreter ends."""
        if self._turn.acquire(timeout=0.5):
            self._turn.release()


class Selections(_Proposer, Refiner):
    name = "selections"
    kernels = (*Refiner.kernels, "learning")

    @property
    def share(self) -> float:
        return 2.0 if self.team.shared(refutes_selections) else super().share

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.selections.benders import Benders

        board, seed = self.board, self.options.seed
        benders = Benders(self._pricing(), lambda plan: board.offer(plan, self.name), board.finished.is_set, seed)
        benders.cutoff = board.cutoff
        for _ in benders.steps():
            self._report(benders.bound, benders.cutoff)
            yield
            benders.cutoff = board.cutoff
        self._report(benders.bound, benders.cutoff)


class Trials(_Proposer):
    name = "trials"
    kernels = ("first plan", "breeding", "learning")

    def applies(self) -> bool:
        network = self.board.network
        return super().applies() and not (scope.depends_on_time(network) or network.modes or network.arcs)

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(FirstPlan.name)

    @property
    def share(self) -> float:
        return 0.5

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.selections.roomiest import roomiest_selections
        from ppssp.solving.workers.schedules import Schedules

        board, misses = self.board, 0
        for selection in roomiest_selections(
            self.team.shared(Schedules).landscape, lambda: board.cutoff, board.finished.is_set
        ):
            yield
            if selection is not None:
                misses = 0 if (yield from self._schedule(selection)) else misses + 1
                if misses >= _MOST_MISSES:
                    return

    def _schedule(self, selection: Array) -> Generator[None, None, bool]:
        from ppssp.bounds.selections.fitting import bare_network
        from ppssp.heuristics.makespan.evolution import Evolution
        from ppssp.heuristics.makespan.scope import can_breed
        from ppssp.solving.workers.schedules import Schedules

        board, network = self.board, bare_network(self.board.network, selection)
        if not network.jobs or not can_breed(network):
            return False
        end = network.problem.latest_end(network.candidates[-1].project)
        evolution = Evolution(network, self.team.shared(Schedules).seed(2 * self.options.threads), lambda: None)
        for seconds, late in _RUNS:
            for _ in evolution.run(seconds, self.clock):
                if evolution.makespan <= end:
                    plan = network.plan(evolution.starts).model_copy(update={"robust": board.network.protection})
                    return board.offer(plan, self.name).ok
                yield
            if evolution.makespan > end + max(late * end, 1):
                break
        return False
