"""What a table shows of its money: the currency, and a scale that the limits may have missed."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.grid import Grid
from ppssp.formats.tables.headings.keys import heading_text
from ppssp.formats.tables.headings.table import Table
from ppssp.instances.errors import warn
from ppssp.instances.problem import Problem

_SCALE = re.compile(
    r"\b(?:in )?(?:thousands?|millions?|billions?)\b|(?<![\d,.])(?<!\d[ '])['$€£]?000'?s?\b|\bk[$€£]|[$€£] ?[km]\b"
)
_FAR_ABOVE = 10  # times all requests
_SAMPLE, _FOOTNOTES = 100, 5  # rows
_SAMPLE_COLUMNS = 6  # of each supply


def currencies(tables: Iterable[Table]) -> dict[str, str]:
    """By supply, the sign that its heading, its cells or their format show."""
    found, looked_at = dict[str, str](), Counter[str]()
    for table in tables:
        for column, index in table.columns.items():
            if column.key == "uses" and column.supply not in found and looked_at[column.supply] < _SAMPLE_COLUMNS:
                looked_at[column.supply] += 1
                source = table.sources.get(index, index)
                heading = table.headings[source] if source < len(table.headings) else ""
                rows = islice((row for number, row in table.grid.rows if number > table.header_row), _SAMPLE)
                texts = [
                    cell
                    for row in rows
                    for cell in row[source : source + 1]
                    if isinstance(cell, str) and not cell.isdigit()
                ]
                signs = [table.grid.currencies.get(source), *map(cells.currency_in, (heading, *texts))]
                if sign := next(filter(None, signs), ""):
                    found[column.supply] = sign
    return found


def usual_currency(by_supply: dict[str, str], grid: Grid, table: Table) -> str:
    """Nothing, if the supplies are in several."""
    signs = set(by_supply.values() or filter(None, map(cells.currency_in, _captions(grid, table))))
    return next(iter(signs)) if len(signs) == 1 else ""


def question_scale(problem: Problem, grid: Grid, table: Table) -> None:
    """`grid` is the table with its titles."""
    texts = (*_captions(grid, table), *table.headings)
    if not (caption := next((text for text in texts if _SCALE.search(cells.folded(text))), None)):
        return
    limits = {each.name: each.capacity for each in problem.resources} | {b.name: b.limit for b in problem.budgets}
    ways = [way for project in problem.projects for task in project.tasks for way in task.in_each_mode()]
    for name, limit in limits.items():
        wanted = sum(sum(use) if isinstance(use := way.uses.get(name, 0.0), tuple) else use for way in ways)
        if (most := max(limit) if isinstance(limit, tuple) else limit) >= _FAR_ABOVE * wanted > 0:
            warn(
                f"the table says {caption!r}, and the limit of {most:,.15g} for {name!r} is far above all requests "
                f"together, {wanted:,.15g}; no amount is converted, so give the limit in the table's unit"
            )


def _captions(grid: Grid, table: Table) -> list[str]:
    above = [row for number, row in grid.rows if number < table.header_row]
    below = [row for _, row in grid.rows[-_FOOTNOTES:] if sum(bool(heading_text(cell)) for cell in row) == 1]
    return [text for row in (*above, *below) for cell in row if isinstance(cell, str) and (text := cell.strip())]
