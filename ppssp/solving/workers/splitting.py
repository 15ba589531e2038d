"""Bounds from finer prices and from splitting the whole problem, and when they take the MILP's thread."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from ppssp.bounds.splitting import scope
from ppssp.solving.workers.base import Stepper, Team
from ppssp.solving.workers.first_plan import FirstPlan
from ppssp.solving.workers.learning import is_makespan

if TYPE_CHECKING:
    from ppssp.bounds.pricing import Pricing

_FIRST_STEPS = 500
_LARGEST_PROJECT, _MANY_STARTS = 12, 2_000  # tasks; starts in all
_CLEAR_LEAD = 0.1
_SHARE, _LEAST_SHARE = 0.25, 0.1  # the second is a part of the first
_PATIENCE = 4.0  # seconds of its own without a gain, after which its share begins to fade


def splitting_leads(team: Team) -> bool:
    """On a large portfolio of networks it passes the LP's bound long before a solver has reached that."""
    return team.is_at_work(Refiner) and team.shared(_is_large_and_plain)


def _is_large_and_plain(team: Team) -> bool:
    network = team.board.network
    if network.modes or network.arcs or network.quotas or network.protection.use or network.protection.shared_gamma:
        return False
    if any(each.after or len(each.jobs) > _LARGEST_PROJECT for each in network.possible):
        return False
    starts = sum(len(job.window) for job in network.possible_jobs)
    return len(network.possible_jobs) > len(network.possible) and starts > _MANY_STARTS


def is_outdone(team: Team, source: str) -> bool:
    """Whether the finer prices have closed a good part of the gap that this source's bound leaves."""
    board = team.board
    own, finer = board.bound_from(source), board.bound_from(*(w.name for w in team.workers if isinstance(w, Refiner)))
    return math.isfinite(own) and own - finer > _CLEAR_LEAD * (own - board.value)


class Refiner(Stepper):
    """What the workers that use the finer prices have in common."""

    kernels: ClassVar[tuple[str, ...]] = ("first plan", "prices", "splitting")
    _gained_at = 0.0

    def applies(self) -> bool:
        return self.options.iterations is None and scope.applies(self.board.network)

    @property
    def ready(self) -> bool:
        return super().ready and self.team.is_through(FirstPlan.name)

    @property
    def share(self) -> float:
        fading = (_PATIENCE / max(self.seconds - self._gained_at, _PATIENCE)) ** 2
        return _SHARE * max(fading, _LEAST_SHARE)

    def _pricing(self) -> Pricing:
        from ppssp.bounds.pricing import Pricing
        from ppssp.solving.workers.schedules import Schedules

        pricing = Pricing(self.team.shared(Schedules).landscape)
        pricing.guess()
        pricing.improve(self.board.value, _FIRST_STEPS)
        return pricing

    def _report(self, bound: float, cutoff: float) -> None:
        """`bound` holds for the plans above `cutoff`, and those up to it are no better than the board's."""
        before = self.board.bound
        self.board.tighten(bound if bound > cutoff else self.board.value, self.name)
        if self.board.bound < before:
            self._gained_at = self.clock()


class Splitting(Refiner):
    name = "splitting"

    def applies(self) -> bool:
        """Where no value depends on time, the prices of a whole selection say more than those of a part."""
        network = self.board.network
        return (
            super().applies()
            and not self.team.shared(is_makespan)
            and (scope.depends_on_time(network) or not scope.has_selections(network))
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
