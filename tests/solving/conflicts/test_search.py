import json

import pytest

import ppssp
from ppssp.cli import main
from ppssp.solving.conflicts.requirements import essential, keeping
from tests.enumeration import optimum
from tests.ruled import ruled_problem
from tests.tiny import tiny_problem, tiny_protection

BYSTANDER = {"name": "Other", "required": True, "duration": 1, "deadline": 9, "uses": {"van": 1, "petty": 1}}


def culprits(projects, **more):
    supplies = {"resources": [{"name": "van", "capacity": 5}, {"name": "crew", "capacity": 3}]}
    supplies["budgets"] = [{"name": "petty", "limit": 50}, {"name": "cash", "limit": 10}]
    keywords = {key: more.pop(key) for key in ("forbid", "gamma_use") if key in more}
    result = ppssp.solve(ppssp.Problem(horizon=10, projects=[BYSTANDER, *projects], **supplies, **more), **keywords)
    assert result.status == "infeasible"
    return [each.text for each in result.conflict]


def required(name, duration=2, **more):
    return {"name": name, "required": True, "duration": duration} | more


def test_deadline():
    assert culprits([{"name": "A", "duration": 3}, required("B", deadline=4, after=["A"])]) == [
        "B is required",
        "B must end by time 4",
        "B comes after A",
    ]


def test_resource_and_its_periods():
    window = {"release": 3, "deadline": 6, "uses": {"crew": 2, "van": 1}}
    found = culprits([required("A", **window), required("B", **window), required("C", uses={"crew": 1})])
    assert found[:2] == ["A is required", "B is required"]
    assert found[-1] == "crew has a capacity of 3 from time 4 to 5"
    assert not any("C " in text or "van" in text for text in found)


def test_budget():
    projects = [required(name, uses={"cash": cost, "crew": 1}) for name, cost in {"A": 6, "B": 1, "C": 6}.items()]
    assert culprits(projects) == ["A is required", "C is required", "the budget cash is limited to 10"]


def test_clashing_dependencies():
    projects = [required("A"), required("B"), {"name": "C", "duration": 1}, {"name": "D", "duration": 1}]
    assert culprits(projects, requires=[["A", "C"]], together=[["B", "D"]], exclusive=[["C", "D"]]) == [
        "A is required",
        "B is required",
        "A requires C",
        "B and D go together",
        "C and D exclude each other",
    ]


def test_horizon_protection_and_what_if_are_named_where_they_matter():
    assert culprits([required("A", 11)]) == ["A is required", "everything must end by the horizon, time 10"]
    assert culprits([required("A")], forbid=["A"]) == ["A is required", "A is forbidden"]
    assert "must withstand" in culprits([required("A", uses={"cash": 9}, uses_deviation={"cash": 2})], gamma_use=1)[-1]


def test_links_windows_spans_and_quotas_are_named():
    linked = required("B", links=[{"project": "A", "kind": "SS", "lag": 4}], deadline=5)
    assert culprits([{"name": "A", "duration": 1}, linked])[-1] == "B/work starts at least 4 periods after A starts"
    tasks = [{"name": "dig", "duration": 1, "deadline": 2}, {"name": "pour", "duration": 1, "release": 6}]
    assert culprits([{"name": "A", "required": True, "max_span": 4, "tasks": tasks}])[1:] == [
        "A may span 4 periods at most",
        "A/dig must end by time 2",
        "A/pour cannot start before time 6",
    ]
    projects = [{"name": name, "duration": 1, "uses": {"cash": 6}} for name in "AB"]
    assert culprits(projects, quotas=[{"name": "rural", "projects": ["A", "B"], "min": 2}]) == [
        "the quota rural asks for at least 2 of its projects",
        "the budget cash is limited to 10",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("draw", [tiny_problem, ruled_problem])
def test_conflicts_of_random_problems_are_true_and_minimal(draw):
    def has_plan(problem):
        return optimum(problem.model_dump(mode="json", exclude_none=True), tiny_protection(0, "none")) is not None

    checked = 0
    for seed in range(60):
        document = draw(seed)
        projects = [each | {"required": seed % 4 > 0} for each in document["projects"]]
        problem = ppssp.Problem(**document | {"projects": projects})
        if found := [each for each in ppssp.solve(problem).conflict if each.kind != "horizon"]:
            assert not has_plan(keeping(essential(problem), found))
            assert all(has_plan(keeping(essential(problem), set(found) - {each})) for each in found)
            checked += 1
    assert checked >= 10


def test_explain_gives_the_cost_and_the_displaced(depot, depot_plan, saved, capfd):
    files = [str(saved(depot)), str(saved(depot_plan, "plan.json"))]
    assert main(["explain", *files, "Kiosk", "--json"]) == 0
    found = json.loads(capfd.readouterr().out)
    assert (found["cost"], found["least_cost"], found["displaced"], found["added"]) == (7, 7, ["Depot"], [])
    assert main(["explain", *files, "Kiosk", "--require", "Depot"]) == 1
    assert "crew has a capacity of 1" in capfd.readouterr().out
    assert main(["explain", *files, "Kiosc"]) == 2


@pytest.mark.parametrize(
    ("flags", "selected"), [(["--forbid", "Road"], {"Kiosk"}), (["--require", "Kiosk,Road"], {"Road", "Kiosk"})]
)
def test_what_if(depot, saved, capfd, flags, selected):
    assert main(["solve", str(saved(depot)), "--json", *flags]) == 0
    assert set(json.loads(capfd.readouterr().out)["projects"]) == selected
