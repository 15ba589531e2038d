"""Whole solves as tasks, which run side by side in threads or on a cluster."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.result import Result
from ppssp.instances.scenarios import without_scenarios
from ppssp.models.size import estimated_nonzeros
from ppssp.presolve.network import Network
from ppssp.solving.compiling.loading import LOADED
from ppssp.solving.options import Options
from ppssp.solving.parameters import SCENARIOS
from ppssp.solving.running import prepare, run
from ppssp.stopping import current_stop

Item = TypeVar("Item")
Answer = TypeVar("Answer")


@dataclass(frozen=True, eq=False)
class Task:
    problem: Problem
    keywords: Mapping[str, Any]
    protection: Protection = field(default_factory=Protection)
    start: Plan | None = None
    bound: float = math.inf  # known from another solve
    first_plan_limit: float = 0.0


def solve_task(task: Task) -> Result:
    board, options = prepare(task.problem, task.protection, **task.keywords)
    board.tighten(task.bound, "a looser problem")
    board.first_plan_limit = task.first_plan_limit
    return run(board, options, task.start)


def bound_of(result: Result) -> float:
    return -math.inf if result.status == "infeasible" else math.inf if result.bound is None else result.bound


class Runner(Protocol):
    @property
    def slots(self) -> int: ...

    def run(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[tuple[Item, Answer]]: ...


@dataclass(frozen=True)
class Threads:
    slots: int

    def run(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[tuple[Item, Answer]]:
        """Each thread sees the caller's request to stop."""
        with ThreadPoolExecutor(self.slots) as pool:
            futures = [(item, pool.submit(copy_context().run, work, item)) for item in items]
            yield from ((item, future.result()) for item, future in futures)


class ScenarioSolves:
    """Short solves of a problem's scenarios, each on one thread."""

    def __init__(self, problem: Problem, options: Options) -> None:
        network, self._options = Network(without_scenarios(problem)), options
        self.are_large = estimated_nonzeros(network) > SCENARIOS.most_for_proofs
        self.least_seconds = SCENARIOS.least_seconds[0] + SCENARIOS.least_seconds[1] * len(network.jobs)

    def keywords(self, seconds: float) -> dict[str, Any]:
        options = self._options
        searching = options.method == "search" or (self.are_large and "annealing" in LOADED)
        method = {"method": "search"} if searching else {"solver": options.solver}
        return (
            method
            | {key: getattr(options, key) for key in ("seed", "gap", "iterations")}
            | {
                "threads": 1,
                "time_limit": seconds,
            }
        )

    def each(
        self, keys: Sequence[Item], problem_of: Callable[[Item], Problem], seconds: float, runner: Runner
    ) -> Iterator[tuple[Item, Result]]:
        """In this order, for as long as the seconds last."""
        end, waiting, stop = time.monotonic() + seconds, list(keys), current_stop()
        while waiting and not stop.requested and (left := end - time.monotonic()) > 0:
            if left < self.least_seconds / 2 and len(waiting) < len(keys):
                return
            width = runner.slots
            keywords = self.keywords(min(max(left / math.ceil(len(waiting) / width), self.least_seconds), left))
            wave, waiting = {Task(problem_of(key), keywords): key for key in waiting[:width]}, waiting[width:]
            yield from ((wave[task], result) for task, result in runner.run(solve_task, wave))
