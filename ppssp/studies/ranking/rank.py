"""rank(): bound each scenario, nest their selections, and let the MILP go on from there."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from ppssp.instances.arguments import public
from ppssp.instances.checker import check
from ppssp.instances.errors import InputError, require_choice
from ppssp.instances.features import Feature, refuse_beyond
from ppssp.instances.parsing import parse_risk
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem, require_problem, with_risk
from ppssp.instances.ranking import Ranking
from ppssp.instances.result import Improvement, Outcome, Run
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import mean_problem, tables_of
from ppssp.instances.variations import with_choices
from ppssp.models.size import ranking_nonzeros
from ppssp.presolve.network import Network
from ppssp.solving.coverage import MILP_HANDLES
from ppssp.solving.installed import require_packages
from ppssp.solving.machine.capacity import memory_shortfall
from ppssp.solving.options import GENERAL_METHODS, Options, default_threads
from ppssp.solving.parameters import MILP, SCENARIOS
from ppssp.solving.portfolio import Entry
from ppssp.solving.running import load_heuristic, loading_credit, recruit, run_record, working
from ppssp.solving.scheduler import Scheduler
from ppssp.solving.tasks import ScenarioSolves, Threads
from ppssp.solving.team import Team
from ppssp.stopping import Event, stoppable
from ppssp.studies.cluster import cluster
from ppssp.studies.ranking.board import RankingBoard, RankingMilp
from ppssp.studies.ranking.bounds import bounds_by_scenario
from ppssp.studies.ranking.nesting import Nesting


@public
def rank(
    problem: Problem,
    *,
    risk_aversion: float = 0,
    tail: float = 0.05,
    method: str = "auto",
    solver: str = "highs",
    time_limit: float = 60,
    gap: float = 1e-6,
    threads: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    solver_options: Mapping[str, Any] | None = None,
    require: Iterable[str] = (),
    forbid: Iterable[str] = (),
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[Improvement], None] | None = None,
    notify: Callable[[str], None] | None = None,
    stop: Event | None = None,
) -> Ranking:
    """Find one priority list, which is funded from the top as far as each scenario allows.

    Args:
        problem: A problem with scenarios. `with_scenarios` draws some.
        risk_aversion: The objective is this share of the CVaR of the scenarios' values, and the rest of their mean.
        tail: The CVaR is the mean of this worst share of the probability.
        method: `auto`, `exact` for the MILP alone, or `search` for our heuristics and the bounds by scenario.
        solver: As for `solve`.
        time_limit: Seconds of wall time.
        gap: The relative gap at which a ranking counts as optimal.
        threads: The most threads to use.
        seed: The random seed.
        iterations: End each search after so many moves. The same seed then gives the same ranking.
        solver_options: Options for the solver of the ranking's model, by its own names.
        require: Projects that must be selected in every scenario.
        forbid: Projects that must be left out.
        scheduler: The address of a Dask scheduler, on which to find the bounds by scenario side by side.
        workers: Or how many of those to find at once on a local cluster.
        progress: Receives each improvement of the ranking or the bound, from any thread.
        notify: Receives each warning as text, from any thread.
        stop: A `threading.Event`. Setting it, like Ctrl-C, returns what has been found so far.

    Returns:
        The ranking, with a plan for each scenario.
    """
    began, risk = time.monotonic(), parse_risk(risk_aversion, tail)
    if not require_problem(problem).scenarios:
        raise InputError("a ranking needs scenarios: add them to the problem, or give --scenarios")
    require_choice("method for a ranking", method, GENERAL_METHODS)
    settings: dict[str, Any] = {"threads": default_threads() if threads is None else threads, "seed": seed}
    settings |= {"iterations": iterations, "solver_options": solver_options or {}}
    require_packages(options := Options(method, "tight", solver, time_limit, gap, **settings))
    problem = with_choices(problem, require, forbid) if require or forbid else problem
    distinct, numbers = _without_repeats(problem)
    with stoppable(stop):
        board = RankingBoard(with_risk(distinct, risk), Protection(), began, time_limit, gap, progress, notify)
        refuse_beyond(MILP_HANDLES, "a ranking", board.network.features)
        facts = _work(board, options, scheduler, workers)
        facts |= {"interrupted": True} if board.stop.requested and not board.settled else {}
        return _ranking(problem, risk, board, numbers, run_record(options, facts, board.history))


def _without_repeats(problem: Problem) -> tuple[Problem, list[int]]:
    """Equal scenarios can have the same plan, so they become one. Also, for each scenario, which one it becomes."""
    tables, firsts, numbers = tables_of(problem), dict[object, int](), []
    rows = np.hstack([tables.benefits, *tables.factors.values(), *tables.limits.values()])
    for row, scenario in zip(rows, problem.scenarios, strict=True):
        numbers.append(firsts.setdefault((row.tobytes(), repr(scenario.durations)), len(firsts)))
    if len(firsts) == len(numbers):
        return problem, numbers
    kept = (problem.scenarios[k] for k in np.unique(numbers, return_index=True)[1])
    chances = np.bincount(numbers, tables.probabilities).tolist()
    scenarios = tuple(each.model_copy(update={"probability": p}) for each, p in zip(kept, chances, strict=True))
    return problem.model_copy(update={"scenarios": scenarios}), numbers


def _work(board: RankingBoard, options: Options, scheduler: str | None, workers: int | None) -> dict[str, Any]:
    """Returns the MILP's facts for the record."""
    nonzeros, (first, per_second), limit = ranking_nonzeros(board.network), MILP.ranking_nonzeros, options.time_limit
    fits = nonzeros <= first + per_second * limit and not memory_shortfall(nonzeros, "ranking's")
    board.has_milp = options.method == "exact" or (options.uses_milp and fits)
    if options.method == "exact":
        return _solve_model(board, options)
    solves, counted = ScenarioSolves(board.problem, options), not options.timed
    threads = 1 if counted else options.threads
    board.began += load_heuristic(options, Protection(), board.announce, wait=solves.are_large)
    board.time_limit += loading_credit(board.elapsed, limit)
    with cluster(scheduler, 1, workers, board.note) if scheduler or workers else nullcontext() as pool:
        seconds = min(SCENARIOS.bounding_share * limit, board.remaining)
        bounds, alone = bounds_by_scenario(board.problem, solves, seconds, pool or Threads(threads))
    board.tighten(-math.inf if bounds.min() == -math.inf else board.objective(bounds), "wait and see")
    nesting = Nesting(board, solves, bounds, options.seed)
    nesting.build(alone, min(SCENARIOS.nesting_shares[board.has_milp] * limit, board.remaining), threads)

    def polish(threads: int, passes: float) -> dict[str, Any]:
        while passes > 0 and board.remaining > solves.least_seconds / 2:
            seconds = min(SCENARIOS.polishing_share * limit, board.remaining)
            passes = passes - 1 if nesting.polish(seconds, threads) else 0
        return {}

    if not board.has_milp:
        return polish(threads, 2 if counted else math.inf)
    if threads == 1:
        return polish(1, 1) | _solve_model(board, options)
    jobs: list[Callable[[], dict[str, Any]]] = [
        lambda: _solve_model(board, options),
        lambda: polish(threads - 1, math.inf),
    ]
    return {key: fact for _, facts in Threads(2).run(lambda job: job(), jobs) for key, fact in facts.items()}


