"""XLS, through xlrd. It gives no formulas, so totals are known by their names and numbers alone."""

import io
from functools import partial
from typing import Any

from ppssp.formats.tables.cells.grid import DAY_ZERO, DAY_ZERO_1904, Area, Grid, error_cell, filled_rows
from ppssp.formats.tables.files.sizes import RowLimits
from ppssp.formats.tables.files.workbooks.appearance import as_shown


def xls_grids(content: bytes, sizes: RowLimits) -> list[Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,  # harmless overlaps, which several exporters leave
    )
    return [
        _grid(sheet, book)
        for sheet in book.sheets()
        if sizes.admits(sheet.name, f"sheet {sheet.name!r}", book.sheet_names(), partial(_count_rows, sheet))
    ]


def _count_rows(sheet: Any, most: int) -> int:
    return min(sum(any(cell != "" for cell in sheet.row_values(k)) for k in range(sheet.nrows)), most)


def _grid(sheet: Any, book: Any) -> Grid:
    return Grid(
        sheet.name,
        f"sheet {sheet.name!r}",
        list(filled_rows([_value(cell, book) for cell in row] for row in sheet.get_rows())),
        hidden=bool(sheet.visibility),
        day_zero=DAY_ZERO_1904 if book.datemode else DAY_ZERO,
        hidden_rows=[range(k + 1, k + 2) for k, row in sorted(sheet.rowinfo_map.items()) if row.hidden],
        hidden_columns=[range(k, k + 1) for k, column in sheet.colinfo_map.items() if column.hidden],
        merged=[Area(range(top + 1, end + 1), range(left, stop)) for top, end, left, stop in sheet.merged_cells],
    )


def _value(cell: Any, book: Any) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        except OverflowError:
            return error_cell("#VALUE!")
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return as_shown(cell.value, shown and shown.format_str)
    return cell.value
