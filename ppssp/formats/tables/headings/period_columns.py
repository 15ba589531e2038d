"""Columns headed by calendar periods: whose they are, and which periods of the problem."""

import re
from collections import defaultdict
from collections.abc import Collection

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.dates import YEARS, When
from ppssp.formats.tables.headings.keys import Column, DoubtError, Names, without_unit
from ppssp.formats.tables.headings.period_headings import periods_named, split_heading
from ppssp.formats.tables.headings.table import Table
from ppssp.formats.tables.headings.tags import keep_as_tag
from ppssp.formats.tables.headings.timeline import Timeline
from ppssp.instances.errors import InputError, warn

_BARE_NUMBERED = re.compile(r"(?:year|yr|y|period|month|quarter|week) ?([1-9]\d{0,2})")
STAGE = re.compile(r"(budget(ed)?|request(ed)?|plan(ned)?|proposed|adopted|approved|projected|forecast|estimated?)?")
UNPLACED = 10**7  # until the calendar is known, a dated column's period is this plus its position


def take_period_columns(table: Table, supplies: Collection[str], order: str | None) -> None:
    """Fill `table.dated`."""
    meanings = {index: column for column, index in table.columns.items()}
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for index, heading in enumerate(table.headings):
        if _may_be_dated(table, index, meanings.get(index)) and (found := split_heading(heading)):
            groups[found[0]][index] = found[1]
    owners = {label: _owner(table, label, group, Names(supplies)) for label, group in groups.items()}
    if table.layout.uses:
        _join_stages(groups, owners)
        _adopt(table, groups, owners, supplies)
    for label, group in groups.items():
        if (owner := owners[label]) is None:
            continue
        try:
            whens = periods_named(list(group.values()), order)
        except InputError as error:
            raise InputError(error.cause, table.place(table.header_row, next(iter(group)))) from None
        for index, when in zip(group, whens, strict=True):
            table.columns.pop(meanings.get(index, Column("")), None)
            column = owner._replace(period=UNPLACED + index)
            table.columns[column], table.dated[column] = index, when
    for owner in owners.values():
        if owner and owner.key == "uses":
            _drop_total(table, owner)
    if table.layout.uses and not table.dated:
        _take_bare_numbered(table, supplies)


def _may_be_dated(table: Table, index: int, column: Column | None) -> bool:
    heading = cells.folded(table.headings[index])
    if column is None:
        return not heading.startswith("tag:") and heading not in table.layout.tags
    if column.key == "returns" and column.period in YEARS:
        cause = "returns count from the end, as 1, 2 and so on; by year, give negative entries and --negative return"
        raise InputError(cause, table.place(table.header_row, index))
    if column.key == "uses" and heading in table.layout.named:
        return True
    return column.period in YEARS and column._replace(period=1) not in table.columns


def _owner(table: Table, label: str, group: Collection[int], supplies: Names) -> Column | None:
    """By the words in the headings, or by a `--column` that names one of them."""
    layout = table.layout
    named = (layout.named.get(cells.folded(table.headings[index])) for index in group)
    label = next(filter(None, named), label)
    if not label and len(layout.series) == 1 and not layout.uses:
        return Column(layout.series[0])
    column = layout.column(label, supplies) if label else None
    return column if column and column.period is None and column.key in (*layout.series, "uses") else None


def _join_stages(groups: dict[str, dict[int, str]], owners: dict[str, Column | None]) -> None:
    """`2027 Budget`, `2028 Plan` and `2029` are one run of years."""
    labels = [label for label in groups if not owners[label] and STAGE.fullmatch(cells.folded(label))]
    joined = dict(sorted(each for label in labels for each in groups[label].items()))
    if len(labels) > 1 and len(set(joined.values())) == len(joined):
        for label in labels:
            del groups[label], owners[label]
        groups[""], owners[""] = groups.get("", {}) | joined, owners.get("")


