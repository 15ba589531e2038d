"""The columns of the projects that mean nothing to the solver are kept as their tags."""

import json
import re
from collections.abc import Iterable
from datetime import datetime, time
from typing import Any

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.cells.grid import Percentage, column_letters
from ppssp.formats.tables.headings.keys import Column, without_unit
from ppssp.formats.tables.headings.table import Row, Table

_EXPLICIT = re.compile(r"tag: ?(.+)", re.IGNORECASE | re.DOTALL)


def tag_heading(name: str) -> str:
    plain = name.isprintable() and cells.name_text(name) == name
    return "tag: " + (name if plain else json.dumps(name).replace("_x", "_\\u0078"))


def take_tags(table: Table) -> set[int]:
    """Fill `table.tags`, and return the columns that were meant as tags. Those come first."""
    used = {index for column, index in table.columns.items() if column != Column("id")}
    names = {index: heading for index, heading in enumerate(table.headings) if heading}
    flagged = (
        index
        for tag in table.layout.tags
        for index, name in names.items()
        if tag in (cells.folded(name), cells.folded(without_unit(name)))
    )
    meant = [*flagged, *(index for index, name in names.items() if _EXPLICIT.fullmatch(name) and index not in used)]
    for index in dict.fromkeys([*meant, *(index for index in names if index not in used)]):
        keep_as_tag(table, index)
    return set(meant) & set(table.tags.values())


def keep_as_tag(table: Table, index: int) -> None:
    if table.layout.uses and table.layout.keys[0] == "project":
        explicit = _EXPLICIT.fullmatch(heading := table.headings[index])
        name = cells.read_name(explicit[1]) if explicit else " ".join(heading.split())
        table.tags[f"{name} ({column_letters(index)})" if name in table.tags else name] = index


def tags_of(row: Row) -> dict[str, str]:
    return {name: _shown(cell) for name, index in row.table.tags.items() if (cell := row.at(index)) is not None}


def unify_spellings(projects: Iterable[dict[str, Any]]) -> None:
    """'Roads' and 'ROADS' are one group, under the spelling that comes first."""
    first: dict[tuple[str, str], str] = {}
    for tags in (project["tags"] for project in projects):
        tags |= {name: first.setdefault((name, cells.folded(text)), text) for name, text in tags.items()}


def _shown(cell: object) -> str:
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    if isinstance(cell, Percentage):
        return f"{100 * cell:.12g}%"
    readable = isinstance(cell, int | float) or (isinstance(cell, str) and not cell.startswith("#"))
    return cells.read_name(cell) if readable else str(cell).strip()
