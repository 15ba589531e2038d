"""XLSB. Calamine gives the values, and a pass over the records of [MS-XLSB] the rest, except for formulas."""

import posixpath
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise
from struct import unpack_from
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

from ppssp.formats.tables.cells.grid import DAY_ZERO_1904, Area, Grid, error_cell
from ppssp.formats.tables.files.sizes import RowLimits
from ppssp.formats.tables.files.workbooks.calamine_values import Marks, calamine_grids

_ROW, _COLUMNS, _MERGED, _SHEET, _PROPERTIES = 0, 60, 176, 156, 153
_NUMBER_CELLS, _ERROR_CELLS = (2, 5, 9), (3, 11)
_FILLED_CELLS = range(2, 12)
_FORMAT, _STYLE, _CELL_STYLES_BEGIN, _CELL_STYLES_END = 44, 47, 617, 618
_PERCENT_FORMATS = {9: "0%", 10: "0.00%"}  # built in
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def xlsb_grids(content: bytes, archive: ZipFile, sizes: RowLimits) -> list[Grid]:
    parts, formats = _sheet_parts(archive), _number_formats(archive)
    counts = {name: partial(_count_rows, archive, part) for name, part in parts.items()}
    wanted = [name for name in parts if sizes.admits(name, f"sheet {name!r}", list(parts), counts[name])]
    grids = calamine_grids(content, lambda grid: _scan(archive.read(parts[grid.name]), grid, formats), wanted)
    is_1904 = any(kind == _PROPERTIES and body[0] & 1 for kind, body in _records(archive.read("xl/workbook.bin")))
    return [replace(grid, day_zero=DAY_ZERO_1904) for grid in grids] if is_1904 else grids


def _count_rows(archive: ZipFile, part: str, most: int) -> int:
    kinds = (kind for kind, _ in _records(archive.read(part)) if kind == _ROW or kind in _FILLED_CELLS)
    filled = (pair for pair in pairwise(kinds) if pair[0] == _ROW != pair[1])
    return sum(1 for _ in islice(filled, most))


def _scan(sheet: bytes, grid: Grid, formats: dict[int, str]) -> Marks:
    marks, number = Marks(), 0
    for kind, body in _records(sheet):
        if kind == _ROW:
            number = unpack_from("<I", body)[0] + 1
            if body[11] & 0x10:
                grid.hidden_rows.append(range(number, number + 1))
        elif kind in _NUMBER_CELLS:
            column, style = unpack_from("<II", body)
            if number_format := formats.get(style & 0xFFFFFF):
                marks.number_formats[number, column] = number_format
        elif kind in _ERROR_CELLS:
            marks.unreadable[number, unpack_from("<H", body)[0]] = error_cell(_ERRORS.get(body[8], "#ERROR!"))
        elif kind == _COLUMNS and body[16] & 1:
            first, last = unpack_from("<II", body)
            grid.hidden_columns.append(range(first, last + 1))
        elif kind == _MERGED:
            top, bottom, left, right = unpack_from("<IIII", body)
            grid.merged.append(Area(range(top + 1, bottom + 2), range(left, right + 1)))
    return marks


def _sheet_parts(archive: ZipFile) -> dict[str, str]:
    targets = {each.get("Id"): each.attrib["Target"] for each in fromstring(archive.read("xl/_rels/workbook.bin.rels"))}
    parts = {}
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            relation, after = _text(body, 8)
            if relation in targets:
                parts[_text(body, after)[0]] = posixpath.join("xl", targets[relation]).lstrip("/")
    return parts


def _number_formats(archive: ZipFile) -> dict[int, str]:
    """By the index of a cell's style."""
    codes, styles = dict(_PERCENT_FORMATS), []
    for kind, body in _records(archive.read("xl/styles.bin") if "xl/styles.bin" in archive.namelist() else b""):
        if kind == _FORMAT:
            codes[unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _STYLE:
            styles.append(unpack_from("<H", body, 2)[0])
        elif kind == _CELL_STYLES_BEGIN:
            styles.clear()  # those so far were the named styles
        elif kind == _CELL_STYLES_END:
            break
    return {index: codes[code] for index, code in enumerate(styles) if code in codes}


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    offset = 0
    while offset < len(data):
        kind, offset = _variable_number(data, offset)
        size, offset = _variable_number(data, offset)
        yield kind, data[offset : offset + size]
        offset += size


def _variable_number(data: bytes, offset: int) -> tuple[int, int]:
    """Seven bits to a byte, the lowest first; the eighth says that more follow."""
    number = 0
    for shift in range(0, 28, 7):
        number |= (data[offset] & 0x7F) << shift
        offset += 1
        if data[offset - 1] < 0x80:
            break
    return number, offset


def _text(body: bytes, offset: int) -> tuple[str, int]:
    end = offset + 4 + 2 * max(unpack_from("<i", body, offset)[0], 0)
    return body[offset + 4 : end].decode("utf-16-le"), end
