"""Bounds from finer prices: one worker splits the whole problem, and one takes the selections in turn."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from ppssp.bounds.splitting import scope
from ppssp.bounds.splitting.scope import depends_on_time
from ppssp.instances.network import Network
from ppssp.solving.board import Board
from ppssp.solving.installed import import_fault
from ppssp.solving.workers.base import Stepper, Team
from ppssp.solving.workers.first_plan import FirstPlan
from ppssp.solving.workers.learning import is_makespan

if TYPE_CHECKING:
    from ppssp.bounds.pricing import Pricing

_GUESSES, _FIRST_STEPS = 6, 500
_MOST_CHOICES = 200  # optional projects
_LARGEST_PROJECT, _MANY_STARTS = 12, 2_000  # tasks; starts in all
_CLEAR_LEAD = 0.1
_SHARE, _LEAST_SHARE = 0.25, 0.1  # the second is a part of the first
_FEW_JOBS = 95  # up to this, a selection can often be refuted
_PATIENCE = 4.0  # seconds of its own without a gain, after which its share begins to fade


def splitting_leads(team: Team) -> bool:
    """On a large portfolio of networks it passes the LP's bound long before a solver has reached that."""
    return (team.is_at_work(Splitting) or team.is_at_work(Selections)) and team.shared(_is_large_and_plain)


def _is_large_and_plain(team: Team) -> bool:
    network = team.board.network
    if network.modes or network.arcs or network.quotas or network.protection.use or network.protection.shared_gamma:
        return False
    if any(each.after or len(each.jobs) > _LARGEST_PROJECT for each in network.possible):
        return False
    starts = sum(len(job.window) for job in network.possible_jobs)
    return len(network.possible_jobs) > len(network.possible) and starts > _MANY_STARTS


def is_outdone(board: Board, source: str) -> bool:
    """Whether the finer prices have closed a good part of the gap that this source's bound leaves."""
    own, finer = board.bound_from(source), board.bound_from(Splitting.name, Selections.name)
    return math.isfinite(own) and own - finer > _CLEAR_LEAD * (own - board.value)


def _has_selections(network: Network) -> bool:
    """With one task to a project, the MILP's own branching is on much the same choices."""
    choices = sum(not each.forced for each in network.possible)
    return 0 < choices <= _MOST_CHOICES and len(network.possible_jobs) > len(network.possible)


def refutes_selections(team: Team) -> bool:
    """Whether all that stands between the bound and a proof is that some small selections do not fit."""
    network = team.board.network
    return _has_selections(network) and len(network.possible_jobs) <= _FEW_JOBS and not depends_on_time(network)


class _Refiner(Stepper):
    kernels: ClassVar[tuple[str, ...]] = ("first plan", "prices", "splitting")
    _gained_at = 0.0

    def applies(self) -> bool:
        return self.options.iterations is None and scope.applies(self.board.network)

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(FirstPlan.name)

    @property
    def share(self) -> float:
        fading = min(_PATIENCE / (self.seconds - self._gained_at + 1e-9), 1.0) ** 2
        return _SHARE * max(fading, _LEAST_SHARE)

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

    def applies(self) -> bool:
        """Where no value depends on time, the prices of a whole selection say more than those of a part."""
        network = self.board.network
        return (
            super().applies()
            and not self.team.shared(is_makespan)
            and (depends_on_time(network) or not _has_selections(network))
        )

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.splitting.relaxation import whole
        from ppssp.bounds.splitting.splitter import Relaxations, Splitter
        from ppssp.bounds.splitting.tables import periods_can_pay
        from ppssp.solving.workers.schedules import Schedules

        # With one task to a project, only the prices on periods and orders give what the MILP's branching does not.
        network, landscape = self.board.network, self.team.shared(Schedules).landscape
        simple = len(network.possible_jobs) == len(network.possible)
        if simple and not (network.problem.materials or periods_can_pay(landscape)):
            return
        relaxations = Relaxations(pricing := self._pricing())
        splitter = Splitter(relaxations, replace(whole(pricing.data), multipliers=pricing.multipliers))
        while splitter.bound > splitter.cutoff and not splitter.stuck:
            splitter.cutoff = self.board.cutoff
            for _ in splitter.advance():
                self._report(splitter.bound, splitter.cutoff)
                yield
                splitter.cutoff = self.board.cutoff
            if simple and not relaxations.by_period:
                break
        self._report(splitter.bound, splitter.cutoff)


class Selections(_Refiner):
    name = "selections"
    kernels = (*_Refiner.kernels, "learning")

    def __init__(self, team: Team) -> None:
        super().__init__(team)
        self._turn = threading.Lock()

    def applies(self) -> bool:
        return super().applies() and _has_selections(self.board.network)

    @property
    def share(self) -> float:
        return 2.0 if self.team.shared(refutes_selections) else super().share

    def work(self, seconds: float) -> None:
        with self._turn:
            super().work(seconds)

    def close(self) -> None:
        """HiGHS must not be running when the interpreter ends."""
        if self._turn.acquire(timeout=0.5):
            self._turn.release()

    def steps(self) -> Iterator[None]:
        if import_fault("highspy"):
            return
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
