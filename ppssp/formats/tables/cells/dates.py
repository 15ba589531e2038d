"""Dates, months, quarters and years in their usual spellings."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from dateutil import parser
from dateutil.relativedelta import relativedelta

from ppssp.instances.calendars import MONTHS_IN
from ppssp.instances.errors import InputError
from ppssp.instances.parts import WEEKDAYS, Weekday

YEARS = range(1950, 2150)
ORDERS = ("dmy", "mdy")
_YEAR = (
    r"(?:(?P<fy>fy ?['-]?)?(?P<opens>\d{4}|(?(fy)\d\d|(?!))) ?[/-] ?(?P<closes>\d\d|\d{4})"
    r"|fy ?['-]?(?P<fiscal>\d\d|\d{4})|(?:cy ?)?(?P<year>\d{4})(?:\.0)?)"
)
_WHOLE_YEAR = re.compile(_YEAR)
_QUARTER_FIRST = re.compile(r"(?:q([1-4])|([1-4])q)[ /'-]*(.+)")
_QUARTER_LAST = re.compile(r"(.+?)[ /-]*q([1-4])")
_NUMBERED_MONTH = re.compile(r"(?P<y>\d{4})(?:[/-]| ?m)(?P<m>\d\d?)|(?P<m2>\d\d?)[/-](?P<y2>\d{4})")
_NAMED_MONTH = re.compile(r"(?P<m>[a-z]+)\.?(?:[ ,/-]*(?P<y>\d{4})| ?['-](?P<yy>\d\d))|(?P<y2>\d{4})[ -](?P<m2>[a-z]+)")
_CLOCK = re.compile(r"[ t,]+\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|[+-]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_YEAR_FIRST = re.compile(r"(\d{4})[/.年-] ?(\d\d?)[/.月-] ?(\d\d?)[.日]?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([/.-]) ?(\d\d?)\2 ?(\d\d|\d{4})")
_LONGEST = 60
_MONTH_NAMES = parser.parserinfo()


class When(NamedTuple):
    """A stretch of time. A fiscal year is held as the calendar year in which it ends, since its dates are unknown."""

    first: date
    unit: str
    fiscal: str = ""  # how such a year is written, as a format string

    @property
    def last(self) -> date:
        if self.unit in MONTHS_IN:
            return self.first + relativedelta(months=MONTHS_IN[self.unit], days=-1)
        return self.first + timedelta(6 if self.unit == "week" else 0)

    def fiscal_label(self) -> str:
        year = self.first.year
        name = self.fiscal.format(year=year, short=f"{year % 100:02}", before=year - 1)
        return name + f" Q{self.first.month // 3 + 1}" * (self.unit == "quarter")


def read_period(cell: Any) -> When | None:
    """`2027`, `FY27`, `2027/28`, `Q1 2027`, `FY27 Q1`, `Mar 2027`, `Mar-27` or `2027-03`."""
    text = _text(cell)
    if found := _QUARTER_FIRST.fullmatch(text):
        return _quarter(found[3], int(found[1] or found[2]))
    if found := _QUARTER_LAST.fullmatch(text):
        return _quarter(found[1], int(found[2]))
    return _month(text) or _year(text)


def date_readings(cell: Any) -> dict[str, date]:
    """The date with the day first and with the month first, for each with which it is one."""
    if isinstance(cell, date):
        return dict.fromkeys(ORDERS, cell.date() if isinstance(cell, datetime) else cell)
    text, found = _WEEKDAY.sub("", _CLOCK.sub("", _text(cell))), {}
    if parts := _YEAR_LAST.fullmatch(text):
        first, second, year = int(parts[1]), int(parts[3]), _full_year(parts[4])
        for order, month, day in (("dmy", second, first), ("mdy", first, second)):
            with suppress(ValueError):
                found[order] = date(year, month, day)
        # Those who write dates with points put the day first.
        return {"dmy": found["dmy"]} if parts[2] == "." and "dmy" in found else found
    with suppress(ValueError, OverflowError):
        if parts := _YEAR_FIRST.fullmatch(text):
            return dict.fromkeys(ORDERS, date(*(int(each) for each in parts.groups() if each)))
        if len(re.findall(r"\d+", text)) == 2 and any(map(_MONTH_NAMES.month, re.findall("[a-z]+", text))):
            # Whatever the text lacks comes from the default, so two defaults expose it.
            one, other = (parser.parse(text, default=datetime(y, m, m)) for y, m in ((2000, 1), (2004, 3)))
            return dict.fromkeys(ORDERS, one.date()) if one == other else {}
    return {}


def read_date(cell: Any, order: str | None) -> date | None:
    """`order` settles text such as 03/04/2027; if it is None, that is an error."""
    found = date_readings(cell)
    if len(set(found.values())) > 1 and order is None:
        either = " or ".join(f"{day.day} {day:%B %Y}" for day in found.values())
        raise InputError(f"{cell.strip()!r} could be {either}; give --dates dmy or --dates mdy")
    return found.get(order or "dmy") or next(iter(found.values()), None)


def read_when(cell: Any, order: str | None) -> When | None:
    day = read_date(cell, order)
    return When(day, "day") if day else read_period(cell)


def other_readings(cell: Any, year: int) -> list[date]:
    """What a date with a short year could also be: `Mar-22` 22 March of about this year, `27/06/14` 14 June 2027."""
    text, days = _text(cell), []
    if (found := _NAMED_MONTH.fullmatch(text)) and found["yy"]:
        days = [(each, _MONTH_NAMES.month(found["m"]) or 0, int(found["yy"])) for each in (year, year + 1)]
    elif (found := _YEAR_LAST.fullmatch(text)) and len(found[1]) == len(found[4]) == 2:
        days = [(_full_year(found[1]), int(found[3]), int(found[4]))]
    readings = []
    for parts in days:
        with suppress(ValueError):
            readings.append(date(*parts))
    return readings


def read_workweek(text: str) -> tuple[Weekday, ...]:
    """`Sun-Thu`, `Monday to Saturday` or `Mon, Tue, Thu`."""
    days = set()
    for part in re.split(r"\s*(?:[,;]|\band\b)\s*|(?<=\w) (?=\w)", re.sub(r"\s*(-|\.\.|\bto\b)\s*", "-", _plain(text))):
        ends = [_MONTH_NAMES.weekday(each.rstrip(".")[:3]) for each in part.split("-")]
        if len(ends) > 2 or (first := ends[0]) is None or (last := ends[-1]) is None:
            raise InputError(f"should be days of the week, such as Sun-Thu or Mon,Tue,Thu, not {text!r}")
        days |= {(first + k) % 7 for k in range((last - first) % 7 + 1)}
    return tuple(WEEKDAYS[day] for day in sorted(days))


def date_orders(cells: Iterable[Any]) -> set[str]:
    """The orders for which some of these cells are a date in no other way."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    return {next(iter(found)) for text in texts if len(found := date_readings(text)) == 1}


