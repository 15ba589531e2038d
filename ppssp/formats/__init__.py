"""Reading and writing files. The suffix picks the format."""

import os
from collections.abc import Callable, Mapping
from dataclasses import fields
from io import TextIOBase
from pathlib import Path
from typing import IO, Any

from ppssp.formats import benchmarks, json_file
from ppssp.formats.documents import Study, Writable, document_of, problem_from, result_from
from ppssp.formats.files import FilePath, ensure_writable, make_folder, naming, write_atomically
from ppssp.formats.msproject import reading as msproject
from ppssp.formats.streams import as_file
from ppssp.formats.tables.cells.options import TableOptions
from ppssp.formats.tables.cells.writing import Rows, csv_text, rows_of, workbook_bytes
from ppssp.formats.tables.files.frames import is_frame
from ppssp.formats.tables.files.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from ppssp.formats.tables.plan import plan_sheets
from ppssp.formats.tables.problem import reading
from ppssp.formats.tables.problem.problem_sheets import problem_sheets
from ppssp.instances.arguments import public, require_keywords
from ppssp.instances.collector import collector_paused
from ppssp.instances.errors import InputError, few_of_a_kind
from ppssp.instances.migrations import without_pin_milestones
from ppssp.instances.plan import Plan, plan_in
from ppssp.instances.problem import Problem
from ppssp.instances.ranking import Ranking
from ppssp.instances.redating import on_calendar_of, warn_if_undated, with_calendar
from ppssp.instances.result import Result

__all__ = ["check_destination", "is_table", "read", "read_answer", "read_plan", "read_result", "write"]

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


@public
def read(path: FilePath | Mapping[str, Any] | IO[Any] | Any, **table_options: Any) -> Problem:
    """Read and validate a problem.

    Args:
        path: A file's path or an open file, in any format that the commands take. It may also be a data frame of any
            library, a dictionary of columns, a dictionary of data frames by the names of a workbook's sheets, or a
            problem as the dictionary that its JSON would give.
        **table_options: What a table does not say, as the flags of the same names: `horizon`, `discount_rate`,
            `capacity`, `budget` and `escalation` (all by name), `column` (key to heading), `tag`, `score`, `negative`,
            `calendar`, `period`, `holidays`, `workweek`, `dates`, `sheet`, `decimal` and `encoding`.
            Microsoft Project XML takes the first four, `dates`,
            and `benefits`, which is the path of a table of each project's benefit.

    Returns:
        The problem.

    Raises:
        InputError: With the file, the place and the cause of the first fault.
    """
    require_keywords("read", table_options, [*(each.name for each in fields(TableOptions)), "benefits"])
    if hasattr(path, "read") and not is_frame(path):
        with as_file(path) as copy:  # type: ignore[arg-type]
            return read(copy, **table_options | ({"encoding": None} if isinstance(path, TextIOBase) else {}))
    if not (isinstance(path, str | os.PathLike | Mapping) or is_frame(path)):
        raise InputError(f"a path, an open file, a data frame or a dictionary is needed, not {type(path).__name__}")
    with collector_paused(), few_of_a_kind():
        if isinstance(path, str | os.PathLike):
            with naming(path):
                return _read_file(path, table_options)
        if not _is_document(path):
            return reading.read_problem(path, _table_options(table_options, has_table=True))
        with naming("the dictionary"):
            _table_options(table_options, has_table=False)
            return problem_from(dict(path))


def _read_file(path: FilePath, table_options: dict[str, Any]) -> Problem:
    if _suffix(path) == ".xml":
        if isinstance(table_options.get("horizon"), str):
            raise InputError("for a Microsoft Project file, give a number of periods", "--horizon")
        return msproject.read_problem(path, table_options)
    options = _table_options(table_options, tabular := is_table(path))
    return reading.read_problem(path, options) if tabular else _READERS.get(_suffix(path), json_file.read_problem)(path)


def _table_options(keywords: Mapping[str, Any], has_table: bool) -> TableOptions:
    if keywords.get("benefits") is not None:
        raise InputError("--benefits applies only to a Microsoft Project XML file")
    options = TableOptions(**{key: value for key, value in keywords.items() if value is not None})
    if not has_table and (given := [key for key, value in vars(options).items() if value not in (None, {})]):
        raise InputError(f"--{given[0].replace('_', '-')} applies only to a CSV file or a workbook")
    return options


def _is_document(source: Any) -> bool:
    """Whether it is a problem as JSON has it, rather than columns or tables."""
    listed = source.get("projects") if isinstance(source, Mapping) else None
    if isinstance(listed, list | tuple):
        return not (listed and isinstance(listed[0], str) and "horizon" not in source)
    return isinstance(source, Mapping) and not is_frame(listed) and (listed is not None or "horizon" in source)


def read_result(path: FilePath, problem: Problem | None = None) -> Result:
    """Read a plan file with all that it records. `plan` is None if its status says that none was found."""
    result = read_answer(path, problem, rankings=False)
    assert isinstance(result, Result)
    return result


def read_answer(path: FilePath, problem: Problem | None, rankings: bool = True) -> Result | Ranking:
    """What `solve` or `rank` has saved."""
    with naming(path), few_of_a_kind():
        result = plan_sheets.read_result(path, problem) if is_table(path) else json_file.read_result(path, rankings)
    if isinstance(result, Ranking) or problem is None or result.plan is None:
        return result
    warn_if_undated(problem, result.plan)
    plan = without_pin_milestones(problem, result.plan)
    if (redated := with_calendar(problem, on_calendar_of(problem, plan))) != plan:  # its figures were another problem's
        return Result(status="feasible", plan=redated, robust=result.robust)
    return result.model_copy(update={"plan": redated})


@public
def read_plan(path: FilePath | Mapping[str, Any] | IO[Any], problem: Problem | None = None) -> Plan:
    """Read the plan in a plan file.

    Args:
        path: The file's path, an open file, or the dictionary that its JSON would give.
        problem: With it, the plan is read by its dates, and a table may give its starts as dates.

    Returns:
        The plan.
    """
    if isinstance(path, Mapping):
        plan = plan_in(result_from(dict(path)), "read")
        return with_calendar(problem, on_calendar_of(problem, plan)) if problem else plan
    if not isinstance(path, str | os.PathLike):
        with as_file(path) as copy:
            return read_plan(copy, problem)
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
