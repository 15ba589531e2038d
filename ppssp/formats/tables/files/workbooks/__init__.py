"""The sheets of a workbook. Its content picks the reader, since files are often saved under another suffix."""

import io
import zipfile

from ppssp.formats.tables.cells.grid import Grid
from ppssp.formats.tables.files.sizes import RowLimits
from ppssp.formats.tables.files.workbooks.ods import ods_grids
from ppssp.formats.tables.files.workbooks.xls import xls_grids
from ppssp.formats.tables.files.workbooks.xlsb import xlsb_grids
from ppssp.formats.tables.files.workbooks.xlsx import xlsx_grids
from ppssp.instances import limits
from ppssp.instances.errors import InputError


def workbook_grids(content: bytes, sizes: RowLimits) -> list[Grid]:
    try:
        return [grid for grid in _grids(content, sizes) if grid.rows]
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # noqa: BLE001 - on a damaged file the libraries raise anything, even Rust's panic
        raise InputError(f"this is not a readable workbook; is it damaged or locked? ({error})") from None


def _grids(content: bytes, sizes: RowLimits) -> list[Grid]:
    if not content:
        raise InputError("the file is empty")
    if not content.startswith(b"PK"):
        return xls_grids(content, sizes)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 5 * limits.MAX_FILE_BYTES:
            raise InputError(f"the workbook unpacks to more than {5 * limits.MAX_FILE_BYTES:,} bytes")
        if "xl/workbook.bin" in archive.namelist():
            return xlsb_grids(content, archive, sizes)
        if "content.xml" in archive.namelist():
            return ods_grids(content, archive, sizes)
        return xlsx_grids(content, archive, sizes)
