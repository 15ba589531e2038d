"""What the compiled workers share: the problem as arrays, and the best schedule on its way to the board."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial

from ppssp.instances.plan import Plan
from ppssp.kernels.arrays import Array
from ppssp.kernels.guide import Guide
from ppssp.presolve.network import Network
from ppssp.presolve.side_rows import SideRow
from ppssp.solving.board import Board

_CHECKING_SHARE = 0.03  # of the time
_RESERVE = 2.0  # times the length of a check is kept free at the end


class Incumbent:
    """Checking a large plan takes far longer than finding a better one, so only some reach the board."""

    def __init__(self, board: Board, timed: bool, on_trial: bool = False) -> None:
        """Plans `on_trial` come from a problem with fewer rules, and count only if they happen to keep the others.

        What reaches the board steers the searches. So unless it is `timed`, a count decides that and not the clock.
        """
        self.board, self._timed, self._on_trial = board, timed, on_trial
        self._kept = self._kept_at_check = 0
        self.value = -math.inf
        self._pending: tuple[Callable[[], Plan | None], str] | None = None
        self._checking = self._next_check = 0.0  # how long the last check took, and when the next is due
        self._lock = threading.RLock()

    @property
    def reserve(self) -> float:
        """The seconds to keep free for handing in the last plan."""
        return _RESERVE * self._checking

    def keep(self, value: float, make_plan: Callable[[], Plan | None], source: str) -> None:
        self.value, self._pending = value, (make_plan, source)
        self._kept += 1

    def flush_if_due(self) -> None:
        due = time.monotonic() >= self._next_check if self._timed else self._kept >= 2 * self._kept_at_check
        if (due and self.board.remaining >= self.reserve + self._checking) or self.board.closes_gap(self.value):
            self.flush()

    def flush(self) -> None:
        board = self.board
        with self._lock:
            if self._pending is None or not board.is_better(self.value, board.value):
                return
            (make_plan, source), self._pending, began = self._pending, None, time.monotonic()
            plan = make_plan()
            assert plan
            verdict = board.offer(plan, source) if self._on_trial else board.submit(plan, source)
            self._checking = time.monotonic() - began
            self._next_check, self._kept_at_check = began + self._checking / _CHECKING_SHARE, self._kept
            self.value = verdict.value if verdict.ok and verdict.value is not None else -math.inf


class Pool(Incumbent):
    """Of the board's own network, of a part whose plans hold for the whole, or of a relaxation whose plans do not."""

    def __init__(
        self,
        board: Board,
        timed: bool,
        network: Network,
        side_rows: Sequence[SideRow] = (),
        relaxed: bool = False,
        on_trial: bool = False,
    ) -> None:
        from ppssp.kernels.packed import PackedProblem  # which needs numba

        super().__init__(board, timed, on_trial)
        self.network, self.packed, self._relaxed = network, PackedProblem(network, side_rows), relaxed
        self.guide: Guide | None = None
        self.adviser, self._guide_bound = "", math.inf
        self._starts: Array | None = None

    @property
    def best_value(self) -> float:
        return max(self.value, self.board.value)

    def found(self, starts: Array, value: float, source: str) -> None:
        with self._lock:
            if value > self.value:
                self._starts, self.value = starts.copy(), value
                if self._on_trial and not self._relaxed:
                    self.board.offer(self.packed.plan(starts), source)
                elif not self._relaxed:
                    self.keep(value, partial(self.packed.plan, self._starts), source)
            self.flush_if_due()

    def best_starts(self) -> Array | None:
        with self._lock:
            value, plan = self.board.value, self.board.plan
            if self.network is self.board.network and plan is not None and self.board.is_better(value, self.value):
                self._starts, self.value, self._pending = self.network.starts(plan), value, None
            return self._starts if self.value > -math.inf else None

    def advise(self, bound: float, make_guide: Callable[[], Guide], source: str) -> None:
        """The searches follow the relaxation whose bound is the tightest."""
        if bound <= self._guide_bound:
            self.guide, self.adviser, self._guide_bound = make_guide(), source, bound
