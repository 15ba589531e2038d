"""A problem as the tables that `reading` takes back without loss."""

import json
from collections.abc import Mapping
from typing import Any

from ppssp.formats.documents import document_of
from ppssp.formats.tables.cells.values import name_text, names_text
from ppssp.formats.tables.cells.writing import Rows
from ppssp.formats.tables.headings.keys import YIELDING_KEYS, Column, Names
from ppssp.formats.tables.headings.layouts import PROBLEM_TABLES, RULES, SETTINGS
from ppssp.formats.tables.headings.tags import tag_heading
from ppssp.formats.tables.headings.timeline import POINTS, time_text
from ppssp.formats.tables.problem.links import Targets
from ppssp.formats.tables.problem.modes import ALL_MODES
from ppssp.formats.tables.problem.rules import all_projects
from ppssp.formats.tables.problem.scenarios import scenario_rows
from ppssp.instances.parts import SHORT_FORM_KEYS, SHORT_FORM_TASK, Calendar
from ppssp.instances.problem import Problem

Cells = dict[Column, Any]
# A table has two columns at least, or the semicolons in its lists would pass for the delimiter.
_FIRST_COLUMNS = {
    "interactions": ("projects", "benefit"),
    "projects": ("project",),
    "tasks": ("project", "task", "duration"),
    "rules": ("rule", "projects"),
}
_FIRST_COLUMNS["scenarios"] = ("scenario", "probability")
_SUFFIXES = {"uses_deviation": " deviation", "returns": " returns", "saves": " saving"}
_OF_A_MODE = ("uses", "uses_deviation", "benefit", "duration_deviation")


def problem_sheets(problem: Problem) -> dict[str, Rows]:
    """All of them, so that writing a folder leaves no table of an earlier problem behind."""
    document = document_of(problem)
    settings = {
        key: name_text(each) if isinstance(each, str) else each for key in SETTINGS if (each := document.get(key))
    }
    if calendar := problem.calendar:
        settings |= _calendar_settings(calendar)
        _mark_times(document, Names(calendar.labels))
    tables: dict[str, list[Cells]] = {kind: [] for kind in PROBLEM_TABLES}
    tables["settings"] = [{Column("setting"): key, Column("value"): value} for key, value in settings.items()]
    targets = Targets({project.name: [task.name for task in project.tasks] for project in problem.projects})
    for project in document["projects"]:
        tasks, row = project.pop("tasks"), _cells(project, "project")
        keys = tasks[0].keys() - {"name", *SHORT_FORM_KEYS} | tasks[0].keys() & {"modes"}
        short = len(tasks) == 1 and tasks[0]["name"] == SHORT_FORM_TASK and not keys
        for task in (task for task in tasks if "links" in task):
            task["links"] = "; ".join(targets.text(link, project["name"], not short) for link in task["links"])
        if short:
            row = {Column("project"): None} | _cells(tasks.pop(), "project") | row
        tables["projects"].append(row)
        tables["tasks"] += [{Column("project"): row[Column("project")]} | each for t in tasks for each in _task_rows(t)]
    for kind in ("resources", "budgets", "materials", "quotas", "interactions"):
        tables[kind] = [_cells(entry, kind[:-1]) for entry in document.get(kind, ())]
    for row in tables["quotas"]:
        row.setdefault(Column("projects"), all_projects({each.name for each in problem.projects}))
    tables["scenarios"] = [row for each in document.get("scenarios", ()) for row in scenario_rows(each)]
    groups = ((kind, group) for kind in RULES for group in document.get(kind, ()))
    tables["rules"] = [{Column("rule"): kind, Column("projects"): names_text(group)} for kind, group in groups]
    return {kind: _rows(kind, rows, Names(problem.supply_names())) for kind, rows in tables.items()}


