"""The data from which `gantt.js` draws the funded projects."""

import math
from typing import Any

from ppssp.instances.calendars import period_label
from ppssp.instances.usage import Placement
from ppssp.report.analysis.findings import Findings
from ppssp.report.analysis.groups import group_of, title_tag
from ppssp.report.analysis.spending import years_of
from ppssp.report.analysis.tables import cost_headings
from ppssp.report.html.plotting import GREY, PALETTE
from ppssp.report.wording import printable

_MOST_TICKS, _MOST_DATE_TICKS = 8, 4


def gantt_data(found: Findings, colours: list[dict[str, str]]) -> dict[str, Any]:
    """`colours` has those of the groups, for each tag."""
    title, projects = title_tag(found.problem), []
    for name, placed in found.tasks.items():
        project, modes = placed[0].project, found.plan.modes.get(name, {})
        tasks = [_task(found, each, modes) for each in sorted(placed, key=lambda each: each.start)]
        projects.append(
            _bar(found, name, found.spans[name], found.labels.of_project(name), placed)
            | {
                "title": printable(project.tags.get(title or "", "")),
                "mode": tasks[0]["mode"] if len(tasks) == 1 else "",
                "value": found.values[name],
                "groups": [printable(group_of(project, tag)) for tag in found.tags],
                "tasks": tasks if len(tasks) > 1 else [],
            }
        )
    return {
        "horizon": found.problem.horizon,
        "ticks": _ticks(found),
        "tags": [printable(tag) for tag in found.tags],
        "cost": printable(next(iter(cost_headings(found, in_brief=True)), "")),
        "colours": [[(printable(group), colour) for group, colour in each.items()] for each in colours],
        "plain": PALETTE[0],
        "grey": GREY,
        "projects": projects,
    }


def _task(found: Findings, placement: Placement, modes: dict[str, str]) -> dict[str, Any]:
    project, task, start, end = placement
    return _bar(found, task.name, (start, end), found.labels.of_task(project.name, task.name), [placement]) | {
        "mode": printable(modes.get(task.name, ""))
    }


def _bar(
    found: Findings, name: str, span: tuple[int, int], dates: tuple[str, str], placed: list[Placement]
) -> dict[str, Any]:
    (start, end), (first, last) = span, map(printable, dates)
    cost = next(iter(found.costs(placed, in_brief=True)), 0.0)
    return {"name": printable(name), "start": start, "end": end, "from": first, "to": last, "cost": cost}


def _ticks(found: Findings) -> list[tuple[int, str]]:
    calendar, years = found.problem.calendar, years_of(found.problem)
    ticks = [
        (each.start, period_label(calendar, each.start) if " to " in year else year) for year, each in years.items()
    ]
    most = _MOST_TICKS if max(len(name) for _, name in ticks) <= 4 else _MOST_DATE_TICKS
    return [(time, printable(name)) for time, name in ticks[:: math.ceil(len(ticks) / most)]]
