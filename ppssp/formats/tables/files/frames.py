"""The grids in a data frame of any library, or in a dictionary of columns or of tables."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from ppssp.formats.tables.cells.grid import Grid, filled_rows
from ppssp.formats.tables.cells.values import names_text
from ppssp.formats.tables.files.sizes import RowLimits
from ppssp.instances.arguments import plain
from ppssp.instances.errors import InputError


def is_frame(source: object) -> bool:
    return hasattr(type(source), "columns") and not isinstance(source, Mapping)


def frame_grids(source: Any, sizes: RowLimits) -> list[Grid]:
    """A row's number counts the rows of data from 1."""
    if isinstance(source, Mapping) and any(map(is_frame, source.values())):
        return [_grid(table, str(name), f"the table {name!r}", sizes) for name, table in source.items()]
    return [_grid(source, "", "the dictionary" if isinstance(source, Mapping) else "the data frame", sizes)]


def _grid(table: Any, name: str, label: str, sizes: RowLimits) -> Grid:
    columns = list(table.items()) if isinstance(table, Mapping) else _columns(table, label, name in ("", "projects"))
    if not all(isinstance(cells, list | tuple) for _, cells in columns) or len({len(c) for _, c in columns}) > 1:
        raise InputError("each column should be a list, and all of the same length", label)
    if columns and len(columns[0][1]) > sizes.most(name):
        raise sizes.refusal(name, label)
    headings = [" ".join(map(str, each)).strip() if isinstance(each, tuple) else _cell(each) for each, _ in columns]
    rows = (list(map(_cell, row)) for row in zip(*(cells for _, cells in columns), strict=True))
    return Grid(name, label, [(0, headings), *filled_rows(rows)], point_decimal=True)


def _columns(table: Any, label: str, lists_projects: bool) -> list[tuple[Any, list[Any]]]:
    import narwhals

    if hasattr(table, "iloc") and is_frame(table):  # pandas allows any headings, and may keep a column as its index
        found = [
            (name, table.index.get_level_values(k)) for k, name in enumerate(table.index.names) if name is not None
        ]
        found = [(name, cells) for name, cells in found if name not in table.columns]
        if table.index.names == [None] and table.index.inferred_type == "string" and lists_projects:
            found = [("project", table.index)] * ("project" not in (str(each).lower() for each in table.columns))
        found += [(name, table.iloc[:, k]) for k, name in enumerate(table.columns)]
        return [(name, _with_blanks(cells.tolist(), cells.isna())) for name, cells in found]
    try:
        frame = narwhals.from_native(table)
    except TypeError:
        raise InputError(f"a data frame is needed, not {type(table).__name__}", label) from None
    frame = frame.collect() if isinstance(frame, narwhals.LazyFrame) else frame
    return list(frame.to_dict(as_series=False).items())


def _with_blanks(cells: list[Any], missing: Iterable[bool]) -> list[Any]:
    return [None if blank else cell for cell, blank in zip(cells, missing, strict=True)]


def _cell(value: Any) -> Any:
    """As a workbook's reader would give it."""
    value = plain(value)
    if isinstance(value, list | tuple | set):
        return names_text(map(str, value))
    if isinstance(value, datetime):
        return datetime(*value.timetuple()[:6])
    if isinstance(value, Decimal):
        return float(value)
    if value is None or isinstance(value, str | int | float) or hasattr(value, "isoformat"):
        return None if value != value else value
    return str(value)