def _text(cell: Any) -> str:
    if isinstance(cell, bool) or not isinstance(cell, str | int | float) or len(str(cell)) > _LONGEST:
        return ""
    return _plain(cell if isinstance(cell, str) else f"{cell:.15g}")


@lru_cache(maxsize=1024)
def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold()
    text = re.sub("[\u2010-\u2015]", "-", text).replace("\u2019", "'").replace("\u200b", "").replace("_", " ")
    return re.sub(r'^="(.*)"$|^\'', r"\1", " ".join(text.split()))


def _full_year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


def _year(text: str) -> When | None:
    if not (found := _WHOLE_YEAR.fullmatch(text)):
        return None
    if found["opens"]:
        year, style = _full_year(found["opens"]) + 1, "FY" * bool(found["fy"]) + "{before}/{short}"
        if int(found["closes"]) not in (year, year % 100):
            return None
    elif found["fiscal"]:
        year, style = _full_year(found["fiscal"]), "FY{short}" if len(found["fiscal"]) == 2 else "FY{year}"
    else:
        year, style = int(found["year"]), ""
    return When(date(year, 1, 1), "year", style) if year in YEARS else None


def _quarter(year: str, number: int) -> When | None:
    found = _year(f"20{year}" if len(year) == 2 else year)
    return When(found.first.replace(month=3 * number - 2), "quarter", found.fiscal) if found else None


def _month(text: str) -> When | None:
    if found := _NUMBERED_MONTH.fullmatch(text):
        year, month = found["y"] or found["y2"], int(found["m"] or found["m2"])
    elif found := _NAMED_MONTH.fullmatch(text):
        year, month = (
            found["y"] or found["yy"] or found["y2"],
            _MONTH_NAMES.month(found["m"] or found["m2"]) or 0,
        )
    else:
        return None
    return When(date(_full_year(year), month, 1), "month") if 1 <= month <= 12 and _full_year(year) in YEARS else None
