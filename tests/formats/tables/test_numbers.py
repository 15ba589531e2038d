"""Percentages, units, blanks and rounding noise."""

import pytest

import ppssp
from tests.formats.reading import HEADER, read, workbook


@pytest.mark.parametrize(("unit", "share"), [("", "7%"), ("", "±7 %"), (" (%)", "7"), (" %", "7"), (" [%]", "7%")])
def test_a_percentage_is_a_share_in_every_deviation(saved, unit, share):
    deviations = ",".join(f"{key} deviation{unit}" for key in ("benefit", "duration", "capex", "crew"))
    content = f"project,duration,benefit,capex 1,capex 2,crew 1,crew 2,{deviations}\nA,100,-200,100,200,100,300"
    problem, heard = read(saved(content + f",{share}" * 4, "p.csv"), capacity={"crew": 400})
    project, task = problem.projects[0], problem.projects[0].tasks[0]
    assert (project.benefit_deviation, task.duration_deviation) == (14, 7)
    assert (task.uses_deviation, heard) == ({"capex": 21, "crew": 21}, "")


def test_a_row_of_units_can_say_percent(saved):
    content = "project;duration;benefit;capex;benefit deviation\n;years;k€;k€;%\nA;1;60;40;12,5\n"
    assert read(saved(content, "p.csv"))[0].projects[0].benefit_deviation == 7.5


@pytest.mark.parametrize(
    ("value", "shown", "deviation"), [(0.2, "0.0%", 12), (1, "0%", 60), (20, '0"%"', 12), (20, "0_%", 20)]
)
def test_a_number_format_makes_a_percentage(tmp_path, value, shown, deviation):
    def change(book, sheet):
        sheet.write("E2", value, book.add_format({"num_format": shown}))

    path = workbook(tmp_path / "p.xlsx", [[*HEADER, "benefit deviation"], ["A", 1, 60, 40]], change)
    assert read(path)[0].projects[0].benefit_deviation == deviation


@pytest.mark.parametrize(
    ("heading", "row", "cause"),
    [
        ("release", "1,12%,40,0", "column C .*not the percentage 12%"),
        ("release", "1,60,40%,0", "column D .*not the percentage 40%"),
        ("release", "100%,60,40,0", "column B .*not the percentage 100%"),
        ("release", "1,60,40,1.0001", "column E .*whole|integer"),
        ("benefit deviation (%)", "1,60,40,0.2", "0.2% or 20%"),
    ],
)
def test_a_number_without_a_clear_meaning_is_refused(saved, heading, row, cause):
    with pytest.raises(ppssp.InputError, match=cause):
        read(saved(f"project,duration,benefit,capex,{heading}\nA,{row}\n", "p.csv"))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("duration,capex,crew\nA,5,1,2,50%", "50% is read as 0.5 of one unit"),
        ("duration,capex,crew,benefit deviation\nA,5,1,2,1,20%\nB,5,1,2,1,0.2", "0.2 is read as an amount"),
        ("duration (weeks),capex,crew,deadline (months)\nA,5,1,2,1,3", "is in months, but 'duration (weeks)'"),
        ("duration,capex ($M),crew,capex deviation (k$)\nA,5,1,2,1,3", "is in k$, but 'capex ($M)'"),
        ("duration,capex,crew\nA,5,1,,1\nB,5,1,0,1", "'capex' is blank for 'A' (row 2);"),
        ("duration,capex,crew\nA,5,1,,\nB,5,1,2,1", "nothing is given under 'capex', 'crew' for 'A' (row 2);"),
    ],
)
def test_a_number_in_doubt_is_told(saved, content, warning):
    assert warning in read(saved(f"project,benefit,{content}\n", "p.csv"), capacity={"crew": 4})[1]


def test_rounding_noise_is_dropped_from_times_only(tmp_path):
    rows = [[*HEADER, "release", "deadline", "duration deviation"]]
    rows += [["A", 1.1 * 50, 5.000000000001, 4, 1e-16, 56.99999999999999, 7.000000000000001]]
    project = read(workbook(tmp_path / "p.xlsx", rows))[0].projects[0]
    assert (project.tasks[0].duration, project.tasks[0].duration_deviation) == (55, 7)
    assert (project.release, project.deadline, project.benefit) == (0, 57, 5.000000000001)
