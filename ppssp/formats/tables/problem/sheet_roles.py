"""Which sheet holds which table of a problem."""

from dataclasses import replace

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.grid import Grid, is_blank
from ppssp.formats.tables.files.sizes import role_of
from ppssp.formats.tables.headings.keys import ROWS_ABOVE_HEADER, Layout, Names, header_position
from ppssp.formats.tables.headings.layouts import PROBLEM_TABLES
from ppssp.formats.tables.headings.usual_headings import likely_header
from ppssp.formats.tables.problem.outline import has_outline
from ppssp.formats.tables.problem.scenarios import lists_scenarios
from ppssp.instances.errors import InputError, suggestion, warn


def assign_roles(grids: list[Grid], sheet: str | None, layout: Layout) -> dict[str, Grid]:
    """Which grid is which table. The projects may be on a sheet of any name, if only one looks like them."""
    found: dict[str, Grid] = {}
    for grid in grids:
        kind = role_of(grid.name)
        if kind == "interactions" and header_position(grid, PROBLEM_TABLES[kind]) is None:
            warn(f"{grid.label or grid.name} has no heading 'projects', so it is not taken for the interactions")
        elif kind == "scenarios" and not (len(grids) > 1 and lists_scenarios(grid)):
            continue
        elif kind and found.setdefault(kind, grid) is not grid:
            raise InputError(f"there are two tables of {kind}", grid.place())
    others = [grid for grid in grids if all(grid is not each for each in found.values())]
    if sheet is not None:
        names = [grid.name for grid in grids]
        if (name := Names(names).find(sheet)) is None:
            raise InputError(f"there is no sheet {sheet!r}{suggestion(sheet, names)}")
        found["projects"] = grids[names.index(name)]
    elif "projects" not in found:
        likely = [grid for grid in others if header_position(grid, replace(layout, needed=2)) is not None]
        likely = likely or [grid for grid in others if likely_header(grid, layout) is not None] or others
        likely = [grid for grid in likely if not grid.hidden] or likely
        likely = list(filter(has_outline, likely)) or likely
        if len(likely) > 1:
            raise InputError(f"{' and '.join(grid.label for grid in likely)} all list projects; pick one with --sheet")
        if not likely:
            raise InputError("no table of projects found: it needs a header row with 'project'")
        found["projects"] = likely[0]
    for grid in grids:
        if all(grid is not each for each in found.values()) and cells.folded(grid.name) not in ("", "read me"):
            hint = suggestion(grid.name, PROBLEM_TABLES.keys() - found.keys())
            warn(f"{'the hidden ' * grid.hidden}{grid.label or grid.name} is not used{hint}")
    return found


def guessed_header(grid: Grid) -> int:
    """Where no heading is known: the first row that is nearly as full as any."""
    counts = [sum(not is_blank(cell) for cell in row) for _, row in grid.rows[:ROWS_ABOVE_HEADER]]
    return next(position for position, count in enumerate(counts) if 3 * count >= 2 * max(counts))
