"""The grids in a CSV file, a workbook, a folder or data frames."""

from os import PathLike
from pathlib import Path
from typing import Any

from ppssp.formats.files import FilePath, read_bytes
from ppssp.formats.tables.cells.grid import Grid
from ppssp.formats.tables.files.frames import frame_grids
from ppssp.formats.tables.files.sizes import RowLimits
from ppssp.formats.tables.files.text_files import text_grids
from ppssp.formats.tables.files.workbooks import workbook_grids
from ppssp.instances.errors import InputError

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


def read_grids(path: FilePath | Any, encoding: str | None = None, sizes: RowLimits | None = None) -> list[Grid]:
    sizes = sizes or RowLimits()
    if not isinstance(path, str | PathLike):
        return frame_grids(path, sizes)
    if (file := Path(path)).is_dir():
        if not (members := tables_in(file)):
            raise InputError("this folder holds no CSV file")
        return [grid for each in members for grid in text_grids(each, encoding, sizes, members)]
    if file.suffix.lower() in WORKBOOK_SUFFIXES:
        return workbook_grids(read_bytes(file), sizes)
    return text_grids(file, encoding, sizes)


def tables_in(folder: Path) -> list[Path]:
    return sorted(each for each in folder.iterdir() if each.suffix.lower() in TEXT_SUFFIXES and each.name[0] != ".")
