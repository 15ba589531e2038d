"""How long a search may run, in seconds or in moves, and whom it tells what it finds."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Protocol

from ppssp.kernels.arrays import Array

_BATCH_SECONDS = 0.02  # compiled code cannot be interrupted, so it runs in batches no longer than this
_BATCHES_PER_RUN = 60
_MOST_COUNTED_BATCH = 5_000


class Observer(Protocol):
    def found(self, starts: Array, value: float) -> None:
        """A feasible schedule, perhaps no better than the last. `starts` is overwritten afterwards."""

    def best_starts(self) -> Array | None:
        """The best schedule from any source."""


class SearchLimit:
    """With `moves` given, the clock can only cut a search short: it decides nothing else."""

    def __init__(
        self, seconds_left: Callable[[], float], moves: int | None = None, clock: Callable[[], float] = time.monotonic
    ) -> None:
        """`clock` and `seconds_left` count the search's own time, which is less where it shares a thread."""
        self.seconds_left, self._clock = seconds_left, clock
        self._counted = moves is not None
        self._moves_left = math.inf if moves is None else float(moves)
        self._pace = 1e-6  # seconds per move of cost 1

    @property
    def spent(self) -> bool:
        return self._moves_left <= 0 or self.seconds_left() <= 0

    def first(self, seconds: float) -> "SearchLimit":
        """The next seconds of this limit."""
        end = self._clock() + seconds
        return SearchLimit(lambda: end - self._clock(), None, self._clock)

    def affords(self, work: float, cost: float) -> bool:
        return self._moves_left >= work / cost if self._counted else self.seconds_left() >= work * self._pace

    def charge(self, moves: int) -> None:
        self._moves_left -= moves

    def portion(self, work: float, most: float, cost: float) -> Iterator[tuple[int, float]]:
        """Batches of moves that each cost `cost`, with the progress so far from 0 to 1.

        They add up to `work`, but to no more than the fraction `most` of what is left, so that the run can cool.
        """
        return self._by_count(work / cost, most) if self._counted else self._by_clock(work, most, cost)

    def _by_count(self, moves: float, most: float) -> Iterator[tuple[int, float]]:
        total = math.ceil(min(moves, max(most * self._moves_left, min(self._moves_left, _BATCHES_PER_RUN))))
        batch = min(math.ceil(total / _BATCHES_PER_RUN), _MOST_COUNTED_BATCH)
        for done in range(0, total, batch):
            if self.spent:
                return
            self.charge(size := min(batch, total - done))
            yield size, done / total

    def _by_clock(self, work: float, most: float, cost: float) -> Iterator[tuple[int, float]]:
        seconds = min(work * self._pace, max(most * self.seconds_left(), _BATCH_SECONDS))
        wanted = min(max(seconds / _BATCHES_PER_RUN, 2e-4), _BATCH_SECONDS)
        began = now = self._clock()
        batch = max(1, int(wanted / self._pace / cost / 10))
        while now - began < seconds and not self.spent:
            yield batch, (now - began) / seconds
            took, now = self._clock() - now, self._clock()
            batch = max(1, int(batch * min(wanted / max(took, 1e-6), 4.0)))
