"""solve(): one call and one Result for every method."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ppssp.instances.parsing import parse_protection
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.result import Improvement, Result
from ppssp.instances.variations import with_choices
from ppssp.solving.conflicts.search import ConflictSearch
from ppssp.solving.running import prepare, run
from ppssp.stopping import Event, stoppable


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    formulation: str = "tight",
    solver: str = "highs",
    time_limit: float = 60,
    gap: float = 1e-6,
    threads: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    start: Plan | None = None,
    warm_start: str | Callable[[Problem, float, int], Any] | None = None,
    parameters: Mapping[str, float | str] | None = None,
    only: Iterable[str] = (),
    without: Iterable[str] = (),
    gamma_benefit: float = 0,
    gamma_use: float = 0,
    gamma_duration: float = 0,
    duration_model: str = "task",
    require: Iterable[str] = (),
    forbid: Iterable[str] = (),
    progress: Callable[[Improvement], None] | None = None,
    notify: Callable[[str], None] | None = None,
    stop: Event | None = None,
) -> Result:
    """Find a checked plan and a valid bound within `time_limit` seconds.

    `only` and `without` choose among the workers by name; `workers(problem)` lists them.
    `progress` receives each improvement of the plan or the bound, and `notify` each warning, from any thread.
    Ctrl-C returns the best so far, and so does setting `stop`, which is a `threading.Event`.
    """
    protection = parse_protection(gamma_benefit, gamma_use, gamma_duration, duration_model)
    settings: dict[str, Any] = {
        "method": method,
        "formulation": formulation,
        "solver": solver,
        "time_limit": time_limit,
        "gap": gap,
    }
    settings |= {"threads": threads, "seed": seed, "iterations": iterations}
    settings |= {"warm_start": warm_start, "parameters": parameters, "only": only, "without": without}
    if require or forbid:
        problem = with_choices(problem, require, forbid)
    with stoppable(stop):
        board, options = prepare(problem, protection, progress, notify, **settings)
        result = run(board, options, start)
        if result.status != "infeasible":
            return result
        conflict = ConflictSearch(problem, protection, options, board.unspent).find()
        return result.model_copy(update={"conflict": conflict, "seconds": round(board.elapsed, 3)})
