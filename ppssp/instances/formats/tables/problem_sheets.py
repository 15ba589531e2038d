"""A problem as the tables that `reading` takes back without loss."""

import json
from collections.abc import Mapping
from typing import Any

from ppssp.instances.formats.documents import document_of
from ppssp.instances.formats.tables.cells import name_text, names_text
from ppssp.instances.formats.tables.headings import Column, Names
from ppssp.instances.formats.tables.layouts import PROBLEM_TABLES, RULES, SETTINGS
from ppssp.instances.formats.tables.writing import Rows
from ppssp.instances.parts import SHORT_FORM_KEYS, SHORT_FORM_TASK
from ppssp.instances.problem import Problem

Cells = dict[Column, Any]
_FIRST_COLUMNS = {"projects": ("project",), "tasks": ("project", "task", "duration"), "rules": ("rule", "projects")}


def problem_sheets(problem: Problem) -> dict[str, Rows]:
    """All seven, so that writing a folder leaves no table of an earlier problem behind."""
    document = document_of(problem)
    settings = {
        key: name_text(each) if isinstance(each, str) else each for key in SETTINGS if (each := document.get(key))
    }
    tables: dict[str, list[Cells]] = {kind: [] for kind in PROBLEM_TABLES}
    tables["settings"] = [{Column("setting"): key, Column("value"): value} for key, value in settings.items()]
    for project in document["projects"]:
        tasks, row = project.pop("tasks"), _cells(project, "project")
        if len(tasks) == 1 and tasks[0]["name"] == SHORT_FORM_TASK and tasks[0].keys() <= {"name", *SHORT_FORM_KEYS}:
            row = {Column("project"): None} | _cells(tasks.pop(), "project") | row
        tables["projects"].append(row)
        tables["tasks"] += [{Column("project"): row[Column("project")]} | _cells(task, "task") for task in tasks]
    for kind in ("resources", "budgets", "materials"):
        tables[kind] = [_cells(entry, kind[:-1]) for entry in document.get(kind, ())]
    groups = ((kind, group) for kind in RULES for group in document.get(kind, ()))
    tables["rules"] = [{Column("rule"): kind, Column("projects"): names_text(group)} for kind, group in groups]
    return {kind: _rows(kind, rows, Names(problem.supply_names())) for kind, rows in tables.items()}


def _cells(entry: Mapping[str, Any], kind: str) -> Cells:
    row: Cells = {}
    for key, value in entry.items():
        if key == "name":
            row[Column(kind)] = name_text(value)
        elif key in ("after", "required"):
            row[Column(key)] = names_text(value) if key == "after" else "yes"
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
    if not column.supply:
        return column.key.replace("_", " ") + period
    plain = column.supply + " deviation" * (column.key == "uses_deviation") + period
    if name_text(plain) == plain and PROBLEM_TABLES[kind].column(plain, supplies) == column:
        return plain
    return f"{'uses' if column.key == 'uses' else 'deviation'}: {json.dumps(column.supply)}{period}"
