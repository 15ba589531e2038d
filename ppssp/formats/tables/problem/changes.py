"""A capacity that is closed or changed for a range of periods."""

from collections.abc import Collection, Sequence
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.dates import read_when
from ppssp.formats.tables.cells.options import Amounts
from ppssp.formats.tables.headings.keys import Column, Names
from ppssp.formats.tables.headings.origins import Entry
from ppssp.formats.tables.headings.table import Row
from ppssp.formats.tables.headings.timeline import Timeline
from ppssp.formats.tables.problem.settings import RANGE
from ppssp.instances import calendars
from ppssp.instances.errors import InputError, suggestion, warn


def changes_among(capacity: Amounts, listed: Collection[str]) -> list[str]:
    """The names such as `crew@2027-08-02..2027-08-13` whose first part is a resource."""
    known = Names([*listed, *capacity])
    return [name for name in capacity if name not in listed and known.find(name.rpartition("@")[0].strip())]


def apply_changes(
    resources: list[Entry], rows: Sequence[Row], flagged: Amounts, timeline: Timeline, order: str | None
) -> None:
    """Both ends of a range are included. A later change overrides an earlier one, and a flag the table."""
    for row in rows:
        closed = cells.folded(str(row.raw(Column("capacity")))) in ("closed", "shut", "off")
        if (amount := 0 if closed else row.number_in(Column("capacity"))) is None:
            raise InputError("give the capacity for these periods, or 'closed'", row.place(Column("capacity")))
        if (first := row.raw(Column("from"))) is None:
            raise InputError("the first period of the change is missing", row.place(Column("from")))
        last = first if row.raw(Column("to")) is None else row.raw(Column("to"))
        _change(resources, row.name("resource"), (first, last), amount, timeline, order, row.place())
    for text, value in flagged.items():
        name, _, periods = text.rpartition("@")
        ends = RANGE.split(periods.strip(), 1)
        _change(resources, name.strip(), (ends[0], ends[-1]), value, timeline, order, f"--capacity {text}")


def _change(
    resources: list[Entry],
    name: str,
    ends: tuple[Any, Any],
    amount: Any,
    timeline: Timeline,
    order: str | None,
    place: str,
) -> None:
    by_name, horizon = {each["name"]: each for each in resources}, timeline.horizon
    try:
        if (found := Names(by_name).find(name)) is None or "capacity" not in by_name[found]:
            raise InputError(f"{name!r} has no usual capacity to change{suggestion(name, by_name) * (found is None)}")
        if not isinstance(amount, int | float) or amount < 0:
            raise InputError(f"a changed capacity should be one number, 0 or more, not {amount!r}")
        first = _periods(ends[0], timeline, order).start if ends[0] != "" else 0
        stop = _periods(ends[1], timeline, order).stop if ends[1] != "" else horizon
        if stop < first or (stop == first and timeline.period != "workday"):
            raise InputError("the range ends before it begins")
    except InputError as error:
        raise InputError(error.cause, place) from None
    periods = range(max(first, 0), min(stop, horizon))
    if not periods:
        warn(f"{place}: this changes no period of the horizon")
    elif wider := _wider(ends, range(first, stop), timeline, order):
        warn(f"{place}: a capacity holds for whole periods, so this changes {wider}")
    usual = by_name[found]["capacity"]
    series = usual if isinstance(usual, list) else [usual] * horizon
    by_name[found]["capacity"] = [amount if period in periods else each for period, each in enumerate(series)]


def _periods(cell: Any, timeline: Timeline, order: str | None) -> range:
    if (span := timeline.span(cell, order)) is not None:
        return span
    if not isinstance(number := cells.read_number(cell, "."), int):
        raise InputError(f"should be a date, a label or a period's number, not {cell!r}")
    return range(number, number + 1)


def _wider(ends: tuple[Any, Any], periods: range, timeline: Timeline, order: str | None) -> str:
    """The dates that the periods cover, if that is more than was asked for."""
    dated = timeline.dated
    first, last = (read_when(each, order) for each in ends)
    if not (dated and first and last) or first.fiscal or last.fiscal or timeline.fiscal:
        return ""
    opens, closes = calendars.first_day(dated, periods.start), calendars.last_day(dated, periods.stop - 1)
    return f"{opens} to {closes}" if opens < first.first or closes > last.last else ""
