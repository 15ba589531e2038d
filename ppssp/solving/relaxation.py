"""The bound of a formulation's LP relaxation, by which researchers compare formulations."""

import contextlib
import math
import queue
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ppssp.instances.arguments import public
from ppssp.instances.display import Records, Tabular
from ppssp.instances.errors import InputError
from ppssp.instances.parsing import parse_protection
from ppssp.instances.path.coverage import refuse_path
from ppssp.instances.problem import Problem, require_problem
from ppssp.presolve.network import Network
from ppssp.solving.coverage import require_scopes
from ppssp.solving.machine.capacity import model_shortfall
from ppssp.solving.options import Options
from ppssp.solving.process.messages import Assignment, Bound, Done
from ppssp.solving.process.remote import Remote


@dataclass(frozen=True, repr=False)
class LpBound(Tabular):
    """An LP bound with its dual values.

    Attributes:
        bound: The LP's optimum.
        duals: By resource or budget, for each period, what the bound gains from one more unit in that period. It is
            empty if the LP was not solved.
    """

    bound: float
    duals: dict[str, list[float]]

    def tables(self) -> dict[str, Records]:
        """The table `duals`, with a row for each supply and period."""
        rows = ((name, t, dual) for name, duals in self.duals.items() for t, dual in enumerate(duals))
        return {"duals": [{"supply": name, "period": t, "dual": dual} for name, t, dual in rows]}

    def to_dict(self) -> dict[str, Any]:
        """As `ppssp bound --duals --json` prints it."""
        return {"lp_bound": self.bound if math.isfinite(self.bound) else None, "duals": self.duals}


@public
def lp_bound(
    problem: Problem,
    formulation: str = "tight",
    *,
    solver: str = "highs",
    time_limit: float = 60,
    solver_options: Mapping[str, Any] | None = None,
    duals: bool = False,
    **gammas: Any,
) -> Any:
    """The optimum of a formulation's LP relaxation, after our presolve and before any cut of the solver's.

    Args:
        problem: The problem to bound.
        formulation: `tight`, or a paper's.
        solver: `highs`, `cbc`, `scip` or `gurobi`.
        time_limit: Seconds of wall time.
        solver_options: Options for the solver, by its own names.
        duals: Whether to give each supply's dual values too. They come from HiGHS.
        **gammas: The protection, as for `solve`.

    Returns:
        The bound, which is -inf if the LP is infeasible and +inf if it was not solved in time. With `duals`, an
            `LpBound` that holds it.
    """
    deadline = time.monotonic() + time_limit
    options = Options("exact", formulation, solver, time_limit, solver_options=solver_options or {})
    network = Network(require_problem(problem), parse_protection(**gammas))
    require_scopes(network, options)
    if duals:
        refuse_path("a dual by period", network.protection)
    if duals and (solver != "highs" or formulation == "martinez"):
        raise InputError("duals by period need the solver highs, and a formulation with time indices")
    if shortfall := model_shortfall(network, formulation):
        raise InputError(shortfall)
    remote, answers = Remote(), queue.SimpleQueue[object]()
    try:
        remote.begin(Assignment(problem, network.protection, options, deadline, relaxed=True, duals=duals), answers.put)
        answer = _next_answer(answers, time_limit + 1)
    except queue.Empty:
        answer = Bound(math.inf)
    finally:
        remote.release(grace=0.2)
    if isinstance(answer, Done):
        raise RuntimeError(f"the LP could not be solved: {answer.failure}")
    assert isinstance(answer, Bound)
    return LpBound(answer.value, answer.duals) if duals else answer.value


def _next_answer(answers: "queue.SimpleQueue[object]", seconds: float) -> object:
    """In short waits, because Windows holds Ctrl-C back until a wait ends."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(queue.Empty):
            return answers.get(timeout=0.05)
    return answers.get_nowait()
