"""A task with several rows has modes. What is not a mode's own is given on any one of them."""

from collections.abc import Collection, Sequence

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.headings.keys import Column
from ppssp.formats.tables.headings.table import Row
from ppssp.instances.errors import InputError, warn

ALL_MODES = "*"  # the row that holds the task's own values, which a mode's replace
MODE_KEYS = ("mode", "without", "duration", "duration_deviation", "uses", "uses_deviation")


def grouped(rows: Sequence[Row], key: str, typed: bool) -> list[list[Row]]:
    """The rows by their name under `key`. A mode without that name continues the row above."""
    groups: dict[object, list[Row]] = {}
    spellings: dict[str, str] = {}
    name = None
    for row in rows:
        named_mode = row.raw(Column("mode")) is not None
        if not (name and named_mode and row.raw(Column(key)) is None):
            name = row.name(key)
            if typed and named_mode:
                name = spellings.setdefault(cells.folded(name), name)
        # A project that is listed twice, with no word of modes, is a mistake that validation names.
        apart = key == "project" and not named_mode and name in groups
        apart = apart and all(each.raw(Column("mode")) is None for each in groups[name])
        groups.setdefault(row.number if apart else name, []).append(row)
    return list(groups.values())


def shared_row(rows: Sequence[Row], own: Collection[str]) -> Row:
    """The first row, with what the others add outside the columns `own`."""
    first, *others = rows
    if not others:
        return first
    shared = Row(first.table, first.number, first.content)
    for column, index in first.table.columns.items():
        if column.key in (*own, "project", "task", "id"):
            continue
        for row in (row for row in others if row.at(index) is not None):
            if shared.at(index) is not None and str(shared.at(index)).strip() != str(row.at(index)).strip():
                cause = f"this holds for all modes, but an earlier row says {shared.at(index)!r}; give it once"
                raise InputError(cause, row.place(column))
            shared.put(index, row.at(index))
    return shared


def base_and_modes(rows: Sequence[Row]) -> tuple[Row | None, list[tuple[str, Row]]]:
    """The row of the task's own values, if it has one, and each mode by its name or else its position."""
    if len(rows) == 1 and rows[0].raw(Column("mode")) is None:
        return rows[0], []
    bases = [row for row in rows if _is_base(row)]
    if len(bases) > 1:
        raise InputError("a task has one row for all its modes; does this lack a duration?", bases[1].place())
    ways = [row for row in rows if not _is_base(row)]
    if ways and all(row.raw(Column("mode")) is None for row in ways):
        name = rows[0].name(rows[0].table.layout.keys[0])
        warn(f"{ways[-1].place()}: {name!r} has {len(rows)} rows, so they are read as modes, of which a plan picks one")
    return next(iter(bases), None), [(row.read("mode") or str(k), row) for k, row in enumerate(ways, 1)]


def _is_base(row: Row) -> bool:
    if (mode := row.raw(Column("mode"))) is not None:
        return str(mode).strip() == ALL_MODES
    return Column("duration") in row.table.columns and row.raw(Column("duration")) is None
