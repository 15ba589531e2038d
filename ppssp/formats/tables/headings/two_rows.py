"""A header of two rows, such as `capex` over a run of years or a year over its quarters, made into one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.grid import Grid
from ppssp.formats.tables.headings.keys import heading_text, repeats_header
from ppssp.formats.tables.headings.period_headings import split_heading

_PART_OF_A_YEAR = re.compile(r"q[1-4]|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?")


def from_header(grid: Grid, position: int) -> Grid:
    """The grid from its header on. The header's other row may lie above or below this one."""
    for top in (position, position - 1):
        if not 0 <= top < len(grid.rows) - 1:
            continue
        (first, upper), (second, lower) = grid.rows[top : top + 2]
        width = max(len(upper), len(lower))
        texts = ([heading_text(cell) for cell in row] + [""] * (width - len(row)) for row in (upper, lower))
        if second - first <= 2 and (joined := _joined(*texts, main_is_upper=top == position)):
            merged = [area for area in grid.merged if area.rows.start > second]
            # A printed table repeats both rows on each page.
            body = [
                each for each in grid.rows[top + 2 :] if not any(repeats_header(each[1], row) for row in (upper, lower))
            ]
            return replace(grid, rows=[(second, joined), *body], merged=merged)
    return replace(grid, rows=grid.rows[position:])


def _joined(upper: list[str], lower: list[str], *, main_is_upper: bool) -> list[str] | None:
    repeats = Counter(lower)
    periods = [_is_period(text) for text in lower]
    parts = [bool(text) and (repeats[text] > 1 or bool(_PART_OF_A_YEAR.fullmatch(text.casefold()))) for text in lower]
    under_periods = any(part and _is_period(text) for part, text in zip(parts, upper, strict=True))
    inner = parts if under_periods else periods
    if main_is_upper:
        # Otherwise the lower row is the first project, or one of units.
        spanned = any(inner[k] and upper[k] in ("", upper[k - 1]) for k in range(1, len(upper)))
        if not spanned or any(cells.is_number(text) and not each for text, each in zip(lower, inner, strict=True)):
            return None
    headings = [(up or low) if main_is_upper else (low or up) for up, low in zip(upper, lower, strict=True)]
    joins = 0
    for is_inner, run in groupby(range(len(lower)), inner.__getitem__):
        indices = list(run)
        for index, label in (
            zip(indices, _spread([upper[k] for k in indices], [lower[k] for k in indices]), strict=True)
            if is_inner
            else ()
        ):
            if label and under_periods != _is_period(label):
                return None
            headings[index], joins = f"{label} {lower[index]}".strip(), joins + bool(label)
    return headings if joins > 1 else None


def _is_period(text: str) -> bool:
    return (found := split_heading(text)) is not None and not found[0]


def _spread(labels: Sequence[str], below: Sequence[str]) -> list[str]:
    """Each label holds until the next. Otherwise it stands at the end of its columns, or anywhere over a cycle."""
    if labels[0]:
        return list(accumulate(labels, _newest))
    starts = [k for k, text in enumerate(below) if text == below[0]]
    cycles = [labels[start:stop] for start, stop in pairwise([*starts, len(below)])]
    if labels[-1] and sum(map(bool, labels)) > 1:
        return _spread(labels[::-1], below[::-1])[::-1]
    if all(sum(map(bool, cycle)) == 1 for cycle in cycles):
        return [max(cycle) for cycle in cycles for _ in cycle]
    return list(accumulate(labels, _newest))


def _newest(last: str, label: str) -> str:
    return label or last
