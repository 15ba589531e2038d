"""What we ask of a solver and what we take from it, whichever it is."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from ppssp.instances.errors import InputError, suggestion
from ppssp.instances.series import Floats


@dataclass(frozen=True)
class Request:
    seconds: float
    gap: float = 0.0
    seed: int = 0
    start: Floats | None = None  # a value for every column
    heuristics: bool = True  # off when our own search supplies the plans
    options: Mapping[str, Any] = field(default_factory=dict)  # the user's, which overrule ours
    logs: bool = False  # to standard output


@dataclass
class Listener:
    """Calls made while the solver runs, by those solvers that allow it."""

    on_solution: Callable[[Floats], None] = lambda x: None
    on_bound: Callable[[float], None] = lambda bound: None
    on_start: Callable[[bool], None] = lambda accepted: None
    better_solution: Callable[[float], Floats | None] = lambda value: None
    should_stop: Callable[[], bool] = lambda: False
    on_nodes: Callable[[int], None] = lambda count: None  # those after the root; called before `on_bound`

    def first_incumbent(self, value: float, start: float) -> None:
        """The proof that a start was taken. A better one, as presolve may find, says nothing either way."""
        if (same := math.isclose(value, start, rel_tol=1e-7, abs_tol=1e-6)) or value < start:
            self.on_start(same)


@dataclass(frozen=True)
class Outcome:
    """`bound` is +inf if none is proven, and -inf if infeasibility is."""

    solution: Floats | None = None
    bound: float = math.inf
    duals: Floats | None = None  # of an LP's rows, from HiGHS


def require_option(solver: str, name: str, known: Collection[str], misleading: Collection[str]) -> None:
    """The `misleading` options would make the solver's bound or its "infeasible" untrue of the model."""
    if name in misleading:
        raise InputError(f"{name!r} is not taken, because the solver's bound would no longer hold", "solver options")
    if name not in known:
        raise InputError(f"{solver} has no option {name!r}{suggestion(name, known)}", "solver options")


def refused_value(solver: str, name: str, value: object) -> InputError:
    return InputError(f"{solver} does not take {value!r} for {name!r}", "solver options")
