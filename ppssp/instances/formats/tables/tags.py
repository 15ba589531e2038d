"""The columns of the projects that mean nothing to the solver are kept as their tags."""

import json
import re
from datetime import datetime, time

from ppssp.instances.formats.tables import cells
from ppssp.instances.formats.tables.grid import Percentage, column_letters
from ppssp.instances.formats.tables.headings import Column
from ppssp.instances.formats.tables.table import Row, Table

_EXPLICIT = re.compile(r"tag: ?(.+)", re.IGNORECASE | re.DOTALL)


def tag_heading(name: str) -> str:
    plain = name.isprintable() and cells.name_text(name) == name
    return "tag: " + (name if plain else json.dumps(name).replace("_x", "_\\u0078"))


def take_tags(table: Table) -> set[int]:
    """Fill `table.tags`, and return the columns that were meant as tags. Those come first."""
    used = {index for column, index in table.columns.items() if column != Column("id")}
    names = {index: heading for index, heading in enumerate(table.headings) if heading and index not in used}
    meant = {index: cells.read_name(found[1]) for index, name in names.items() if (found := _EXPLICIT.fullmatch(name))}
    for index in dict.fromkeys([*meant, *names]):
        name = meant.get(index) or " ".join(names[index].split())
        table.tags[f"{name} ({column_letters(index)})" if name in table.tags else name] = index
    return set(meant)


def tags_of(row: Row) -> dict[str, str]:
    return {name: _shown(cell) for name, index in row.table.tags.items() if (cell := row.at(index)) is not None}


def _shown(cell: object) -> str:
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    if isinstance(cell, Percentage):
        return f"{100 * cell:.12g}%"
    readable = isinstance(cell, int | float) or (isinstance(cell, str) and not cell.startswith("#"))
    return cells.read_name(cell) if readable else str(cell).strip()
