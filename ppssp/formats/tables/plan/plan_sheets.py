"""A plan or a result as tables, and back."""

from typing import Any

from ppssp.formats.documents import result_from
from ppssp.formats.files import FilePath
from ppssp.formats.tables.cells.values import is_number, name_text
from ppssp.formats.tables.cells.writing import Rows, rows_of
from ppssp.formats.tables.files.sources import read_grids
from ppssp.formats.tables.headings.keys import Column, header_position
from ppssp.formats.tables.headings.layouts import GAMMAS, ORDERS, RISK, SCHEDULE, SELECTION
from ppssp.formats.tables.headings.merges import spread_merged_cells
from ppssp.formats.tables.headings.opening import open_table
from ppssp.formats.tables.headings.table import Row, Table, settle_decimals
from ppssp.formats.tables.headings.totals import is_named_total
from ppssp.formats.tables.plan.plan_dates import period_names, read_dates, warn_of_edited_dates, with_dates
from ppssp.formats.tables.plan.plan_edits import compare_with_schedule
from ppssp.formats.tables.plan.plan_sequence import WAITS_FOR, sequence_in, with_sequence
from ppssp.instances.dating import dated
from ppssp.instances.errors import InputError, warn
from ppssp.instances.plan import TableDates, with_table_dates
from ppssp.instances.problem import Problem
from ppssp.instances.records import order_records, project_records, task_records
from ppssp.instances.result import Result

_NAMES = ("project", "task", "mode", "material", WAITS_FOR)
_LONGEST_LIST = 30_000


def flat_plan(result: Result, problem: Problem | None) -> Rows:
    """One table: a row for each task, then one for each order with its time under `start`."""
    orders = order_records(result.plan) if result.plan else []
    rows = [{"start": each["time"], "material": each["material"], "quantity": each["quantity"]} for each in orders]
    return _schedule(result, problem, rows)


def plan_sheets(result: Result, problem: Problem | None) -> dict[str, Rows]:
    summary = {key: getattr(result, key) for key in ("status", "objective", "bound", "gap", "seconds")}
    summary |= result.breakdown.model_dump() if result.breakdown else {}
    reword = dated(problem) if problem else str
    lines = [*summary.items(), *(("note", reword(each)) for each in result.notes)]
    lines += [("conflict", reword(each.text)) for each in result.conflict]
    sheets = {"summary": [["figure", "value"], *map(list, lines)]}
    if problem and result.plan:
        sheets["projects"] = rows_of(
            _escaped(with_dates(project_records(problem, result.plan), problem, result.plan)), ["project"]
        )
    sheets["schedule"] = _schedule(result, problem, [])
    if result.outcomes:
        sheets["scenarios"] = rows_of(result.records(of="scenarios"))
    if result.plan and result.plan.orders:
        orders = [each | {"serves": each["serves"][:_LONGEST_LIST]} for each in order_records(result.plan)]
        sheets["orders"] = rows_of(_escaped(with_dates(orders, problem, result.plan)))
    return sheets


def _schedule(result: Result, problem: Problem | None, more: list[dict[str, Any]]) -> Rows:
    if result.plan is None:
        return rows_of([{"status": result.status}], SCHEDULE.keys[:3])
    robust = result.plan.robust
    protection = dict(zip(GAMMAS, (robust.benefit, robust.use, robust.duration), strict=True))
    shown = protection | {"duration_model": robust.duration_model} if any(protection.values()) or robust.by_path else {}
    shown |= dict(zip(RISK, result.plan.risk.model_dump().values(), strict=True)) if result.plan.risk else {}
    shown |= {"now": result.plan.now} if result.plan.now else {}
    tasks = with_sequence(task_records(result.plan, problem), result.plan)
    records = [each | shown for each in with_dates([*tasks, *more], problem, result.plan)]
    return rows_of(_escaped(records), SCHEDULE.keys[:3])


