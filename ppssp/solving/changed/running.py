"""One solve of a changed model, from reading it to leaving the solution in it."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ppssp.instances.errors import InputError, some_of
from ppssp.instances.limits import MAX_AMOUNT
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.redating import on_calendar_of
from ppssp.instances.result import Improvement, ModelRecord, Result
from ppssp.models.changed.completion import Completion
from ppssp.models.changed.reading import ChangedModel, read_model
from ppssp.models.changed.side_rows import SideRows
from ppssp.models.duals import SUPPLY_FAMILIES
from ppssp.solving.changed.boards import ModelBoard, SideBoard
from ppssp.solving.changed.exchange import ModelTeam
from ppssp.solving.machine.garbage import collect_if_grown
from ppssp.solving.modelling import load_solution, rule_note
from ppssp.solving.parameters import CHANGED, SCHEDULER
from ppssp.solving.portfolio import Entry, entries_of
from ppssp.solving.remote_worker import RemoteWorker
from ppssp.solving.running import (
    bound_by_presolve,
    get_kernels,
    missed_search,
    offer_first_plans,
    prepare,
    records,
    recruit,
    result_of,
    working,
)
from ppssp.solving.scheduler import Scheduler
from ppssp.solving.team import Team

_MOST_NAMED = 3


def solve_model(
    model: Any,
    protection: Protection,
    start: Plan | None,
    progress: Callable[[Improvement], None] | None,
    notify: Callable[[str], None] | None,
    **settings: Any,
) -> Result:
    began = time.monotonic()
    collect_if_grown()  # on the clock, because a large model makes it slow
    changed = read_model(model)
    network, rows = changed.original.formulation.network, SideRows(changed, CHANGED.most_side_entries)
    if protection not in (Protection(), network.protection) or settings["formulation"] not in (
        "tight",
        changed.original.name,
    ):
        raise InputError(
            "a model keeps the formulation and the gammas that it was built with; give them to build_model"
        )
    # Naming a paper's formulation beside a heuristic would ask for the MILP too, and that is not meant here.
    settings["formulation"] = "tight" if settings["method"] not in ("auto", "exact") else changed.original.name
    board, options = prepare(network.problem, network.protection, progress, notify, ModelBoard, **settings)
    assert isinstance(board, ModelBoard)
    options = replace(options, formulation=changed.original.name) if options.uses_milp else options
    board.began, completion = began, Completion(changed, lambda: board.stop.requested)
    if completion.is_unbounded():
        raise InputError("it has no limit, because some variable can grow without end; bound it", "the objective")
    problem = rows.with_resources(_without_replaced_limits(changed) if rows.are_all else network.problem)
    side = SideBoard(problem, network.protection, began, options.time_limit, options.gap)
    side.attach(completion, rows)
    board.attach(completion, side.resolution)
    helpers = Team(side, options)
    team = ModelTeam(board, options, helpers, rows.are_all)
    side.report_to(team.repair.hear)
    _work(team, side, _first_plans(board, start))
    return _result(team)


def _first_plans(board: ModelBoard, start: Plan | None) -> Plan | None:
    """The user's start goes to the model first, because it may break a rule that is switched off there."""
    if start is None:
        return None
    start = on_calendar_of(board.problem, start).model_copy(update={"robust": board.network.protection, "began": {}})
    if broken := board.offer(start, "start").broken:
        board.note(f"the start plan is not used as it is: {broken[0]}")
    return start


def _work(team: ModelTeam, side: SideBoard, start: Plan | None) -> None:
    board, options, helpers, changed = team.board, team.options, team.helpers, team.board.changed
    entries = entries_of(options)
    remote = [entry for entry in entries if issubclass(entry.worker, RemoteWorker)]
    # Our other bounds say nothing of such a model, so only the search and what guides it take part.
    compiled = [e for e in entries if e not in remote and (changed.only_narrows or e.in_search or not options.together)]
    for name in sorted(set(options.only) - {entry.worker.name for entry in (*remote, *compiled)}):
        board.note(f"the worker {name} takes no part: its bound holds only while rows are added, and nothing else")
    with working(team), working(helpers):
        if not options.timed:  # when a row is first broken depends on the clock
            side.tell_of(np.ones(len(side.rows.families), np.bool_))
        bound_by_presolve(side)
        helpers.start = offer_first_plans(side, options, start)
        if board.remaining:
            recruit(helpers, compiled)
            if remote:
                recruit(team, remote if team.searches else [_with_more_time(entry) for entry in remote])
            get_kernels(helpers, board)
            side.began, side.time_limit = board.began, board.time_limit
            helpers.begin()
            team.begin()
            if remote and not changed.keeps_objective:  # the search's plans are then no more than starts
                side.time_limit = side.elapsed + SCHEDULER.head_start * board.remaining
            Scheduler(team, helpers.workers).run()


def _with_more_time(entry: Entry) -> Entry:
    return entry._replace(share=CHANGED.solver_share, makespan_share=CHANGED.solver_share)


def _without_replaced_limits(changed: ChangedModel) -> Problem:
    """A supply whose rows are all switched off is unlimited for the search, which has the side rows instead."""

    def supplies(rows: list[Any]) -> set[str]:
        known = (row for row in rows if row.parent_component() is not None)
        indices = (row.index() for row in known if row.parent_component().local_name in SUPPLY_FAMILIES)
        return {index[0] if isinstance(index, tuple) else index for index in indices}

    problem = changed.original.formulation.network.problem
    if not (off := supplies(changed.switched_off)) or not (lifted := off - supplies(changed.rows[: changed.kept])):
        return problem
    changes = {
        kind: tuple(each.model_copy(update={key: MAX_AMOUNT}) if each.name in lifted else each for each in parts)
        for kind, key, parts in (("resources", "capacity", problem.resources), ("budgets", "limit", problem.budgets))
    }
    return problem.model_copy(update=changes)


def _result(team: ModelTeam) -> Result:
    board, options, changed = team.board, team.options, team.board.changed
    if board.plan is not None:
        load_solution(board.completion, board.plan, board.solution)
    facts = team.helpers.facts | team.facts | {"workers": records([team.helpers, team])}
    if not team.facts.get("interrupted"):
        facts.pop("interrupted", None)
    notes = [*team.helpers.board.notes, *missed_search(team.helpers), *_notes(board)]
    for note in _notes(board):
        board.announce(note)
    result = result_of(board, options, facts, notes)
    record = ModelRecord(
        added_rows=len(changed.rows) - changed.kept,
        added_variables=len(changed.variables) - len(changed.original.lower),
        rows_switched_off=len(changed.switched_off),
        objective_replaced=not changed.keeps_objective,
        sense="maximise" if changed.sign > 0 else "minimise",
        **result.model_dump(include={"status", "objective", "bound"}),
    )
    return result.model_copy(update={"changed_model": record})


def _notes(board: ModelBoard) -> list[str]:
    changed = board.changed
    if board.verdict and board.verdict.broken:
        return [rule_note(board.verdict.broken)]
    if board.status == "infeasible" and (added := changed.rows[changed.kept :]):
        names = list(dict.fromkeys(row.parent_component().name for row in added))
        return [f"no plan keeps both the problem's rules and the added rows ({some_of(names, _MOST_NAMED)})"]
    return []
