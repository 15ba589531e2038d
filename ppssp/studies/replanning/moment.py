"""Now, as a period's number, its label or a date."""

from contextlib import suppress
from datetime import date, datetime

from ppssp.formats.tables.cells.dates import date_readings
from ppssp.instances.calendars import period_label, release_on
from ppssp.instances.errors import InputError, require_number
from ppssp.instances.problem import Problem


def period_of(problem: Problem, now: int | str | date) -> int:
    """The period that contains it. Text is a label before it is a number, so that `2027` can be a year."""
    calendar, given = problem.calendar, now
    if isinstance(now, str):
        labels = {period_label(calendar, t).casefold(): t for t in range(problem.horizon)}
        now = labels.get(now.strip().casefold(), now)
    if isinstance(now, str):
        with suppress(ValueError):
            now = int(now)
    if isinstance(now, str) and len(readings := set(date_readings(now).values())) == 1:
        now = readings.pop()
    if isinstance(now, date) and calendar and calendar.start:
        now = release_on(calendar, now.date() if isinstance(now, datetime) else now)
    with suppress(InputError):
        require_number("now", now, 0, problem.horizon, whole=True)
        return int(now)  # type: ignore[arg-type]
    wanted = f"a period's number from 0 to {problem.horizon}"
    if calendar:
        span = f"{period_label(calendar, 0)} to {period_label(calendar, problem.horizon - 1)}"
        wanted += f", or a label{' or a date (year-month-day)' * bool(calendar.start)} from {span}"
    raise InputError(f"should be {wanted}, not {str(given)!r}", "now")
