"""A Microsoft Project XML file as a problem."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from ppssp.instances.errors import InputError, require_number, suggestion
from ppssp.instances.formats.files import FilePath
from ppssp.instances.formats.msproject.benefits import read_benefits
from ppssp.instances.formats.msproject.nodes import Node, read_tree
from ppssp.instances.formats.msproject.omissions import Omissions
from ppssp.instances.formats.msproject.outline import Row, read_rows
from ppssp.instances.formats.msproject.resources import assign
from ppssp.instances.formats.msproject.timing import Timing
from ppssp.instances.formats.msproject.workdays import Workdays, WorkingTime
from ppssp.instances.limits import MAX_PERIODS
from ppssp.instances.parsing import parse
from ppssp.instances.problem import Problem

_OPTIONS = {"benefits", "horizon", "discount_rate", "capacity", "budget", "decimal"}
_COST, _FINISH = "cost", "Finish"
_UNREAD = {"Notes": "notes", "Baseline": "baselines", "ExtendedAttribute": "custom fields", "Hyperlink": "hyperlinks"}
_USUAL_PRIORITY = 500


def read_problem(path: FilePath, options: Mapping[str, Any]) -> Problem:
    """`options` are those of `read`."""
    options = {key: value for key, value in options.items() if value not in (None, {}, [], ())}
    for key in sorted(options.keys() - _OPTIONS):
        raise InputError(f"--{key.replace('_', '-')} applies only to a CSV file or a workbook")
    root, omissions = read_tree(path), Omissions()
    if not (rows := read_rows(root, omissions)):
        raise InputError("the file has no tasks")
    days, earliest, capacities = _schedule(root, rows, omissions)
    # In turn, the tasks that use resources always fit.
    serial = max(start + task.duration for task, start in earliest.items())
    if serial > MAX_PERIODS:
        raise InputError(f"the schedule takes {serial:,} working days: the limit is {MAX_PERIODS:,}")
    serial += sum(task.duration for task in earliest if task.uses)
    horizon = options.get("horizon", min(max(serial, 1), MAX_PERIODS))
    require_number("the horizon", horizon, 1, MAX_PERIODS, whole=True)
    for name in options.get("capacity", {}).keys() - capacities.keys():
        raise InputError(f"the file has no work resource {name!r}{suggestion(name, capacities)}", "--capacity")
    capacities |= options.get("capacity", {})
    document = {
        "name": root.text("Title") or Path(path).stem,
        "horizon": horizon,
        "discount_rate": options.get("discount_rate", 0),
        "calendar": days.calendar(horizon),
        "resources": [{"name": name, "capacity": capacity} for name, capacity in capacities.items()],
        "budgets": _budgets(list(earliest), options.get("budget", {}), omissions),
        "projects": _projects([row for row in rows.values() if not row.above], horizon, options),
    }
    for node in (row.node for row in rows.values()):
        unread = [words for tag, words in _UNREAD.items() if any(node.all(tag))]
        for words in unread + ["priorities"] * (node.whole("Priority", _USUAL_PRIORITY) != _USUAL_PRIORITY):
            omissions.add("also left out", words)
    for row in (row for row in rows.values() if not row.is_task and row.node.number("FixedCost")):
        omissions.add("a summary's own fixed cost is left out of", row.label)
    problem = parse(Problem, document)
    omissions.report()
    return problem


def _schedule(
    root: Node, rows: dict[int, Row], omissions: Omissions
) -> tuple[Workdays, dict[Row, int], dict[str, float]]:
    """The working days, each task's earliest start and the capacities."""
    calendars = {node.whole("UID"): node for node in root.all("Calendars", "Calendar")}
    own = WorkingTime(calendars, root.whole("CalendarUID", 1), omissions)

    @cache
    def differs(uid: int) -> bool:
        return uid in calendars and WorkingTime(calendars, uid, Omissions()).differs_from(own)

    def is_other(node: Node) -> bool:
        return differs(node.whole("CalendarUID", -1))

    starts = [moment for row in rows.values() if row.is_task and (moment := row.node.moment("Start"))]
    if not (start := root.moment("StartDate") or min(starts, default=None)):
        root.refuse("the project has no StartDate")
    if not root.flag("ScheduleFromStart", True):
        omissions.add("also left out", "scheduling back from the finish date")
    days = Workdays(own, min([start, *starts]).date())
    capacities, shifted = assign(root, rows, is_other, omissions)
    for row in (row for row in rows.values() if is_other(row.node)):
        omissions.add("a task's own calendar is left out of", row.label)
        shifted.add(row)
    return days, Timing(rows, days, omissions).settle(start, shifted), capacities


def _budgets(tasks: list[Row], given: Mapping[str, Any], omissions: Omissions) -> list[dict[str, Any]]:
    for name in given.keys() - {_COST}:
        raise InputError(f"the file's only budget is {_COST!r}, the tasks' costs, not {name!r}", "--budget")
    for task in (task for task in tasks if task.node.number("Cost")):
        if given and (cost := task.node.number("Cost")) > 0:
            task.uses[_COST] = cost / 100  # the file counts hundredths
        else:
            omissions.add(
                "negative costs are left out of" if given else "without --budget cost=LIMIT, costs are left out of",
                task.label,
            )
    return [{"name": name, "limit": limit} for name, limit in given.items()]


def _projects(tops: list[Row], horizon: int, options: Mapping[str, Any]) -> list[dict[str, Any]]:
    names = [top.name for top in tops]
    projects: list[dict[str, Any]] = [
        {"name": top.name, "required": True, "tasks": [task.as_task() for task in top.leaves]} for top in tops
    ]
    if "benefits" in options:
        benefits = read_benefits(options["benefits"], names, options.get("decimal"))
        return [project | benefits.get(project["name"], {}) for project in projects]
    if len(projects) > 1:
        finish = _FINISH
        while finish in names:
            finish += "'"
        projects.append({"name": finish, "required": True, "duration": 0, "after": names})
    projects[-1]["benefit_by_end"] = [-end for end in range(1, horizon + 1)]
    return projects
