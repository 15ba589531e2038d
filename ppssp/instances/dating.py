"""Times in sentences, by the calendar if there is one."""

import re
from collections.abc import Callable

from ppssp.instances.calendars import end_label, period_label
from ppssp.instances.parts import Calendar
from ppssp.instances.problem import Problem

_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def period_name(calendar: Calendar | None, period: int) -> str:
    return period_label(calendar, period) if calendar else f"period {period}"


def during(calendar: Calendar | None, period: int) -> str:
    """`in 2027`, `on 2027-03-01`, `in the week of 2027-03-01` or `in period 3`."""
    label = period_name(calendar, period)
    if calendar and calendar.start and calendar.period not in ("day", "workday") and _DATE.fullmatch(label):
        return f"in the {calendar.period} of {label}"
    return _at(label)


def dated(problem: Problem) -> Callable[[str], str]:
    """Puts the calendar's names for the times in a broken rule, an obstacle or a conflict. JSON keeps the numbers."""
    if (calendar := problem.calendar) is None:
        return str

    def start(time: int) -> str:
        return period_label(calendar, time)

    def end(time: int) -> str:
        return end_label(calendar, time)

    phrases: dict[str, Callable[..., str]] = {
        r"starts at #": lambda t: f"starts {_at(start(t))}",
        r"ordered at #, outside #\.\.#": lambda t, a, b: f"ordered {_at(start(t))}, outside {start(a)} to {start(b)}",
        r"must start by time #": lambda t: f"must start by {start(t)}",
        r"release at #": lambda t: f"release {_at(start(t))}",
        r"ends at #": lambda t: f"ends {_at(end(t))}",
        r"would end at #": lambda t: f"would end {_at(end(t))}",
        r"cannot end before #": lambda t: f"cannot end before {end(t)}",
        r"deadline at #": lambda t: f"deadline {_at(end(t))}",
        r"the horizon at #": lambda t: f"the plan's end {_at(end(t))}",
        r"the horizon, time #": lambda t: f"the plan's end {_at(end(t))}",
        r"before it until #": lambda t: f"before it until {start(t)}",
        r"at times # to #": lambda a, b: f"from {start(a)} to {start(min(b, problem.horizon - 1))}",
        r"at time #": lambda t: during(calendar, min(t, problem.horizon - 1)),
        r"from time # to #": lambda a, b: f"from {start(a)} to {end(b)}",
        r"from time #": lambda t: f"from {start(t)}",
        r"end by time #": lambda t: f"end by {end(t)}",
        r"by time #": lambda t: f"by the end of {end(min(t + 1, problem.horizon))}",
        r"before time #": lambda t: f"before {start(t)}",
        r" \(times count periods from 0\)": lambda: "",
    }
    patterns = {re.compile(phrase.replace("#", r"(-?\d+)")): words for phrase, words in phrases.items()}
    anywhere = re.compile("|".join(pattern.pattern for pattern in patterns))
    # A name such as "Lights at time 3" is matched first, and so stays as it is.
    names = [name for each in problem.projects for name in (each.name, *(task.name for task in each.tasks))]
    names += [*problem.supply_names(), *(quota.name for quota in problem.quotas)]
    kept = sorted({name for name in names if anywhere.search(name)}, key=len, reverse=True)
    finder = re.compile("|".join([*map(re.escape, kept), anywhere.pattern]))

    def reword(found: re.Match[str]) -> str:
        for pattern, words in patterns.items():
            if found[0] not in kept and (times := pattern.fullmatch(found[0])):
                return words(*map(int, times.groups()))
        return found[0]

    return lambda text: finder.sub(reword, text)


def _at(label: str) -> str:
    if label.startswith(("before ", "after ")):
        return label
    return f"{'on' if _DATE.fullmatch(label) else 'in'} {label}"
