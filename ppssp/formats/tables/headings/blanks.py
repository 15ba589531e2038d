"""Blank cells count as 0. In a table that someone typed, they are as likely forgotten as meant."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.table import Row, Table
from ppssp.instances.errors import some_of, warn

_ADVICE = "a blank counts as 0, so write 0 if that is meant"


def report_blank_benefits(rows: Sequence[Row]) -> None:
    columns = [column for row in rows[:1] for column in row.table.columns if column.key.startswith("benefit")]
    amounts = [column for column in columns if column.key != "benefit_deviation"]
    for row in rows:
        required = row.read("required", cells.read_flag) or row.raw(Column("fixed_start")) is not None
        if all(row.raw(column) is None for column in amounts) and not required:
            scope = " in every row" * (not amounts)
            warn(f"{row.place(Column('benefit'))}: no benefit is given, so it counts as 0{scope}")
            if not amounts:
                break
    # LibreOffice keeps the zeros of formulas that were never calculated, and drops the sign that they were not.
    for column in (Column("benefit"), *(each for each in rows[0].table.columns if each.key == "uses")):
        if len(rows) > 1 and column.period is None and all(row.raw(column) == 0 for row in rows):
            warn(f"{rows[0].place(column)}: this column is 0 throughout; if it holds formulas, recalculate and save")


def report_blank_uses(
    rows: Sequence[Row], projects: Sequence[Mapping[str, Any]], tables: Mapping[str, Table], budgets: Collection[str]
) -> None:
    """Few projects need every resource, so a resource's blanks are reported only where they are rare."""
    supplies = dict.fromkeys(c.supply for table in tables.values() for c in table.columns if c.key == "uses")
    given = [{name for way in _ways(p) for key in ("uses", "returns") for name in way.get(key, ())} for p in projects]
    names = [f"{project['name']!r} (row {row.number})" for row, project in zip(rows, projects, strict=True)]
    prefix = f"{place}: " if (place := tables["projects"].grid.place()) else ""
    if supplies and (free := [name for name, uses in zip(names, given, strict=True) if not uses]):
        blank = some_of(list(map(repr, supplies)))
        warn(f"{prefix}nothing is given under {blank} for {some_of(free)}; {_ADVICE}")
    for supply in supplies:
        lacking = [name for name, uses in zip(names, given, strict=True) if uses and supply not in uses]
        if lacking and (supply in budgets or (len(tables) == 1 and 2 * len(lacking) < len(rows))):
            warn(f"{prefix}{supply!r} is blank for {some_of(lacking)}; {_ADVICE}")


def _ways(project: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    return [way for task in project["tasks"] for way in (task, *task.get("modes", ()))]
