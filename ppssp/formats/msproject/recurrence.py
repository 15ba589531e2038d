"""The days that an exception or a work week of a calendar covers."""

from datetime import date, datetime
from typing import Any

from dateutil import rrule

from ppssp.formats.msproject.nodes import Node

_YEARLY_BY_DAY, _YEARLY, _MONTHLY_BY_DAY, _MONTHLY, _WEEKLY, _WEEKDAYS = 2, 3, 4, 5, 6, 8  # any other Type is daily
_LAST = 4  # a MonthPosition
# By MonthItem: any day, a weekday, a day of the weekend, and then Sunday to Saturday. Monday is 0.
_ITEMS = (range(7), range(5), (5, 6), *([(k - 1) % 7] for k in range(7)))


def days_of(node: Node, week_start: int = 0) -> list[date]:
    """`week_start` is the file's WeekStartDay, where Sunday is 0."""
    period = next(node.all("TimePeriod"), node)
    if not ((first := period.moment("FromDate")) and (last := period.moment("ToDate"))):
        return []
    first, last = datetime.combine(first, datetime.min.time()), datetime.combine(last, datetime.min.time())
    kind, every = node.whole("Type", 1), max(node.whole("Period"), 1)
    frequency, rule = _rule(node, kind, first)
    every = 1 if frequency == rrule.YEARLY else every
    days = rrule.rrule(frequency, first, every, (week_start - 1) % 7, until=last, **rule)
    return [each.date() for each in days]


def _rule(node: Node, kind: int, first: datetime) -> tuple[Any, dict[str, Any]]:
    def within(tag: str, least: int, most: int, default: int) -> int:
        if not least <= (value := node.whole(tag, default)) <= most:
            node.refuse(f"an exception's {tag} should be from {least} to {most}, not {value}")
        return value

    if kind == _WEEKLY:
        mask = within("DaysOfWeek", 0, 127, 0)
        return rrule.WEEKLY, {"byweekday": [(k - 1) % 7 for k in range(7) if mask >> k & 1] or None}
    if kind == _WEEKDAYS:
        return rrule.DAILY, {"byweekday": range(5)}
    if kind not in (_YEARLY_BY_DAY, _YEARLY, _MONTHLY_BY_DAY, _MONTHLY):
        return rrule.DAILY, {}
    rule: dict[str, Any]
    if kind in (_YEARLY_BY_DAY, _MONTHLY_BY_DAY):  # a month without that day has its last
        day = within("MonthDay", 1, 31, first.day)
        rule = {"bymonthday": range(min(day, 28), day + 1), "bysetpos": -1}
    else:
        position = within("MonthPosition", 0, _LAST, 0)
        rule = {
            "byweekday": _ITEMS[within("MonthItem", 0, 9, 0)],
            "bysetpos": -1 if position == _LAST else position + 1,
        }
    if kind in (_MONTHLY_BY_DAY, _MONTHLY):
        return rrule.MONTHLY, rule
    return rrule.YEARLY, rule | {"bymonth": within("Month", 0, 11, first.month - 1) + 1}
