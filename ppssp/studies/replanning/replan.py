"""replan(): the best plan that keeps what another has done by now."""

import math
from collections.abc import Callable
from datetime import date
from typing import Any

from ppssp.instances.arguments import public
from ppssp.instances.checker import check
from ppssp.instances.errors import require_number
from ppssp.instances.lateness import lateness_notes
from ppssp.instances.limits import MAX_AMOUNT
from ppssp.instances.past import with_whole_tasks
from ppssp.instances.path.coverage import refuse_path
from ppssp.instances.plan import Plan, plan_in
from ppssp.instances.problem import Problem
from ppssp.instances.redating import on_calendar_of, warn_if_undated, with_calendar
from ppssp.instances.result import Requirement, Result
from ppssp.instances.stock import restocked
from ppssp.instances.tolerance import exceeds
from ppssp.instances.usage import with_users
from ppssp.presolve.network import Network
from ppssp.solving.machine.capacity import model_shortfall
from ppssp.solving.options import Options
from ppssp.solving.running import prepare, run
from ppssp.solving.solve import solve
from ppssp.solving.tasks import bound_of
from ppssp.stopping import Event, stoppable
from ppssp.studies.clock import Clock
from ppssp.studies.general import split_keywords
from ppssp.studies.neighbours import closes_gap
from ppssp.studies.replanning.changes import Replan, changes_between
from ppssp.studies.replanning.history import History
from ppssp.studies.replanning.moment import period_of
from ppssp.studies.replanning.staying import MARK, Staying

_RELAXED_SHARE = 2 / 3  # of the time, where stock is left


@public
def replan(
    problem: Problem,
    plan: Plan | Result,
    now: int | str | date,
    *,
    change_cost: float = 0,
    notify: Callable[[str], None] | None = None,
    stop: Event | None = None,
    **keywords: Any,
) -> Replan:
    """Keep what a plan starts and orders before some time, and plan the rest anew.

    Args:
        problem: The problem, with the facts of today.
        plan: The earlier plan, or a result that holds it.
        now: A period, or a date or label of the problem's calendar.
        change_cost: What is taken off for each task of the plan, not yet started, that is moved or dropped.
        notify: Receives each warning as text, from any thread.
        stop: A `threading.Event`. Setting it, like Ctrl-C, returns what has been found so far.
        **keywords: Options of `solve`. The protection is the plan's own unless they say otherwise.

    Returns:
        A result that also lists its `changes`, and has their `change_cost`, a `net_objective` and a `net_bound`.
    """
    plan = plan_in(plan, "replan")
    require_number("the change cost", change_cost, 0, MAX_AMOUNT)
    problem, protection, settings = split_keywords("replan", problem, keywords, plan.robust)
    refuse_path("replan", protection)
    with stoppable(stop):
        clock = Clock()
        warn_if_undated(problem, plan)
        plan = on_calendar_of(problem, plan)
        history = History(problem, plan.model_copy(update={"robust": protection}), period_of(problem, now))
        return _replanned(history, Staying(history, change_cost), settings, clock, notify)


def _replanned(
    history: History, staying: Staying, settings: dict[str, Any], clock: Clock, notify: Callable[[str], None] | None
) -> Replan:
    problem, protection, change_cost = history.problem, history.past.robust, staying.cost
    if history.shortages:
        text = "the past orders leave no fresh {} for what started at time {}"
        conflict = [Requirement(kind="orders", names=each[:1], text=text.format(*each)) for each in history.shortages]
        return Replan(status="infeasible", robust=protection, conflict=tuple(conflict))

    def tell(note: str) -> None:
        if notify and _is_for_users(note):
            notify(note)

    clock.start(Options(**settings), protection, notify)
    found = _best(history, staying, settings, clock, tell)
    fields: dict[str, Any] = dict(found) | {
        "seconds": round(clock.elapsed, 3),
        "notes": tuple(filter(_is_for_users, found.notes)),
        "conflict": tuple(history.reworded(each) for each in found.conflict if MARK not in each.text),
        "bound": None if change_cost else found.bound,
        "net_bound": found.bound,
    }
    if found.plan is None:
        return Replan(**fields)
    new = history.restored(found.plan)
    verdict, charge = check(problem, new), staying.charge(new)
    if verdict.value is None or not verdict.ok:
        raise RuntimeError(f"the replanned plan failed the checker: {verdict.broken[0]}")
    if found.bound is not None:  # the two problems add up the same value in different orders
        net = verdict.value - charge
        fields["net_bound"] = net if found.bound == found.objective else max(found.bound, net)
        fields["bound"] = None if change_cost else fields["net_bound"]
    whole = with_calendar(history.whole_problem, with_whole_tasks(with_users(problem, new), history.whole_plan))
    fields |= {"plan": whole, "objective": verdict.value, "breakdown": verdict.breakdown}
    late = set(lateness_notes(staying.problem, found.plan))
    fields["notes"] = (*(note for note in fields["notes"] if note not in late), *lateness_notes(problem, new))
    return Replan(**fields, changes=tuple(changes_between(history.past, new)), change_cost=charge)


def _is_for_users(note: str) -> bool:
    return repr(MARK)[:-1] not in note


def _best(
    history: History, staying: Staying, settings: dict[str, Any], clock: Clock, notify: Callable[[str], None]
) -> Result:
    """All workers first, with the past orders' sizes left free. If that was a gain, the MILP then fixes them."""
    protection, stocked = history.past.robust, history.stocked(staying.problem)

    def valued(plan: Plan | None) -> tuple[float, Plan | None]:
        plan = plan and restocked(stocked, staying.completed(plan))
        verdict = plan and check(stocked, plan)
        return (verdict.value, plan) if verdict and verdict.ok and verdict.value is not None else (-math.inf, None)

    old = history.unchanged()
    value, plan = valued(old) if old and check(history.rest, old).value is not None else (-math.inf, None)
    goes_on = history.binds_orders and Options(**settings).uses_milp
    goes_on = goes_on and not model_shortfall(Network(stocked, protection), "tight")
    share: dict[str, Any] = {"time_limit": clock.left * (_RELAXED_SHARE if goes_on else 1)}
    first = solve(staying.problem, start=plan, notify=notify, **protection.keywords(), **settings | share)
    if first.status == "infeasible":
        return first
    if (fresh := valued(first.plan))[1] and (plan is None or exceeds(fresh[0], value)):
        value, plan = fresh
    proven = first.status == "optimal" and not history.binds_orders
    if plan is not None and (proven or closes_gap(value, bound_of(first), settings["gap"])):
        return first.model_copy(update={"status": "optimal", "objective": value, "plan": plan})
    if goes_on and clock.left:
        settings = settings | {"method": "exact", "time_limit": clock.left, "only": (), "without": ()}
        board, options = prepare(stocked, protection, **settings)
        board.tighten(bound_of(first), "free orders")
        second = run(board, options, plan)
        record = first.run and second.run and first.run.model_copy(update={"interrupted": second.run.interrupted})
        return second.model_copy(update={"notes": tuple(dict.fromkeys((*first.notes, *second.notes))), "run": record})
    status = "feasible" if plan else "unknown"
    return first.model_copy(update={"status": status, "objective": value if plan else None, "plan": plan})
