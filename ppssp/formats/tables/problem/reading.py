"""A problem from tables. Where their meaning is in doubt, trial readings find a command that works."""

import os
from collections.abc import Sized
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ppssp.formats.files import FilePath
from ppssp.formats.tables.cells.grid import Grid
from ppssp.formats.tables.cells.options import TableOptions
from ppssp.formats.tables.files.sizes import RowLimits
from ppssp.formats.tables.files.sources import read_grids
from ppssp.formats.tables.headings.keys import (
    DoubtError,
)
from ppssp.formats.tables.headings.long_tables import long_keys
from ppssp.formats.tables.headings.table import Table
from ppssp.formats.tables.problem.advice import command_line, completed
from ppssp.formats.tables.problem.outline import serial_horizon
from ppssp.formats.tables.problem.reader import MOST_HEADINGS, Reader, layout_of
from ppssp.formats.tables.problem.sheet_roles import assign_roles
from ppssp.instances import limits
from ppssp.instances.errors import InputError, silenced, some_of
from ppssp.instances.problem import Problem

_TRIAL_HORIZON = 5_000


def read_problem(path: FilePath | Any, options: TableOptions) -> Problem:
    return read_tables(path, options)[0]


def read_tables(path: FilePath | Any, options: TableOptions) -> tuple[Problem, dict[str, Table]]:
    """The problem, and the tables as they were understood."""
    sizes = RowLimits(limits.MAX_TASKS if long_keys(options.column, ()) else limits.MAX_PROJECTS, options.sheet)
    grids = assign_roles(read_grids(path, options.encoding, sizes), options.sheet, layout_of("projects", options))
    reader = Reader(grids, options)
    if reader.outline and options.horizon is None and "settings" not in grids:
        reader = Reader(grids, replace(options, horizon=_outline_horizon(grids, options)))
    try:
        return reader.problem(), reader.tables
    except DoubtError as doubt:
        raise InputError(f"{doubt.cause}. {_advice(path, reader, doubt)}", doubt.place) from None


def _outline_horizon(grids: dict[str, Grid], options: TableOptions) -> int:
    """That of a limit by period, or else from a trial reading. A fault is left for the real reading to report."""
    if series := [
        len(each) for each in (*options.capacity.values(), *options.budget.values()) if isinstance(each, Sized)
    ]:
        return max(series)
    with suppress(InputError), silenced():
        return serial_horizon(Reader(grids, replace(options, horizon=_TRIAL_HORIZON)).problem())
    return _TRIAL_HORIZON


def _advice(path: FilePath | Any, reader: Reader, doubt: DoubtError) -> str:
    """A command is suggested only if it reads the file."""
    survey, given = reader.survey, reader.options
    options = completed(survey, given, has_horizon=given.horizon is not None or "settings" in reader.grids)
    advice = f"The headings are {some_of([repr(each) for each in survey.headings if each], MOST_HEADINGS)}"
    if options == given:
        return advice
    try:
        with silenced():
            Reader(reader.grids, options).problem()
    except InputError as error:
        return advice if error.cause == doubt.cause else f"{advice}. There is also this: {error}"
    guessed = (options.capacity, options.budget) != (given.capacity, given.budget)
    room = ", with room for every project until you lower the limit" * guessed
    if isinstance(path, str | os.PathLike):
        return f"{advice}. This reads the file{room}: {command_line(os.fspath(path), options)}"
    keywords = (f"{key}={value!r}" for key, value in vars(options).items() if value not in (None, {}))
    return f"{advice}. This reads it{room}: ppssp.read(frame, {', '.join(keywords)})"
