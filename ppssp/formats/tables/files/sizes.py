"""Counts a table's rows before any is kept, so that one which is far too long is refused at once."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import IO

from ppssp.formats.tables.cells import values as cells
from ppssp.formats.tables.headings.layouts import PROBLEM_TABLES
from ppssp.instances import limits
from ppssp.instances.errors import InputError, warn

_SPARE_ROWS = 1_000  # for titles, headers and totals
_CHUNK = 1 << 20  # bytes


def role_of(name: str) -> str | None:
    """The table of a problem that a sheet, file or section of this name holds."""
    kind = cells.folded(name).removesuffix("s") + "s"
    return kind if kind in PROBLEM_TABLES else None


@dataclass(frozen=True)
class RowLimits:
    """For a problem, `projects` is the most rows of that table, and `sheet` the one that is said to hold it."""

    projects: int | None = None
    sheet: str | None = None

    def most(self, name: str) -> int:
        if self.projects is None:
            return limits.MAX_ROWS
        own = {None: self.projects, "projects": self.projects, "tasks": limits.MAX_TASKS}
        return min(own.get(role_of(name), limits.MAX_ROWS) + _SPARE_ROWS, limits.MAX_ROWS)

    def refusal(self, name: str, label: str) -> InputError:
        if self.most(name) == limits.MAX_ROWS:
            return InputError(f"too many rows: the limit is {limits.MAX_ROWS:,} in one table", label)
        return InputError(too_many_rows(), label)

    def admits(self, name: str, label: str, names: Sequence[str], count: Callable[[int], int]) -> bool:
        """`count` may stop at the number that it is given. A long table that is surely not needed is skipped."""
        if count(self.most(name) + 1) <= self.most(name):
            return True
        chosen = self.sheet or next((each for each in names if role_of(each) == "projects"), names[0])
        if self.projects is None or role_of(name) or cells.folded(name) == cells.folded(chosen):
            raise self.refusal(name, label)
        warn(f"{label} is not used; it has more rows than a table of projects may have")
        return False


def too_many_rows() -> str:
    return f"too many rows: the limit is {limits.MAX_PROJECTS:,} projects and {limits.MAX_TASKS:,} tasks"


def xml_rows(stream: IO[bytes], closing: bytes) -> Iterator[bytes]:
    """The text of each row, found by its closing tag and without parsing."""
    rest = b""
    while chunk := stream.read(_CHUNK):
        *rows, rest = (rest[-16 * _CHUNK :] + chunk).split(closing)
        yield from rows
