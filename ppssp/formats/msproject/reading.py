"""A Microsoft Project XML file as a problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ppssp.formats.files import FilePath
from ppssp.formats.msproject.benefits import read_benefits
from ppssp.formats.msproject.capacities import capacities_of, serial_horizon
from ppssp.formats.msproject.nodes import Node, read_tree
from ppssp.formats.msproject.omissions import Omissions
from ppssp.formats.msproject.outline import Row, Rows, read_rows
from ppssp.formats.msproject.resources import Crew, Staffing
from ppssp.formats.msproject.timing import Timing
from ppssp.formats.msproject.workdays import Calendars, Workdays
from ppssp.formats.outlines import ending_soonest
from ppssp.instances.errors import InputError, require_number
from ppssp.instances.limits import MAX_PERIODS
from ppssp.instances.parsing import parse
from ppssp.instances.problem import Problem

_OPTIONS = {"benefits", "horizon", "discount_rate", "capacity", "budget", "decimal", "dates"}
_COST = "cost"
_UNREAD = {"Notes": "notes", "Baseline": "baselines", "ExtendedAttribute": "custom fields", "Hyperlink": "hyperlinks"}
_USUAL_PRIORITY = 500


def read_problem(path: FilePath, options: Mapping[str, Any]) -> Problem:
    """`options` are those of `read`."""
    options = {key: value for key, value in options.items() if value not in (None, {}, [], ())}
    for key in sorted(options.keys() - _OPTIONS):
        raise InputError(f"--{key.replace('_', '-')} applies only to a CSV file or a workbook")
    if "horizon" in options:
        require_number("the horizon", options["horizon"], 1, MAX_PERIODS, whole=True)
    root, omissions = read_tree(path), Omissions()
    outline = read_rows(root, omissions)
    if not (rows := [row for row in outline.values() if row.leaves]):
        raise InputError("the file has no tasks")
    days, earliest, crews = _schedule(root, outline, omissions)
    capacities = capacities_of(crews, list(earliest), days, options, omissions)
    horizon = options.get("horizon") or serial_horizon(earliest, capacities)
    document = {
        "name": root.text("Title") or Path(path).stem,
        "horizon": horizon,
        "discount_rate": options.get("discount_rate", 0),
        "calendar": days.calendar(horizon),
        "currency": root.text("CurrencySymbol") * ("budget" in options),
        "resources": [
            {"name": name, "capacity": series[:horizon] if len(set(series[:horizon])) > 1 else series[0]}
            for name, series in capacities.items()
        ],
        "budgets": _budgets(list(earliest), options.get("budget", {}), omissions),
        "projects": _projects([row for row in rows if not row.above], horizon, options),
    }
    for node in (row.node for row in rows):
        unread = [words for tag, words in _UNREAD.items() if any(node.all(tag))]
        for words in unread + ["priorities"] * (node.whole("Priority", _USUAL_PRIORITY) != _USUAL_PRIORITY):
            omissions.add("also left out", words)
    for row in (row for row in rows if not row.is_task and row.node.number("FixedCost")):
        omissions.add("a summary's own fixed cost is left out of", row.label)
    problem = parse(Problem, document)
    omissions.report()
    return problem


def _schedule(root: Node, rows: Rows, omissions: Omissions) -> tuple[Workdays, dict[Row, int], list[Crew]]:
    """The working days, each task's earliest start and the resources."""
    calendars, tasks = Calendars(), [row for row in rows.values() if row.is_task]
    starts = [moment for task in tasks if (moment := task.started or task.node.moment("Start"))]
    if not (start := root.moment("StartDate") or min(starts, default=None)):
        root.refuse("the project has no StartDate")
    if not root.flag("ScheduleFromStart", True):
        omissions.add("also left out", "scheduling back from the finish date")
    days = Workdays(calendars.of(root), min([start, *starts]).date())
    elsewhere = [task for task in tasks if calendars.of(task.project, task.node).differs_from(days.working)]
    for task in elsewhere:
        omissions.add("a task's own calendar is left out of", task.label)
    staffing = Staffing(rows, calendars, days, omissions)
    return days, Timing(root, rows, days, omissions).settle(start, staffing, set(elsewhere)), staffing.crews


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
    projects: list[dict[str, Any]] = [
        {"name": top.name, "required": True, "tasks": [task.as_task() for task in top.leaves]} for top in tops
    ]
    if "benefits" not in options:
        return ending_soonest(projects, horizon)
    benefits = read_benefits(options["benefits"], [top.name for top in tops], options.get("decimal"))
    under_way = {top.name: {"required": True} for top in tops if any(task.started for task in top.leaves)}
    return [each | benefits.get(each["name"], {}) | under_way.get(each["name"], {}) for each in projects]
