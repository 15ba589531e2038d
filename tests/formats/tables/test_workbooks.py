"""What a workbook shows besides its values, in each of its formats."""

import shutil
import struct
import subprocess
import zipfile

import openpyxl
import pytest

import ppssp
from tests.formats.reading import FOUR, HEADER, NAMES, names, read, workbook


def dress(book, sheet):
    sheet.merge_range("E3:E4", "yes")
    sheet.merge_range("F2:F3", 0.2, book.add_format({"num_format": "0%"}))
    sheet.set_row(4, options={"hidden": True})
    sheet.set_column("D:D", options={"hidden": True})


DRESSED = [[*HEADER, "required", "benefit deviation"], *FOUR, ["North", 4, ("=SUM(C2:C5)", 145), ("=SUM(D2:D5)", 120)]]


def assert_dressed(path):
    problem, heard = read(path)
    assert [(each.name, each.required, each.benefit_deviation) for each in problem.projects] == [
        ("Depot", False, 12),
        ("Bridge", True, 9),
        ("Culvert", True, 0),
        ("Signals", False, 0),
    ]
    assert "column D ('capex') is hidden" in heard
    assert "hidden or filtered rows are read too: row 5 (Signals);" in heard


def rewritten(path, *replacements):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name in parts:
            for old, new in replacements:
                parts[name] = parts[name].replace(old, new)
            archive.writestr(name, parts[name])
    return path


def test_merged_hidden_and_formatted_cells(tmp_path):
    assert_dressed(workbook(tmp_path / "p.xlsx", DRESSED, dress))


def test_strict_ooxml(tmp_path):
    namespaces = [
        (b"http://schemas.openxmlformats.org/%s/2006/" % kind, b"http://purl.oclc.org/ooxml/%s/" % kind)
        for kind in (b"spreadsheetml", b"officeDocument")
    ]
    strict = (b"<workbook ", b'<workbook conformance="strict" ')
    assert_dressed(rewritten(workbook(tmp_path / "p.xlsx", DRESSED, dress), *namespaces, strict))


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbooks_that_libreoffice_calculated_and_saved(tmp_path, suffix):
    workbook(tmp_path / "dressed.xlsx", DRESSED, dress)
    for name, formula in (("error", "=1/0"), ("zero", "=D2-40")):
        book = openpyxl.Workbook()
        book.active.append(HEADER)
        book.active.append(["Depot", 1, formula, 40])
        book.save(tmp_path / f"{name}.xlsx")
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to"]
    subprocess.run([*command, suffix, "--outdir", tmp_path / "again", *tmp_path.glob("*.xlsx")], check=True)
    assert_dressed(tmp_path / "again" / f"dressed.{suffix}")
    problem, heard = read(tmp_path / "again" / f"zero.{suffix}")
    assert (problem.projects[0].benefit, heard) == (0, "")
    with pytest.raises(ppssp.InputError, match=r"row 2, column C .*holds the error #DIV/0!"):
        read(tmp_path / "again" / f"error.{suffix}")


def record(kind, body=b""):
    return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(path, rows):
    """Dressed as `dress` does it. No free program writes XLSB. A float is a percentage, and bytes an error code."""
    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 5))
    sheet += record(390) + record(60, struct.pack("<4IH", 3, 3, 2000, 0, 1)) + record(391) + record(145)
    for r, row in enumerate(rows):
        sheet += record(0, struct.pack("<IIHBBBI", r, 0, 300, 0, 0x10 * (r == 4), 0, 0))
        for c, cell in ((c, cell) for c, cell in enumerate(row) if cell is not None):
            kind = {str: 6, bytes: 3}.get(type(cell), 5)
            value = wide(cell) if kind == 6 else cell if kind == 3 else struct.pack("<d", cell)
            sheet += record(kind, struct.pack("<II", c, isinstance(cell, float)) + value)
    merged = b"".join(record(176, struct.pack("<4I", *area)) for area in ((2, 3, 4, 4), (1, 2, 5, 5)))
    sheet += record(146) + record(177, struct.pack("<I", 2)) + merged + record(178) + record(130)
    named, plain, percent = (record(47, struct.pack("<HH12x", *each)) for each in ((65535, 0), (0, 0), (0, 9)))
    styles = record(278) + record(626, struct.pack("<I", 1)) + named + record(627)
    styles += record(617, struct.pack("<I", 2)) + plain + percent + record(618) + record(279)
    book = record(131) + record(143) + record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("plan"))
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def relations(*targets):
        lines = (
            f'<Relationship Id="rId{k}" Type="{kinds}/{t}" Target="{to}"/>' for k, (t, to) in enumerate(targets, 1)
        )
        return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{"".join(lines)}</Relationships>'

    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", relations(("officeDocument", "xl/workbook.bin")))
        archive.writestr(
            "xl/_rels/workbook.bin.rels", relations(("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin"))
        )
        archive.writestr("xl/workbook.bin", book + record(144) + record(157, bytes(26)) + record(132))
        archive.writestr("xl/styles.bin", styles)
        archive.writestr("xl/worksheets/sheet1.bin", sheet)
    return path


def test_xlsb(tmp_path):
    rows = [DRESSED[0], [*FOUR[0], None, 0.2], [*FOUR[1], "yes"], *FOUR[2:]]
    assert_dressed(xlsb(tmp_path / "p.xlsb", rows))
    with pytest.raises(ppssp.InputError, match=r"row 6, column C .*holds the error #N/A"):
        read(xlsb(tmp_path / "error.xlsb", [*rows, ["Tunnel", 1, b"\x2a", 5]]))


