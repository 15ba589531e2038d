import json
import shlex

import pytest

import ppssp
from ppssp.cli import main
from tests.formats.reading import names, read
from tests.locations import ROOT, shared_file

OWN = "Name,Agency,NPV,Cost\nDam,Water,$1.2M,450k\nRoad,Streets,€0.3m,20\n"


def test_usual_headings_are_taken_and_said(saved):
    problem, heard = read(saved("Title:,Plan,,\n" + OWN, "p.csv"), horizon=None)
    dam = problem.projects[0]
    assert (problem.horizon, dam.benefit, dam.tasks[0].uses, dam.tags) == (
        1,
        1.2e6,
        {"capex": 450e3},
        {"Agency": "Water"},
    )
    assert "took 'NPV' for 'benefit', 'Cost' for 'capex'" in heard


def test_flags_name_columns_and_order_tags(saved):
    content = "Ref,Notes,Benefit,Gain,Agency,Outlay,duration\n7,old,1,5,Water,2,1\n"
    column = {"project": "ref", "benefit": "Gain", "capex": "Outlay"}
    problem, heard = read(saved(content, "p.csv"), column=column, tag="Agency")
    (project,) = problem.projects
    assert (project.name, project.benefit, project.tasks[0].uses) == ("7", 5, {"capex": 2})
    assert list(project.tags.items()) == [("Agency", "Water"), ("Notes", "old"), ("Benefit", "1")]
    assert "Agency" not in heard


def test_an_id_names_the_projects_if_titles_repeat(saved):
    assert names(read(saved("No.,Title,Score,Cost\nA1,Roof,1,2\nA2,Roof,3,4\n", "p.csv"))[0]) == ["A1", "A2"]


@pytest.mark.parametrize(
    ("content", "options", "says"),
    [
        (OWN, {"column": {"benefit": "NVP"}}, "--column benefit=NVP: no column has this heading; did you mean 'NPV'"),
        (OWN, {"column": {"benfit": "NPV"}}, "--column benfit: .*did you mean 'benefit'"),
        (OWN, {"tag": ["Unit"]}, "--tag Unit: .*the headings are 'Name', 'Agency'"),
        (OWN.replace("Cost", "Cost (k$)"), {}, "row 2, column D .*the column is in k"),
    ],
)
def test_a_wrong_flag_or_scale_is_named(saved, content, options, says):
    with pytest.raises(ppssp.InputError, match=says):
        read(saved(content, "p.csv"), **options)


@pytest.mark.parametrize(
    "content",
    [
        "City plan,,,,\nCIP No.,Title,2027,2028,Points\n1-1,Roof,5,0,5\n1-2,Roof,1,2,3\n",
        "What,Where,Profit ($),FY27 Request,FY28 Request\nDam,N,5,1,2\nRoad,N,4,2,0\n",
        "Name,NPV,Score,Cost\nDam,5,1,2\nRoad,4,2,1\n",
        "Title,Duration,Score,Due date,Cost\nDam,3 wks,5,2027-06-30,2\nRoad,4 days,4,,1\n",
        "project,duration,benefit\nDam,2,5\nRoad,3,4\n",
    ],
)
def test_the_error_gives_a_command_that_works(saved, capfd, content):
    assert main(["inspect", str(saved(content, "my plan.csv"))]) == 2
    error = capfd.readouterr().err.splitlines()[-1]
    assert "The headings are" in error
    assert main(["inspect", *shlex.split(error.partition(": ppssp solve ")[2]), "--json"]) == 0
    found = json.loads(capfd.readouterr().out)
    assert (found["projects"], found["never"]) == (2, {})


@pytest.mark.parametrize("rows", ["Dam,,2,5,2,\n", "Dam,slow,3,5,2,\nDam,fast,1,5,,\n", "Dam,,2,5,2,1\n"])
def test_a_fixed_start_allows_no_other(saved, rows):
    path = saved("project,mode,duration,benefit,fixed start,duration deviation\n" + rows, "p.csv")
    problem, _ = read(path, budget=None)
    modes = {"Dam": {"work": "fast"}} if "fast" in rows else {}
    starts = dict.fromkeys((task.name for task in problem.projects[0].tasks), 2)
    plans = [ppssp.Plan(projects={"Dam": starts | {"work": start}}, modes=modes) for start in (1, 2, 3)]
    assert [not ppssp.check(problem, plan).broken for plan in (*plans, ppssp.Plan())] == [False, True, False, False]


def test_a_plain_start_gets_both_offers(saved):
    _, heard = read(saved("project,duration,benefit,Start\nDam,1,5,2\n", "p.csv"), budget=None)
    assert '"fixed start=Start"' in heard
    assert '"release=Start"' in heard


def test_options_exclude_each_other_and_one_is_needed_if_all_are_required(saved):
    content = "project,benefit,option of,required\nA,1,Bridge,yes\nB,2,bridge,yes\nC,1,Park,\nD,1,Park,\n"
    problem, _ = read(saved(content, "p.csv"), budget=None)
    assert problem.exclusive == (("A", "B"), ("C", "D"))
    assert [(each.projects, each.min) for each in problem.quotas] == [(("A", "B"), 1)]
    assert not any(project.required for project in problem.projects)


def test_inspect_shows_the_reading_the_totals_and_what_cannot_fit(capfd):
    assert main(["inspect", str(ROOT / "examples/capital-plan.csv"), "--capacity", "capex=1.55M"]) == 0
    out = " ".join(capfd.readouterr().out.split())
    assert "2027 to 2030 E-H use of capex, by calendar period" in out
    assert "2027 4,350,000 1,200,000 1,550,000 2,800,000" in out
    assert "Fire station it needs 1,600,000 of capex" in out
    assert "There is no plan: 'Main Street bridge' must be selected" in out


def test_a_city_s_plan_is_read_as_it_is():
    flags = {"column": {"project": "CIP No.", "benefit": "Total"}, "capacity": {"capex": 600_000}, "tag": ["Agency"]}
    problem, heard = read(shared_file("public/baltimore-fy24.csv"), horizon=None, budget=None, **flags)
    assert (len(problem.projects), problem.horizon, heard.count("negative entry")) == (520, 6, 1)
