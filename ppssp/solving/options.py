"""The choices a solve takes. Nothing heavy is imported here, because `--help` lists them."""

import math
import os
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real

from ppssp.instances.errors import InputError, suggestion

METHODS = ("auto", "exact", "search")
FORMULATIONS = ("tight",)
SOLVERS = ("highs",)
_MOST_DEFAULT_THREADS = 4
_MOST_THREADS = 256


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_threads() -> int:
    return min(usable_cores(), _MOST_DEFAULT_THREADS)


def require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        hint = suggestion(str(value), choices) or f"; choose from {', '.join(choices)}"
        raise InputError(f"unknown {name} {value!r}{hint}")


def require_number(name: str, value: object, least: float, most: float = math.inf, whole: bool = False) -> None:
    valid = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    if not (valid and least <= value <= most and value != math.inf):  # type: ignore[operator]
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"should be a {'whole ' * whole}number {span}, not {value!r}", name)


@dataclass(frozen=True)
class Options:
    method: str
    formulation: str
    solver: str
    time_limit: float
    gap: float
    threads: int
    seed: int
    iterations: int | None

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_choice("formulation", self.formulation, FORMULATIONS)
        require_choice("solver", self.solver, SOLVERS)
        require_number("the time limit", self.time_limit, 0)
        require_number("the gap", self.gap, 0, 1)
        require_number("threads", self.threads, 1, _MOST_THREADS, whole=True)
        require_number("the seed", self.seed, 0, whole=True)
        if self.iterations is not None:
            require_number("iterations", self.iterations, 0, whole=True)

    @property
    def uses_milp(self) -> bool:
        return self.method in ("auto", "exact")

    @property
    def heuristic(self) -> str:
        return "search"
