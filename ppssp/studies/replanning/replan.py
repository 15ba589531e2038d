"""replan(): the best plan that keeps what another has done by now."""

import math
import time
from collections.abc import Callable
from datetime import date
from typing import Any

from ppssp.instances.checker import check
from ppssp.instances.errors import InputError, require_number
from ppssp.instances.limits import MAX_AMOUNT
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.result import Requirement, Result
from ppssp.instances.sequencing.scope import refuse_path
from ppssp.instances.stock import restocked
from ppssp.instances.tolerance import ROUNDING, exceeds
from ppssp.instances.usage import with_users
from ppssp.solving.machine.capacity import model_shortfall
from ppssp.solving.options import Options
from ppssp.solving.running import load_heuristic, prepare, run
from ppssp.solving.solve import solve
from ppssp.studies.general import split_keywords
from ppssp.studies.replanning.changes import Replan, changes_between
from ppssp.studies.replanning.history import History
from ppssp.studies.replanning.moment import period_of
from ppssp.studies.replanning.staying import MARK, Staying

_RELAXED_SHARE = 2 / 3  # of the time, where stock is left


def replan(
    problem: Problem,
    plan: Plan,
    now: int | str | date,
    *,
    change_cost: float = 0,
    notify: Callable[[str], None] | None = None,
    **keywords: Any,
) -> Replan:
    """Keep what `plan` starts and orders before `now`, and plan the rest anew. `problem` holds the facts of today.

    `change_cost` is taken off for each task of the plan, not yet started, that is moved or dropped. Other keywords are
    those of `solve`; the protection is the plan's own unless they say otherwise.
    """
    if not isinstance(plan, Plan):
        raise InputError(f"a Plan is needed, such as result.plan or ppssp.read_plan(path), not {type(plan).__name__}")
    require_number("the change cost", change_cost, 0, MAX_AMOUNT)
    problem, protection, settings = split_keywords("replan", problem, keywords, plan.robust)
    refuse_path("replan", protection)
    history = History(problem, plan.model_copy(update={"robust": protection}), period_of(problem, now))
    if history.shortages:
        text = "the past orders leave no fresh {} for what started at time {}"
        conflict = [Requirement(kind="orders", names=each[:1], text=text.format(*each)) for each in history.shortages]
        return Replan(status="infeasible", robust=protection, conflict=tuple(conflict))

    def tell(note: str) -> None:
        if notify and _is_for_users(note):
            notify(note)

    load_heuristic(Options(**settings), protection, notify)
    began, staying = time.monotonic(), Staying(history, change_cost)
    found = _best(history, staying, settings, tell)
    fields: dict[str, Any] = dict(found) | {
        "seconds": round(time.monotonic() - began, 3),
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
    fields |= {"plan": with_users(problem, new), "objective": verdict.value, "breakdown": verdict.breakdown}
    return Replan(**fields, changes=tuple(changes_between(plan, new)), change_cost=charge)


def _is_for_users(note: str) -> bool:
    return repr(MARK)[:-1] not in note


def _best(history: History, staying: Staying, settings: dict[str, Any], notify: Callable[[str], None]) -> Result:
    """All workers first, with the past orders' sizes left free. If that was a gain, the MILP then fixes them."""
    began, protection, stocked = time.monotonic(), history.past.robust, history.stocked(staying.problem)

    def valued(plan: Plan | None) -> tuple[float, Plan | None]:
        plan = plan and restocked(stocked, staying.completed(plan))
        verdict = plan and check(stocked, plan)
        return (verdict.value, plan) if verdict and verdict.ok and verdict.value is not None else (-math.inf, None)

    old = history.unchanged()
    value, plan = valued(old) if old and check(history.rest, old).value is not None else (-math.inf, None)
    goes_on = history.binds_orders and Options(**settings).uses_milp
    share = {"time_limit": settings["time_limit"] * (_RELAXED_SHARE if goes_on else 1)}
    first = solve(staying.problem, start=plan, notify=notify, **protection.keywords(), **settings | share)
    if first.status == "infeasible":
        return first
    if (fresh := valued(first.plan))[1] and (plan is None or exceeds(fresh[0], value)):
        value, plan = fresh
    if plan is not None and first.bound is not None:
        closed = first.bound - value <= max(settings["gap"], ROUNDING) * max(abs(first.bound), abs(value))
        if closed or (first.status == "optimal" and not history.binds_orders):
            return first.model_copy(update={"status": "optimal", "objective": value, "plan": plan})
    if goes_on and not (first.run and first.run.interrupted):
        left = max(settings["time_limit"] - (time.monotonic() - began), 0.0)
        settings = settings | {"method": "exact", "time_limit": left}
        board, options = prepare(stocked, protection, **settings)
        if not model_shortfall(board.network, "tight"):
            board.tighten(math.inf if first.bound is None else first.bound, "free orders")
            second = run(board, options, plan)
            notes = tuple(dict.fromkeys((*first.notes, *second.notes)))
            return second.model_copy(update={"notes": notes, "run": first.run})
    status = "feasible" if plan else "unknown"
    return first.model_copy(update={"status": status, "objective": value if plan else None, "plan": plan})
