"""XLSX and XLSM. openpyxl gives the values; its streaming mode omits the rest, which a pass over the XML adds."""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import IO, Any
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from ppssp.formats.tables.cells.grid import (
    NOT_CALCULATED,
    Area,
    Grid,
    UnsureZero,
    error_cell,
    filled_rows,
    require_room,
)
from ppssp.formats.tables.files.sizes import RowLimits, xml_rows
from ppssp.formats.tables.files.workbooks.appearance import as_shown, currency_of, sums_own_column

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005F)_")
_ROWS_FOR_FORMATS = 100
_TRUE = ("1", "true")
Position = tuple[int, int]


@dataclass
class _Formulas:
    """Those of one sheet, by what was saved as their result."""

    empty: set[Position] = field(default_factory=set)
    zero: set[Position] = field(default_factory=set)
    any_result: bool = False


def xlsx_grids(content: bytes, archive: ZipFile, sizes: RowLimits) -> list[Grid]:
    from openpyxl.reader.excel import ExcelReader

    with warnings.catch_warnings(action="ignore"):
        reader = ExcelReader(io.BytesIO(_transitional(content, archive)), True, data_only=True, keep_links=False)
        reader.read_chartsheet = lambda sheet, relation: None  # they hold no cells, and openpyxl fails on some
        reader.read_manifest()
        reader.read_workbook()
        parts = {sheet.name: (relation.target, sheet.state) for sheet, relation in reader.parser.find_sheets()}
    counts = {name: partial(_count_rows, reader.archive, part) for name, (part, _) in parts.items()}
    wanted = [name for name in parts if sizes.admits(name, f"sheet {name!r}", list(parts), counts[name])]
    with warnings.catch_warnings(action="ignore"):
        reader.read()
        sheets = []
        for sheet in (each for each in reader.wb.worksheets if each.title in wanted):
            part, state = parts[sheet.title]
            grid = Grid(sheet.title, f"sheet {sheet.title!r}", hidden=state in ("hidden", "veryHidden"))
            with reader.archive.open(part) as stream:
                sheets.append((sheet, grid, _scan(stream, grid)))
        zero: Any = None
        if _asks_for_calculation(reader.archive.read(reader.parser.workbook_part_name)):
            # Libraries that cannot calculate save 0 for every formula, unless their caller supplies the result.
            zero = UnsureZero() if any(formulas.any_result for *_, formulas in sheets) else NOT_CALCULATED
        for sheet, grid, formulas in sheets:
            replaced = dict.fromkeys(formulas.empty, NOT_CALCULATED)
            replaced |= {} if zero is None else dict.fromkeys(formulas.zero, zero)
            grid.rows, grid.day_zero = list(filled_rows(_values(sheet, replaced, grid))), reader.wb.epoch.date()
        return [grid for _, grid, _ in sheets]


def _count_rows(archive: ZipFile, part: str, most: int) -> int:
    if part not in archive.namelist():
        return 0
    count = cells = 0
    with archive.open(part) as stream:
        for row in xml_rows(stream, b"row>"):
            filled = row.count(b"v>") // 2 + row.count(b"is>") // 2
            require_room(cells := cells + filled)
            if (count := count + bool(filled)) == most:
                break
    return count


def _transitional(content: bytes, archive: ZipFile) -> bytes:
    """Strict OOXML differs, for our purposes, only in its namespaces."""
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    if not any(_STRICT in archive.read(name) for name in books):
        return content
    out = io.BytesIO()
    with ZipFile(out, "w") as copy:
        for name in archive.namelist():
            copy.writestr(
                name, _STRICT_NAMESPACE.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            )
    return out.getvalue()


def _asks_for_calculation(workbook: bytes) -> bool:
    settings = fromstring(workbook).find("{*}calcPr")
    return settings is not None and settings.get("fullCalcOnLoad") in _TRUE


def _values(sheet: Any, replaced: dict[Position, Any], grid: Grid) -> Iterator[list[Any]]:
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number <= _ROWS_FOR_FORMATS:
            shown = ((k, currency_of(cell.number_format)) for k, cell in enumerate(row) if cell.value is not None)
            grid.currencies |= {k: sign for k, sign in shown if sign}
        yield [replaced[number, k] if (number, k) in replaced else _value(cell) for k, cell in enumerate(row)]


def _value(cell: Any) -> Any:
    if cell.value is None:
        return None
    if cell.data_type == "e":
        return error_cell(cell.value)
    if isinstance(cell.value, str):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell.value)
    return as_shown(cell.value, cell.number_format)


def _scan(stream: IO[bytes], grid: Grid) -> _Formulas:
    from openpyxl.utils import range_boundaries

    formulas, number = _Formulas(), 0
    shared_summaries: set[str] = set()
    for _, element in iterparse(stream):
        tag = element.tag.removeprefix(_MAIN)
        if tag == "row":
            number = int(float(element.get("r", number + 1)))
            if _is_hidden(element, "ht"):
                grid.hidden_rows.append(range(number, number + 1))
            _note_formulas(element, number, grid, formulas, shared_summaries)
            element.clear()
        elif tag == "col" and _is_hidden(element, "width"):
            grid.hidden_columns.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.attrib["ref"])
            grid.merged.append(Area(range(top, bottom + 1), range(left - 1, right)))
    return formulas


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in _TRUE or float(element.get(size, 1)) == 0


def _note_formulas(row: Element, number: int, grid: Grid, formulas: _Formulas, shared_summaries: set[str]) -> None:
    from openpyxl.utils import coordinate_to_tuple

    column = -1
    for cell in row:
        column = coordinate_to_tuple(cell.attrib["r"])[1] - 1 if "r" in cell.attrib else column + 1
        if (formula := cell.find(f"{_MAIN}f")) is None:
            continue
        # A formula filled across is spelt out in its first cell only.
        if formula.get("si") in shared_summaries or sums_own_column(formula.text or "", number, column):
            grid.summaries.add((number, column))
            shared_summaries.update(filter(None, [formula.get("si")]))
        result = cell.findtext(f"{_MAIN}v")
        if not result and cell.get("t") != "inlineStr" and (result is None or cell.get("t") != "str"):
            formulas.empty.add((number, column))
        elif result in ("0", "0.0") and cell.get("t", "n") == "n":
            formulas.zero.add((number, column))
        else:
            formulas.any_result = True
