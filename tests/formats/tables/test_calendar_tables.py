import random
from datetime import date, datetime

import pytest

import ppssp
from tests.formats.reading import names, read as read_with_defaults, workbook

NUMBERS = (
    "project,duration,benefit,release,deadline,capex 1,capex 2\nDam,2,9,0,3,5,4\nRoad,1,4,1,,3,\nPier,2,6,1,3,2,6\n"
)
YEARS = "project,benefit,deadline,{},{},{}\nDam,9,{end},5,4,\nRoad,4,,,3,\nPier,6,{end},0,2,6\n"
DATES = NUMBERS.replace(",0,3,", ",2027-02-01,30 Jun 2029,").replace(",1,3,", ",3/25/2028,04/03/2029,")
DATES = DATES.replace("4,1,,", '4,"Jan 5, 2028",,').replace("Dam,2", "Dam,24 months")
CAPEX = {"capacity": {"capex": 8}}


def read(path, **options):
    return read_with_defaults(path, **{"horizon": None, "budget": None} | options)


def uncalendared(problem):
    return problem.model_copy(update={"calendar": None})


@pytest.fixture
def numbered(saved):
    return ppssp.read(saved(NUMBERS, "numbers.csv"), horizon=3, **CAPEX)


@pytest.mark.parametrize(
    ("headings", "end", "calendar"),
    [
        ("2027|2028|2029", "2029", {"start": "2027-01-01", "period": "year"}),
        ("capex 2027|Capex_2028|2029 capex (k$)", "31.12.2029", {"start": "2027-01-01", "period": "year"}),
        ("capex FY27|capex FY 28|capex (FY2029)", "2029", {"labels": ["FY27", "FY28", "FY29"]}),
        ("FY27 Budget|FY28 Plan|FY29", "FY29", {"labels": ["FY27", "FY28", "FY29"]}),
        ("2027/28|2028-29|2029/2030", "FY30", {"labels": ["2027/28", "2028/29", "2029/30"]}),
        ("Q4 2027|2028 Q1|2028-Q2", "May 2028", {"start": "2027-10-01", "period": "quarter"}),
        ("FY27 Q4|Q1 FY28|FY28 Q2", "fy28 q2", {"labels": ["FY27 Q4", "FY28 Q1", "FY28 Q2"]}),
        ("Nov-27|December 2027|2028-01", "Mon 1/17/28 5:00 PM", {"start": "2027-11-01", "period": "month"}),
        ("1/1/2027|2/1/2027|3/1/2027", "Mar-27", {"start": "2027-01-01", "period": "month"}),
        ("2027-06-30|2028-06-30|2029-06-30", "FY29", {"start": "2026-07-01", "period": "year"}),
    ],
)
def test_columns_by_period_set_the_calendar(saved, numbered, headings, end, calendar):
    problem, heard = read(saved(YEARS.format(*headings.split("|"), end=end), "p.csv"), **CAPEX)
    assert (uncalendared(problem), problem.calendar, heard) == (numbered, ppssp.Calendar(**calendar), "")


@pytest.mark.parametrize(
    "header",
    [
        "project,benefit,deadline,Capex,,\n,,,2027,2028,2029",
        ",,,,capex,\nproject,benefit,deadline,2027,2028,2029",
        "Plan,,,,,\nproject,benefit,deadline,2027,,2028\n,,,Q3,Q4,Q1",
    ],
)
def test_a_header_of_two_rows(saved, numbered, header):
    content = header + "\n" + YEARS.partition("\n")[2].format(end=3)
    assert uncalendared(read(saved(content, "p.csv"), **CAPEX)[0]) == numbered


