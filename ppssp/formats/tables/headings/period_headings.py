"""Headings that name a calendar period: `2027`, `capex FY27`, `Q1 2027 opex`, or a date."""

import math
import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise

from dateutil.relativedelta import relativedelta

from ppssp.formats.tables.cells.dates import When, date_orders, date_readings, read_date, read_period
from ppssp.formats.tables.headings.keys import unit_in, without_unit
from ppssp.instances.errors import InputError

_FILLER = re.compile(
    r"(?:^|\s)(?:(?:fiscal|financial|calendar|budget) years?|years?|quarters?|months?|fy|in|for)$", re.IGNORECASE
)
_GLUED = re.compile(r"(?<=[^\W\d_]{3})[.-]?(?=(?:FY)?\d{4}|FY\d\d)")
_MOST_WORDS = 4
_REMEMBERED = 1 << 16  # headings; each is asked about several times
_DIGITS = re.compile(r"\d\d")
_UNITS = {1: "month", 3: "quarter", 12: "year"}


@lru_cache(maxsize=_REMEMBERED)
def split_heading(heading: str) -> tuple[str, str] | None:
    """The words beside the period, and the period."""
    if not _DIGITS.search(heading):
        return None
    text = heading if read_period(unit_in(heading)) else without_unit(heading)
    words = _GLUED.sub(" ", text.replace("_", " ")).split()
    for size in range(min(len(words), _MOST_WORDS), 0, -1):
        for rest, part in ((words[:-size], words[-size:]), (words[size:], words[:size])):
            if not any(map(_DIGITS.search, part)):
                continue
            period = re.sub(r"^([A-Za-z]{3}) (\d\d)$", r"\1-\2", " ".join(part).strip("()[]:"))
            if read_period(period) or date_readings(period):
                label = " ".join(rest).strip(" -:/,")
                return _FILLER.sub("", without_unit(label)).strip(" -:/,"), period
    return None


def periods_named(texts: Sequence[str], order: str | None) -> list[When]:
    """Dates stand for the periods between them: the firsts of the months are months."""
    dated = [text for text in texts if not read_period(text)]
    if order is None and len(shown := date_orders(dated)) == 1:
        order = shown.pop()
    if order is None and len(dated) > 1:
        firsts = [each for each in ("dmy", "mdy") if all(date_readings(t).get(each, date.max).day == 1 for t in dated)]
        order = firsts[0] if len(firsts) == 1 else None
    days = {text: day for text in dated if (day := read_date(text, order))}
    whens = dict(zip(days, _between(list(days.values())), strict=True))
    return [read_period(text) or whens[text] for text in texts]


def _between(days: list[date]) -> list[When]:
    if len(ordered := sorted(set(days))) < 2:
        return [When(day, "day") for day in days]
    months = math.gcd(*(12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(ordered)))
    closing = all(day < date.max and (day + timedelta(1)).day == 1 for day in days)
    if closing or len({day.day for day in days}) == 1:
        if months not in _UNITS:
            raise InputError(f"the dates in the headings are {months} months apart; a period may be 1, 3 or 12")
        back = relativedelta(months=months)
        return [When(day + timedelta(1) - back if closing else day, _UNITS[months]) for day in days]
    weekly = all((b - a).days % 7 == 0 for a, b in pairwise(ordered))
    return [When(day, "week" if weekly else "day") for day in days]
