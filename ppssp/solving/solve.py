"""solve(): one call and one Result for every method."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ppssp.formats.files import FilePath
from ppssp.instances.arguments import public
from ppssp.instances.errors import InputError
from ppssp.instances.parsing import parse_protection, parse_risk, under_risk
from ppssp.instances.plan import Plan, plan_in
from ppssp.instances.problem import Problem
from ppssp.instances.result import Improvement, Result
from ppssp.instances.variations import with_choices
from ppssp.solving.conflicts.search import ConflictSearch
from ppssp.solving.running import prepare, run
from ppssp.stopping import Event, stoppable

_NO_PLAN_FOR_ALL = "no one plan holds in enough of the scenarios; a higher --risk lets it fail in more of them"


@public
def solve(
    problem: Problem | Any,
    *,
    method: str = "auto",
    formulation: str = "tight",
    solver: str = "highs",
    time_limit: float = 60,
    gap: float = 1e-6,
    threads: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    start: Plan | Result | None = None,
    warm_start: str | Callable[[Problem, float, int], Any] | None = None,
    parameters: Mapping[str, float | str] | None = None,
    solver_options: Mapping[str, Any] | None = None,
    solver_log: bool | FilePath = False,
    only: Iterable[str] = (),
    without: Iterable[str] = (),
    gamma_benefit: float = 0,
    gamma_use: float = 0,
    gamma_duration: float = 0,
    duration_model: str = "task",
    risk_aversion: float = 0,
    tail: float = 0.05,
    risk: float = 0,
    scenarios: int = 0,
    distribution: Any = None,
    correlation: float | Mapping[str, float] = 0,
    observed: Any = None,
    require: Iterable[str] = (),
    forbid: Iterable[str] = (),
    progress: Callable[[Improvement], None] | None = None,
    notify: Callable[[str], None] | None = None,
    stop: Event | None = None,
) -> Result:
    """Find a checked plan and a valid bound within a time limit.

    Args:
        problem: A `Problem`, or a model from `build_model` with any linear changes. The model gets the solution's
            values.
        method: `auto` runs all the workers, `exact` the MILP alone, and `search` our heuristics alone. The papers'
            algorithms are `kumar-ga`, `kumar-ts`, `naderi-ica`, `naderi-sa`, `naderi-ga`, `shadrokh-ga` and
            `martinez-nsga2`.
        formulation: `tight`, or a paper's: `kumar`, `naderi`, `martinez`, `shadrokh` or `emami`. A model keeps its own.
        solver: `highs`, `cbc`, or where installed `scip` or `gurobi`.
        time_limit: Seconds of wall time.
        gap: The relative gap at which a plan counts as optimal.
        threads: The most threads to use. The default is the usable cores, up to 4.
        seed: The random seed.
        iterations: End each search after so many moves. The same seed then gives the same plan.
        start: A plan, or a result that holds one, to begin from.
        warm_start: A heuristic to run before the MILP: a method's name, or `function(problem, time_limit, seed)`.
        parameters: The parameters of a paper's algorithm, by name.
        solver_options: Options for the solver, by its own names. They overrule ours.
        solver_log: A file for the solver's own log, or True for standard error.
        only: The workers to use, by name. `workers` lists them.
        without: The workers to leave out.
        gamma_benefit: How many selected projects may lose their `benefit_deviation`. Each Γ may be fractional.
        gamma_use: How many tasks may use their `uses_deviation` more at any one time.
        gamma_duration: The protection against overruns, which `duration_model` gives its meaning.
        duration_model: `task` stretches each task, `shared` keeps one buffer on every `after`, and `path` lets any Γ
            tasks overrun.
        risk_aversion: With scenarios, the objective is this share of the CVaR, and the rest of the mean.
        tail: The CVaR is the mean of this worst share of the probability.
        risk: The most probability of the scenarios in which the plan may break a rule.
        scenarios: Draw so many from the deviations. The result's `sample` then has the plan's figures on fresh ones.
        distribution: Of those draws, as for `stress`.
        correlation: Likewise.
        observed: Likewise.
        require: Projects that must be selected.
        forbid: Projects that must be left out.
        progress: Receives each improvement of the plan or the bound, from any thread.
        notify: Receives each warning as text, from any thread.
        stop: A `threading.Event`. Setting it, like Ctrl-C, returns what has been found so far.

    Returns:
        The result. For a model, its status, objective and bound are the model's.

    Raises:
        InputError: If an option is wrong, or the chosen method does not cover the problem.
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
    settings |= {"solver_options": solver_options, "solver_log": solver_log}
    start = None if start is None else plan_in(start, "start from")
    attitude = parse_risk(risk_aversion, tail, risk)
    if not scenarios and (distribution is not None or correlation or observed is not None):
        raise InputError(
            "a distribution, a correlation and observations apply only to drawn scenarios; give --scenarios N"
        )
    if is_model(problem):
        from ppssp.solving.changed.running import solve_model

        if require or forbid:
            raise InputError("with a model, require or forbid a project by model.selected[name].fix(1) or .fix(0)")
        if scenarios or attitude != parse_risk():
            raise InputError(
                "a model keeps the scenarios and the risk that it was built with; give them to build_model"
            )
        with stoppable(stop):
            return solve_model(problem, protection, start, progress, notify, **settings)
    if require or forbid:
        problem = with_choices(problem, require, forbid)
    with stoppable(stop):
        if scenarios:
            from ppssp.robust.sampling import Sampler
            from ppssp.solving.sampled import solve_sampled

            if protection != parse_protection():
                raise InputError("drawn scenarios take no gamma; use --risk-aversion and --risk")
            sampler = Sampler(problem, distribution, correlation, observed, seed)
            return solve_sampled(problem, sampler, scenarios, attitude, start, progress, notify, **settings)
        board, options = prepare(under_risk(problem, attitude), protection, progress, notify, **settings)
        result = run(board, options, start)
        if result.status != "infeasible":
            return result
        if problem.scenarios:
            return result.model_copy(update={"notes": (*result.notes, _NO_PLAN_FOR_ALL)})
        conflict = ConflictSearch(problem, protection, options, board.unspent).find()
        return result.model_copy(update={"conflict": conflict, "seconds": round(board.elapsed, 3)})


def is_model(given: object) -> bool:
    """Told without importing Pyomo, which the caller's process may never need."""
    return hasattr(given, "component_data_objects")
