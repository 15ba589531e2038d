"""A table that is too long is refused before its cells are read."""

import pytest
import xlsxwriter

import ppssp
from ppssp.formats.tables.files import sizes, text_files
from ppssp.formats.tables.files.workbooks import xlsx
from ppssp.instances import limits

HEADER = ["project", "duration", "benefit"]


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_PROJECTS", 50)
    monkeypatch.setattr(limits, "MAX_TASKS", 200)
    monkeypatch.setattr(sizes, "_SPARE_ROWS", 5)
    monkeypatch.setattr(text_files, "_SMALL", 100)


def rows(count):
    return [HEADER, *([f"P{k}", 1, 5] for k in range(count))]


def text(count):
    return "".join(",".join(map(str, row)) + "\n" for row in rows(count))


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, count in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows(count)):
                sheet.write_row(number, 0, row)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("opening", ["", "[projects]\n"])
def test_a_long_csv_file_is_refused_undecoded(saved, monkeypatch, opening, encoding):
    monkeypatch.delattr(text_files, "_decoded")
    with pytest.raises(ppssp.InputError, match=r"p\.csv.*too many rows: the limit is 50 projects"):
        ppssp.read(saved((opening + text(60)).encode(encoding), "p.csv"), horizon=1)


def test_blank_rows_and_line_ends_in_quotes_do_not_count(saved):
    content = text(49) + '"a' + "\n" * 99 + 'b",1,5\n' + ",,\n" * 999
    assert len(ppssp.read(saved(content, "p.csv"), horizon=1).projects) == 50


def test_a_long_sheet_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.delattr(xlsx, "_values")
    with pytest.raises(ppssp.InputError, match="sheet 'Requests': too many rows"):
        ppssp.read(workbook(tmp_path / "p.xlsx", Requests=60, Notes=1), horizon=1)


def test_a_long_sheet_beside_the_projects_is_skipped(tmp_path):
    with pytest.warns(ppssp.InputWarning, match="sheet 'Ledger' is not used"):
        assert len(ppssp.read(workbook(tmp_path / "p.xlsx", Ledger=999, projects=3), horizon=1).projects) == 3


def test_unused_columns_are_named_a_few_times_and_then_counted(saved):
    content = ",".join([*HEADER, *(f"note {k}" for k in range(500))]) + "\nP,1,5" + ",x" * 500
    with pytest.warns(ppssp.InputWarning) as heard:
        assert len(ppssp.read(saved(content, "p.csv"), horizon=1).projects[0].tags) == 500
    assert len(heard) == 6
    assert "500 columns in all are not used" in str(heard[-1].message)
