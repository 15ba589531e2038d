"""The name, the rate, the calendar and the horizon: from the flags, the settings, or the columns of periods."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, timedelta
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.dates import (
    When,
    date_orders,
    date_readings,
    read_date,
    read_period,
    read_when,
    read_workweek,
)
from ppssp.formats.tables.cells.lengths import split_length, unit_named
from ppssp.formats.tables.cells.options import PERIODS, TableOptions
from ppssp.formats.tables.headings.keys import Column, DoubtError
from ppssp.formats.tables.headings.layouts import CALENDAR_SETTINGS, SETTINGS
from ppssp.formats.tables.headings.origins import Entry, Origins
from ppssp.formats.tables.headings.period_columns import finest, place_period_columns
from ppssp.formats.tables.headings.table import Row, Table
from ppssp.formats.tables.headings.timeline import POINTS, Timeline
from ppssp.instances import limits
from ppssp.instances.errors import InputError, require_choice, suggestion, warn
from ppssp.instances.parts import Calendar, Weekday

_VALUE = Column("value")
_ALIASES = {"start": "calendar", "start_date": "calendar", "calendar_start": "calendar"}
_ALIASES |= dict.fromkeys(("working_week", "work_week", "working_days", "workdays"), "workweek")
RANGE = re.compile(r"\s*\.\.\s*|\s+to\s+")


class Settings:
    def __init__(self, tables: Mapping[str, Table], options: TableOptions, origins: Origins) -> None:
        self.tables, self.options, self.origins = tables, options, origins
        self.rows: dict[str, Row] = {}
        known = (*SETTINGS, *CALENDAR_SETTINGS)
        for row in tables["settings"].rows if "settings" in tables else ():
            key = cells.folded(row.name("setting")).replace(" ", "_")
            if (key := _ALIASES.get(key, key)) not in known or key in self.rows:
                cause = "is given twice" if key in self.rows else f"is unknown{suggestion(key, known)}"
                raise InputError(f"the setting {key!r} {cause}", row.place(Column("setting")))
            if row.raw(_VALUE) is not None:
                self.rows[key] = row
        self.order = self._settle_dates()
        self.timeline = self._timeline()
        self.timeline.day_zero = tables["projects"].grid.day_zero

    def document(self) -> Entry:
        """Also gives each table its timeline."""
        timeline, tables = self.timeline, self.tables.values()
        document: Entry = {
            key: self.rows[key].read("value") for key in ("name", "format", "currency") if key in self.rows
        }
        if "discount_rate" in self.rows:
            document["discount_rate"] = self.rows["discount_rate"].number_in(_VALUE, meaning="discount_rate")
        if self.options.discount_rate is not None:
            document["discount_rate"] = self.options.discount_rate
        for key in (*SETTINGS, "calendar"):
            self.origins[key,] = self._place(key)
        if "labels" in self.rows:
            self.origins["calendar", "labels"] = self._place("labels")
        end = max(place_period_columns(table, timeline) for table in tables)
        document["horizon"] = self._horizon(end)
        timeline.horizon = self.origins.parsed(document | {"projects": []}).horizon
        for table in tables:
            table.timeline = timeline
            for column in [each for each in table.dated if not each.supply and (each.period or 0) > timeline.horizon]:
                del table.columns[column]
        with self._placing("calendar"):
            document["calendar"] = timeline.calendar()
        self.origins.parsed(document | {"projects": []})
        return document

    def _given(self, key: str) -> Any:
        flagged = getattr(self.options, key, None)
        return self.rows[key].raw(_VALUE) if flagged is None and key in self.rows else flagged

    def _place(self, key: str) -> str:
        stated = getattr(self.options, key, None) is None and key in self.rows
        return self.rows[key].place(_VALUE) if stated else f"--{key.replace('_', '-')}"

    @contextmanager
    def _placing(self, key: str) -> Iterator[None]:
        try:
            yield
        except (InputError, ValueError, OverflowError) as error:
            raise InputError(getattr(error, "cause", str(error)), self._place(key)) from None

    def _settle_dates(self) -> str | None:
        """Tell each table how to read 03/04/2027: as stated, or as its column or else the whole file shows."""
        shown = {
            (kind, index): date_orders(table.cells_in(index))
            for kind, table in self.tables.items()
            for column, index in table.columns.items()
            if column.key in POINTS or column == _VALUE
        }
        overall = set().union(*shown.values())

        def order(orders: set[str]) -> str | None:
            return self.options.dates or (next(iter(orders)) if len(orders) == 1 else None)

        for (kind, index), orders in shown.items():
            self.tables[kind].date_orders[index] = order(orders or overall)
        return order(overall)

    def _timeline(self) -> Timeline:
        start, period = self._given("calendar"), self._given("period")
        if isinstance(start, Calendar):
            return Timeline.of(start)
        if "labels" in self.rows and self.options.calendar is None:
            if start is not None:
                raise InputError("give either the calendar's start or its labels", self._place("labels"))
            return Timeline.of(
                Calendar.model_construct(labels=tuple(self.rows["labels"].read("value", cells.read_names)))
            )
        if period is not None:
            with self._placing("period"):
                require_choice("period", period := unit_named(str(period)) or str(period), PERIODS)
        whens = [when for table in self.tables.values() for when in table.dated.values()]
        first = finest(whens)[0] if whens else None
        with self._placing("calendar"):
            if start is not None:
                stated = read_when(start, self.order)
                if stated is None:
                    raise InputError(f"should be the first period, such as 2027, FY27 or 2027-01-04, not {start!r}")
                if not (period or first) and stated.unit == "day":
                    raise InputError(f"say how long a period is, with --period or the setting: {', '.join(PERIODS)}")
                first = stated._replace(unit=first.unit if first else stated.unit)
            if first and first.fiscal and (period or first.unit) not in ("year", "quarter"):
                raise InputError("the dates of a fiscal year are not known; give its first day")
        holidays = self._holidays(first, period)
        workweek = self._workweek(first, period)
        if first is None:
            return Timeline(period=period)
        stated_calendar = {"start": first.first, "period": period or first.unit, "holidays": holidays}
        dated = Calendar.model_validate(stated_calendar | {"workweek": workweek})
        return Timeline(dated, first.fiscal)

    def _workweek(self, first: When | None, period: str | None) -> tuple[Weekday, ...]:
        if (given := self._given("workweek")) is None:
            return Calendar().workweek
        with self._placing("workweek"):
            if first is None or period != "workday":
                raise InputError(
                    "only a calendar of workdays has a working week; give --calendar DATE --period workday"
                )
            return read_workweek(",".join(given) if isinstance(given, list | tuple) else str(given))

    def _holidays(self, first: When | None, period: str | None) -> list[date]:
        if (given := self._given("holidays")) is None:
            return []
        days = []
        with self._placing("holidays"):
            if first is None or period != "workday":
                raise InputError("only a calendar of workdays has holidays; give --calendar DATE --period workday")
            for entry in given if isinstance(given, list | tuple) else [given]:
                for text in (
                    [entry] if date_readings(entry) else re.split("[;\n]" if ";" in str(entry) else "[,\n]", str(entry))
                ):
                    ends = [text] if isinstance(text, date) else RANGE.split(text.strip(), 1)
                    opens, closes = read_date(ends[0], self.order), read_date(ends[-1], self.order)
                    if not (opens and closes and 0 <= (closes - opens).days <= limits.MAX_PERIODS):
                        raise InputError(f"should be a date or FIRST..LAST, not {str(text).strip()!r}")
                    days += [opens + timedelta(k) for k in range((closes - opens).days + 1)]
        return days

    def _horizon(self, end_of_columns: int) -> Any:
        timeline, given = self.timeline, self._given("horizon")
        if given is None:
            return len(timeline.labels) or end_of_columns or self._implied_horizon()
        if cells.is_number(given):
            stated = self.options.horizon is None
            ours = stated and "format" in self.rows
            if ours or not (timeline.dated and timeline.period not in ("day", "workday") and read_period(given)):
                if stated:
                    return self.rows["horizon"].number_in(_VALUE, meaning="horizon")
                return cells.read_number(given, ".") if isinstance(given, str) else given
        with self._placing("horizon"):
            found = (
                timeline.length(given, "duration")
                if split_length(given)
                else timeline.point(given, "deadline", self.order)
            )
            if found is None:
                raise InputError(f"should be a number of periods, or the last period's date or label, not {given!r}")
            if not found:
                raise InputError(f"{given} lies before the first period")
        return found

    def _implied_horizon(self) -> int:
        """A table that says nothing of time is a choice for one period, or for as many as a limit has."""
        table = self.tables["projects"]
        if len(self.tables) > 1 or any(
            c.key in POINTS or c.key in ("duration", "after") or c.period for c in table.columns
        ):
            raise DoubtError("the number of periods is not given; add --horizon N, or a 'settings' sheet")
        limits_given = (*self.options.capacity.values(), *self.options.budget.values())
        horizon = max((len(each) for each in limits_given if isinstance(each, list | tuple)), default=1)
        warn(f"the horizon is taken to be {horizon} period{'s' * (horizon > 1)}; --horizon sets another")
        return horizon
