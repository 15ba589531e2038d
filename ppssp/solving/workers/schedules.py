"""What the compiled workers share: the problem as arrays, and the best schedule on its way to the board."""

import math
import threading
import time

import numpy as np

from ppssp.instances.network import Network
from ppssp.kernels.arrays import Array
from ppssp.kernels.guide import Guide
from ppssp.kernels.landscape import Landscape
from ppssp.solving.workers.base import Team

_CHECKING_SHARE = 0.03  # of the time; checking a large plan takes far longer than finding a better one
_RESERVE = 2.0  # times the length of a check is kept free at the end


class Schedules:
    def __init__(self, team: Team, network: Network | None = None, name: str = "search") -> None:
        self.board = team.board
        self.landscape = Landscape(network or self.board.network)
        self.guide: Guide | None = None
        self.value = -math.inf
        self._team, self._name = team, name
        self._checking = 0.0  # the seconds that it last took to put a schedule on the board
        self._seed = team.options.seed
        self._source = ""
        self._starts: Array | None = None
        self._next_offer = 0.0
        self._lock = threading.RLock()

    def seed(self, stream: int) -> np.random.SeedSequence:
        return np.random.SeedSequence(self._seed, spawn_key=(stream,))

    def seconds_left(self) -> float:
        """For searching. A large plan takes a second or more to check and hand in, which must fit the limit too."""
        return max(min(self._team.heuristic_seconds_left(), self.board.remaining - _RESERVE * self._checking), 0.0)

    def found(self, starts: Array, value: float, source: str = "") -> None:
        with self._lock:
            if value > self.value:
                self._starts, self.value, self._source = starts.copy(), value, source or self._name
            due = time.monotonic() >= self._next_offer and self.board.remaining >= (_RESERVE + 1) * self._checking
            if due or self.board.closes_gap(self.value):
                self.flush()

    def best_starts(self) -> Array | None:
        with self._lock:
            value, plan = self.board.value, self.board.plan
            if plan is not None and self.board.is_better(value, self.value):
                self._starts, self.value = self.board.network.starts(plan), value
            return self._starts

    def flush(self) -> None:
        """Put the best schedule on the board if it is not there yet."""
        with self._lock:
            if self._starts is None or not self.board.is_better(self.value, self.board.value):
                return
            began = time.monotonic()
            verdict = self.board.submit(self.landscape.plan(self._starts), self._source)
            self._checking = time.monotonic() - began
            self._next_offer = began + self._checking / _CHECKING_SHARE
            if verdict.ok and verdict.value is not None:
                self.value = verdict.value
            else:
                self._starts, self.value = None, -math.inf


class PartSchedules(Schedules):
    """Of a part of the problem. Its plans hold for the whole, but the board's do not hold for it."""

    def best_starts(self) -> Array | None:
        return self._starts
