import csv
import warnings

import openpyxl
import pytest

import ppssp

OWN = {"Start": "=1+1", "Task": "<r>&</r>", "Selected": "no", "Unit": "Works"}


@pytest.fixture
def written(depot, depot_plan, tmp_path):
    depot["calendar"] = {"start": "2027-01-01", "period": "year"}
    for project in depot["projects"]:
        project["tags"] = OWN

    def write(name):
        ppssp.write(ppssp.Plan(**depot_plan), tmp_path / name, ppssp.Problem(**depot))
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_it_reads_back_without_a_warning(written, depot_plan, name):
    with warnings.catch_warnings(action="error"):
        assert ppssp.read_plan(written(name)) == ppssp.Plan(**depot_plan)


def test_own_columns_stand_beside_the_decisions_as_text(written):
    book = openpyxl.load_workbook(written("plan.xlsx"))
    headings, road, _, kiosk = book["projects"].values
    assert (
        dict(zip(headings, road, strict=True)).items()
        >= {"from": "2027", "your Start": "=1+1", "Unit": "Works"}.items()
    )
    assert kiosk[-1].startswith("Short of crew by 1 in 2027 and 1 in 2028")
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert ("Spent", 3, 5, 0, 0, 8) in book["spending"].values


def test_a_csv_file_names_the_periods(written):
    rows = list(csv.DictReader(written("plan.csv").read_text().splitlines()))
    assert [(row["start"], row["from"], row["to"]) for row in rows][-1] == ("2", "2029", "2030")


def test_a_date_that_was_edited_alone_gets_a_warning(written):
    path = written("plan.csv")
    path.write_text(path.read_text().replace("2029,2030", "2028,2030"))
    with pytest.warns(ppssp.InputWarning, match="the plan is read from 'start'"):
        assert ppssp.read_plan(path).projects["Depot"]["build"] == 2
