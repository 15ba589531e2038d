"""Lengths of time with their units, such as `5 days` or `3 wks`, counted in periods."""

import math
import re
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.instances.errors import InputError

_UNITS = {
    "hour": "h|hrs?|hours?",
    "day": "d|dys?|days?",
    "workday": "wd|(work|working|business) ?days?",
    "elapsed day": "ed|edays?|(elapsed|calendar) days?",
    "week": "w|wks?|weeks?",
    "month": "m|mos?|mons?|mths?|months?",
    "quarter": "q|qtrs?|quarters?",
    "year": "y|yrs?|years?",
    "period": "periods?",
}
_LENGTH = re.compile(r"([+-]?(?:\d{1,15}(?:[.,]\d\d?)?|\d{0,15}\.\d+)) ?([a-z][a-z ]*)\.?\??")  # an estimate ends in ?
_MONTH = 365.25 / 12
_DAYS = {"day": 1, "elapsed day": 1, "workday": 7 / 5, "week": 7, "month": _MONTH, "quarter": 3 * _MONTH}
_DAYS |= {"year": 12 * _MONTH}
_WORKDAYS = {"hour": 1 / 8, "day": 1, "workday": 1}
_WORKING_WEEKS = {"week": 1, "month": 4, "quarter": 12, "year": 48}
_UNEVEN_MONTHS = 0.02  # 31 days are one month


def unit_named(word: str) -> str | None:
    word = cells.folded(word).removeprefix("in ").rstrip(".")
    return next((unit for unit, spelling in _UNITS.items() if re.fullmatch(spelling, word)), None)


def split_length(cell: Any) -> tuple[float, str] | None:
    found = _LENGTH.fullmatch(cells.folded(cell)) if isinstance(cell, str) else None
    return (float(found[1].replace(",", ".")), unit) if found and (unit := unit_named(found[2])) else None


def in_periods(number: float, unit: str, period: str, workweek: int = 5) -> float:
    """`workweek` is the number of workdays in a week."""
    if unit in (period, "period"):
        return cells.without_noise(number)
    sizes = _DAYS
    if period == "workday":
        sizes = _WORKDAYS | {name: weeks * workweek for name, weeks in _WORKING_WEEKS.items()}
    if unit not in sizes or period not in sizes:
        raise InputError(f"{unit}s cannot be counted in periods of a {period}; write the length in {period}s")
    count = number * sizes[unit] / sizes[period]
    uneven = sizes is _DAYS and sizes[unit] < _MONTH <= sizes[period]
    near = uneven and math.isclose(count, round(count), rel_tol=_UNEVEN_MONTHS)
    return round(count) if near else cells.without_noise(count)


def is_exact(unit: str, period: str) -> bool:
    """Whether everyone would convert the two alike."""
    return any({unit, period} <= each for each in _ALIKE) or unit in (period, "period")


_ALIKE = ({"day", "elapsed day", "week"}, {"month", "quarter", "year"}, {"workday", "day", "week"})