def _escaped(records: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [
        {key: name_text(value) if key in _NAMES and value else value for key, value in each.items()} for each in records
    ]


def read_result(path: FilePath, problem: Problem | None = None) -> Result:
    """The plan alone: its stated objective is not read, so that a schedule edited by hand can be checked."""
    grids = read_grids(path)
    schedules = [open_table(grid, SCHEDULE) for grid in grids if header_position(grid, SCHEDULE) is not None]
    orders = [open_table(grid, ORDERS) for grid in grids if header_position(grid, ORDERS) is not None]
    if len(schedules) != 1:
        raise InputError("a plan needs exactly one table with the columns 'project', 'task' and 'start'")
    _drop_totals(schedules[0], "task")
    read_dates(schedules[0], "start", problem)
    if problem is None:
        warn_of_edited_dates(schedules[0])
    for table in orders:
        _drop_totals(table, "time")
        read_dates(table, "time", problem)
    settle_decimals([*schedules, *orders], None)
    document: dict[str, Any] = {"projects": {}, "orders": [_order(row, "time") for each in orders for row in each.rows]}
    named, dates = period_names(schedules[0], "start"), TableDates({}, {})
    order_dates = [read(row, "from") for each in orders for read in [period_names(each, "time")] for row in each.rows]
    for row in schedules[0].rows:
        if row.read("status") in ("infeasible", "unknown"):
            return result_from({"status": row.read("status")})
        robust: dict[str, Any] = {key.removeprefix("gamma_"): row.number_in(Column(key)) or 0 for key in GAMMAS}
        if any(robust.values()) or row.read("duration_model") == "path":
            robust |= {"duration_model": row.read("duration_model") or "task"}
            if document.setdefault("robust", robust) != robust:
                raise InputError("the protection differs from that of the rows above", row.place())
        if risk := {key: each for name, key in RISK.items() if (each := row.plain_number(Column(name))) is not None}:
            document["risk"] = {key: float(each) for key, each in risk.items()}
        if row.read("now") is not None:
            document["now"] = _needed(row, "now", whole=True)
        if row.read("material") is not None:
            document["orders"].append(_order(row, "start"))
            order_dates.append(named(row, "from"))
            continue
        starts = document["projects"].setdefault(row.name("project"), {})
        if row.name("task") in starts:
            raise InputError("this task is listed twice", row.place(Column("task")))
        starts[row.name("task")] = _needed(row, "start", whole=True)
        if opens := named(row, "from"):
            end = is_number(row.raw(Column("end")))
            dates.tasks[row.name("project"), row.name("task")] = (
                opens,
                named(row, "to"),
                round(_needed(row, "end", False)) if end else None,
            )
        document.setdefault("sequence", []).extend(sequence_in(row))
        if (mode := row.read("mode")) is not None:
            document.setdefault("modes", {}).setdefault(row.name("project"), {})[row.name("task")] = mode
    for grid in grids:
        if grid is not schedules[0].grid and header_position(grid, SELECTION) is not None:
            # It holds the user's own columns too, so those that are not used get no warning.
            spread_merged_cells(selection := Table(grid, SELECTION))
            compare_with_schedule(selection, schedules[0])
    dates.orders.update({k: name for k, name in enumerate(order_dates) if name})
    result = result_from(document)
    return result.model_copy(update={"plan": result.plan and with_table_dates(result.plan, dates)})


def _drop_totals(table: Table, needed: str) -> None:
    """A real row has something under `needed`, whatever its name."""
    name = Column(table.layout.keys[0])
    totals = {row.number for row in table.rows if row.raw(Column(needed)) is None and is_named_total(row.raw(name))}
    for number in sorted(totals):
        warn(f"{table.place(number)} is a total and is not read")
    table.rows = [row for row in table.rows if row.number not in totals]


def _order(row: Row, when: str) -> dict[str, Any]:
    return {
        "material": row.name("material"),
        "time": _needed(row, when, True),
        "quantity": _needed(row, "quantity", False),
    }


def _needed(row: Row, key: str, whole: bool) -> float:
    value = row.number_in(Column(key))
    if value is None or (whole and not isinstance(value, int)):
        raise InputError(f"the {key} should be a {'whole ' * whole}number", row.place(Column(key)))
    return value