def test_a_workbook_with_merged_headings_and_real_dates(tmp_path, numbered):
    rows = [["project", "benefit", "deadline"], [None, None, None, 2027, 2028, 2029]]
    rows += [["Dam", 9, None, 5, 4], ["Road", 4, None, None, 3], ["Pier", 6, 2029, 0, 2, 6]]

    def merge(book, sheet):
        sheet.merge_range("D1:F1", "capex")
        sheet.merge_range("A1:A2", "project")
        sheet.write_datetime("C3", datetime(2029, 5, 1), book.add_format({"num_format": "dd/mm/yyyy"}))

    assert uncalendared(read(workbook(tmp_path / "p.xlsx", rows, merge), **CAPEX)[0]) == numbered


def test_dates_give_the_same_problem_as_numbers(saved, numbered):
    problem, heard = read(saved(DATES, "p.csv"), calendar=2027, horizon=2029, **CAPEX)
    assert (uncalendared(problem), heard) == (numbered, "")


def test_an_ambiguous_date_is_refused_unless_its_order_is_known(saved):
    path = saved("project,duration,benefit,release\nA,1,1,03/04/2027\n", "p.csv")
    with pytest.raises(ppssp.InputError, match=r"row 2, column D .*3 April 2027 or 4 March 2027; give --dates"):
        read(path, calendar="2027-01", horizon=9)
    releases = [read(path, calendar="2027-01", horizon=9, dates=each)[0].projects[0].release for each in ("dmy", "mdy")]
    assert releases == [3, 2]


@pytest.mark.parametrize(
    ("content", "options", "says"),
    [
        (DATES.replace("24 months", "2"), {"horizon": 3}, "row 2, column D .*--calendar 2027-01-01"),
        (DATES, {"calendar": "2027-01-01", "horizon": 3}, "--calendar: say how long a period is"),
        (DATES, {"calendar": "FY27", "horizon": 3}, "row 2, column D .*fiscal years, whose dates are not known"),
        (DATES, {"calendar": 2027, "horizon": "soon"}, "--horizon: should be a number of periods"),
        (DATES.replace("30 Jun", "31 Jun"), {"calendar": 2027, "horizon": 3}, "row 2, column E .*31 Jun"),
        (YEARS.format("2027 Q3", "2027 Q4", 2028, end=""), {}, "column F .*not one period"),
        (YEARS.format(2027, 2028, 2028, end=""), {}, "column F .*same period"),
        (NUMBERS.replace("Dam,2", "Dam,5 days").replace("Pier,2", "Pier,3 wks"), {"horizon": 9}, "--period workday"),
    ],
)
def test_what_is_unclear_about_time_is_refused(saved, content, options, says):
    with pytest.raises(ppssp.InputError, match=says):
        read(saved(content, "p.csv"), **options | CAPEX)


def test_a_negative_entry_is_0_and_a_row_of_zeros_is_one_period(saved):
    content = "project,benefit,2027,2028,2029\nA,1,(5),2,0\nB,1,0,0,0\nC,3,1,0,2\nTotal,5,-4,2,2\n"
    problem, heard = read(saved(content, "p.csv"), **CAPEX)
    work = [(each.release, each.tasks[0].uses["capex"]) for each in problem.projects]
    assert work == [(1, (2,)), (0, (0,)), (0, (1, 0, 2))]
    assert "row 2, column C ('2027'): the negative entry -5 of 'A' counts as 0" in heard


def test_round_amounts_that_add_up_by_chance_are_projects(saved):
    rows = "".join(f"P{k},{amount},{amount},0\n" for k, amount in enumerate([50, 50, 100, 200, 400, 7]))
    assert len(names(read(saved("project,benefit,2027,2028\n" + rows, "p.csv"), **CAPEX)[0])) == 6


