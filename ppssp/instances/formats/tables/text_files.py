"""The cells of a CSV file, whatever its encoding and delimiter."""

import csv
import io
import re
from pathlib import Path

from ppssp.instances.errors import InputError, warn
from ppssp.instances.formats.files import naming, read_bytes, read_text
from ppssp.instances.formats.tables.grid import Grid, filled_rows, is_blank

_DELIMITERS = ",;\t|"
_SECTION = re.compile(r"\[([A-Za-z ]+)\]")
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]


def text_grids(file: Path, encoding: str | None, label: str) -> list[Grid]:
    with naming(file):
        text = _decoded(file, encoding)
        stated = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
        delimiter = stated[1] if stated else _delimiter(text)
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        grids = [Grid(file.stem if label else "", label, point_decimal=delimiter == ",")]
        try:
            for number, row in filled_rows(reader):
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
    known = re.compile(
        r"(project|name|title|id|npv|cost|task|duration|setting|key|value|rule|resource|budget|material|start)s?\b[^,;|]*"
    )

    def merit(delimiter: str) -> tuple[int, int]:
        cells = [[cell.strip(' "').casefold() for cell in line.split(delimiter)] for line in lines]
        headings = max((sum(bool(known.fullmatch(cell)) for cell in row) for row in cells if len(row) > 1), default=0)
        return headings, sum(len(row) > 1 for row in cells)

    return max(_DELIMITERS, key=merit)
