"""One run from start to finish: check the options, load the compiled code, work, and record the result."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from ppssp.bounds.makespan.workload import least_end
from ppssp.bounds.path.critical import critical_bound
from ppssp.bounds.simple import simple_bound
from ppssp.instances.arguments import require_keywords
from ppssp.instances.checker import check_scenarios
from ppssp.instances.errors import MOST_ALIKE, some_of
from ppssp.instances.features import refuse_beyond
from ppssp.instances.lateness import lateness_notes
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem, require_problem, risk_of
from ppssp.instances.redating import on_calendar_of, with_calendar
from ppssp.instances.result import Improvement, Outcome, Result, Run, WorkerRecord
from ppssp.instances.scenarios import tables_of
from ppssp.instances.usage import with_users
from ppssp.instances.variations import uncertain_items
from ppssp.models.solvers import SOLVERS
from ppssp.presolve.idle import Simplification
from ppssp.presolve.network import Network
from ppssp.presolve.obstacles import FORBIDDEN
from ppssp.presolve.outline import Outline
from ppssp.presolve.reductions import VALUE_RANGE
from ppssp.presolve.scenarios import Equivalent
from ppssp.presolve.structure import closing_project
from ppssp.solving.board import Board
from ppssp.solving.compiling.loading import LOADED, await_kernels, request_kernels
from ppssp.solving.coverage import require_scopes
from ppssp.solving.functions.function import Function, as_warm_start
from ppssp.solving.installed import WITHOUT_SEARCH, compiler_fault, require_packages
from ppssp.solving.machine.garbage import collect_if_grown
from ppssp.solving.options import ALGORITHMS, Options
from ppssp.solving.portfolio import Entry, assemble, entries_of
from ppssp.solving.scheduler import Scheduler
from ppssp.solving.team import Team
from ppssp.version import __version__

_COMPILING = "compiling the search for this machine in the background, once; it joins the MILP when it is ready"
_NOT_COMPILED = (
    "this result was made without the search, which is not compiled yet; the next solve goes on compiling, "
    "and `ppssp compile` finishes that in about a minute"
)
_MOST_NAMES = 20
_MOST_LOADING_CREDIT, _FIRST_TURN = 1.0, 0.2  # seconds


def prepare(
    problem: Problem,
    protection: Protection,
    progress: Callable[[Improvement], None] | None = None,
    notify: Callable[[str], None] | None = None,
    board_type: type[Board] = Board,
    **settings: Any,
) -> tuple[Board, Options]:
    """Check the options against the problem, and start the clock. A setting of None takes its default."""
    require_problem(problem)
    require_keywords("solve", settings, [each.name for each in fields(Options)])
    settings["warm_start"] = as_warm_start(settings.get("warm_start"))
    began, options = time.monotonic(), Options(**{key: each for key, each in settings.items() if each is not None})
    board = board_type(problem, protection, began, options.time_limit, options.gap, progress, notify)
    require_scopes(board.network, options)
    settled_parameters(options)
    entries_of(options)
    if options.formulation == "emami" and problem.resources:
        board.note("the emami paper has no resource rows; they are added, because this problem has resources")
    if options.formulation == "emami" and protection.duration and protection.duration_model == "task":
        board.note("the emami paper protects durations by a shared buffer; for that, add --duration-model shared")
    for kind, count in uncertain_items(problem).items() if protection != Protection() else ():
        if getattr(protection, kind) and not count:
            board.note(f"the gamma for {kind} changes nothing: the problem has no {kind} deviations (see --deviation)")
    for line in (*_never_selected(board.network), *board.network.unmet_quotas):
        board.note(line)
    return board, options


def _never_selected(network: Network) -> Iterator[str]:
    """One line for each cause. What the user has forbidden is no surprise."""
    names = defaultdict(list)
    for each in network.candidates:
        if each.obstacle not in ("", FORBIDDEN):
            names[each.obstacle].append(repr(each.project.name))
    causes = list(names)
    for cause in causes[:MOST_ALIKE]:
        subject = names[cause][0] if len(names[cause]) == 1 else f"each of {some_of(names[cause], _MOST_NAMES)}"
        yield f"{subject} can never be selected: {cause}"
    if rest := [name for cause in causes[MOST_ALIKE:] for name in names[cause]]:
        yield f"{len(rest):,} more can never be selected, as `ppssp inspect` shows: {some_of(rest, _MOST_NAMES)}"


def run(board: Board, options: Options, start: Plan | None, entries: list[Entry] | None = None) -> Result:
    """`entries` replaces the method's own part of the portfolio."""
    collect_if_grown()
    entries = entries_of(options) if entries is None else entries
    if simpler := simplification(board, options):
        start = offer_start(board, start)
        working_board = board.for_simpler(simpler.problem, simpler.offset)
        done, teams = _finish(working_board, options, start and simpler.simplified(start), entries)
        board.conclude(done, done.plan and simpler.restored(done.plan))
    else:
        board, teams = _finish(board, options, start, entries)
    return result_of(board, options, teams[-1].facts | {"workers": records(teams)}, missed_search(teams[-1]))