def test_lengths_lags_holidays_and_closures_on_workdays(saved):
    content = "ID,Task Name,Duration,Predecessors,Required,crew\n1,dig,5 days,,yes,1\n2,pour,3 wks,1FS+2 days,yes,1\n"
    capacity = {"crew": 2, "crew@2027-01-07..2027-01-12": 0, "crew@2027-01-14": 1}
    options = {"calendar": date(2027, 1, 4), "period": "workday", "holidays": "2027-01-05", "horizon": "2027-02-28"}
    problem, _ = read(saved(content, "p.csv"), capacity=capacity, **options)
    assert ([each.tasks[0].duration for each in problem.projects], problem.horizon) == ([5, 15], 39)
    assert problem.projects[1].tasks[0].links == (ppssp.Link(project="dig", lag=2),)
    assert problem.resources[0].capacity[:9] == (2, 2, 0, 0, 0, 0, 2, 1, 2)


def test_limits_by_year_and_a_table_of_changes(saved):
    content = "[projects]\n" + YEARS.format(2027, 2028, 2029, end="") + "[resources]\nresource,2027,2028,2029\n"
    content += "capex,1.2M,450k,7\n[capacity changes]\nresource,from,to,capacity\ncapex,2029-08-01,2029-08-15,closed\n"
    problem, heard = read(saved(content, "p.csv"))
    assert problem.resources[0].capacity == (1_200_000, 450_000, 0)
    assert "this changes 2029-01-01 to 2029-12-31" in heard


@pytest.mark.parametrize("form", ["p.xlsx", "p.csv", "p.json"])
@pytest.mark.parametrize(
    "calendar",
    [
        {"start": "2027-07-01", "period": "year"},
        {"start": "2027-01-02", "period": "workday", "holidays": ["2027-01-05", "2027-01-04"]},
        {"labels": ["1", "2", "3"]},
        {"labels": ["FY27", "FY28", "FY29"]},
        {"labels": ["spring", "a; b", "=x"]},
    ],
)
def test_a_calendar_survives(tmp_path, form, calendar):
    projects = [{"name": "A", "duration": 1, "release": 1, "deadline": 2028}]
    problem = ppssp.Problem(horizon=3, calendar=calendar, projects=projects)
    ppssp.write(problem, tmp_path / form)
    assert ppssp.read(tmp_path / form) == problem


@pytest.mark.parametrize("upper", ["capex,,,opex,,", ",capex,,,opex,", ",,capex,,,opex"])
def test_a_label_may_stand_anywhere_over_its_years(saved, upper):
    content = f"project,benefit,{upper}\n,,2027,2028,2029,2027,2028,2029\nDam,9,1,2,3,4,5,6\n"
    problem, _ = read(saved(content, "p.csv"), capacity={"capex": 9, "opex": 9})
    assert problem.projects[0].tasks[0].uses == {"capex": (1, 2, 3), "opex": (4, 5, 6)}


def test_a_mutated_table_gives_a_problem_or_an_error_that_names_it(saved):
    junk = ["", "-1", "1e30", "2027", "FY99", "Q1 2027", "0001-01-01", "9999-12-31", "3 wks", "1.5 y", "5%", "#REF!"]
    junk += ["fixed start", "option of", "mode", "after", "Dam SS+1d", "ID", "Total", "capex 2028", "duration", "*"]
    tables = [DATES.replace('"Jan 5, 2028"', "2028"), YEARS.format(2027, 2028, 2029, end=2029)]
    flags = [
        {},
        CAPEX,
        CAPEX | {"calendar": "2026-07-01", "period": "year", "horizon": 4},
        CAPEX | {"calendar": "FY27"},
    ]
    outcomes = set()
    for seed in range(200):
        rng = random.Random(seed)
        rows = [line.split(",") for line in rng.choice(tables).splitlines()]
        for _ in range(rng.randint(1, 4)):
            rng.choice(rows)[rng.randrange(6)] = rng.choice(junk)
        try:
            outcomes.add(type(read(saved("\n".join(map(",".join, rows)), "p.csv"), **rng.choice(flags))[0]))
        except ppssp.InputError as error:
            outcomes.add(error.file.endswith("p.csv"))
    assert outcomes == {ppssp.Problem, True}
