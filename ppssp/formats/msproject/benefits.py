"""The second table, which says what each project of the file is worth."""

from collections.abc import Collection
from typing import Any

from ppssp.formats.files import FilePath, naming
from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.files.sources import read_grids
from ppssp.formats.tables.headings.keys import Column, Layout, Names, header_position
from ppssp.formats.tables.headings.opening import open_table
from ppssp.formats.tables.headings.table import settle_decimals
from ppssp.formats.tables.headings.totals import is_named_total
from ppssp.instances.errors import InputError, require_choice, some_of, suggestion, warn

_LAYOUT = Layout(("project", "benefit", "required"), needed=2)
_MARKS = {"point": ".", "comma": ","}


def read_benefits(path: FilePath, projects: Collection[str], decimal: str | None) -> dict[str, dict[str, Any]]:
    """By project, its `benefit` and whether it is `required`. One that the table lacks is required."""
    if decimal is not None:
        require_choice("decimal mark", decimal, _MARKS)
    with naming(path):
        grids = [grid for grid in read_grids(path) if header_position(grid, _LAYOUT) is not None]
        if len(grids) != 1:
            raise InputError("the benefits need exactly one table with the columns 'project' and 'benefit'")
        table, names, found = open_table(grids[0], _LAYOUT, names=projects), Names(projects), {}
        settle_decimals([table], _MARKS.get(decimal or ""))
        for row in table.rows:
            typed, place = row.name("project"), row.place(Column("project"))
            if (name := names.find(typed)) is None and is_named_total(typed):
                warn(f"{place} is a total and is not read")
            elif name is None:
                raise InputError(f"no top-level task is named {typed!r}{suggestion(typed, projects)}", place)
            elif name in found:
                raise InputError("this project is listed twice", place)
            elif (benefit := row.number_in(Column("benefit"))) is None:
                raise InputError("the benefit is blank", row.place(Column("benefit")))
            else:
                found[name] = {"benefit": benefit, "required": bool(row.read("required", cells.read_flag))}
    if missing := [name for name in projects if name not in found]:
        warn(f"projects that the table of benefits lacks are required: {some_of(missing)}")
    return found
