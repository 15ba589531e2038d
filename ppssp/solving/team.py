"""The interface of a worker, and what the workers of one solve have in common."""

from __future__ import annotations

import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Set
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ppssp.bounds.path.scenario import harmful_overruns, scenario
from ppssp.instances.features import Feature
from ppssp.instances.plan import Plan, Protection
from ppssp.kernels.arrays import Array
from ppssp.presolve.dropping import without_rules
from ppssp.presolve.network import Network
from ppssp.presolve.outline import Outline
from ppssp.presolve.side_rows import SideRow
from ppssp.solving.board import Board
from ppssp.solving.installed import compiler_fault
from ppssp.solving.options import Options
from ppssp.solving.parameters import SCHEDULER
from ppssp.solving.pool import Incumbent, Pool

if TYPE_CHECKING:
    from ppssp.models.compiled import UsersMatrix


class Team:
    def __init__(self, board: Board, options: Options, start: Plan | None = None) -> None:
        self.board, self.options, self.start = board, options, start
        self.workers: list[Worker] = []
        self.loaded: set[str] = set()  # the groups of kernels that can be called without compiling
        self.facts: dict[str, Any] = {}  # for the record of the run
        self.incumbents: list[Incumbent] = []  # flushed whenever a worker finishes, and at the end
        self.head_start = math.inf
        self._pools: dict[tuple[int, frozenset[str]], Pool] = {}  # by their number of side rows, and what they drop
        self._lock = threading.Lock()

    def begin(self) -> None:
        board = self.board
        by_size = SCHEDULER.head_start_per_task * len(board.network.jobs)
        self.head_start = board.elapsed + min(SCHEDULER.head_start * board.remaining, by_size)

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.board.network)

    def pool(self, side_rows: tuple[SideRow, ...], drops: Set[str] = frozenset()) -> Pool:
        """Under `path` it holds one scenario of overruns, which is how a method for timetables relaxes that model."""
        network = self.board.network
        with self._lock:
            if (key := (len(side_rows), dropped := frozenset(network.features.keys() & drops))) not in self._pools:
                if relaxed := Feature.PATH in network.features:
                    network = scenario(self.outline, harmful_overruns(self.outline, self.board.plan))
                if relaxed and network.infeasible:
                    self.board.tighten(-math.inf, "presolve")
                    network = scenario(self.outline, ())
                if dropped:
                    network = Network(without_rules(network.problem, dropped), network.protection, self.board.added)
                pool = Pool(self.board, self.options.timed, network, side_rows, relaxed, on_trial=bool(dropped))
                self._pools[key] = pool
                self.incumbents.append(pool)
            return self._pools[key]

    @property
    def searches(self) -> list[Worker]:
        """The compiled searches whose plans are valid as they come."""
        return [] if compiler_fault() else [each for each in self.workers if each.makes_moves]

    @property
    def centre(self) -> Plan | None:
        """The plan for a neighbourhood search to begin from."""
        return self.board.plan

    def users_matrix(self) -> UsersMatrix | None:
        """What the MILP is to solve in place of our own model."""
        return None

    @property
    def awaits_first_plan(self) -> bool:
        return any(each.makes_first_plan and each.ready and not each.is_done for each in self.workers)

    def heuristic_seconds_left(self) -> float:
        """A heuristic that only supplies the MILP's start must leave it most of the time."""
        board, options = self.board, self.options
        left = max(board.remaining - max((each.reserve for each in self.incumbents), default=0.0), 0.0)
        if options.together or not options.uses_milp or not options.timed:
            return left
        return min(left, max(self.head_start - board.elapsed, 0.0))

    def flush(self) -> None:
        for each in self.incumbents:
            each.flush()


