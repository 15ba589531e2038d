"""The rows that are projects and tasks, without the section headings and totals between them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.headings.keys import Column, Names
from ppssp.formats.tables.headings.table import Row, Table
from ppssp.formats.tables.headings.totals import without_totals
from ppssp.instances.errors import InputError, suggestion, warn

_REFERENCES = ("after", "requires", "excludes", "together", "projects")


def project_and_task_rows(tables: Mapping[str, Table], typed: bool) -> tuple[list[Row], dict[str, list[Row]]]:
    """The projects, and the tasks by project. `typed` is False for a file that we wrote."""
    listed = {
        kind: tables[kind].rows if kind in tables else []
        for kind in ("projects", "tasks", "rules", "quotas", "interactions")
    }
    needed = _referred_to(
        [*listed["projects"], *listed["rules"], *listed["quotas"], *listed["interactions"]], _REFERENCES
    )
    needed |= {_folded(row, "project") for row in listed["tasks"] if row.raw(Column("task")) is not None}
    openers = {_folded(row, "project") for row in listed["tasks"] if _is_bare(row)}
    projects = _entries(listed["projects"], needed | openers, typed)
    return projects, _by_project(listed["tasks"], [name for row in projects if (name := row.read("project"))], typed)


def _by_project(rows: list[Row], projects: list[str], typed: bool) -> dict[str, list[Row]]:
    """A blank project continues the one above, which may stand on a row of its own."""
    known = Names(projects)
    openers = {
        row.number
        for row in rows
        if _is_bare(row) and row.raw(Column("task")) is None and known.find(row.read("project") or "")
    }
    others = [row for row in rows if row.number not in openers]
    kept = {row.number for row in _entries(others, _referred_to(rows, ("after",)), typed)}
    tasks, project = defaultdict(list), None
    for row in rows:
        if row.number not in kept and row.number not in openers:
            if _is_bare(row) and row.raw(Column("project")) is not None:
                project = row.name("project")  # the rows below must not pass to the project above a misspelt one
            continue
        stated = row.read("project") or project or row.name("project")
        if (project := known.find(stated)) is None:
            raise InputError(f"unknown project {stated!r}{suggestion(stated, projects)}", row.place(Column("project")))
        if row.number in kept:
            tasks[project].append(row)
    return tasks


def _entries(rows: list[Row], needed: set[str], typed: bool) -> list[Row]:
    """`needed` are the folded names that other rows rely on."""
    entries, vouched = [], set()
    for row in rows:
        kind = row.table.layout.keys[0]
        if row.raw(Column("mode")) is not None or ((name := _folded(row, kind)) and name in needed):
            vouched.add(row.number)
        elif _is_bare(row):
            text = next(str(cell).strip() for index in range(len(row.content)) if (cell := row.at(index)) is not None)
            shown = row.read(kind) or text[:60]
            warn(f"{row.place()} ({shown!r}) has no numbers, so it is taken for a heading or a note, not a {kind}")
            continue
        entries.append(row)
    return without_totals(entries, vouched, typed)


def _is_bare(row: Row) -> bool:
    return all(row.raw(column) is None for column in row.table.columns if column.key not in ("project", "task", "id"))


def _folded(row: Row, key: str) -> str:
    with suppress(InputError):
        return cells.folded(row.read(key) or "")
    return ""


def _referred_to(rows: Iterable[Row], keys: tuple[str, ...]) -> set[str]:
    names = set()
    for row in rows:
        for cell in (cell for key in keys if (cell := row.raw(Column(key))) is not None):
            with suppress(InputError):
                names |= {cells.read_name(cell), *cells.read_names(cell)}
    return set(map(cells.folded, names))
