import pytest

import ppssp
from ppssp import Link
from tests.ruled import ruled_problem

pytestmark = pytest.mark.filterwarnings("error::ppssp.InputWarning")
FORMS = ["problem.xlsx", "problem.csv", "folder"]
SITE = """[projects]
project,duration,benefit,after,crew,max span,tag: unit
Road,2,5,,1,,east
Depot,,9,,,7,West
Kiosk,1,2,Road SS+1,1,,west
[tasks]
ID,project,task,mode,duration,after,crew,deadline
1,Depot,dig,,2,,1,
2,,pour,slow,3,{after},1,8
,,,fast,1,,2,
[quotas]
quota,projects,max
one in the west,unit=west,1
"""


def site(saved, after="dig", content=SITE):
    return ppssp.read(saved(content.format(after=after), "site.csv"), horizon=9, capacity={"crew": 2})


@pytest.mark.parametrize("form", FORMS)
def test_every_rule_survives(form, tmp_path):
    for seed in range(40):
        problem = ppssp.Problem(**ruled_problem(seed, materials=seed % 2))
        ppssp.write(problem, tmp_path / form)
        assert ppssp.read(tmp_path / form) == problem, seed


@pytest.mark.parametrize("form", FORMS)
def test_awkward_names_survive_in_links_modes_and_tags(form, tmp_path):
    names = ["a", "a FS", "a FS+1", "a/b", "b", "*", "-", "1", "a;b", '"a"', '6" pipe', " pad", "=x", "x\ny", "_x0041_"]
    names += ["mode", "links", "#N/A", "a=b"]
    links = [{"project": p, "task": t, "lag": 1} for p in (None, *names[:5]) for t in names]
    modes = [{"name": name, "duration": 1, "uses": {name: 1}} for name in names]
    tasks = [{"name": name, "duration": 1} for name in names]
    tags = {name: name for name in names} | {"empty": ""}
    projects = [{"name": name, "tasks": tasks, "tags": tags} for name in names[1:]]
    projects.append({"name": "a", "tasks": [{"name": "a", "modes": modes, "links": links}, *tasks[1:]]})
    quotas = [{"name": name, "projects": names, "of": name} for name in names]
    budgets = [{"name": name, "limit": 1} for name in names]
    problem = ppssp.Problem(horizon=3, projects=projects, budgets=budgets, quotas=quotas)
    ppssp.write(problem, tmp_path / form)
    assert ppssp.read(tmp_path / form) == problem


def test_rows_become_modes_windows_and_quotas(saved):
    problem = site(saved)
    _, depot, kiosk = problem.projects
    pour = depot.tasks[1]
    assert [(mode.name, mode.duration, mode.uses) for mode in pour.modes] == [
        ("slow", 3, {"crew": 1}),
        ("fast", 1, {"crew": 2}),
    ]
    assert (pour.after, pour.deadline, depot.max_span, depot.tags) == (("dig",), 8, 7, {"unit": "West"})
    assert kiosk.tags == depot.tags
    assert kiosk.tasks[0].links == (Link(project="Road", kind="SS", lag=1),)
    assert problem.quotas == (ppssp.Quota(name="one in the west", projects=("Depot", "Kiosk"), max=1),)


@pytest.mark.parametrize(
    ("typed", "links"),
    [
        ("dig SS+2", [Link(task="dig", kind="SS", lag=2)]),
        ("Dig fs \u2212 1", [Link(task="dig", lag=-1)]),
        ("dig+2", [Link(task="dig", lag=2)]),
        ("dig (FF)", [Link(task="dig", kind="FF")]),
        ("1FS+2", [Link(task="dig", lag=2)]),
        ("dig SS max 4; Road", [Link(task="dig", kind="SS", max_lag=4), Link(project="Road")]),
        ("Road / work SF-3 max -1", [Link(project="Road", task="work", kind="SF", lag=-3, max_lag=-1)]),
    ],
)
def test_links_as_planners_type_them(saved, typed, links):
    assert list(site(saved, typed).projects[1].tasks[1].links) == links


@pytest.mark.parametrize(
    ("after", "old", "new", "says"),
    [
        ("dug SS+2", "", "", "row 9, column F .*unknown task 'dug SS"),
        ("dig-2", "", "", "unknown task 'dig-2'"),
        ("dig SS+1.5", "", "", "row 9, column F .*whole number"),
        ("dig", "fast,1,,2,", "fast,1,,2,5", "row 10, column H .*holds for all modes"),
        ("dig", "fast", "slow", "row 10.*duplicate mode name"),
        ("dig", "Road SS+1", "Depot SS+1", "row 5, column D .*several tasks"),
        ("dig", "Depot,,9,", "Depot,,9,Road SS", "row 4, column D .*belongs there"),
        ("dig", "unit=west", "unit=north", "row 13, column B .*no project has the tag"),
    ],
)
def test_a_fault_is_named_by_its_cell(saved, after, old, new, says):
    with pytest.raises(ppssp.InputError, match=says):
        site(saved, after, SITE.replace(old, new))


def test_a_repeated_task_has_modes_and_a_warning(saved):
    with pytest.warns(ppssp.InputWarning, match="'pour' has 2 rows, so they are read as modes"):
        problem = site(saved, content=SITE.replace("slow", "").replace(",,,fast", ",,pour,"))
    assert [(mode.name, mode.duration) for mode in problem.projects[1].tasks[1].modes] == [("1", 3), ("2", 1)]


def test_modes_of_a_project_may_differ_in_benefit(saved):
    path = saved("project,mode,duration,benefit\nA,slow,3,5\na,fast,1,4\nB,slow,3,7\n,fast,1,\n", "p.csv")
    first, second = ppssp.read(path, horizon=3).projects
    assert (first.benefit, [mode.benefit for mode in first.tasks[0].modes]) == (0, [5, 4])
    assert (second.benefit, [mode.benefit for mode in second.tasks[0].modes]) == (7, [None, None])


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_plan_keeps_its_modes(saved, tmp_path, name):
    plan = ppssp.Plan(projects={"Depot": {"dig": 0, "pour": 2}}, modes={"Depot": {"pour": "fast"}})
    ppssp.write(plan, tmp_path / name, site(saved))
    assert ppssp.read_plan(tmp_path / name) == plan


def test_a_mode_of_transport_and_web_links_are_only_tags(saved):
    path = saved("project,duration,benefit,Mode,Links\nA,1,5,rail,https://example.org/a\nB,1,4,road,\n", "p.csv")
    first = ppssp.read(path, horizon=3).projects[0]
    assert (first.tasks[0].modes, first.tags) == ((), {"Mode": "rail", "Links": "https://example.org/a"})
