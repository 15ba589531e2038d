"""What is hidden or filtered out in a workbook is read like the rest, but never without a word."""

from bisect import bisect_left

from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.table import Table
from ppssp.instances.errors import some_of, warn


def report_hidden(table: Table) -> None:
    grid = table.grid
    if grid.hidden:
        warn(f"{grid.place()} is hidden, but is read")
    for index in table.columns.values():
        if any(index in span for span in grid.hidden_columns):
            warn(f"{table.place(None, index)} is hidden, but is read")
    numbers = [row.number for row in table.rows]
    rows = [
        row
        for span in grid.hidden_rows
        for row in table.rows[bisect_left(numbers, span.start) : bisect_left(numbers, span.stop)]
    ]
    if rows:
        listed = some_of([f"row {row.number} ({row.raw(Column(table.layout.keys[0])) or 'no name'})" for row in rows])
        warn(f"{grid.place()}: hidden or filtered rows are read too: {listed}; delete any that should not count")
