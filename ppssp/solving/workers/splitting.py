"""Bounds from finer prices: one worker splits the whole problem, and one takes the selections in turn."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from ppssp.bounds.splitting import scope
from ppssp.solving.workers.base import Stepper, Team
from ppssp.solving.workers.first_plan import FirstPlan
from ppssp.solving.workers.learning import learning_leads

if TYPE_CHECKING:
    from ppssp.bounds.pricing import Pricing

_GUESSES, _FIRST_STEPS = 6, 500
_MOST_CHOICES = 200  # optional projects
_PATIENCE = 4.0  # seconds of its own without a gain, after which its share begins to fade


class _Refiner(Stepper):
    kernels = ("first plan", "prices", "splitting")
    _gained_at = 0.0

    def applies(self) -> bool:
        return self.options.iterations is None and scope.applies(self.board.network)

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(FirstPlan.name)

    @property
    def share(self) -> float:
        if learning_leads(self.team):
            return 0.05
        return max(min(_PATIENCE / (self.seconds - self._gained_at + 1e-9), 1.0) ** 2, 0.1)

    def _pricing(self) -> Pricing:
        from ppssp.bounds.pricing import Pricing
        from ppssp.solving.workers.schedules import Schedules

        pricing = Pricing(self.team.shared(Schedules).landscape)
        pricing.guess(_GUESSES)
        pricing.improve(self.board.value, _FIRST_STEPS)
        return pricing

    def _report(self, bound: float, cutoff: float) -> None:
        """`bound` holds for the plans above `cutoff`, and those up to it are no better than the board's."""
        before = self.board.bound
        self.board.tighten(bound if bound > cutoff else self.board.value, self.name)
        if self.board.bound < before:
            self._gained_at = self.clock()


class Splitting(_Refiner):
    name = "splitting"

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.splitting.relaxation import whole
        from ppssp.bounds.splitting.splitter import Relaxations, Splitter

        pricing = self._pricing()
        splitter = Splitter(Relaxations(pricing), replace(whole(pricing.data), multipliers=pricing.multipliers))
        while splitter.bound > splitter.cutoff and not splitter.stuck:
            splitter.cutoff = self.board.cutoff
            for _ in splitter.advance():
                self._report(splitter.bound, splitter.cutoff)
                yield
                splitter.cutoff = self.board.cutoff
        self._report(splitter.bound, splitter.cutoff)


class Selections(_Refiner):
    name = "selections"
    kernels = (*_Refiner.kernels, "learning")

    def __init__(self, team: Team) -> None:
        super().__init__(team)
        self._turn = threading.Lock()

    def applies(self) -> bool:
        """With one task to a project, the MILP's own branching is on much the same choices."""
        network = self.board.network
        choices = sum(not each.forced for each in network.possible)
        return super().applies() and 0 < choices <= _MOST_CHOICES and len(network.possible_jobs) > len(network.possible)

    def work(self, seconds: float) -> None:
        with self._turn:
            super().work(seconds)

    def close(self) -> None:
        """HiGHS must not be running when the interpreter ends."""
        if self._turn.acquire(timeout=0.5):
            self._turn.release()

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.selections.benders import Benders

        board = self.board
        benders = Benders(
            self._pricing(), lambda plan: board.offer(plan, self.name), board.finished.is_set, self.options.seed
        )
        benders.cutoff = board.cutoff
        for _ in benders.steps():
            self._report(benders.bound, benders.cutoff)
            yield
            benders.cutoff = board.cutoff
        self._report(benders.bound, benders.cutoff)
