"""Dates, scales and kinds of file that are easily mistaken."""

from datetime import date

import pytest
import xlsxwriter

import ppssp
from ppssp.instances.calendars import first_day
from tests.formats.reading import read, workbook

DAYS = {"calendar": "2027-03-01", "period": "workday", "horizon": 100}


def with_release(saved, cell):
    return saved(f"project,duration,benefit,capex,release\nA,1 week,1,1,{cell}\n", "p.csv")


@pytest.mark.parametrize(("cell", "meant"), [("Mar-22", "2027-03-22"), ("27/06/14", "2027-06-14")])
def test_a_short_year_that_could_be_a_day_is_refused(saved, cell, meant):
    with pytest.raises(ppssp.InputError, match=f"{cell}.*write {meant}"):
        read(with_release(saved, cell), **DAYS)


@pytest.mark.parametrize(
    ("cell", "words"), [("2022-03-01", "long before the calendar"), ("Mar-31", "write 2027-03-31"), ("2027-01-04", "")]
)
def test_a_date_outside_the_calendar_is_questioned(saved, cell, words):
    said = read(with_release(saved, cell), **DAYS)[1]
    assert words in said if words else said == ""


@pytest.mark.parametrize(
    ("workweek", "sixth", "week"),
    [("Sun-Thu", 8, 5), ("Monday to Saturday", 6, 6), ("mon, tue; Thu", 11, 3), ("Mon Wed", 17, 2)],
)
def test_another_working_week(saved, tmp_path, workweek, sixth, week):
    problem, _ = read(with_release(saved, f"2027-03-{sixth:02}"), workweek=workweek, **DAYS)
    assert (problem.projects[0].release, problem.projects[0].tasks[0].duration) == (5, week)
    assert first_day(problem.calendar, 5) == date(2027, 3, sixth)
    for name in ("again.xlsx", "again.json"):
        ppssp.write(problem, tmp_path / name)
        assert ppssp.read(tmp_path / name) == problem


def test_serial_numbers_follow_a_1904_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "p.xlsx", {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["project", "duration", "benefit", "capex", "release"])
        sheet.write_row(1, 0, ["A", 1, 1, 1, (date(2027, 3, 3) - date(1904, 1, 1)).days])
    assert read(tmp_path / "p.xlsx", **DAYS)[0].projects[0].release == 2


def test_fiscal_quarters_follow_the_years_first_day(saved):
    problem, _ = read(with_release(saved, "Q3 FY28"), calendar="2026-10-01", period="quarter")
    assert first_day(problem.calendar, problem.projects[0].release) == date(2028, 4, 1)


@pytest.mark.parametrize("title", ["(in thousands)", "All amounts in $000s", "EUR million"])
def test_a_limit_in_another_unit_than_the_title_says(saved, title):
    path = saved(f"{title},,\nproject,benefit,capex\nA,1,1200\n", "p.csv")
    assert "far above all requests" in read(path, budget={"capex": 1e6})[1]
    assert "far above" not in read(path, budget={"capex": 2000})[1]


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("p.xer", b"ERMHDR\t19.12", "Primavera"),
        ("p.gan", b"<?xml version='1.0'?><project/>", "GanttProject"),
        ("p.MPP", b"\xd0\xcf\x11\xe0\xa1\xb1", "binary Microsoft Project"),
        ("p.pb", b"META\nkey;value", "Pabulib"),
        ("p.yaml", b"horizon: 3", "a .yaml file"),
    ],
)
def test_another_kind_of_file_is_named(saved, name, content, kind):
    with pytest.raises(ppssp.InputError, match=f"{kind}.* does not read"):
        ppssp.read(saved(content, name))


def test_one_kind_of_complaint_is_shown_a_few_times(saved):
    rows = "".join(f"P{k},1,-{k + 1},5\n" for k in range(40))
    said = read(saved(f"project,benefit,2027,2028\n{rows}", "p.csv"))[1].splitlines()
    assert len(said) == 6
    assert said[-1].endswith("(and 34 more like this)")


def test_a_benefit_is_asked_for_and_not_guessed(saved):
    with pytest.raises(ppssp.InputError, match=r"one of 'LONGITUDE'\? Name it with --column benefit") as caught:
        ppssp.read(saved("Project,Total Project Cost,LONGITUDE\nWell,200,-76.5\n", "p.csv"))
    assert "ppssp solve" not in str(caught.value)


def test_the_currency_is_kept(saved, tmp_path):
    def euros(book, sheet):
        sheet.write(1, 2, 5, book.add_format({"num_format": "#,##0 [$€-407]"}))

    assert read(workbook(tmp_path / "p.xlsx", [["project", "benefit", "capex"], ["A", 1, 5]], euros))[0].currency == "€"
    problem, _ = read(saved("project,benefit,capex\nA,1,£5\n", "p.csv"))
    ppssp.write(problem, tmp_path / "again.csv")
    assert ppssp.read(tmp_path / "again.csv").currency == "£"
