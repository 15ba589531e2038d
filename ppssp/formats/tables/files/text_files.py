"""The cells of a CSV file, whatever its encoding and delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from ppssp.formats.files import naming, read_bytes, unicode_encoding, unicode_text
from ppssp.formats.tables.cells.grid import Grid, filled_rows, is_blank, require_room
from ppssp.formats.tables.files.sizes import RowLimits
from ppssp.instances.errors import InputError, warn

_DELIMITERS = ",;\t|"
_SECTION = re.compile(r"\[([A-Za-z ]+)\]")
_STATED = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
_SMALL, _LONGEST_LINE = 200_000, 8_000_000  # bytes; a longer line is counted in pieces
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]


def text_grids(file: Path, encoding: str | None, sizes: RowLimits, folder: Sequence[Path] = ()) -> list[Grid]:
    """`folder` lists the tables that it is read with."""
    with naming(file):
        content, label = read_bytes(file), file.name * bool(folder)
        name, names = file.stem * bool(folder), [each.stem for each in folder] or [""]
        if len(content) > _SMALL and not sizes.admits(name, label, names, partial(_count_rows, content, sizes)):
            return []
        text = _decoded(file, content, encoding)
        stated = _STATED.match(text)
        delimiter = stated[1] if stated else _delimiter(text)
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        grids = [Grid(name, label, point_decimal=delimiter == ",")]
        try:
            for number, row in filled_rows(reader):
                if (section := _SECTION.fullmatch(row[0].strip())) and all(map(is_blank, row[1:])):
                    grids.append(Grid(section[1], label, point_decimal=delimiter == ","))
                elif not (stated and number == 1):
                    grids[-1].rows.append((number, row))
        except csv.Error as error:
            raise InputError(f"{error}; is a quote left open?", f"line {reader.line_num}") from None
    return [grid for grid in grids if grid.rows]


def _count_rows(content: bytes, sizes: RowLimits, most: int) -> int:
    """The filled rows before any section, up to `most`. A section that is too long, or too many cells, are refused."""
    encoding = unicode_encoding(content)
    opening = content[:_SMALL].decode(encoding, "replace").lstrip("\ufeff")
    delimiter = stated[1] if (stated := _STATED.match(opening)) else _delimiter(opening)
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, "replace", newline="")
    counts, name, cells = Counter[str](), "", 0
    with suppress(csv.Error):  # it is met again, and reported, when the rows are read
        for row in csv.reader(iter(partial(stream.readline, _LONGEST_LINE), ""), delimiter=delimiter):
            require_room(cells := cells + len(row), len(row))
            if row and (section := _SECTION.fullmatch(row[0].strip("\ufeff "))) and not any(row[1:]):
                name, most = section[1], sizes.most(section[1]) + 1
            counts[name] += any(map(str.strip, row))
            if counts[name] >= most:
                if name:
                    raise sizes.refusal(name, f"[{name}]")
                break
    return counts[""]


def _decoded(file: Path, content: bytes, encoding: str | None) -> str:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook, not text; give it the suffix .xlsx or .xls")
    if encoding:
        try:
            return content.decode(encoding).lstrip("\ufeff")
        except (LookupError, UnicodeError) as error:
            raise InputError(f"cannot read it as {encoding}: {error}") from None
    try:
        return unicode_text(content).rstrip("\x1a")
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