def _adopt(
    table: Table, groups: dict[str, dict[int, str]], owners: dict[str, Column | None], supplies: Collection[str]
) -> None:
    """Years that name no supply belong to the only one that they can."""
    unowned = [label for label in groups if not owners[label] and not table.layout.column(label, Names(()))]
    unowned = [""] if "" in unowned else [label for label in unowned if len(groups[label]) > 1]
    taken = {column.supply for column in (*table.columns, *owners.values()) if column and column.key == "uses"}
    timed = Column("duration") in table.columns
    free = [supply for supply in dict.fromkeys(supplies) if supply not in taken]
    if not free and len(set(supplies)) == 1 and unowned == [""] and not timed:
        free = list(set(supplies))
    if len(unowned) == len(free) == 1:
        label = unowned[0]
        owners[label] = Column("uses", free[0])
        if label:
            warn(f"{table.grid.place(table.header_row)}: the columns of {label!r} by period are taken for {free[0]!r}")
    elif unowned and not timed and not any(owners.values()):
        first, *_, last = [table.headings[index] for index in groups[unowned[0]]] * 2
        cause = f"the columns {first!r} to {last!r} hold amounts by period, but of which resource or budget is not said"
        raise DoubtError(cause, table.grid.place(table.header_row))


def _drop_total(table: Table, owner: Column) -> None:
    for column in [column for column in table.columns if column[:2] == owner[:2] and column not in table.dated]:
        if column.period:
            cause = f"{owner.supply!r} has columns by calendar period too; keep one kind"
            raise InputError(cause, table.place(table.header_row, table.columns[column]))
        del table.columns[column]  # and so it is reported as not used


def _take_bare_numbered(table: Table, supplies: Collection[str]) -> None:
    """`Year 1`, `Year 2`: the project's own first and second period."""
    free = set(supplies) - {column.supply for column in table.columns if column.key != "returns"}
    found = {
        int(numbered[1]): index
        for index, heading in enumerate(table.headings)
        if (numbered := _BARE_NUMBERED.fullmatch(cells.folded(without_unit(heading))))
        if index not in table.columns.values()
    }
    if len(free) == 1 and 1 in found:
        supply = free.pop()
        table.columns |= {Column("uses", supply, period): index for period, index in found.items()}
        warn(f"{table.place(table.header_row, found[1])} and those like it are taken for {supply!r}, from each start")


def finest(whens: Collection[When]) -> list[When]:
    shortest = min(whens, key=lambda when: when.last - when.first)
    return sorted(when for when in whens if when.unit == shortest.unit)


def place_period_columns(table: Table, timeline: Timeline) -> int:
    """Number the dated columns as periods of the problem, and return the end of the last."""
    spans = {}
    for column, when in table.dated.items():
        try:
            spans[column] = timeline.periods_of(when)
        except InputError as error:
            raise InputError(error.cause, table.place(table.header_row, table.columns[column])) from None
    covered = {(column[:2], span.start) for column, span in spans.items() if len(span) == 1}
    placed: dict[Column, When] = {}
    for column, span in spans.items():
        index, new = table.columns.pop(column), column._replace(period=span.stop)
        if span.stop <= 0 or (len(span) > 1 and any((column[:2], period) in covered for period in span)):
            why = (
                "it lies before the first period" if span.stop <= 0 else "it is taken for the total of shorter periods"
            )
            which = f", {column.supply} from {table.dated[column].first}," * (index in table.sources)
            warn(f"{table.place(None, index)}{which} is not used: {why}")
            if index not in table.sources:
                keep_as_tag(table, index)
        elif len(span) == 1 and new in table.columns and index in table.sources:
            for row in (row for row in table.rows if row.at(index)):  # several dates of one period
                row.put(table.columns[new], row.at(index) + row.at(table.columns[new]))
        elif len(span) != 1 or new in table.columns:
            cause = "another column is for the same period" if len(span) == 1 else "this heading is not one period"
            raise InputError(f"{cause}; the periods are {timeline.period}s", table.place(table.header_row, index))
        else:
            table.columns[new], placed[new] = index, table.dated[column]
            if column in table.percent_columns:
                table.percent_columns.add(new)
    table.dated = placed
    return max((column.period or 0 for column in placed), default=0)
