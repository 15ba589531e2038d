"""Opens a grid as a table: its headings and rows, then its merged cells, its units and what it hides."""

from collections.abc import Collection

from ppssp.formats.tables.cells.grid import Grid
from ppssp.formats.tables.headings.hidden import report_hidden
from ppssp.formats.tables.headings.keys import Layout, Names
from ppssp.formats.tables.headings.merges import follow_merged_headings, spread_merged_cells
from ppssp.formats.tables.headings.period_columns import take_period_columns
from ppssp.formats.tables.headings.table import Table
from ppssp.formats.tables.headings.tags import take_tags
from ppssp.formats.tables.headings.units import apply_units, take_units


def open_table(
    grid: Grid, layout: Layout, supplies: Collection[str] = (), names: Collection[str] = (), order: str | None = None
) -> Table:
    """`order` is that of day and month in its headings."""
    table = Table(grid, layout, supplies, names)
    if layout.series:
        take_period_columns(table, supplies, order)
    follow_merged_headings(table)
    units = take_units(table, Names(supplies))
    spread_merged_cells(table)
    apply_units(table, units)
    table.report_unused(supplies, take_tags(table))
    report_hidden(table)
    return table
