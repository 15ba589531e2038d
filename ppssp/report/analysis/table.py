"""A table as a page and a workbook both show it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

Cell = str | float | None


class Share(float):
    """Shown in percent."""


@dataclass
class Table:
    """`strong` holds the positions of the rows that sum others up, and `marked` those that need a second look."""

    title: str
    headings: list[str]
    rows: list[list[Cell]]
    note: str = ""
    strong: Sequence[int] = field(default_factory=list)
    marked: Sequence[int] = field(default_factory=list)


Sheets = dict[str, Table]