@pytest.mark.parametrize(("area", "value"), [("D2:D3", 75), ("C2:D2", 40), ("D1:E1", "capex")])
def test_a_merged_amount_is_refused(tmp_path, area, value):
    rows = [HEADER, *FOUR[:3], [*FOUR[3], 9]]
    with pytest.raises(ppssp.InputError, match=f"merged .*{area}"):
        read(workbook(tmp_path / "p.xlsx", rows, lambda book, sheet: sheet.merge_range(area, value)))


def test_a_merged_yes_reaches_projects_that_have_only_tasks(tmp_path):
    def change(book, sheet):
        sheet.name = "projects"
        sheet.merge_range("B2:B3", "yes")
        tasks = book.add_worksheet("tasks")
        tasks.merge_range("A2:A3", "Depot")
        rows = [["project", "task", "duration", "capex"], [None, "a", 1, 1], [None, "b", 1, 1], ["Bridge", "c", 1, 1]]
        for r, row in enumerate(rows):
            tasks.write_row(r, 0, row)

    problem, _ = read(workbook(tmp_path / "p.xlsx", [["project", "required"], ["Depot"], ["Bridge"]], change))
    assert [(each.required, len(each.tasks)) for each in problem.projects] == [(True, 2), (True, 1)]


def test_merges_that_only_shape_the_page(tmp_path):
    def change(book, sheet):
        sheet.merge_range("A1:E1", "Capital plan")
        for column, heading, cell in zip("ABC", HEADER, FOUR[0], strict=False):
            sheet.merge_range(f"{column}2:{column}3", heading)
            sheet.merge_range(f"{column}5:{column}6", cell)
        sheet.merge_range("D2:E3", "capex")
        sheet.merge_range("A4:E4", "Roads")
        sheet.merge_range("D5:E6", 40)
        sheet.write_row("A7", FOUR[1])
        sheet.merge_range("A8:B8", "Total")
        sheet.write_row("C8", [105, 75])

    problem, _ = read(workbook(tmp_path / "p.xlsx", [], change))
    assert {each.name: each.tasks[0].uses["capex"] for each in problem.projects} == {"Depot": 40, "Bridge": 35}


def test_a_hidden_sheet_and_chart_sheets_are_passed_over(tmp_path):
    def change(book, sheet):
        old, chart = book.add_worksheet("old"), book.add_chart({"type": "bar"})
        old.write_row(0, 0, HEADER)
        old.hide()
        chart.add_series({"values": "=plan!$C$2:$C$5"})
        book.add_chartsheet().set_chart(chart)

    problem, heard = read(path := workbook(tmp_path / "p.xlsx", [HEADER, *FOUR], change))
    assert (names(problem), heard) == (NAMES, "the hidden sheet 'old' is not used")
    book = openpyxl.load_workbook(path)
    book.create_chartsheet("empty", 0)
    book.save(path)
    assert read(path)[0] == problem


def test_a_zero_among_supplied_results_is_read_and_doubted(tmp_path):
    problem, heard = read(workbook(tmp_path / "p.xlsx", [HEADER, ["Depot", 1, ("=D2-40", 0), ("=4*10", 40)]]))
    assert problem.projects[0].benefit == 0
    assert "row 2, column C ('benefit'): this formula's saved result is 0" in heard


def test_a_column_of_zeros_is_doubted(tmp_path):
    _, heard = read(workbook(tmp_path / "p.xlsx", [HEADER, ["Depot", 1, 0, 40], ["Bridge", 1, 0, 0]]))
    assert heard.endswith("('benefit'): this column is 0 throughout; if it holds formulas, recalculate and save")


def test_carriage_returns_leave_no_escapes(tmp_path):
    rows = [[*HEADER, "after\r\n"], ["Depot\r", 1, "60\r\n", 40], ["New\r\nbridge", 1, 45, 35, "Depot\r\n"]]
    problem, _ = read(workbook(tmp_path / "p.xlsx", rows))
    assert [(each.name, each.after) for each in problem.projects] == [("Depot", ()), ("New\nbridge", ("Depot",))]


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0" + bytes(600), b"<html></html>"])
def test_a_damaged_workbook_is_refused(saved, content):
    with pytest.raises(ppssp.InputError, match=r"not a readable workbook|is empty"):
        read(saved(content, "p.xls"))


@pytest.fixture
def edited_plan(depot, depot_plan, tmp_path):
    def edit(sheet, cell, value):
        ppssp.write(ppssp.Plan(**depot_plan), path := tmp_path / "plan.xlsx", ppssp.Problem(**depot))
        book = openpyxl.load_workbook(path)
        book[sheet][cell] = value
        book.save(path)
        return path

    return edit


@pytest.mark.parametrize(
    ("cell", "value", "remedy"), [("B2", False, "delete"), ("B3", None, "delete"), ("B4", "yes", "add")]
)
def test_a_selection_changed_on_the_projects_sheet_is_refused(edited_plan, cell, value, remedy):
    with pytest.raises(ppssp.InputError, match=f"sheet 'projects', row {cell[1]}, .*{remedy} its rows"):
        ppssp.read_plan(edited_plan("projects", cell, value))


@pytest.mark.parametrize(("sheet", "start"), [("projects", 0), ("schedule", 2)])
def test_a_start_is_read_from_the_schedule_and_a_difference_told(edited_plan, sheet, start):
    with pytest.warns(
        ppssp.InputWarning, match=f"'Road' starts at {2 - start} here, but at {start} in sheet 'schedule'"
    ):
        assert ppssp.read_plan(edited_plan(sheet, "C2", 2)).projects["Road"] == {"pave": start}
