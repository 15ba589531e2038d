"""ODS. Calamine gives the values, and a pass over the XML the rest."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from html import unescape
from itertools import product
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from ppssp.formats.tables.cells.grid import NOT_CALCULATED, Area, Grid, Unreadable, error_cell, require_room
from ppssp.formats.tables.files.sizes import RowLimits, xml_rows
from ppssp.formats.tables.files.workbooks.appearance import sums_own_column
from ppssp.formats.tables.files.workbooks.calamine_values import Marks, calamine_grids

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SHEET_NAME = re.compile(rb'<table:table [^>]*?table:name="([^"]*)"')
_ERROR_TEXT = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")


def ods_grids(content: bytes, archive: ZipFile, sizes: RowLimits) -> list[Grid]:
    counts = _count_rows(archive, sizes)
    unwanted = {
        name for name in counts if not sizes.admits(name, f"sheet {name!r}", list(counts), partial(min, counts[name]))
    }
    document = fromstring(archive.read("content.xml"))
    sheets = {sheet.get(f"{_TABLE}name"): sheet for sheet in document.iterfind(f".//{{*}}spreadsheet/{_TABLE}table")}
    wanted = [each for each in sheets if each and each not in unwanted]
    grids = calamine_grids(content, lambda grid: _scan(sheets[grid.name], grid), wanted)
    stated = (each.get(f"{_TABLE}date-value") for each in document.iter(f"{_TABLE}null-date"))
    zero = next(filter(None, stated), None)
    return [replace(grid, day_zero=date.fromisoformat(zero[:10])) for grid in grids] if zero else grids


def _count_rows(archive: ZipFile, sizes: RowLimits) -> Counter[str]:
    """By sheet, its filled rows. One part holds all the sheets, so the count ends at the first that is too long."""
    counts, name = Counter[str](), ""
    with archive.open("content.xml") as stream:
        for row in xml_rows(stream, b"</table:table-row>"):
            if b"<table:table " in row and (names := _SHEET_NAME.findall(row)):
                name = unescape(names[-1].decode(errors="replace"))
            counts[name] += b"value-type=" in row
            if counts[name] > sizes.most(name):
                break
    return counts


def _scan(sheet: Element, grid: Grid) -> Marks:
    marks, marked = Marks(), 0
    columns = _spans(sheet.iter(f"{_TABLE}table-column"), "columns", first=0)
    grid.hidden_columns = [span for column, span in columns if _is_hidden(column)]
    for row, numbers in _spans(sheet.iter(f"{_TABLE}table-row"), "rows", first=1):
        if _is_hidden(row):
            grid.hidden_rows.append(numbers)
        for cell, indices in _spans(iter(row), "columns", first=0):
            _note_layout(cell, numbers.start, indices.start, grid)
            fault = _fault(cell)
            if fault or cell.get(_VALUE_TYPE) == "percentage":
                require_room(marked := marked + len(numbers) * len(indices))
                if fault:
                    marks.unreadable |= dict.fromkeys(product(numbers, indices), fault)
                else:
                    marks.number_formats |= dict.fromkeys(product(numbers, indices), "0%")
    return marks


def _spans(elements: Iterator[Element], kind: str, first: int) -> Iterator[tuple[Element, range]]:
    """Equal neighbours are saved once, with their count."""
    for element in elements:
        span = range(first, first + int(element.get(f"{_TABLE}number-{kind}-repeated", 1)))
        yield element, span
        first = span.stop


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _note_layout(cell: Element, number: int, index: int, grid: Grid) -> None:
    height, width = (int(cell.get(f"{_TABLE}number-{kind}-spanned", 1)) for kind in ("rows", "columns"))
    if height * width > 1:
        grid.merged.append(Area(range(number, number + height), range(index, index + width)))
    if formula := cell.get(f"{_TABLE}formula"):
        # of:=SUM([.C2:.C5]) becomes SUM(C2:C5); a reference to another sheet keeps its name and so never matches.
        plain = re.sub(r"\[\.([$\w]+)(?:(:)\.([$\w]+))?\]", r"\1\2\3", formula.partition("=")[2])
        if "[" not in plain and sums_own_column(plain, number, index):
            grid.summaries.add((number, index))


def _fault(cell: Element) -> Unreadable | None:
    kinds = (cell.get(_VALUE_TYPE), cell.get(_LIBREOFFICE_TYPE))
    if "error" not in kinds and f"{_TABLE}formula" not in cell.attrib:
        return None
    paragraphs = cell.findall("{*}p")
    text = "".join(piece for paragraph in paragraphs for piece in paragraph.itertext())
    if "error" in kinds or _ERROR_TEXT.fullmatch(text):
        return error_cell(text or "#ERROR!")
    return NOT_CALCULATED if kinds[0] is None and not paragraphs else None
