"""Turns the dates, labels and lengths in cells and flags into periods."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.dates import YEARS, When, other_readings, read_period, read_when
from ppssp.formats.tables.cells.grid import DAY_ZERO
from ppssp.formats.tables.cells.lengths import in_periods, is_exact, split_length
from ppssp.formats.tables.headings.keys import Names
from ppssp.instances import calendars
from ppssp.instances.errors import InputError, suggestion, warn
from ppssp.instances.parts import Calendar

ENDS = {"deadline", "until", "due"}
CLOSING = "closing"  # the start of a milestone that follows other work, which closes the period that is named
POINTS = {"release", "fixed_start", "latest_start", "from", "to", CLOSING, *ENDS}
LENGTHS = {"duration", "duration_deviation", "max_span", "shelf_life", "lag", "max_lag"}
_UPPER_LIMITS = {"max_span", "shelf_life", "max_lag"}
_EXPLICIT = re.compile(r"time (\d+)")
SERIALS = range(30_000, 80_000)  # how a spreadsheet counts the days from 1982 to 2119
_LONG_AGO = timedelta(366)
Say = Callable[[str], None]


@dataclass
class Timeline:
    """`dated` places the periods in time. With `fiscal` it only counts them, for their real dates are unknown."""

    dated: Calendar | None = None
    fiscal: str = ""
    labels: tuple[str, ...] = ()
    period: str | None = None
    horizon: int = 0
    guessed: bool = False  # `period` is only the first unit that was met
    day_zero: date = DAY_ZERO
    _names: Names = field(init=False)

    def __post_init__(self) -> None:
        self._names = Names(self.labels)
        self.period = self.dated.period if self.dated else self.period

    @classmethod
    def of(cls, calendar: Calendar | None, horizon: int = 0) -> "Timeline":
        """Labels that are years or quarters in a row can be counted on beyond their ends."""
        if calendar is None or calendar.start is not None:
            return cls(calendar, horizon=horizon)
        whens = [read_period(label) for label in calendar.labels]
        if whens and (first := whens[0]):
            dated = Calendar.model_validate({"start": first.first, "period": first.unit})
            if all(when == first._replace(first=calendars.first_day(dated, k)) for k, when in enumerate(whens)):
                return cls(dated, first.fiscal, calendar.labels, horizon=horizon)
        return cls(labels=calendar.labels, horizon=horizon)

    def calendar(self) -> Calendar | None:
        if not (self.labels or self.fiscal):
            return self.dated
        labels = list(self.labels[: self.horizon])
        for k in range(len(labels), self.horizon) if self.dated else ():
            assert self.dated
            when = When(calendars.first_day(self.dated, k), self.dated.period, self.fiscal)
            labels.append(when.fiscal_label() if self.fiscal else calendars.period_label(self.dated, k))
        return Calendar(labels=tuple(labels))

    def span(self, cell: Any, order: str | None, say: Say = warn) -> range | None:
        """The periods that a date or a label covers. None for what can only be a plain number, or nothing known."""
        if isinstance(cell, str | int | float) and (label := self._names.find(cells.read_name(cell))):
            return range(position := self.labels.index(label), position + 1)
        if cells.is_number(cell) and (whole := re.fullmatch(r"(\d{1,15})(\.0+)?", str(cell).strip())):
            number = int(whole[1])
            if self.dated is None or number <= self.horizon:
                if self.dated and self.dated.start and number >= self.dated.start.year and number in YEARS:
                    say(f"{number} is read as a number of periods; if it is a year, write a date")
                return None
            if number in SERIALS:
                cell = self.day_zero + timedelta(number)
                say(f"{number} is read as a spreadsheet's number for the date {cell}, as are the others here")
        if when := read_when(cell, order):
            span = self.periods_of(when)
            if span.stop <= 0 or span.start >= self.horizon > 0:
                self._question(cell, when, say)
            return span
        if self.labels and not cells.is_number(cell):
            text = cells.read_name(cell)
            raise InputError(f"no period has the label {text!r}{suggestion(text, self.labels)}")
        return None

    def _question(self, cell: Any, when: When, say: Say) -> None:
        """For a date outside the horizon, which may have been meant as another."""
        dated = self.dated
        if dated is None or dated.start is None:
            return
        shown = f"{when.first:%B %Y}" if when.unit == "month" else str(when.first)
        read, long_ago = f"{str(cell).strip()!r} is read as {shown}", when.last < dated.start - _LONG_AGO
        others = other_readings(cell, dated.start.year) if dated.period not in calendars.MONTHS_IN else []
        if meant := next((day for day in others if 0 <= calendars.release_on(dated, day) < self.horizon), None):
            doubt = f"{read}, outside the calendar; if {meant.day} {meant:%B %Y} is meant, write {meant}"
            if long_ago:
                raise InputError(f"{doubt}, and otherwise write the year in full")
            say(doubt)
        elif long_ago:
            say(f"{read}, which is long before the calendar begins")

    def periods_of(self, when: When) -> range:
        dated = self.dated
        if dated is None or dated.start is None:
            if self.labels:
                raise InputError(f"the periods have labels such as {self.labels[0]!r}, not dates")
            example = f"--calendar {when.first.year}-01-01 --period {'month' if when.unit == 'day' else when.unit}"
            example = f'--calendar "{when.fiscal_label()}"' if when.fiscal else example
            raise InputError(f"this is a date, but the periods have none; say when they begin, as in {example}")
        if self.fiscal and not (when.fiscal or (when.unit in ("year", "quarter") and "/" not in self.fiscal)):
            example = f"--calendar {dated.start.year - 1}-07-01 --period {dated.period}"
            cause = "the periods are fiscal years, whose dates are not known"
            raise InputError(f"{cause}; name one of them, or give their first day, as in {example}")
        if not self.fiscal and when.unit in ("year", "quarter"):
            shifted = (dated.start.month, dated.start.day) != (1, 1)
            if when.fiscal and dated.period in calendars.MONTHS_IN:  # the calendar begins on a fiscal year's first day
                years, months = when.first.year - shifted - dated.start.year, when.first.month - 1
                when = when._replace(first=dated.start + relativedelta(years=years, months=months))
            elif when.fiscal:
                raise InputError("the dates of this fiscal period are not known; write a date")
            elif shifted and dated.period == when.unit == "year" and (when.first.month, when.first.day) == (1, 1):
                year = when.first.year
                raise InputError(
                    f"{year} lies in two of the calendar's years; write {year}/{(year + 1) % 100:02} or a date"
                )
        try:
            return range(calendars.release_on(dated, when.first), calendars.deadline_on(dated, when.last))
        except (OverflowError, ValueError):
            raise InputError(f"{when.first} is too far from the calendar's start") from None

    def point(self, cell: Any, key: str, order: str | None = None, say: Say = warn) -> int | None:
        """A release allows a start in the period that is named, and a deadline an end at its close."""
        if isinstance(cell, str) and (explicit := _EXPLICIT.fullmatch(cell.strip())):
            return int(explicit[1])
        if (span := self.span(cell, order, say)) is None:
            return None
        if key in ("fixed_start", "latest_start", CLOSING) and span.start < 0:
            raise InputError("this lies before the first period; for work under way, list what is left of it")
        if key == CLOSING:
            return max(span.stop, 0)
        if key == "latest_start":
            return max(span.stop - 1, 0)
        return span.stop - 1 if key == "to" else max(span.stop if key in ENDS else span.start, 0)

    def length(self, cell: Any, key: str, say: Say = warn) -> float | None:
        """For text with a unit. What is not a whole number of periods is rounded to the safe side."""
        if (found := split_length(cell)) is None:
            return None
        number, unit = found
        if self.period is None and unit != "period":
            self.period, self.guessed = unit, True
            say(f"one period is taken to be one {unit}, in the horizon and the limits too; --period sets another")
        period = self.period or unit
        if self.guessed and unit not in (period, "period"):
            choices = "--period workday (5 to a week), day, week, month, quarter or year"
            raise InputError(f"this is in {unit}s and other lengths are in {period}s; say what a period is: {choices}")
        count = in_periods(number, unit, period, len((self.dated or Calendar()).workweek))
        whole = count if key == "duration_deviation" else (math.floor if key in _UPPER_LIMITS else math.ceil)(count)
        if whole != count or not is_exact(unit, period):
            say(f"{cell.strip()!r} is read as {whole:.4g} {period}{'s' * (whole != 1)}, and others here likewise")
        return whole


def time_text(time: int, labels: Names) -> int | str:
    """For a table with a calendar: a form that cannot be mistaken for a year or a label."""
    return f"time {time}" if time >= YEARS.start or labels.find(str(time)) else time
