"""Cells as people save them, from CSV files, workbooks and folders."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ppssp.instances import limits
from ppssp.instances.errors import InputError, warn
from ppssp.instances.formats.files import FilePath, naming, read_bytes, read_text

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
NO_VALUE = "#FORMULA"  # stands for a formula that was saved without its result
_DELIMITERS = ",;\t|"
_SECTION = re.compile(r"\[([A-Za-z ]+)\]")
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]


@dataclass
class Grid:
    """One sheet, file or section. Rows are numbered as the user sees them, and blank ones are left out."""

    name: str
    label: str  # how a message names it
    rows: list[tuple[int, Sequence[Any]]] = field(default_factory=list)
    point_decimal: bool = False  # a comma between cells leaves the point for decimals

    def place(self, row: int | None = None, column: int | None = None, heading: str = "") -> str:
        letters, number = "", 0 if column is None else column + 1
        while number:
            number, digit = divmod(number - 1, 26)
            letters = chr(ord("A") + digit) + letters
        cell = f"column {letters} ({heading!r})" if heading else f"column {letters}"
        return ", ".join(part for part in (self.label, f"row {row}" * bool(row), cell * bool(letters)) if part)


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip(" \t\r\n\u00a0\u202f\u200b\ufeff"))


def read_grids(path: FilePath, encoding: str | None = None) -> list[Grid]:
    file = Path(path)
    if file.is_dir():
        members = sorted(
            each for each in file.iterdir() if each.suffix.lower() in TEXT_SUFFIXES and each.name[0] != "."
        )
        if not members:
            raise InputError("this folder holds no CSV file")
        return [grid for each in members for grid in _text_grids(each, encoding, label=each.name)]
    if file.suffix.lower() in WORKBOOK_SUFFIXES:
        return _workbook_grids(file)
    return _text_grids(file, encoding, label="")


def _text_grids(file: Path, encoding: str | None, label: str) -> list[Grid]:
    with naming(file):
        text = _decoded(file, encoding)
        stated = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
        delimiter = stated[1] if stated else _delimiter(text)
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        grids = [Grid(file.stem if label else "", label, point_decimal=delimiter == ",")]
        try:
            for number, row in _filled(reader):
                if (section := _SECTION.fullmatch(row[0].strip())) and all(map(is_blank, row[1:])):
                    grids.append(Grid(section[1], label, point_decimal=delimiter == ","))
                elif not (stated and number == 1):
                    grids[-1].rows.append((number, row))
        except csv.Error as error:
            raise InputError(f"{error}; is a quote left open?", f"line {reader.line_num}") from None
    return [grid for grid in grids if grid.rows]


def _decoded(file: Path, encoding: str | None) -> str:
    content = read_bytes(file)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook, not text; give it the suffix .xlsx or .xls")
    if encoding:
        try:
            return content.decode(encoding).lstrip("\ufeff")
        except (LookupError, UnicodeError) as error:
            raise InputError(f"cannot read it as {encoding}: {error}") from None
    try:
        return read_text(file).rstrip("\x1a")
    except InputError:
        if b"\0" in content or content.startswith(b"\xef\xbb\xbf"):
            raise
    encoding = _code_page(content)
    warn(f"{file}: not UTF-8, so read as {encoding}; if names look wrong, give --encoding")
    return content.decode(encoding, "replace")


def _code_page(content: bytes) -> str:
    """Western text has a few accents among plain letters; detection is unreliable on that and needed for the rest."""
    western = content.decode("cp1252", "replace")
    if not re.search("[^\x00-\x7f]{3}|\ufffd|[A-Za-z][³¹¿£¯][a-z]", western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(content, cp_isolation=_CODE_PAGES, threshold=0.5).best()
    return best.encoding if best else "cp1252"


def _delimiter(text: str) -> str:
    """The one that splits off a known heading; failing that, the one that gives the most even rows."""
    lines = [line for line in text[:200_000].splitlines() if line.strip()][:200]
    known = re.compile(r"(project|name|task|duration|setting|key|value|rule|resource|budget|material|start)s?\b[^,;|]*")

    def merit(delimiter: str) -> tuple[int, int]:
        cells = [[cell.strip(' "').casefold() for cell in line.split(delimiter)] for line in lines]
        headings = max((sum(bool(known.fullmatch(cell)) for cell in row) for row in cells if len(row) > 1), default=0)
        return headings, sum(len(row) > 1 for row in cells)

    return max(_DELIMITERS, key=merit)


def _filled(rows: Iterable[Sequence[Any]]) -> Iterator[tuple[int, Sequence[Any]]]:
    cells = 0
    for number, row in enumerate(rows, 1):
        cells += len(row)
        if cells > limits.MAX_CELLS:
            raise InputError(f"too many cells: the limit is {limits.MAX_CELLS:,} in one table")
        if not all(map(is_blank, row)):
            yield number, row


def _workbook_grids(file: Path) -> list[Grid]:
    content = read_bytes(file)
    try:
        sheets = list(_xlsx_sheets(content) if _is_xlsx(content) else _other_sheets(content))
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - the libraries raise anything on a damaged file
        raise InputError(f"this is not a readable workbook; is it damaged or locked? ({error})") from None
    return [Grid(name, f"sheet {name!r}", rows) for name, rows in sheets if rows]


def _is_xlsx(content: bytes) -> bool:
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 5 * limits.MAX_FILE_BYTES:
            raise InputError(f"the workbook unpacks to more than {5 * limits.MAX_FILE_BYTES:,} bytes")
        return "xl/workbook.xml" in archive.namelist()


def _xlsx_sheets(content: bytes) -> Iterator[tuple[str, list[tuple[int, Sequence[Any]]]]]:
    """openpyxl is slower than calamine, but tells an error or an uncomputed formula from an empty cell."""
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        values, formulas = (openpyxl.load_workbook(io.BytesIO(content), True, data_only=only) for only in (True, False))
        for sheet, source in zip(values.worksheets, formulas.worksheets, strict=True):
            sheet.reset_dimensions()
            source.reset_dimensions()
            pairs = zip(sheet.iter_rows(), source.iter_rows(), strict=True)
            yield sheet.title, list(_filled(list(map(_shown, *pair)) for pair in pairs))


def _shown(cell: Any, source: Any) -> Any:
    if cell.value is None:
        return NO_VALUE if source.data_type == "f" and cell.data_type == "n" else None
    if type(cell.value) is int and cell.value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        return f"{cell.value:0{len(cell.number_format)}d}"  # 7 shown as 007
    return cell.value


def _other_sheets(content: bytes) -> Iterator[tuple[str, list[tuple[int, Sequence[Any]]]]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for name in book.sheet_names:
        yield name, list(_filled(book.get_sheet_by_name(name).to_python(skip_empty_area=False)))