def _solve_model(board: RankingBoard, options: Options) -> dict[str, Any]:
    with working(team := Team(board, replace(options, method="exact", iterations=None))):
        if board.remaining:
            recruit(team, [Entry(RankingMilp)])
            Scheduler(team).run()
    return team.facts


def _ranking(problem: Problem, risk: Risk, board: RankingBoard, numbers: list[int], run: Run) -> Ranking:
    board.close()
    bound = board.bound + 0.0 if math.isfinite(board.bound) else None
    found = Ranking(board.status, None, bound, risk=risk, notes=tuple(board.notes), run=run)
    if board.plans:
        chances, values = tables_of(problem).probabilities.tolist(), board.values[numbers].tolist()
        rows = list(zip(problem.scenarios, numbers, chances, values, strict=True))
        found = replace(
            found,
            objective=board.value + 0.0,
            ranking=_in_order(problem, board.plans),
            plans={each.name: board.plans[number] for each, number, _, _ in rows},
            outcomes=tuple(Outcome(name=each.name, probability=p, value=value) for each, _, p, value in rows),
        )
        if not (verdict := check(problem, found, found.objective)).ok:
            raise RuntimeError(f"the ranking failed the checker: {verdict.broken[0]}")
    return replace(found, seconds=round(board.elapsed, 3))


def _in_order(problem: Problem, plans: Sequence[Plan]) -> tuple[str, ...]:
    """By the smallest selection that has them. Those that no scenario tells apart go by the most that they earn."""
    sizes = defaultdict[str, float](lambda: math.inf)
    for plan in {id(each): each for each in plans}.values():
        for name in plan.projects:
            sizes[name] = min(sizes[name], len(plan.projects))
    network = Network(mean_problem(problem), added=Feature.SCENARIOS)
    worth = {each.project.name: network.value_range(each)[1] for each in network.possible}
    names = [each.name for each in problem.projects]
    return tuple(sorted(names, key=lambda name: (sizes[name], -worth.get(name, -math.inf))))
