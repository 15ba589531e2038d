"""Interactions, returns, escalation, due dates and scores in files and in reports."""

import shutil

import pytest

import ppssp
from ppssp.instances.checker import check
from ppssp.report.analysis.findings import Findings
from tests.enumeration import optimum
from tests.interdependent import interdependent_problem
from tests.locations import ROOT

YEARS = "project,benefit,capex 2027,capex 2028,capex 2029\nLighting,5,10,-4,-6\nSale,0,,-7,\n"


@pytest.mark.parametrize("name", ["problem.json", "problem.xlsx", "problem.csv"])
def test_each_format_gives_the_problem_back(seeded, name, tmp_path):
    problem = ppssp.Problem(**interdependent_problem(seeded))
    ppssp.write(problem, tmp_path / name)
    assert ppssp.read(tmp_path / name) == problem


def test_due_alone_stays_a_deadline_and_with_a_cost_becomes_a_due_date(saved):
    with pytest.warns(ppssp.InputWarning, match="took 'Due' for 'deadline'"):
        hard = ppssp.read(saved("project,duration,benefit,Due\nA,1,5,2\n", "a.csv"), horizon=4).projects[0]
    with pytest.warns(ppssp.InputWarning, match="took 'Due date' for 'due'"):
        soft = ppssp.read(saved("project,duration,benefit,Due date,Late cost\nA,1,5,2,3\n", "b.csv"), horizon=4)
    assert (hard.deadline, hard.due) == (2, None)
    assert (soft.projects[0].deadline, soft.projects[0].due, soft.projects[0].late_cost) == (None, 2, 3)


@pytest.mark.filterwarnings("error")
def test_a_negative_entry_is_a_return_only_on_request(saved):
    path = saved(YEARS, "plan.csv")
    with pytest.warns(ppssp.InputWarning, match="counts as 0"):
        assert not any(each.tasks[0].returns for each in ppssp.read(path, budget={"capex": 9}).projects)
    lighting, sale = ppssp.read(path, budget={"capex": 9}, negative="return").projects
    assert (lighting.tasks[0].duration, lighting.tasks[0].returns) == (1, {"capex": (4, 6)})
    assert (sale.release, sale.tasks[0].duration, sale.tasks[0].returns) == (1, 0, {"capex": (7,)})


def test_flags_give_a_score_and_an_escalation(saved):
    path = saved("project,duration,benefit,capex,CO2 (t)\nA,1,5,2,-3.5\n", "a.csv")
    problem = ppssp.read(path, horizon=2, budget={"capex": 9}, score="CO2", escalation={"capex": 0.03})
    assert (problem.projects[0].scores, problem.budgets[0].escalation) == ({"CO2": -3.5}, 0.03)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"interactions": [{"projects": ["Road"]}]}, r"interactions\[0\].projects: an interaction needs two or more"),
        ({"interactions": [{"projects": ["Road", "Depto"]}]}, "unknown project 'Depto'; did you mean 'Depot'"),
        ({"interactions": [{"projects": ["Road", "Depot"], "saves": {"crew": 1}}]}, "unknown budget 'crew'"),
        ({"interactions": [{}] * 500_001}, "500,001 interactions: the limit is 500,000"),
        ({"quotas": [{"name": "q", "of": "carbon"}]}, "unknown budget, resource or score 'carbon'"),
        ({"quotas": [{"name": "q", "min_share": 30}]}, "min_share: should be less than or equal to 1"),
        ({"budgets": [{"name": "cash", "limit": 1, "escalation": -1}]}, "escalation: -1 for each period"),
        ({"projects": [{"name": "A", "duration": 1, "scores": {"cash": 1}}]}, "a budget has it already"),
        ({"projects": [{"name": "A", "duration": 1, "returns": {"cahs": 1}}]}, "did you mean 'cash'"),
    ],
)
def test_a_fault_is_named_with_its_place(depot, change, message):
    with pytest.raises(ppssp.InputError, match=message):
        ppssp.read(depot | change)


def test_what_a_report_says_of_a_left_out_project_is_true(seeded, tmp_path):
    document = interdependent_problem(90_000 + seeded)
    for project in document["projects"][::2]:  # a plan without these leaves something to explain
        project["required"] = False
    barred = [each | {"deadline": 0, "release": 1} if k == 0 else each for k, each in enumerate(document["projects"])]
    if found := optimum(document | {"projects": barred}):
        problem, plan = ppssp.Problem(**document), ppssp.read_plan(found)
        for fit in filter(None, (each.fit for each in Findings(problem, plan, check(problem, plan)).left_out)):
            starts = {each.project.name: {} for each in fit.placed}
            for each in fit.placed:
                starts[each.project.name][each.task.name] = each.start
            more = {"projects": plan.projects | starts, "modes": plan.modes | fit.modes}
            verdict = check(problem, plan.model_copy(update=more))
            assert verdict.ok == (not fit.lacks)
            assert verdict.value == pytest.approx(found["objective"] + fit.gain)
        ppssp.write_report(problem, plan, tmp_path / "plan.html", report_time=0)


def test_the_example_goes_from_its_tables_to_a_report_that_explains_each_rule(tmp_path):
    ppssp.write(ppssp.read(ROOT / "examples/town"), tmp_path / "town.xlsx")
    result = ppssp.solve(problem := ppssp.read(tmp_path / "town.xlsx"))
    ppssp.write_report(problem, result, tmp_path / "town.html", report_time=0)
    page = (tmp_path / "town.html").read_text("utf-8")
    assert result.status == "optimal"
    for words in ("It counts", "What projects give back", "Of that, escalation", "for at least 30%", "Due dates"):
        assert words in page


def edited_town(folder, table, edit):
    path = shutil.copytree(ROOT / "examples/town", folder / "town") / f"{table}.csv"
    path.write_text(edit(path.read_text("utf-8")), "utf-8")
    return path.parent


@pytest.mark.parametrize("year", ['"2,028"', "2 028", '"2,028.00"'])
def test_a_year_with_a_thousands_mark_is_still_a_year(year, tmp_path):
    folder = edited_town(tmp_path, "projects", lambda text: text.replace(",2028,", f",{year},"))
    assert year in (folder / "projects.csv").read_text("utf-8")
    assert ppssp.read(folder).projects[0].due == 2


@pytest.mark.parametrize(("row", "words"), [("Total,,,-1200,", "a total of other rows"), ("Note,,,,", "has no limit")])
def test_a_stray_row_among_the_quotas_gets_a_warning(row, words, tmp_path):
    with pytest.warns(ppssp.InputWarning, match=f"row 4.*{words}"):
        ppssp.read(edited_town(tmp_path, "quotas", lambda text: f"{text.rstrip()}\n{row}\n"))


def test_a_decimal_mark_taken_from_a_table_with_another_separator_gets_a_warning(tmp_path):
    folder = edited_town(tmp_path, "quotas", lambda text: text.replace(",", ";").replace("-1200", "-1.200"))
    with pytest.warns(ppssp.InputWarning, match="row 3.*'-1.200' is read as -1.2"):
        ppssp.read(folder)
