"""Finds the periods of one calendar in another, by their dates or labels."""

from collections.abc import Mapping
from contextlib import suppress

from ppssp.instances import calendars
from ppssp.instances.parts import Calendar
from ppssp.instances.plan import PeriodName

_REACH = 240  # months, quarters or years beyond the horizon's ends that are found by their labels


def name_of(calendar: Calendar, period: int) -> PeriodName:
    label = calendars.period_label(calendar, period)
    with suppress(OverflowError, ValueError):
        if calendar.start is not None:
            return PeriodName(label, calendars.first_day(calendar, period), calendars.last_day(calendar, period))
    return PeriodName(label)


class PeriodFinder:
    """`names` are those of another calendar, by its own periods. One that is not found moves with its neighbour."""

    def __init__(self, calendar: Calendar, horizon: int, names: Mapping[int, PeriodName]) -> None:
        self._calendar = calendar
        named = range(-_REACH, horizon + _REACH) if calendar.period in calendars.MONTHS_IN else range(0)
        self._periods = {
            calendars.period_label(calendar, period).casefold(): period
            for period in (range(len(calendar.labels)) if calendar.labels else named)
        }
        self._shifts = {
            old: found.start - old for old, name in names.items() if (found := self._find(name)) is not None
        }

    @property
    def knows_any(self) -> bool:
        return bool(self._shifts)

    def periods(self, name: PeriodName, old: int) -> range:
        """Those that it covers; for a day off, none, at the next period."""
        found = self._find(name)
        return range(moved := self.moved(old), moved + 1) if found is None else found

    def moved(self, old: int) -> int:
        return old + self._shifts[old if old in self._shifts else min(self._shifts, key=lambda each: abs(each - old))]

    def _find(self, name: PeriodName) -> range | None:
        for label in (name.label.casefold(), str(name.first)):
            if label in self._periods:
                return range(self._periods[label], self._periods[label] + 1)
        if self._calendar.start is None:
            return self._counted(name.label)
        with suppress(OverflowError, ValueError):
            if name.first and name.last:
                stop = calendars.deadline_on(self._calendar, name.last)
                return range(calendars.release_on(self._calendar, name.first), stop)
        return None

    def _counted(self, label: str) -> range | None:
        """Labels such as FY27 and FY28 go on beyond their ends."""
        numbers = calendars.numbers_in_run((label, *self._calendar.labels))
        return range(numbers[0] - numbers[1], numbers[0] - numbers[1] + 1) if calendars.counts_up(numbers[1:]) else None
