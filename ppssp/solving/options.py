"""The choices a solve takes. Nothing heavy is imported here, because `--help` lists them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ppssp.instances.errors import InputError, require_choice, require_number
from ppssp.models import solvers
from ppssp.solving.machine.container import cpu_quota

if TYPE_CHECKING:
    from ppssp.solving.functions.function import Function

ALGORITHMS = ("kumar-ga", "kumar-ts", "naderi-ica", "naderi-sa", "naderi-ga", "shadrokh-ga", "martinez-nsga2")
HEURISTICS = ("search", *ALGORITHMS)
METHODS = ("auto", "exact", *HEURISTICS)
GENERAL_METHODS = ("auto", "exact", "search")  # those that take every rule
FRONT_METHODS = (*GENERAL_METHODS, "martinez-nsga2")
FORMULATIONS = ("tight", "kumar", "naderi", "martinez", "shadrokh", "emami")
SOLVERS = tuple(solvers.SOLVERS)
_MOST_DEFAULT_THREADS = 4
_MOST_THREADS = 256


def parameter_value(text: str) -> float | str:
    """A number if it reads as one, and otherwise a word. The algorithm judges which it takes."""
    try:
        return float(text)
    except ValueError:
        return text.strip()


def option_value(text: str) -> bool | int | float | str:
    """A solver's option as it was typed. Solvers tell whole numbers from others."""
    if isinstance(value := parameter_value(text), float):
        return int(value) if text.strip().lstrip("+-").isdigit() else value
    return {"true": True, "false": False}.get(value.lower(), value)


def worker_names(given: str | Iterable[str], key: str) -> tuple[str, ...]:
    """A list of names, or one text with commas or plus signs between them."""
    if not isinstance(given, Iterable):
        raise InputError(f"should name workers, not be {given!r}", key)
    names = given.replace("+", ",").split(",") if isinstance(given, str) else given
    return tuple(dict.fromkeys(str(name).strip() for name in names))


def usable_cores() -> int:
    """A container's quota is rounded down: past it, all threads are paused."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(int(min(cores, cpu_quota())), 1)


def default_threads() -> int:
    return min(usable_cores(), _MOST_DEFAULT_THREADS)


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    formulation: str = "tight"
    solver: str = "highs"
    time_limit: float = 60
    gap: float = 1e-6
    threads: int = field(default_factory=default_threads)
    seed: int = 0
    iterations: int | None = None
    warm_start: "str | Function | None" = None
    parameters: Mapping[str, float | str] = field(default_factory=dict)
    only: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    solver_options: Mapping[str, Any] = field(default_factory=dict)
    solver_log: bool | str | os.PathLike[str] = False

    def __post_init__(self) -> None:
        for key in ("only", "without"):
            object.__setattr__(self, key, worker_names(getattr(self, key), key))
        require_choice("method", self.method, METHODS)
        require_choice("formulation", self.formulation, FORMULATIONS)
        require_choice("solver", self.solver, SOLVERS)
        require_number("the time limit", self.time_limit, 0)
        require_number("the gap", self.gap, 0, 1)
        require_number("threads", self.threads, 1, _MOST_THREADS, whole=True)
        require_number("the seed", self.seed, 0, whole=True)
        if self.iterations is not None:
            require_number("iterations", self.iterations, 0, whole=True)
        if self.warm_start is not None:
            if isinstance(self.warm_start, str):
                require_choice("warm start", self.warm_start, HEURISTICS)
            if self.method in HEURISTICS and self.method != self.warm_start:
                raise InputError(f"the method {self.method} takes no warm start; use the method exact")
        if self.parameters and self.heuristic not in ALGORITHMS:
            raise InputError("only a paper's algorithm takes parameters")
        if not (isinstance(self.solver_options, Mapping) and all(isinstance(key, str) for key in self.solver_options)):
            raise InputError("should be a dictionary by name, such as {'presolve': 'off'}", "solver options")
        if not isinstance(self.solver_log, bool | str | os.PathLike):
            raise InputError(f"should be True or a file's name, not {self.solver_log!r}", "the solver's log")
        if (self.solver_options or self.solver_log) and not self.uses_milp:
            raise InputError(f"the method {self.method} runs no solver, so it takes no solver options and has no log")

    @property
    def heuristic(self) -> str:
        """The heuristic that runs, if any."""
        return str(self.warm_start or "") or {"auto": "search", "exact": ""}.get(self.method, self.method)

    @property
    def uses_milp(self) -> bool:
        """Naming a formulation or a solver beside a heuristic makes that heuristic its warm start."""
        named = self.formulation != "tight" or self.solver != "highs" or self.warm_start is not None
        return named or self.method in ("auto", "exact")

    @property
    def together(self) -> bool:
        """Whether our search stays at work while the MILP runs, rather than only supplying its start."""
        return self.method == "auto" and self.heuristic == "search"

    @property
    def timed(self) -> bool:
        """Whether the clock may steer the work. With `iterations` it may not, so that a seed repeats a run."""
        return self.iterations is None

    @property
    def waits_for_compiling(self) -> bool:
        return not (self.together and self.timed)

    def stops(self, by_own_rule: bool, steps: int) -> bool:
        """Whether a paper's algorithm is done: `iterations` replaces its own stopping rule."""
        return by_own_rule if self.iterations is None else steps >= self.iterations
