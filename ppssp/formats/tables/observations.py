"""What past work came to against its estimates, as ratios by kind."""

import os
from contextlib import nullcontext
from typing import Any

import numpy as np

from ppssp.formats.files import naming
from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.grid import Grid, is_blank
from ppssp.formats.tables.files.frames import is_frame
from ppssp.formats.tables.files.sources import read_grids
from ppssp.formats.tables.headings.keys import ROWS_ABOVE_HEADER, Names, heading_text, without_unit
from ppssp.instances.arguments import plain
from ppssp.instances.errors import InputError, suggestion, warn
from ppssp.instances.problem import Problem
from ppssp.instances.scenarios import stated_limits
from ppssp.instances.series import Floats

_ALL_USES = "use"
_MOST_RATIO = 100
_USUAL_MEDIANS = (0.5, 5.0)


def read_observations(source: Any, problem: Problem) -> dict[str, Floats]:
    """By `benefit`, `duration` and supply. A column `use` stands for each supply that has none of its own."""
    supplies = list(stated_limits(problem))
    if isinstance(source, dict):
        listed = {key: plain(each) for key, each in source.items()}
        if not all(isinstance(each, list | tuple) for each in listed.values()):
            raise InputError("each kind needs a list of ratios", "the observations")
        longest = max(map(len, listed.values()), default=0)
        source = {key: [*each, *[None] * (longest - len(each))] for key, each in listed.items()}
    elif not (isinstance(source, str | os.PathLike) or is_frame(source)):
        raise InputError(f"a table or a dictionary of lists is needed, not {type(source).__name__}", "the observations")
    with naming(source) if isinstance(source, str | os.PathLike) else nullcontext():
        found = _ratios(next(iter(read_grids(source)), Grid("", "")), ["benefit", "duration", _ALL_USES, *supplies])
    general = None if _ALL_USES in supplies else found.pop(_ALL_USES, None)
    return found if general is None else dict.fromkeys(supplies, general) | found


def _ratios(grid: Grid, kinds: list[str]) -> dict[str, Floats]:
    names = Names(kinds)
    for position, (_, header) in enumerate(grid.rows[:ROWS_ABOVE_HEADER]):
        headings = list(map(heading_text, header))
        if not any(meanings := [names.find(each) or names.find(without_unit(each)) for each in headings]):
            continue
        found = {}
        for index, (heading, kind) in enumerate(zip(headings, meanings, strict=True)):
            if kind in found:
                raise InputError("two columns have this meaning", grid.place(None, index, heading))
            if kind is not None:
                found[kind] = _column(grid, position + 1, index, heading)
            elif heading:
                warn(f"{grid.place(None, index, heading)} is not used{suggestion(heading, kinds)}")
        return found
    raise InputError(f"no header row found; name the columns from {', '.join(kinds)}", grid.place())


def _column(grid: Grid, first: int, index: int, heading: str) -> Floats:
    filled = [
        (number, row[index]) for number, row in grid.rows[first:] if index < len(row) and not is_blank(row[index])
    ]
    marks, ratios = cells.decimal_marks(cell for _, cell in filled), []
    decimal = next(iter(marks)) if len(marks) == 1 else "." if grid.point_decimal else None
    for number, cell in filled:
        try:
            cells.refuse_dash(cell)
            ratios.append(float(cells.read_number(cell, decimal)))
        except InputError as error:
            raise InputError(error.cause, grid.place(number, index, heading)) from None
        if not (-_MOST_RATIO if cells.folded(heading) == "benefit" else 0) <= ratios[-1] <= _MOST_RATIO:
            cause = f"should be the outcome over its estimate, such as 1.2 or 120%, not {ratios[-1]:g}"
            raise InputError(cause, grid.place(number, index, heading))
    if not ratios:
        raise InputError("this column has no observation", grid.place(None, index, heading))
    if not _USUAL_MEDIANS[0] <= (median := float(np.median(ratios))) <= _USUAL_MEDIANS[1]:
        warn(f"{grid.place(None, index, heading)} has a median of {median:g}; an overrun of 20% is written as 1.2")
    return np.array(ratios)