class Worker(ABC):
    """Improves the board's plan or bound in turns. Only one thread at a time calls it, but not always the same one.

    It takes part only if it declares every feature of the problem. It states those in `handles` exactly. It drops or
    weakens those in `relaxes`: its bound must then still hold, and the checker judges its plans.
    """

    name: str  # for `--only` and `--without`, and the source of what it puts on the board
    handles: Set[str] = frozenset()
    relaxes: Set[str] = frozenset()
    drops: Set[str] = frozenset()  # those of `relaxes` that are taken out of the problem in its pool
    kernels: ClassVar[tuple[str, ...]] = ()  # the groups of compiled code that it waits for
    path_kernels: ClassVar[tuple[str, ...]] = ()  # those under the `path` model, if they differ
    makes_first_plan: ClassVar[bool] = False
    makes_moves: ClassVar[bool] = False  # it is a search for plans, which ends by itself after `iterations` moves
    repeatable: ClassVar[bool] = True  # no clock steers it when `iterations` is given

    def __init__(self, team: Team, copy: int = 0) -> None:
        """Quick, and without compiled code: whatever takes time belongs in `work`."""
        self.team, self.board, self.options, self.network = team, team.board, team.options, team.board.network
        self.copy, self.groups = copy, self.kernels_under(self.network.protection)
        self.finished = False
        self.share = 1.0  # its first claim on the threads, set by the portfolio
        self.most_standing = 1.0  # multiplies that in its opening, or while it leads; set there too
        self.seconds = 0.0  # that its finished turns took, kept by the scheduler
        self.reached = -math.inf  # the best value that a search has found without starting from another's plan
        self.turn_began: float | None = None

    @classmethod
    def kernels_under(cls, protection: Protection) -> tuple[str, ...]:
        return (protection.by_path and cls.path_kernels) or cls.kernels

    def clock(self) -> float:
        """Its own seconds, the present turn included."""
        began = self.turn_began
        return self.seconds + (0.0 if began is None else time.monotonic() - began)

    def obstacle(self) -> str:
        """Why it cannot work on this problem although it takes every feature, or nothing if it can."""
        return ""

    def drawback(self) -> str:
        """Why it would not pay here. Naming it in `only` overrules this."""
        return ""

    def join(self) -> None:  # noqa: B027
        """It will take part."""

    def stand_aside(self, why: str) -> None:  # noqa: B027
        """It will not take part."""

    @property
    def is_done(self) -> bool:
        return self.finished or self.board.finished.is_set()

    @property
    def ready(self) -> bool:
        """False while it waits for something that is sure to come."""
        return self.team.loaded.issuperset(self.groups) and (self.makes_first_plan or not self.team.awaits_first_plan)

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
    _began = 0.0
    _ended = False
    side_rows: tuple[SideRow, ...] = ()  # those that its present loop knows

    @property
    def _outdated(self) -> bool:
        """One that handles side rows begins again when the board has more of them."""
        return Feature.SIDE_ROWS in self.handles and self.side_rows is not self.board.side_rows

    @property
    def finished(self) -> bool:
        return self._ended and not self._outdated

    @finished.setter
    def finished(self, ended: bool) -> None:
        self._ended = ended

    @abstractmethod
    def steps(self) -> Iterator[None]: ...

    @property
    def pool(self) -> Pool:
        return self.team.pool(self.side_rows, self.drops)

    def found(self, starts: Array, value: float) -> None:
        self.pool.found(starts, value, self.name)

    def best_starts(self) -> Array | None:
        return self.pool.best_starts()

    def seed(self, stream: int = 0) -> np.random.SeedSequence:
        return np.random.SeedSequence(self.options.seed, spawn_key=(stream, self.copy))

    def tighten_above(self, bound: float, cutoff: float) -> None:
        """`bound` holds for the plans above `cutoff`, and those up to it are no better than the board's."""
        self.board.tighten(bound if bound > cutoff else self.board.value, self.name)

    def seconds_left(self) -> float:
        """Of its own, if it goes on getting as much of a thread as it has so far."""
        duty = (self.clock() + 0.2) / (self.board.elapsed - self._began + 0.2)
        return self.team.heuristic_seconds_left() * min(duty, 1.0)

    def work(self, seconds: float) -> None:
        end, moves = time.monotonic() + seconds, self.options.iterations
        if self._outdated:
            self._steps, self._ended, self.side_rows = None, False, self.board.side_rows
        if self._steps is None:
            self._steps, self._began = self.steps(), self._began or self.board.elapsed
            if moves is not None and not self.makes_moves:
                self._steps = islice(self._steps, SCHEDULER.least_steps + moves // SCHEDULER.moves_per_step)
        for _ in self._steps:
            if not self.team.heuristic_seconds_left():
                break
            if time.monotonic() >= end or self._outdated:
                return
        self.team.flush()
        self.finished = True
