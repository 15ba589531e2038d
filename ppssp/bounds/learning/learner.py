"""Steers the learning search between three aims: a better plan nearby, any better plan, and a lower bound."""

import math
from collections.abc import Callable

import numpy as np

from ppssp.bounds.learning.clauses import rewatch
from ppssp.bounds.learning.diving import EXHAUSTED, SOLVED, dive
from ppssp.bounds.learning.room import Room
from ppssp.bounds.learning.statement import Statement
from ppssp.bounds.work import closing_project
from ppssp.instances.network import Network
from ppssp.instances.resolution import Resolution
from ppssp.kernels.arrays import Array

_FAILURES = 100  # between restarts
_AIMS = ("any", "nearby", "any", "nearby", "bound")
_PROVING_AIMS = ("any", "bound", "any", "bound", "nearby")


class Learner:
    def __init__(
        self,
        network: Network,
        resolution: Resolution,
        found: Callable[[Array, float], None],
        incumbent: float,
        seed: int,
    ) -> None:
        self._found, self._rng = found, np.random.default_rng(seed)
        self._step = resolution.step or 1.0
        self._statement = Statement(network, self._step, _last_end(network, incumbent))
        self._trail, self._rules = self._statement.arrays()
        self._tasks, self._facts = self._statement.tasks(), self._statement.facts
        self._values = np.zeros(len(self._trail.variables), np.int64)
        self._trail.variables["hint"][self._tasks["selected"]] = 1
        self._best: Array | None = None
        self._incumbent = incumbent
        self._cutoff = -math.inf
        self._room, self._turn = Room(), 0
        self.proven = False  # no plan is better than the incumbent
        self.proving = False  # another search has the plans well in hand
        self.known_bound = math.inf  # from elsewhere; it only chooses what to try to refute
        rewatch(self._trail, 0)

    @property
    def finished(self) -> bool:
        return self.proven or self._room.spent

    @property
    def bound(self) -> float:
        """No plan is worth more than this; -inf if there is none."""
        top = -int(self._trail.variables["low"][self._statement.score ^ 1]) * self._step
        return self._incumbent if self.proven else max(top, self._incumbent)

    def advance(self, incumbent: float, starts: Array | None) -> None:
        """Work for a few milliseconds. `incumbent` is the value of a checked plan, or -inf; `starts` is a good plan."""
        statement = self._statement
        self._incumbent = max(self._incumbent, incumbent)
        if self._incumbent > self._cutoff:
            self._cutoff = self._incumbent
            self._facts.append(statement.at_least(statement.score, round(self._cutoff / self._step) + 1))
        if starts is not None and starts is not self._best:
            self._best, hints = starts, statement.hints(starts)
            self._trail.variables["hint"][list(hints)] = list(hints.values())
        self._turn += 1
        aim = (_PROVING_AIMS if self.proving else _AIMS)[self._turn % len(_AIMS)] if self._best is not None else "any"
        wishes = self._nearby() if aim == "nearby" else [self._best_score()] if aim == "bound" else []
        active = self._best is not None or self._turn % 4 != 1
        facts, self._facts = np.array(self._facts, np.int64), []
        failures = _FAILURES * (1 if aim == "nearby" else _luby(self._turn // len(_AIMS) + 1))
        outcome = dive(
            self._trail, self._rules, self._tasks, facts, np.array(wishes, np.int64), failures, active, self._values
        )
        self.proven = outcome == EXHAUSTED
        if outcome == SOLVED:
            self._found(statement.schedule(self._values), -int(self._values[statement.score ^ 1]) * self._step)
        if outcome != EXHAUSTED:
            self._trail = self._room.restored(self._trail)

    def _best_score(self) -> int:
        """If that proves impossible, the bound falls by a step."""
        return self._statement.at_least(
            self._statement.score, round(max(min(self.bound, self.known_bound), self._incumbent) / self._step)
        )

    def _nearby(self) -> list[int]:
        """Keep the best plan outside a stretch of time, but a period sooner after it."""
        statement, best, rng = self._statement, self._best, self._rng
        assert best is not None
        running = sorted((job for job in statement.jobs if best[job.index] >= 0), key=lambda job: best[job.index])
        size = int(rng.uniform(0.15, 0.6) * len(running))
        first = max(min(int(rng.integers(-size // 3, len(running) - size // 2 + 1)), len(running) - size), 0)
        wishes = []
        for rank in rng.permutation(len(running)).tolist():
            job, start = running[rank], statement.starts[running[rank].index].variable
            if not first <= rank < first + size and rng.random() < 0.9:
                time = int(best[job.index]) - (rank >= first)
                wishes.append(statement.at_least(statement.chosen[statement.network.way_of(job, best)], 1))
                wishes.append(statement.at_least(start, time) if rank >= first else statement.at_most(start, time))
        return wishes


def _last_end(network: Network, incumbent: float) -> int:
    """A time by which every plan that is as good as the incumbent has ended."""
    if (closing := closing_project(network)) is None:
        return network.horizon
    most = [network.value_range(each)[1] for each in network.possible]
    spare = sum(value if each.forced else max(value, 0) for each, value in zip(network.possible, most, strict=True))
    values = network.end_values(closing)
    end = closing.end_window.start + int(np.count_nonzero(values[0] - values <= (spare - incumbent) * (1 + 1e-9)))
    return min(end, network.horizon)


def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ..., up to 8."""
    while index + 1 != 1 << index.bit_length():
        index -= (1 << index.bit_length() - 1) - 1
    return min((index + 1) // 2, 8)