def _calendar_settings(calendar: Calendar) -> dict[str, str]:
    if calendar.start is None:
        return {"labels": names_text(calendar.labels)}
    holidays = {"holidays": "; ".join(map(str, calendar.holidays))} if calendar.holidays else {}
    workweek = {"workweek": "; ".join(calendar.workweek)} if calendar.workweek != Calendar().workweek else {}
    return {"calendar": str(calendar.start), "period": calendar.period} | holidays | workweek


def _mark_times(document: dict[str, Any], labels: Names) -> None:
    tasks = [task for project in document["projects"] for task in project["tasks"]]
    for entry in (*document["projects"], *tasks, *document.get("budgets", ())):
        entry |= {key: time_text(entry[key], labels) for key in entry.keys() & POINTS}


def _task_rows(task: dict[str, Any]) -> list[Cells]:
    """A row for each mode, after one for the task's own values if it has any."""
    modes = task.pop("modes", [])
    rows = []
    for mode in modes:
        row = {Column("task"): name_text(task["name"])} | _cells(mode, "mode")
        if mode["name"] == ALL_MODES:
            row[Column("mode")] = json.dumps(ALL_MODES)
        if empty := [key.replace("_", " ") for key in _OF_A_MODE if mode.get(key) == {}]:
            row[Column("without")] = names_text(empty)
        rows.append(row)
    if modes and task["duration"] == modes[0]["duration"] and not task.keys() & _OF_A_MODE:
        return [_cells(task, "task") | rows[0], *rows[1:]]
    return [_cells(task, "task") | ({Column("mode"): ALL_MODES} if modes else {}), *rows]


def _cells(entry: Mapping[str, Any], kind: str) -> Cells:
    row: Cells = {}
    for key, value in entry.items():
        if key == "name":
            row[Column(kind)] = name_text(value)
        elif key in ("after", "projects"):
            row[Column(key)] = names_text(value)
        elif key in ("required", "of"):
            row[Column(key)] = name_text(value) if key == "of" else "yes"
        elif key == "tags":
            row |= {Column(key, tag): name_text(text) for tag, text in value.items()}
        else:
            for supply, amount in value.items() if isinstance(value, dict) else [("", value)]:
                by_period = enumerate(amount, 1) if isinstance(amount, list) else [(None, amount)]
                row |= {Column(key, supply, period): each for period, each in by_period}
    return row


def _rows(kind: str, rows: list[Cells], supplies: Names) -> Rows:
    first = map(Column, _FIRST_COLUMNS.get(kind, PROBLEM_TABLES[kind].keys[: PROBLEM_TABLES[kind].needed]))
    columns = list(dict.fromkeys([*first, *(column for row in rows for column in row)]))
    rank = {group: k for k, group in enumerate(dict.fromkeys(column[:2] for column in columns))}
    wide = {column[:2] for column in columns if column.period}
    columns.sort(key=lambda column: (column[:2] in wide, bool(column.supply), rank[column[:2]], column.period or 0))
    return [[_heading(kind, column, supplies) for column in columns], *([row.get(c) for c in columns] for row in rows)]


def _heading(kind: str, column: Column, supplies: Names) -> str:
    """The plain heading if it reads back as this column, and otherwise the explicit one."""
    period = f" {column.period}" if column.period else ""
    if column.key == "tags":
        return tag_heading(column.supply)
    if column.key == "scores":
        heading = "score: " + tag_heading(column.supply).removeprefix("tag: ")
        return f"score: {json.dumps(column.supply)}" if supplies.find(heading) else heading
    if kind == "projects" and column.key == "due":
        return "due (key)"
    if not column.supply:
        # A supply may have taken the plain heading.
        return (
            column.key.replace("_", " ")
            + period
            + " (key)" * bool(column.key in YIELDING_KEYS and supplies.find(column.key))
        )
    plain = column.supply + _SUFFIXES.get(column.key, "") + period
    if name_text(plain) == plain and PROBLEM_TABLES[kind].column(plain, supplies) == column:
        return plain
    return f"{column.key.removeprefix('uses_')}: {json.dumps(column.supply)}{period}"
