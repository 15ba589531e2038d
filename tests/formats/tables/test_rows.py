"""Totals, headings, comments and units among the projects."""

import pytest

import ppssp
from tests.formats.reading import FOUR, HEADER, NAMES, names, read, workbook

HEAD = "project,duration,benefit,capex\n"
ROADS, RAIL = "Depot,1,60,40\nBridge,1,45,35\n", "Culvert,1,12,30\nSignals,1,28,15\n"


@pytest.mark.parametrize(
    ("body", "told"),
    [
        (f"{ROADS}{RAIL},,145,120\n", 1),
        (f"{ROADS}{RAIL},4,145,120\n", 1),
        (f"{ROADS}{RAIL}Portfolio,4,145,120\n", 1),
        (f"{ROADS}{RAIL}Portfolio,1,145,120\n", 1),
        (f"{ROADS}{RAIL}Portfolio,,,120\n", 1),
        (f"{ROADS}{RAIL}TOTAL:,4,117,105\n", 1),
        (f"{ROADS}{RAIL}Total,,145,120\nAverage,,36.25,30\n", 2),
        (f"Portfolio,4,145,120\n{ROADS}{RAIL}", 1),
        (f"{ROADS}Roads,2,105,75\n{RAIL}Rail,2,40,45\n", 2),
        (f"{ROADS}Roads,1,105,75\n{RAIL}Rail,1,40,45\nCity,1,145,120\n", 3),
        (f"{ROADS}Total roads,2,105,75\n{RAIL}Total rail,2,40,45\nGrand total,8,290,240\n", 3),
        (f"Roads,2,105,75\n{ROADS}Rail,2,40,45\n{RAIL}", 2),
        (f"City,,145,120\nRoads,,105,75\n{ROADS}Rail,,40,45\n{RAIL}", 3),
        (f"Roads,,,\n{ROADS}Zwischensumme,2,105,75\n\nRail,,,\n{RAIL}Source: finance,,,\n", 4),
        (f"{ROADS}Subtotal,2,105,75\nCulvert,1,12,30\nSubtotal,1,12,30\nSignals,1,28,15\nTotal rail,1,28,15\n", 3),
        (f"Units,weeks,k$,'000\n{ROADS}{RAIL}", 1),
        (f",-,-,-\n{ROADS}{RAIL}", 1),
        (f",(years),£000s,2027 prices\n{ROADS}{RAIL}", 1),
        (f"# in k$, as of May, per finance, draft, v2\n{ROADS}#todo\n{RAIL}", 0),
    ],
)
def test_rows_that_are_no_projects_are_left_out_and_told(saved, body, told):
    problem, heard = read(saved(HEAD + body, "p.csv"))
    assert (names(problem), len(heard.splitlines())) == (NAMES, told)


@pytest.mark.parametrize(
    ("row", "doubted"),
    [
        ("Total station upgrade,1,50,20", False),
        ("Total station upgrade,1,45,35", False),
        ("All-weather pitch,2,70,75.5", False),
        ("#2 pump,1,5,5", False),
        ("# 2 pump,1,5,5", True),
        ("Total station upgrade,1,105,20", True),
        ("Total,1,30,20", True),
        ("Tunnel,2,105,75", True),
    ],
)
def test_a_project_that_resembles_a_total_stays(saved, row, doubted):
    problem, heard = read(saved(f"{HEAD}{ROADS}{row}\n{RAIL}", "p.csv"))
    assert names(problem) == [*NAMES[:2], row.partition(",")[0], *NAMES[2:]]
    assert bool(heard) == doubted


def test_a_sum_in_a_file_that_we_wrote_stays_with_a_warning(saved):
    content = f"[settings]\nsetting,value\nformat,ppssp/1\n[projects]\n{HEAD}{ROADS}{RAIL}Tunnel,4,145,120\n"
    problem, heard = read(saved(content, "p.csv"))
    assert names(problem) == [*NAMES, "Tunnel"]
    assert "('Tunnel') looks like a total" in heard


def test_a_total_under_a_schedule_is_left_out(saved):
    with pytest.warns(ppssp.InputWarning, match="row 4 is a total"):
        plan = ppssp.read_plan(saved("project,task,start\nA,work,1\nTotal,work,2\nTotal,,3\n", "plan.csv"))
    assert plan.projects == {"A": {"work": 1}, "Total": {"work": 2}}


def test_a_bundle_of_other_projects_stays(saved):
    content = f"{HEAD.strip()},excludes\n{ROADS}{RAIL}All four,4,145,120,Depot;Bridge;Culvert;Signals\n"
    problem, heard = read(saved(content, "p.csv"))
    assert (names(problem), heard) == ([*NAMES, "All four"], "")


@pytest.mark.parametrize("row", ["Tunnel,,50,20", ",1,50,20", "Tunnel,tbd,tbd,tbd"])
def test_an_unfinished_project_is_refused(saved, row):
    with pytest.raises(ppssp.InputError, match="row 2, column"):
        read(saved(f"{HEAD}{row}\n{ROADS}", "p.csv"))


@pytest.mark.parametrize(
    ("benefit", "capex", "is_total"),
    [
        ("=SUM(C2:C3)", "=SUM(D2:D3)", True),
        ("=SUBTOTAL(109,C$2:C5)", "=ROUND(SUM(D2:D5),0)", True),
        ("=C2+C4", "=D2+D4", True),
        (("=SUM(F6:H6)", 7), ("=SUM(other!D2:D5)", 7), False),
        (("=AVERAGE(C2:C5)", 36.25), 9, False),
        (("=0.1*SUM(C2:C5)", 14.5), ("=0.1*SUM(D2:D5)", 12), False),
    ],
)
def test_formulas_tell_a_total(tmp_path, benefit, capex, is_total):
    problem, _ = read(workbook(tmp_path / "p.xlsx", [HEADER, *FOUR, ["North", 1, benefit, capex]]))
    assert names(problem) == NAMES + ["North"] * (not is_total)


def test_totals_and_headings_among_tasks(saved):
    content = (
        "[projects]\nproject,benefit\n# 2 pump,\nBridge,45\nYard,10\nTotal,55\n[tasks]\nproject,task,duration,capex\n"
        "# 2 pump,dig,1,5\n,fit,2,7\n,Subtotal,3,12\nBridge,,,\n,Phase 1,,\n,span,2,9\n,paint,1,1\nBridge total,,3,10\n"
        "Yard,pave,1,3\nTotal,,7,25\n"
    )
    problem, heard = read(saved(content, "p.csv"))
    tasks = {project.name: [task.name for task in project.tasks] for project in problem.projects}
    assert tasks == {"# 2 pump": ["dig", "fit"], "Bridge": ["span", "paint"], "Yard": ["pave"]}
    assert len(heard.splitlines()) == 5


def test_tasks_under_a_misspelt_project_are_refused(saved):
    content = "[projects]\nproject\nYard\n[tasks]\nproject,task,duration,capex\nYard,a,1,1\nYrd,,,\n,b,1,2\n"
    with pytest.raises(ppssp.InputError, match="unknown project 'Yrd'"):
        read(saved(content, "p.csv"))
