"""Turns seconds into batches of moves, by the clock or, for a repeatable search, at a nominal pace."""

from collections.abc import Callable, Iterator

SECONDS_PER_MOVE = 1e-6
_BATCH_SECONDS, _LEAST_BATCHES = 0.02, 4


class Pace:
    def __init__(self, clock: Callable[[], float] | None) -> None:
        self._clock, self._nominal = clock, 0.0
        self._seconds: dict[str, float] = {}  # for a move of each kind

    def now(self) -> float:
        return self._clock() if self._clock else self._nominal

    def charge(self, moves: float) -> None:
        """For work other than moves, so that a repeatable search comes to an end."""
        self._nominal += moves * SECONDS_PER_MOVE

    def batches(
        self, kind: str, seconds: float, most: float = 1e18, cost: float = 1.0
    ) -> Iterator[tuple[int, float, float]]:
        """Moves that add up to these seconds or to `most`, each batch with the progress before and after it."""
        began, progress = self.now(), 0.0
        while seconds > 0 and progress < 1:
            pace, before = self._seconds.setdefault(kind, cost * SECONDS_PER_MOVE), self.now()
            moves = int(min(min(seconds / _LEAST_BATCHES, _BATCH_SECONDS) / pace, most / _LEAST_BATCHES)) + 1
            step = max(moves * pace / seconds, moves / most)
            yield moves, progress, min(progress + step, 1.0)
            self.charge(moves * cost)
            self._seconds[kind] = pace + 0.5 * (min((self.now() - before) / moves, 10 * pace) - pace)
            progress = max(progress + moves / most, (self.now() - began) / seconds)
            progress += step / 2 * (progress + step / 2 >= 1)
