"""The interface of whatever runs in a solve."""

from __future__ import annotations

import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, TypeVar

from ppssp.instances.plan import Plan
from ppssp.solving.board import Board
from ppssp.solving.options import Options

Shared = TypeVar("Shared")

_HEAD_START = 0.25  # of the time limit at most: a heuristic's turn when it cannot run beside the MILP
_HEAD_START_PER_JOB = 0.02  # seconds


class Team:
    """What the workers of one solve have in common."""

    def __init__(self, board: Board, options: Options, start: Plan | None = None) -> None:
        self.board, self.options, self.start = board, options, start
        self.workers: list[Worker] = []
        self.loaded: set[str] = set()  # the groups of kernels that can be called without compiling
        self.facts: dict[str, Any] = {}  # for the record of the run
        self.head_start = math.inf
        self._shared: dict[object, Any] = {}
        self._lock = threading.RLock()

    def begin(self) -> None:
        board = self.board
        self.head_start = board.elapsed + min(
            _HEAD_START * board.remaining, _HEAD_START_PER_JOB * len(board.network.jobs)
        )

    def shared(self, make: Callable[[Team], Shared]) -> Shared:
        """The one object that `make` gives for this solve, made when it is first asked for."""
        with self._lock:
            if make not in self._shared:
                self._shared[make] = make(self)
            return self._shared[make]

    def is_through(self, *names: str) -> bool:
        """Whether the workers of these names have finished, or never took part."""
        return all(worker.finished for worker in self.workers if worker.name in names)

    @property
    def awaits_first_plan(self) -> bool:
        return any(each.makes_first_plan and each.ready and not each.finished for each in self.workers)

    def is_at_work(self, kind: type) -> bool:
        """Whether a worker of this kind has its compiled code, and has not finished."""
        return any(isinstance(w, kind) and not w.finished and self.loaded.issuperset(w.kernels) for w in self.workers)

    def heuristic_seconds_left(self) -> float:
        """A heuristic that only supplies the MILP's start must leave it most of the time."""
        board, options = self.board, self.options
        if options.together or not options.uses_milp or options.iterations is not None:
            return board.remaining
        return min(board.remaining, max(self.head_start - board.elapsed, 0.0))


class Worker(ABC):
    """Improves the board's plan or bound in turns. Only one thread at a time calls it, but not always the same one."""

    name: str  # the source of what it puts on the board
    kernels: ClassVar[tuple[str, ...]] = ()  # the groups of compiled code that it waits for
    makes_first_plan: ClassVar[bool] = False

    def __init__(self, team: Team) -> None:
        """Quick, and without compiled code: whatever takes time belongs in `work`."""
        self.team, self.board, self.options = team, team.board, team.options
        self.finished = False
        self.seconds = 0.0  # that it has worked, kept by the scheduler

    def applies(self) -> bool:
        return True

    @property
    def ready(self) -> bool:
        """False while it waits for something that is sure to come."""
        return self.team.loaded.issuperset(self.kernels)

    @property
    def share(self) -> float:
        """Its claim on the threads, where the search's is 1. With 0 it only gets a thread that would be idle."""
        return 1.0

    @abstractmethod
    def work(self, seconds: float) -> None:
        """Work against the board for about this long, and set `finished` if nothing is left to do."""

    def rest(self) -> None:  # noqa: B027
        """Its thread goes to another worker: stop whatever runs on outside `work`."""

    def close(self) -> None:  # noqa: B027
        """The solve is over, perhaps in the middle of a turn: hand in what is left."""


class Stepper(Worker):
    """A worker that is written as one loop, which yields every few milliseconds."""

    _steps: Iterator[None] | None = None
    _turn_began = 0.0

    @abstractmethod
    def steps(self) -> Iterator[None]: ...

    def clock(self) -> float:
        """Its own seconds, the present turn included."""
        return self.seconds + time.monotonic() - self._turn_began

    def work(self, seconds: float) -> None:
        self._steps, self._turn_began = self._steps or self.steps(), time.monotonic()
        for _ in self._steps:
            if time.monotonic() - self._turn_began >= seconds or self.board.finished.is_set():
                return
        self.finished = True