def simplification(board: Board, options: Options) -> Simplification | Equivalent | None:
    """Without idle rules or scenarios. A paper's method, a user's and the MILP alone get the problem as stated."""
    ours = (
        options.heuristic == "search"
        and options.formulation == "tight"
        and not isinstance(options.warm_start, Function)
    )
    if not ours or board.network.problem is not board.problem:
        return None
    if board.problem.scenarios:
        return Equivalent.of(board.problem, board.network.features)
    return simpler if (simpler := Simplification(board.network)).problem is not board.problem else None


def _finish(board: Board, options: Options, start: Plan | None, entries: list[Entry]) -> tuple[Board, list[Team]]:
    teams = [_work(board, options, start, entries)]
    while board.needs_higher_cap and board.unspent:
        board = board.with_higher_cap()
        teams.append(_work(board, options, None, entries))
    if options.heuristic not in ALGORITHMS or options.uses_milp:
        board.tidy()
    return board, teams


def _work(board: Board, options: Options, start: Plan | None, entries: list[Entry]) -> Team:
    """Until the board closes."""
    bound_by_presolve(board)
    team = Team(board, options, offer_first_plans(board, options, start))
    with working(team):
        if board.remaining:
            recruit(team, entries)
            _hurry_first_plan(team)
            get_kernels(team, board)
            team.begin()
            Scheduler(team).run()
    return team


def _hurry_first_plan(team: Team) -> None:
    """Where not even the empty plan is valid, the first plan does not wait for the other workers' code to load."""
    for worker in (each for each in team.workers if each.makes_first_plan and team.board.plan is None):
        if team.options.together and not compiler_fault() and request_kernels(worker.groups):
            began = time.monotonic()
            worker.work(_FIRST_TURN)
            worker.seconds += time.monotonic() - began


def bound_by_presolve(board: Board) -> None:
    if VALUE_RANGE.applies((network := board.network).features):
        end = least_end(network) if not network.infeasible and closing_project(network) else 0
        board.tighten(simple_bound(network, end), "presolve")
        if network.protection.by_path:
            board.tighten(critical_bound(Outline(network)), "presolve")


@contextmanager
def working(team: Team) -> Iterator[None]:
    """However the work ends, its last plans are handed in and its board is closed."""
    board = team.board
    try:
        yield
    except KeyboardInterrupt:  # from a callback, or from a signal handler of the caller's own
        board.stop.request()
    finally:
        board.finished.set()
        team.flush()
        for worker in team.workers:
            worker.close()
        board.close()
    if board.stop.requested and not board.settled:
        team.facts["interrupted"] = True


def recruit(team: Team, entries: list[Entry]) -> None:
    options = team.options
    if options.method == "search" and not options.uses_milp:
        scope = {feature for entry in entries for feature in entry.worker.handles | entry.worker.relaxes}
        refuse_beyond(scope, "the search", team.board.network.features)
    for worker, why in assemble(team, entries):
        if not why:
            worker.join()
        elif worker.name in options.only:
            team.board.note(f"the worker {worker.name} takes no part: {why}")
        else:
            worker.stand_aside(why)


def records(teams: list[Team]) -> tuple[WorkerRecord, ...]:
    seconds: dict[str, float] = defaultdict(float)
    for worker in (worker for team in teams for worker in team.workers):
        seconds[worker.name] += worker.clock()
    gains = {worker.name: vars(worker.board.gains[worker.name]) for team in teams for worker in team.workers}
    return tuple(
        WorkerRecord(name=name, seconds=round(spent, 3), **{k: v for k, v in gains[name].items() if k != "closed"})
        for name, spent in seconds.items()
    )


def missed_search(team: Team) -> list[str]:
    if team.loaded is not LOADED or all(LOADED.issuperset(each.groups) for each in team.workers if each.makes_moves):
        return []
    return [WITHOUT_SEARCH.format(fault=fault) if (fault := compiler_fault()) else _NOT_COMPILED]


def _groups(options: Options, by_worker: Iterable[tuple[str, ...]]) -> set[str]:
    return {group for groups in by_worker for group in groups} | ({options.heuristic} & set(ALGORITHMS))


def _load(groups: set[str], wait: bool, warn: Callable[[str], None], announce: Callable[[str], None]) -> float | None:
    """The seconds spent waiting for a compilation; None where numba is missing or does not work."""
    seconds = 0.0
    if wait and not compiler_fault():
        seconds = await_kernels(groups, announce)
    elif not (compiler_fault() or request_kernels(groups) or compiler_fault()):
        announce(_COMPILING)
    if not LOADED.issuperset(groups) and (fault := compiler_fault()):
        warn(WITHOUT_SEARCH.format(fault=fault))
        return None
    return seconds


