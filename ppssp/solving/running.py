"""One run from start to finish: check the options, load the compiled code, work, and record the result."""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from ppssp import __version__
from ppssp.instances.errors import InputError
from ppssp.instances.network import Network
from ppssp.instances.obstacles import FORBIDDEN
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.result import Improvement, Result, Run
from ppssp.instances.usage import with_users
from ppssp.instances.variations import uncertain_items
from ppssp.solving.board import Board
from ppssp.solving.coordinator import Coordinator
from ppssp.solving.installed import WITHOUT_SEARCH, import_fault, without_missing_search
from ppssp.solving.options import ALGORITHMS, Options
from ppssp.solving.remote import Remote
from ppssp.solving.scope import require_scopes
from ppssp.solving.simple_bound import simple_bound

_COMPILING = "compiling {name} for this machine; this takes up to a minute, once, and is not charged to the limit"
_MOST_CAUSES = 50
_MOST_LOADING_CREDIT = 1.0  # seconds
_SOLVER_PACKAGES = {"highs": "highspy", "cbc": "cylp"}


def prepare(
    problem: Problem,
    protection: Protection,
    progress: Callable[[Improvement], None] | None = None,
    notify: Callable[[str], None] | None = None,
    **settings: Any,
) -> tuple[Board, Options]:
    """Check the options against the problem, and start the clock. A setting of None takes its default."""
    if not isinstance(problem, Problem):
        raise InputError(f"a Problem is needed, such as ppssp.read(path), not {type(problem).__name__}")
    began, options = time.monotonic(), Options(**{key: each for key, each in settings.items() if each is not None})
    board = Board(Network(problem, protection), began, options.time_limit, options.gap, progress, notify)
    require_scopes(board.network, options)
    settled_parameters(options)
    if options.formulation == "emami" and problem.resources:
        board.note("the emami paper has no resource rows; they are added, because this problem has resources")
    for kind, count in uncertain_items(problem).items():
        if getattr(protection, kind) and not count:
            board.note(f"the gamma for {kind} changes nothing: the problem has no {kind} deviations (see --deviation)")
    for line in _never_selected(board.network):
        board.note(line)
    return board, options


def _never_selected(network: Network) -> Iterator[str]:
    """One line for each cause. What the user has forbidden is no surprise."""
    names = defaultdict(list)
    for each in network.candidates:
        if each.obstacle not in ("", FORBIDDEN):
            names[each.obstacle].append(repr(each.project.name))
    causes = list(names)
    for cause in causes[:_MOST_CAUSES]:
        subject = names[cause][0] if len(names[cause]) == 1 else f"each of {', '.join(names[cause])}"
        yield f"{subject} can never be selected: {cause}"
    if rest := [name for cause in causes[_MOST_CAUSES:] for name in names[cause]]:
        yield f"{len(rest):,} more can never be selected, for causes like those: {', '.join(rest)}"


def run(board: Board, options: Options, start: Plan | None) -> Result:
    board.tighten(simple_bound(board.network), "networks")
    coordinator = Coordinator(board, options, Remote() if options.uses_milp and board.remaining else None)
    interrupted, compile_seconds = False, 0.0
    try:
        start = _offer_first_plans(board, options, start)
        if board.remaining:
            # Only now, so that the MILP's process starts up while numba is imported.
            options = coordinator.options = without_missing_search(options, board.note)
            compile_seconds = load_heuristic(options.heuristic, board.announce)
            board.began += compile_seconds
            # Loading takes most of a second, which would leave a very short limit with no plan at all.
            board.time_limit += min(max(board.elapsed - 0.75 * board.time_limit, 0.0), _MOST_LOADING_CREDIT)
        if board.remaining:
            coordinator.run(start)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        coordinator.shut_down(interrupted)
    if options.heuristic not in ALGORITHMS or options.uses_milp:
        board.tidy()
    return _result(board, options, coordinator, compile_seconds, interrupted)


def _offer_first_plans(board: Board, options: Options, start: Plan | None) -> Plan | None:
    """Offer the user's plan, or else the empty one. Returns the user's if it is valid here."""
    protection = board.network.protection
    if start is not None:
        start = start.model_copy(update={"robust": protection})
        if broken := board.offer(start, "start").broken:
            board.note(f"the start plan is not used, because it breaks a rule: {broken[0]}")
            start = None
    if options.heuristic == "search":
        board.offer(Plan(robust=protection), "nothing selected")
    return start


def load_heuristic(name: str, notify: Callable[[str], None] | None = None) -> float:
    """Load a heuristic's compiled code. Returns the seconds that took if it had to be compiled, else 0."""
    if not name:
        return 0.0
    if fault := import_fault("numba"):
        if notify:
            notify(WITHOUT_SEARCH.format(fault=fault))
        return 0.0
    from ppssp.heuristics.warm_up import exercise_search, warm_up

    began, compiling, errors = time.monotonic(), [], []

    def on_compile() -> None:
        compiling.append(True)
        if notify:
            notify(_COMPILING.format(name=name))

    def load() -> None:
        try:
            if name == "search":
                warm_up(exercise_search, on_compile)
            else:
                from ppssp.heuristics.published import exercise

                warm_up(lambda: exercise(name), on_compile)
        except BaseException as error:  # noqa: BLE001 - raised again below
            errors.append(error)

    # numba swallows a Ctrl-C that arrives while it compiles, so it works in another thread.
    loader = threading.Thread(target=load, daemon=True)
    loader.start()
    while loader.is_alive():
        loader.join(0.05)
    if errors:
        raise errors[0]
    return time.monotonic() - began if compiling else 0.0


def settled_parameters(options: Options) -> dict[str, float]:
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


def _result(board: Board, options: Options, coordinator: Coordinator, compiled: float, interrupted: bool) -> Result:
    packages = ["numba"] * bool(options.heuristic) + ["pyomo", _SOLVER_PACKAGES[options.solver]] * options.uses_milp
    warm_start = coordinator.warm_start
    notes = list(board.notes)
    late = board.status in ("feasible", "unknown") and board.elapsed >= 0.9 * options.time_limit
    if late and not (board.plan and board.plan.projects):
        notes.append(_no_real_plan(board, options))
        board.announce(notes[-1])
    record = Run(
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
        warm_start=warm_start.value if warm_start else None,
        warm_start_accepted=warm_start.accepted if warm_start else None,
        compile_seconds=round(compiled, 3),
        interrupted=interrupted,
        history=tuple(board.history),
    )
    return Result(
        status=board.status,
        objective=None if board.plan is None else board.value,
        bound=board.bound if math.isfinite(board.bound) else None,
        plan=board.plan and with_users(board.network.problem, board.plan),
        robust=board.network.protection,
        breakdown=board.verdict.breakdown if board.verdict else None,
        notes=tuple(notes),
        run=record,
        seconds=round(board.elapsed, 3),
    )


@cache
def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "not installed"
