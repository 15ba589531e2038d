"""Periods as the people who plan name them, and back. Without a calendar (None), a time is its number.

A start names the period that it opens, and an end the period that it closes: work from 0 to 2 runs from 2027 to 2028.

The columns of a table that mean nothing to the solver (a title, an agency, notes) are kept in `Project.tags`, under
their headings and in their order, as text. A blank cell has no entry. `tag_names` lists them, with those that `--tag`
named first, and `grouping_tag` picks the one to group by.
"""

import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from dateutil.relativedelta import relativedelta

from ppssp.instances.parts import Calendar, Project, Task

MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_DAYS_IN = {"day": 1, "week": 7}
_YEAR = re.compile(r"FY ?\d{2,4}(?:[/-]\d{2,4})?|(?<!\d)(?:19|2[01])\d\d(?:/\d\d(?:\d\d)?)?(?!\d)", re.IGNORECASE)
_GROUP_HEADING = re.compile(
    r"(\w+ )?(district|ward|region|zone|borough|precinct|phase|tier|category|class|group|department|dept\.?|division"
    r"|agency|programme|program|priority)( (no\.?|number|code|#))?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"\d{1,9}")
_MOST_GROUPS = 30


def first_day(calendar: Calendar, period: int) -> date:
    """For a calendar with a `start`."""
    assert calendar.start is not None
    if calendar.period in MONTHS_IN:
        return calendar.start + relativedelta(months=period * MONTHS_IN[calendar.period])
    if calendar.period in _DAYS_IN:
        return calendar.start + timedelta(period * _DAYS_IN[calendar.period])
    import numpy as np

    day = np.busday_offset(calendar.start, period, "forward", " ".join(calendar.workweek), calendar.holidays).item()
    if not isinstance(day, date):
        raise OverflowError("date value out of range")
    return day


def last_day(calendar: Calendar, period: int) -> date:
    if calendar.period == "workday":
        return first_day(calendar, period)
    return first_day(calendar, period + 1) - timedelta(1)


def period_label(calendar: Calendar | None, period: int) -> str:
    """`2027`, `2027/28`, `2027 Q1`, `Mar 2027`, `2027-03-01`, or the period's own label."""
    if calendar is None:
        return str(period)
    if calendar.start is None:
        if period < 0:
            return _counted_back(calendar.labels, -period) or f"before {calendar.labels[0]}"
        return calendar.labels[period] if period < len(calendar.labels) else f"after {calendar.labels[-1]}"
    try:
        day = first_day(calendar, period)
    except (OverflowError, ValueError):
        return f"period {period}"
    if calendar.period == "year":
        return str(day.year) if (day.month, day.day) == (1, 1) else f"{day.year}/{(day.year + 1) % 100:02}"
    if calendar.period == "quarter" and day.day == 1 and day.month % 3 == 1:
        return f"{day.year} Q{day.month // 3 + 1}"
    if calendar.period == "month" and day.day == 1:
        return f"{MONTH_NAMES[day.month - 1]} {day.year}"
    return day.isoformat()


def numbers_in_run(labels: Sequence[str]) -> list[int]:
    """If the labels differ only in their numbers, the first number of each; otherwise none."""
    if len({_NUMBER.sub("#", each).casefold() for each in labels}) > 1 or not _NUMBER.search(labels[0]):
        return []
    return [int(_NUMBER.findall(each)[0]) for each in labels]


def _counted_back(labels: Sequence[str], periods: int) -> str:
    """Before FY28 and FY29 comes FY27."""
    numbers = numbers_in_run(labels)
    if not (counts_up(numbers) and all(int(each) >= periods for each in _NUMBER.findall(labels[0]))):
        return ""
    return _NUMBER.sub(lambda found: f"{int(found[0]) - periods:0{len(found[0])}}", labels[0])


def counts_up(numbers: Sequence[int]) -> bool:
    return bool(numbers) and all(each == numbers[0] + k for k, each in enumerate(numbers))


def start_label(calendar: Calendar | None, time: int) -> str:
    """For a start, a release or an order."""
    return period_label(calendar, time)


def end_label(calendar: Calendar | None, time: int, start: int | None = None) -> str:
    """For an end or a deadline. Give a task's `start`, so that a milestone does not end before it starts."""
    if calendar is None or time == start:
        return period_label(calendar, time)
    label = period_label(calendar, time - 1)
    is_date = calendar.start is not None and label.count("-") == 2
    return last_day(calendar, time - 1).isoformat() if is_date else label


def follows_work(project: Project, task: Task) -> bool:
    """Whether it waits for the end of other work. Such a milestone is dated by the period that it closes."""
    return bool(task.after or project.after or any(link.kind[0] == "F" for link in task.links))


def year_of(calendar: Calendar | None, period: int) -> str | None:
    """The year that a period begins in, as a heading to sum under. None if the calendar does not tell."""
    if calendar is None:
        return None
    if calendar.start is None:
        found = _YEAR.search(calendar.labels[min(max(period, 0), len(calendar.labels) - 1)])
        return found[0] if found else None
    return period_label(calendar, period) if calendar.period == "year" else str(first_day(calendar, period).year)


def release_on(calendar: Calendar, day: date) -> int:
    """The period that contains this day; for a day off, the next. It is negative before the calendar's start."""
    assert calendar.start is not None
    if calendar.period in _DAYS_IN:
        return (day - calendar.start).days // _DAYS_IN[calendar.period]
    if calendar.period in MONTHS_IN:
        months = 12 * (day.year - calendar.start.year) + day.month - calendar.start.month
        period = months // MONTHS_IN[calendar.period]
        return period - (first_day(calendar, period) > day)
    import numpy as np

    first, last = sorted((calendar.start, day))
    count = int(np.busday_count(first, last, " ".join(calendar.workweek), calendar.holidays))
    return count if day >= calendar.start else -count


def deadline_on(calendar: Calendar, day: date) -> int:
    """The close of the period that contains this day; for a day off, of the one before."""
    period = release_on(calendar, day)
    return period + (first_day(calendar, period) <= day)


def tag_names(projects: Iterable[Project]) -> list[str]:
    """In the order that the projects hold them, though some lack some."""
    names: list[str] = []
    for keys in dict.fromkeys(tuple(project.tags) for project in projects):
        for position, key in enumerate(keys):
            if key not in names:
                later = [names.index(each) for each in keys[position:] if each in names]
                names.insert(min(later, default=len(names)), key)
    return names


def names_groups(heading: str) -> bool:
    """Whether the numbers under such a heading are names, as those of districts are, and not amounts."""
    return bool(_GROUP_HEADING.fullmatch(" ".join(heading.replace("_", " ").split())))


def grouping_tag(projects: Iterable[Project]) -> str | None:
    """The first tag that sorts the projects into a few groups, as a department does and a title does not."""
    listed = list(projects)
    for position, name in enumerate(tag_names(listed)):
        values = [project.tags[name] for project in listed if name in project.tags]
        worded = names_groups(name) or any(character.isalpha() for value in values for character in value)
        # The first may have been named by `--tag`, as a ward's number would be.
        numbered = position == 0 and len(set(values)) <= min(_MOST_GROUPS, len(values) // 3)
        if (worded or numbered) and len(set(values)) <= min(len(values) - 1, max(_MOST_GROUPS, len(values) // 5)):
            return name
    return None
