"""Reading and writing files. The suffix picks the format."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ppssp.formats import benchmarks, json_file
from ppssp.formats.documents import Study, Writable, document_of
from ppssp.formats.files import FilePath, ensure_writable, make_folder, naming, write_atomically
from ppssp.formats.msproject import reading as msproject
from ppssp.formats.tables.cells.options import TableOptions
from ppssp.formats.tables.cells.writing import Rows, csv_text, rows_of, workbook_bytes
from ppssp.formats.tables.files.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from ppssp.formats.tables.plan import plan_sheets
from ppssp.formats.tables.problem import reading
from ppssp.formats.tables.problem.problem_sheets import problem_sheets
from ppssp.instances.collector import collector_paused
from ppssp.instances.errors import InputError, few_of_a_kind
from ppssp.instances.migrations import without_pin_milestones
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.redating import on_calendar_of, warn_if_undated, with_calendar
from ppssp.instances.result import Result

__all__ = ["check_destination", "is_table", "read", "read_plan", "read_result", "write"]

# A name with any other suffix, or with none (a pipe), is read as JSON.
_READERS: dict[str, Callable[[FilePath], Problem]] = {
    ".sm": benchmarks.read_psplib_problem,
    ".mm": benchmarks.read_psplib_problem,
    ".rcp": benchmarks.read_patterson,
    ".sch": benchmarks.read_progen_max,
    ".rcmp": benchmarks.read_mplib,
}
_WRITTEN = (".json", ".xlsx", ".csv")


def is_table(path: FilePath) -> bool:
    return bool(os.fspath(path)) and (Path(path).is_dir() or _suffix(path) in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES))


def read(path: FilePath, **table_options: Any) -> Problem:
    """Read and validate a problem.

    Tables take `horizon`, `discount_rate`, `capacity` and `budget` (both by name), `column` (key to heading),
    `tag`, `calendar`, `period`, `holidays`, `workweek`, `dates`, `sheet`, `decimal` and `encoding`.
    Microsoft Project XML takes the first four, `dates`, and `benefits`: the path of a table of each project's benefit.
    """
    with naming(path), collector_paused(), few_of_a_kind():
        if _suffix(path) == ".xml":
            if isinstance(table_options.get("horizon"), str):
                raise InputError("for a Microsoft Project file, give a number of periods", "--horizon")
            return msproject.read_problem(path, table_options)
        if table_options.pop("benefits", None) is not None:
            raise InputError("--benefits applies only to a Microsoft Project XML file")
        options = TableOptions(**{key: value for key, value in table_options.items() if value is not None})
        if is_table(path):
            return reading.read_problem(path, options)
        if given := [key for key, value in vars(options).items() if value not in (None, {})]:
            raise InputError(f"--{given[0].replace('_', '-')} applies only to a CSV file or a workbook")
        return _READERS.get(_suffix(path), json_file.read_problem)(path)


def read_result(path: FilePath, problem: Problem | None = None) -> Result:
    """Read a plan file with all that it records. `plan` is None if its status says that none was found."""
    with naming(path), few_of_a_kind():
        result = plan_sheets.read_result(path, problem) if is_table(path) else json_file.read_result(path)
    if problem is None or result.plan is None:
        return result
    warn_if_undated(problem, result.plan)
    plan = without_pin_milestones(problem, result.plan)
    if (redated := with_calendar(problem, on_calendar_of(problem, plan))) != plan:  # its figures were another problem's
        return Result(status="feasible", plan=redated, robust=result.robust)
    return result.model_copy(update={"plan": redated})


def read_plan(path: FilePath, problem: Problem | None = None) -> Plan:
    """Read the plan in a plan file. With its `problem`, it is read by its dates, and a table may give starts so."""
    result = read_result(path, problem)
    if result.plan is None:
        raise InputError(f"the file holds no plan: its status is {result.status!r}").in_file(path)
    return result.plan


def write(
    item: Writable, path: FilePath, problem: Problem | None = None, workbook: Callable[[Result], bytes] | None = None
) -> None:
    """`workbook` renders a plan's workbook. It holds the report's tables, so the report supplies it."""
    if problem and problem.calendar and isinstance(item, Plan):
        item = with_calendar(problem, on_calendar_of(problem, item))
    with naming(path):
        if isinstance(item, Problem) and _is_folder(path):
            make_folder(path)
            for kind, rows in problem_sheets(item).items():
                write_atomically(Path(path) / f"{kind}.csv", csv_text(rows))
            return
        suffix = _written_suffix(path)
        if suffix == ".json":
            write_atomically(path, json_file.render(item))
        elif suffix == ".xlsx" and isinstance(item, Plan | Result):
            assert workbook
            write_atomically(path, workbook(_as_result(item)))
        elif suffix == ".xlsx":
            assert not isinstance(item, Plan | Result)
            write_atomically(path, workbook_bytes(_sheets(item), exact=isinstance(item, Problem)))
        else:
            write_atomically(path, csv_text(_one_table(item, problem)))


def check_destination(path: FilePath) -> None:
    """Raise an InputError if `write` could not write a file here. Call it before long work."""
    with naming(path):
        ensure_writable(path)
        _written_suffix(path)


def _sheets(item: Problem | Study) -> dict[str, Rows]:
    if isinstance(item, Problem):
        return {kind: rows for kind, rows in problem_sheets(item).items() if len(rows) > 1 or kind == "projects"}
    if not isinstance(item, Study):
        document_of(item)  # refuses it
    return {name: rows_of(records) for name, records in item.tables().items()}


def _one_table(item: Writable, problem: Problem | None) -> Rows:
    if isinstance(item, Plan | Result):
        return plan_sheets.flat_plan(_as_result(item), problem)
    sheets = _sheets(item)
    if isinstance(item, Problem):
        return [row for kind, rows in sheets.items() for row in ([f"[{kind}]"], *rows, [])]
    return next(iter(sheets.values()))


def _as_result(item: Plan | Result) -> Result:
    return item if isinstance(item, Result) else Result(status="feasible", plan=item, robust=item.robust)


def _suffix(path: FilePath) -> str:
    return Path(path).suffix.lower() or ".json"


def _is_folder(path: FilePath) -> bool:
    file, text = Path(path), os.fspath(path)
    return bool(text) and (file.is_dir() or text.endswith(("/", os.sep)) or not (file.suffix or file.exists()))


def _written_suffix(path: FilePath) -> str:
    if (suffix := _suffix(path)) not in _WRITTEN:
        raise InputError(f"cannot write a {suffix} file; end the name with {' or '.join(_WRITTEN)}")
    return suffix
