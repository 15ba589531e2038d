"""Tables with several rows for a project, and Microsoft Project's export of its outline."""

import random

import pytest

import ppssp
from tests.formats.reading import read, workbook
from tests.locations import ROOT

FUNDS, YEARS = ["Bonds", "State (MDOT)", "2019 Levy"], [2027, 2028, 2029]
LIMITS = {"budget": {"Bonds": 300}, "capacity": {"State (MDOT)": 200, "2019 Levy": 150}, "horizon": None}


def portfolio(seed):
    rng = random.Random(seed)
    amounts = {(k, f, y): rng.choice([0, 0, 25, 40.5, 90]) for k in range(6) for f in FUNDS for y in YEARS}
    return {k: [f"P{k}", rng.randint(1, 50), rng.choice(["Roads", "Parks"])] for k in range(6)}, amounts


def text(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize("form", ["fund", "year", "both"])
def test_wide_and_long_are_the_same_problem(seeded, form, saved, tmp_path):
    projects, amounts = portfolio(seeded)
    own, cells = ["Project", "Score", "Unit"], [(fund, year) for fund in FUNDS for year in YEARS]
    wide = [[*own, *(f"{'ABC'[FUNDS.index(f)]}fund {y}" for f, y in cells)]]
    wide += [[*row, *(amounts[k, f, y] for f, y in cells)] for k, row in projects.items()]
    header, column, rows = {
        "fund": (
            ["Fund", *YEARS],
            {"supply": "Fund"},
            [[*row, f, *(amounts[k, f, y] for y in YEARS)] for k, row in projects.items() for f in FUNDS],
        ),
        "year": (
            ["Year", *FUNDS],
            {"period": "Year"},
            [[*row, y, *(amounts[k, f, y] for f in FUNDS)] for y in YEARS for k, row in projects.items()],
        ),
        "both": (
            ["Fund", "FY", "Request"],
            {"supply": "Fund", "period": "FY", "amount": "Request"},
            [[*projects[k], f, y, part] for (k, f, y), each in amounts.items() for part in (each - 10, 10) if each],
        ),
    }[form]
    rows = [[*own, *header], *rows]
    path = workbook(tmp_path / "long.xlsx", rows) if seeded % 2 else saved(text(rows), "long.csv")
    named = {fund: f"{letter}fund" for fund, letter in zip(FUNDS, "ABC", strict=True)}
    assert read(path, column=column, **LIMITS)[0] == read(saved(text(wide), "wide.csv"), column=named, **LIMITS)[0]


PRINTED = """Capital plan,,,,,
Project,Score,Fund,2027,2028,Total
Bridge,9,Bonds,100,200,300
,,Grant,400,,400
,,Total,500,200,700
Parks,,,2027,2028,Total
Park,4,bonds ,50,0,50
Park,4,Bonds,5,0,5
Total,,,555,200,755
"""


def test_a_printed_table_with_totals_and_an_unlimited_fund(saved):
    problem, said = read(saved(PRINTED, "p.csv"), column={"supply": "Fund"}, budget={"bonds": 300}, horizon=None)
    uses = {project.name: project.tasks[0].uses for project in problem.projects}
    assert uses == {"Bridge": {"bonds": (100, 200), "Grant": (400, 0)}, "Park": {"bonds": (55,), "Grant": (0,)}}
    assert "no limit is given for 'Grant'" in said
    for method in ("auto", "exact"):
        assert ppssp.solve(problem, method=method).objective == 9


@pytest.mark.parametrize(
    ("change", "budget", "cause"),
    [
        (("Park,4,Bonds", "Park,5,Bonds"), "Bonds", r"row 8, column B \('Score'\): .* row 7 says 4"),
        (("Park,4,Bonds", "Park,4,"), "Bonds", r"row 8, column C \('Fund'\): this row has an amount, but no supply"),
        (("Grant,400", "Grant,lots"), "Bonds", r"row 4, column D \('2027'\): should be a number"),
        (("", ""), "Bond", "no row names this supply; did you mean 'Bonds'"),
    ],
)
def test_refuses(saved, change, budget, cause):
    with pytest.raises(ppssp.InputError, match=cause):
        read(saved(PRINTED.replace(*change), "p.csv"), column={"supply": "Fund"}, budget={budget: 1}, horizon=None)


def test_dates_of_payments_add_up_by_period(saved):
    path = saved("Project,Score,When,Amount\nA,1,2027-02-03,5\nA,1,2027-11-20,6\nA,1,2028-01-04,7\n", "p.csv")
    problem, _ = read(path, column={"period": "When"}, calendar=2027, period="year", horizon=None)
    assert problem.projects[0].tasks[0].uses == {"capex": (11, 7)}


def test_an_outline_costs_each_amount_once():
    problem, _ = read(ROOT / "tests/cases/planning/outline.csv", budget={"Cost": 300}, horizon=None)
    assert [(task.name, task.uses) for task in problem.projects[0].tasks] == [
        ("Dig", {"Cost": 100}),
        ("Build", {"Cost": 200}),
    ]
    assert (str(problem.calendar.start), ppssp.solve(problem).objective) == ("2027-03-01", -8)


OUTLINE = """ID,Active,Task Name,Duration,Predecessors,Outline Level,Resource Names,Cost
0,Yes,Works,9 days,,0,,75
1,Yes,Depot,5 days,,1,,45
2,Yes,Dig,2 days,,2,Crew,10
3,No,Wait,9 days,2,2,,0
4,Yes,Pour,3 days,3,2,"Crew[50%],Cement[3 t]",30
5,Yes,Road,4 days,1FS+1 day,1,,30
6,Yes,Dig,4 days,,2,Crew,10
7,Yes,Pave,1 day,,2,Crew,20
"""


def test_an_outline_with_summaries_resources_and_an_inactive_task(saved):
    path = saved(OUTLINE, "p.csv")
    problem, _ = read(path, budget={"Cost": 75}, horizon=None, period="workday")
    assert {task.name: task.uses["Cost"] for each in problem.projects[:2] for task in each.tasks} == {
        "Dig #2": 15,
        "Pour": 30,
        "Dig #6": 10,
        "Pave": 20,
    }
    assert ppssp.solve(problem).objective == -11
    assert ppssp.solve(read(path, budget={}, horizon=None, capacity={"crew": 2})[0]).objective == -10


def test_projects_of_one_name_are_told_apart_by_their_id(saved):
    rows = "Line,Project ID,Project Name,Score,Fund,2027\n1,X1,Roof,9,A,1\n2,X1,Roof,9,B,4\n3,X2,Roof,9,A,5\n"
    problem, _ = read(saved(rows, "p.csv"), column={"supply": "Fund"}, budget={})
    assert [(each.name, each.tags["Project Name"]) for each in problem.projects] == [("X1", "Roof"), ("X2", "Roof")]


def test_a_pivot_table_with_a_supply_of_its_own(saved):
    rows = "Year,Project,Score,crew,Amount\nFY 2027,A,9,1,100\n,B,4,2,50\nFY 2028,A,,3,5\n,Grand total,,6,155\n"
    problem, _ = read(saved(rows, "p.csv"), column={"period": "Year"}, capacity={"crew": 3}, horizon=None)
    assert [each.tasks[0].uses for each in problem.projects] == [
        {"crew": (1, 3), "capex": (100, 5)},
        {"crew": (2,), "capex": (50,)},
    ]