def get_kernels(team: Team, board: Board) -> None:
    """`board` is the one whose clock and notes the user sees."""
    options = team.options
    if not (groups := _groups(options, (each.groups for each in team.workers))):
        return
    if (seconds := _load(groups, options.waits_for_compiling, board.note, board.announce)) is None:
        require_packages(options)
        team.workers[:] = [worker for worker in team.workers if not worker.groups]
        return
    team.loaded = LOADED
    if options.waits_for_compiling:
        team.facts["compile_seconds"] = round(seconds, 3)
        board.began += seconds
    board.time_limit += loading_credit(board.elapsed, board.time_limit)


def loading_credit(elapsed: float, time_limit: float) -> float:
    """Loading takes most of a second, which would leave a very short limit with no plan at all."""
    return min(max(elapsed - 0.75 * time_limit, 0.0), _MOST_LOADING_CREDIT)


def offer_first_plans(board: Board, options: Options, start: Plan | None) -> Plan | None:
    """Offer the user's plan, or else the empty one. Returns the user's if it is valid here."""
    start = offer_start(board, start)
    if options.heuristic == "search":
        board.offer(Plan(robust=board.network.protection), "nothing selected")
    return start


def offer_start(board: Board, start: Plan | None) -> Plan | None:
    if start is None:
        return None
    update: dict[str, Any] = {"robust": board.network.protection, "now": None, "began": {}}
    if broken := board.offer(start := on_calendar_of(board.problem, start).model_copy(update=update), "start").broken:
        board.note(f"the start plan is not used, because it breaks a rule: {broken[0]}")
    return None if broken else start


def load_heuristic(
    options: Options, protection: Protection, notify: Callable[[str], None] | None = None, wait: bool = False
) -> float:
    """Get the compiled code, and return the seconds spent waiting for a compilation. `auto` waits only if told to."""
    if not (groups := _groups(options, (each.worker.kernels_under(protection) for each in entries_of(options)))):
        return 0.0
    tell = notify or (lambda message: None)
    return _load(groups, wait or options.waits_for_compiling, tell, tell) or 0.0


def settled_parameters(options: Options) -> dict[str, float | str]:
    """A paper's algorithm's parameters, with the paper's values where none is given."""
    if options.heuristic not in ALGORITHMS:
        return {}
    from ppssp.heuristics import published

    return published.ALGORITHMS[options.heuristic].settle(options.parameters)


def _no_real_plan(board: Board, options: Options) -> str:
    ways = [f"allow more than {options.time_limit:g} s (--time-limit)"]
    ways += ["use --method auto"] * (options.method != "auto") + ["give a plan to begin from (--start)"]
    besides = " but the empty one" if board.plan else ""
    return f"time ran out before any plan{besides} was found: {', or '.join(ways)}"


def result_of(board: Board, options: Options, facts: dict[str, Any], more_notes: list[str]) -> Result:
    notes = [*board.notes, *more_notes, *(lateness_notes(board.problem, board.plan) if board.plan else ())]
    late = board.status in ("feasible", "unknown") and board.elapsed >= 0.9 * options.time_limit
    if late and not (board.plan and board.plan.projects):
        notes.append(_no_real_plan(board, options))
        board.announce(notes[-1])
    return Result(
        status=board.status,
        objective=None if board.plan is None else board.sign * board.value + 0.0,
        bound=board.sign * board.bound + 0.0 if math.isfinite(board.bound) else None,
        plan=board.plan and with_calendar(board.problem, with_users(board.problem, board.plan)),
        robust=board.network.protection,
        breakdown=board.verdict.breakdown if board.verdict else None,
        notes=tuple(notes),
        run=run_record(options, facts, board.history),
        risk=risk_of(board.problem),
        outcomes=outcomes_in(board.problem, board.plan) if board.plan else (),
        seconds=round(board.elapsed, 3),
    )


def run_record(options: Options, facts: dict[str, Any], history: Iterable[Improvement]) -> Run:
    packages = ["numba"] * bool(options.heuristic) + ["pyomo", SOLVERS[options.solver].package] * options.uses_milp
    return Run(
        method=options.method,
        formulation=options.formulation if options.uses_milp else None,
        solver=options.solver if options.uses_milp else None,
        versions={"ppssp": __version__, **{name: _version(name) for name in packages}},
        seed=options.seed,
        threads=options.threads,
        time_limit=options.time_limit,
        gap_limit=options.gap,
        iterations=options.iterations,
        parameters=settled_parameters(options),
        warm_start_method=options.heuristic if options.uses_milp and options.heuristic else None,
        solver_options=dict(options.solver_options),
        only=options.only,
        without=options.without,
        **facts,
        history=tuple(history),
    )


def outcomes_in(problem: Problem, plan: Plan) -> tuple[Outcome, ...]:
    if not problem.scenarios or (found := check_scenarios(problem, plan, tables := tables_of(problem))[1]) is None:
        return ()
    rows = enumerate(zip(problem.scenarios, tables.probabilities.tolist(), found.values.tolist(), strict=True))
    return tuple(
        Outcome(
            name=each.name, probability=chance, value=value, broken=tuple(n for n, f in found.faults.items() if f[k])
        )
        for k, (each, chance, value) in rows
    )


@cache
def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "not installed"
