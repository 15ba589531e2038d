"""What we ask of a solver and what we take from it, whichever it is."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ppssp.instances.series import Floats


@dataclass(frozen=True)
class Request:
    seconds: float
    gap: float = 0.0
    seed: int = 0
    start: Floats | None = None  # a value for every column
    heuristics: bool = True  # off when our own search supplies the plans


@dataclass
class Listener:
    """Calls made while the solver runs, by those solvers that allow it."""

    on_solution: Callable[[Floats], None] = lambda x: None
    on_bound: Callable[[float], None] = lambda bound: None
    on_start: Callable[[bool], None] = lambda accepted: None
    better_solution: Callable[[float], Floats | None] = lambda value: None
    should_stop: Callable[[], bool] = lambda: False

    def first_incumbent(self, value: float, start: float) -> None:
        """The proof that a start was taken. A better one, as presolve may find, says nothing either way."""
        if (same := math.isclose(value, start, rel_tol=1e-7, abs_tol=1e-6)) or value < start:
            self.on_start(same)


@dataclass(frozen=True)
class Outcome:
    """`bound` is +inf if none is proven, and -inf if infeasibility is."""

    solution: Floats | None = None
    bound: float = math.inf
