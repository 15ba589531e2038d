"""One time limit, shared out among the solves of a study."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ppssp.instances.plan import Plan, Protection
from ppssp.instances.result import Result
from ppssp.solving.board import Board
from ppssp.solving.options import Options
from ppssp.solving.running import load_heuristic, loading_credit, run
from ppssp.stopping import current_stop

Item = TypeVar("Item")
_SHORTEST = 0.05  # seconds; a shorter solve returns only what it was given
_USED_UP = 0.7  # of a slice; the searches keep the rest free for handing in


class Clock:
    """It starts when it is made. No slice is too short for a first plan, as far as the solves so far have shown."""

    def __init__(self) -> None:
        self._began, self._time_limit, self._stop = time.monotonic(), 0.0, current_stop()
        self._least, self._first_plan = _SHORTEST, math.inf

    def start(self, options: Options, protection: Protection, notify: Callable[[str], None] | None) -> None:
        """Set the limit and load the compiled code. As in a single solve, a wait for compiling is not charged."""
        self._began += load_heuristic(options, protection, notify)
        self._time_limit = options.time_limit + loading_credit(self.elapsed, options.time_limit)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def overtime(self) -> float:
        return self.elapsed - self._time_limit

    @property
    def left(self) -> float:
        """0 once a stop is requested, or too little is left for a solve."""
        left = -self.overtime
        return 0.0 if self._stop.requested or left < min(_SHORTEST, self._time_limit / 10) else left

    def slice(self, solves: float, before: float = 0.0) -> float:
        """The seconds for one of so many solves. One that is tried again gets twice what it had `before`."""
        left = self.left
        seconds = max(left / max(solves, 1), self._least, 2 * before)
        return left if seconds + self._least > left else seconds

    def solve(self, board: Board, options: Options, start: Plan | None) -> Result:
        """Run it past its slice if its first plan needs that, since all its preparing would otherwise be lost."""
        board.first_plan_limit = board.elapsed + self.left
        return run(board, options, start)

    def wants_more(self, result: Result, seconds: float) -> bool:
        """Learn from a solve that was given these seconds, and say whether more of them could improve it."""
        open_ended = result.status in ("feasible", "unknown") and result.seconds >= _USED_UP * seconds
        history = result.run.history if result.run else ()
        if result.plan and result.plan.projects:
            if all(step.source != "start" for step in history):
                found = next((step.seconds for step in history if step.objective), result.seconds)
                self._first_plan = min(self._first_plan, found)
                self._least = max(1.5 * self._first_plan, _SHORTEST)
        elif open_ended and self._first_plan == math.inf:
            self._least = 2 * seconds
        return open_ended


def ends_first(ordered: Sequence[Item]) -> Iterator[Item]:
    """The two ends, then ever finer midpoints, so that each has a neighbour on both sides, wherever time runs out."""
    yield from dict.fromkeys([ordered[0], ordered[-1]])
    spans = deque([(0, len(ordered) - 1)])
    while spans:
        first, last = spans.popleft()
        if last - first > 1:
            yield ordered[middle := (first + last) // 2]
            spans += [(first, middle), (middle, last)]
