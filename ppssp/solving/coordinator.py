"""Shares the threads between the search and the MILP, and stops both on time."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from ppssp.instances.errors import InputError
from ppssp.instances.plan import Plan
from ppssp.solving.board import Board
from ppssp.solving.capacity import model_shortfall
from ppssp.solving.messages import Assignment, Bound, Done, Found, WarmStart
from ppssp.solving.options import Options
from ppssp.solving.remote import Remote

if TYPE_CHECKING:
    from ppssp.solving.searching import Searches

_POLL = 0.05  # seconds; a wait without one would hold up Ctrl-C on Windows
_LONGEST_GRACE = 1.0  # seconds past the limit, for a solver's last plan and bound
_HEAD_START = 0.25  # of the time limit at most: the search's turn when it cannot run beside the MILP
_FIRST_TRY = 0.05  # of the time left
_HEAD_START_PER_JOB = 0.02  # seconds


class Coordinator:
    def __init__(self, board: Board, options: Options, remote: Remote | None) -> None:
        self.board, self.options, self.remote = board, options, remote
        self.warm_start: WarmStart | None = None
        self._searches: Searches | None = None
        self._threads: list[threading.Thread] = []
        self._errors: list[BaseException] = []
        self._milp_over = threading.Event()
        self._changed = threading.Event()

    def run(self, start: Plan | None) -> None:
        """Return when the gap closes, the time is up, or all work has ended."""
        self._spawn(lambda: self._conduct(start))
        while self.board.remaining and not self._errors and self._threads:
            self._changed.wait(min(_POLL, self.board.remaining))
            self._changed.clear()
        if self._errors:
            raise self._errors[0]

    def shut_down(self, interrupted: bool) -> None:
        """Collect what is still on its way, without waiting for a solver that does not listen."""
        settled = self.board.finished.is_set()
        self.board.finished.set()
        if self._searches:
            self._searches.flush()
        elif self.options.heuristic and not self.options.uses_milp:
            for thread in list(self._threads):  # a paper's algorithm hands in its best plan after its current step
                thread.join(0.5)
        if self.remote:
            patience = 0.0 if interrupted or settled else min(0.15 * self.options.time_limit, _LONGEST_GRACE)
            self.remote.release(grace=0.15 + patience, listen=not settled)
        self.board.close()

    def _conduct(self, start: Plan | None) -> None:
        board, options = self.board, self.options
        with_milp = self._milp_fits()
        if options.heuristic == "search":
            self._conduct_search(start, with_milp)
            return
        if options.heuristic:
            from ppssp.solving.published import run_algorithm

            run_algorithm(board, options, self._head_start() if with_milp else lambda: board.remaining)
        if with_milp:
            self._run_milp()

    def _conduct_search(self, start: Plan | None, with_milp: bool) -> None:
        from ppssp.solving.searching import Searches

        board, options = self.board, self.options
        beside = with_milp and options.together and options.threads > 1
        if beside:
            self._spawn(self._run_milp_then_search)
        searches = self._searches = Searches(board, options)
        if start:
            searches.adopt(start)
        search = searches.new_search()
        if with_milp and not beside:
            searches.lead(search, self._head_start())
            again = options.together and options.iterations is None
            if again and searches.can_prove:
                # Either may be much the quicker to a proof, and the MILP cannot be paused: it gets a short try first.
                self._run_milp(_FIRST_TRY)
                leave = board.remaining / 2
                searches.follow(search, lambda: board.remaining - leave, proving=True)
            self._run_milp()
            if again:
                searches.follow(search, lambda: board.remaining, proving=True)
            return
        for _ in range(options.threads - 1 - beside):
            self._spawn(self._search)
        searches.lead(search, lambda: board.remaining)

    def _head_start(self) -> Callable[[], float]:
        """The seconds left to a heuristic that runs before the MILP."""
        board = self.board
        share = min(_HEAD_START * board.remaining, _HEAD_START_PER_JOB * len(board.network.jobs))
        leave = 0.0 if self.options.iterations is not None else board.remaining - share
        return lambda: board.remaining - leave

    def _milp_fits(self) -> bool:
        if not self.options.uses_milp:
            return False
        shortfall = model_shortfall(self.board.network, self.options.formulation)
        if shortfall and not self.options.together:
            raise InputError(f"{shortfall}; the methods auto and search need no model")
        if shortfall:
            self.board.note(f"{shortfall}; going on with the search and its own bound")
        return not shortfall

    def _search(self) -> None:
        if self._searches and self.board.remaining:
            self._searches.follow(self._searches.new_search(), lambda: self.board.remaining)

    def _run_milp_then_search(self) -> None:
        self._run_milp()
        if self.options.iterations is None:
            self._search()

    def _run_milp(self, share: float = 1.0) -> None:
        board, remote = self.board, self.remote
        while remote and board.remaining and not remote.wait_until_ready(_POLL):
            pass
        if not (remote and board.remaining):
            return
        network = board.network
        deadline = time.monotonic() + share * board.remaining
        self._milp_over.clear()
        warm = self.options.together or board.plan is not None
        remote.begin(Assignment(network.problem, network.protection, self.options, deadline, warm), self._hear)
        board.follow_plans(lambda plan, value: remote.send(Found(plan, value)))
        while board.remaining and not self._milp_over.wait(_POLL):
            pass

    def _hear(self, message: object) -> None:
        board, solver = self.board, self.options.solver
        if isinstance(message, Found):
            board.submit(message.plan, message.source)
        elif isinstance(message, Bound):
            solved = abs(message.value - board.value) <= message.tolerance
            board.tighten(board.value if solved else message.value, solver)
        elif isinstance(message, WarmStart):
            self.warm_start = self.warm_start or message
        elif isinstance(message, Done):
            if message.failure:
                board.note(f"the MILP stopped early: {message.failure}")
            self._milp_over.set()
        self._changed.set()

    def _spawn(self, work: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                work()
            except BaseException as error:  # noqa: BLE001 - raised again in the caller's thread
                self._errors.append(error)
            finally:
                self._threads.remove(threading.current_thread())
                self._changed.set()

        thread = threading.Thread(target=guarded, daemon=True)
        self._threads.append(thread)
        thread.start()
