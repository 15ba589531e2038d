"""Units, in a heading's brackets or in a row under the header. A % and a unit of time change how a number is read."""

import re
from collections import defaultdict
from contextlib import suppress
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.grid import Percentage
from ppssp.formats.tables.cells.lengths import unit_named
from ppssp.formats.tables.headings.keys import DEVIATION_KEYS, TEXT_KEYS, TIME_KEYS, Column, Names, unit_in
from ppssp.formats.tables.headings.table import Row, Table
from ppssp.formats.tables.headings.timeline import LENGTHS
from ppssp.instances.errors import InputError, some_of, warn

_ROW_LABEL = re.compile(r"[(\[].*[)\]]|units?( of measure)?:?|uom|name|text|id|einheit(en)?|unités?|unidad(es)?|\W*")
_THOUSANDS = re.compile(r"\D*000\D*|\D*[^\d\s]\D*1[,. ']?000\D*|1[,. ']?000 ?[^\d\s]\D*")
_PERCENT = re.compile(r"(in )?(%|pct|per ?cent(age)?)( of .*)?|± ?%")
_TIME = re.compile(
    r"(?:in )?(?:(h)(?:ou)?r?|(d)(?:ay)?|(w)(?:ee)?k?|(m)(?:o|onth|th)|(q)(?:uarter|tr)|(y)(?:ea)?r?)s?\.?"
)
_SCALES = {
    "thousands": re.compile(r"\bk|k\b|000|thousand|\btsd|\bteur"),
    "millions": re.compile(r"\b(m|mm|mn|mio|mln|musd|meur)\b|million"),
    "billions": re.compile(r"\b(b|bn|mrd)\b|billion"),
}


def take_units(table: Table, supplies: Names) -> dict[Column, str]:
    """Each column's unit. A row of units is taken out of the table."""
    numeric = {column: index for column, index in table.columns.items() if column.key not in TEXT_KEYS}
    units = {
        column: unit
        for column, index in numeric.items()
        if (unit := unit_in(heading := table.headings[index]))
        if not (column.supply and (supplies.find(heading) or unit_in(column.supply) == unit))  # part of its name
    }
    if table.rows and table.layout.keys[0] != "setting" and _holds_units(row := table.rows[0], numeric):
        given = {column: str(row.raw(column)).strip().strip("()[]") for column in numeric if row.raw(column)}
        table.rows = [each for each in table.rows if each.content != row.content]
        given = {column: unit for column, unit in given.items() if unit.strip("-")}
        listed = some_of([f"{table.headings[numeric[column]]} in {unit}" for column, unit in given.items()])
        advice = f": {listed}; no amount is converted, so give the limits in the same units"
        warn(f"{row.place()} is read as a row of units{advice * bool(given)}")
        units |= given
    return units


def apply_units(table: Table, units: dict[Column, str]) -> None:
    table.percent_columns = {column for column, unit in units.items() if _PERCENT.fullmatch(cells.folded(unit))}
    for column in table.columns:
        if column.key in DEVIATION_KEYS:
            _question_bare_fractions(table, column)
    table.time_units = {c: name for c, unit in units.items() if c.key in LENGTHS and (name := unit_named(unit))}
    families: dict[str, dict[str, Column]] = defaultdict(dict)
    for column, unit in units.items():
        timed = column.key in TIME_KEYS or column.key == "duration_deviation"
        if column not in table.percent_columns and (size := _size(cells.folded(unit), timed)):
            families["" if timed else column.supply or column.key.partition("_")[0]].setdefault(size, column)
            if size in _SCALES:
                _refuse_scaled_twice(table, column, unit)
    for first, second, *_ in (list(sizes.values()) for sizes in families.values() if len(sizes) > 1):
        other = f"{table.headings[table.columns[first]]!r} is in {units[first]}"
        warn(f"{table.place(None, table.columns[second])} is in {units[second]}, but {other}; neither is converted")


def _refuse_scaled_twice(table: Table, column: Column, unit: str) -> None:
    for row in table.rows:
        if cells.is_scaled(cell := row.raw(column)):
            raise InputError(
                f"the column is in {unit}, so write {cell.strip()!r} as a plain number of those", row.place(column)
            )


def _holds_units(row: Row, numeric: dict[Column, int]) -> bool:
    filled = [cell for index in numeric.values() if (cell := row.at(index)) is not None]
    if not filled or not all(map(_is_unit, filled)):
        return False
    label, duration = row.raw(Column(row.table.layout.keys[0])), row.raw(Column("duration"))
    return bool(_ROW_LABEL.fullmatch(cells.folded(str(label or ""))) or _TIME.fullmatch(cells.folded(duration or "")))


def _is_unit(cell: Any) -> bool:
    if not isinstance(cell, str):
        return False
    starts_with_number = re.match(r"\W*\d", cell) and not re.match(r"\W*20\d\d \D", cell)  # '2027 prices' is a unit
    return bool(_THOUSANDS.fullmatch(cell.strip())) or not starts_with_number


def _size(unit: str, timed: bool) -> str:
    """The same for any spelling of one unit, and empty for what may be no unit at all."""
    if timed:
        return next(filter(None, found.groups())) if (found := _TIME.fullmatch(unit)) else ""
    plain = "ones" if cells.readings(f"{unit}1") else ""  # a currency alone
    return next((scale for scale, spelling in _SCALES.items() if spelling.search(unit)), plain)


def _question_bare_fractions(table: Table, column: Column) -> None:
    """Among percentages, 0.2 may have been meant as 20%."""
    bare: list[tuple[Row, float]] = []
    marked = False
    for row in table.rows:
        with suppress(InputError):
            number = cells.read_number(row.raw(column), ".")
            marked |= isinstance(number, Percentage)
            if number and not isinstance(number, Percentage):
                bare.append((row, number))
    if not (fractions := [(row, number) for row, number in bare if 0 < number < 1]):
        return
    row, number = fractions[0]
    if column in table.percent_columns and all(each < 1 for _, each in bare):
        cause = f"{number:g} could be {number:g}% or {100 * number:g}%; write it with its percent sign"
        raise InputError(cause, row.place(column))
    if marked and column not in table.percent_columns:
        warn(f"{row.place(column)}: {number:g} is read as an amount, not as {100 * number:g}%")
