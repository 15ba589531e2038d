import math

import pytest

import ppssp
from ppssp.instances import limits
from ppssp.instances.parsing import parse

DIG = ("projects", 1, "tasks", 0)
AT_DIG = "projects[1] ('Depot').tasks[0] ('dig')"
# The path to a value, the value put there, and the place and cause that the message must give.
FAULTS = {
    "task cycle": ((*DIG, "after"), ["build"], "('Depot').tasks[", "cycle: "),
    "task after itself": ((*DIG, "after"), ["dig"], AT_DIG, "'dig' after 'dig'"),
    "project cycle": (("projects", 0, "after"), ["Depot"], "after", "the projects form a cycle"),
    "unknown task": ((*DIG, "after"), ["biuld"], AT_DIG, "unknown task 'biuld'; did you mean 'build'?"),
    "unknown project": (("projects", 1, "after"), ["road"], "('Depot').after", "did you mean 'Road'?"),
    "unknown in a group": (("exclusive",), [["Road", "Tower"]], "exclusive[0]", "unknown project 'Tower'"),
    "unknown resource": ((*DIG, "uses"), {"crow": 1}, f"{AT_DIG}.uses", "did you mean 'crew'?"),
    "unknown key": ((*DIG, "durration"), 1, AT_DIG, "unknown key 'durration'; did you mean 'duration'?"),
    "duplicate project": (("projects", 2, "name"), "Road", "projects[2]", "duplicate project name 'Road'"),
    "duplicate task": ((*DIG, "name"), "build", "tasks[1]", "duplicate task name 'build'"),
    "duplicate supply": (("budgets", 0, "name"), "crew", "budgets[0]", "duplicate name 'crew'"),
    "short series": (("resources", 0, "capacity"), [1, 1], "('crew').capacity", "2 entries, but the horizon is 4"),
    "long benefits": (("projects", 0, "benefit_by_end"), [1] * 5, "benefit_by_end", "5 entries"),
    "long profile": ((*DIG, "uses"), {"crew": [1, 1]}, f"{AT_DIG}.uses.crew", "the task's duration is 1"),
    "negative duration": ((*DIG, "duration"), -1, f"{AT_DIG}.duration", "greater than or equal to 0, not -1"),
    "fractional duration": ((*DIG, "duration"), 1.5, f"{AT_DIG}.duration", "whole number, not 1.5"),
    "negative capacity": (("resources", 0, "capacity"), [1, -1, 1, 1], "capacity[1]", "not -1"),
    "NaN": (("projects", 0, "benefit"), math.nan, "('Road').benefit", "finite number"),
    "infinity": (("budgets", 0, "limit"), math.inf, "('cash').limit", "finite number"),
    "huge amount": (("projects", 0, "benefit"), 1e30, "('Road').benefit", "less than or equal to"),
    "text for a number": (("horizon",), "4", "horizon", "should be a number, not '4'"),
    "true for a number": ((*DIG, "duration"), True, f"{AT_DIG}.duration", "should be a number"),
    "text for a list": (("projects", 1, "after"), "Road", "('Depot').after", "should be a list"),
    "no tasks": (("projects", 0, "tasks"), [], "('Road').tasks", "should not be empty"),
    "both forms": (("projects", 0, "duration"), 1, "('Road')", "either 'tasks' or 'duration'"),
    "no periods": (("horizon",), 0, "horizon", "greater than or equal to 1"),
    "half a pair": (("requires",), [["Road"]], "requires[0]", "too short"),
    "rate of -100%": (("discount_rate",), -1, "discount_rate", "too far below 0"),
    "other format": (("format",), "ppssp/2", "format", "'ppssp/1'"),
}


def with_fault(document, name):
    (*path, key), value, _, _ = FAULTS[name]
    part = document
    for step in path:
        part = part[step]
    part[key] = value
    return document


def refusal(document):
    with pytest.raises(ppssp.InputError) as caught:
        parse(ppssp.Problem, document)
    return caught.value


@pytest.mark.parametrize("name", FAULTS)
def test_fault_is_refused_with_its_place_and_cause(depot, name):
    error, (_, _, place, cause) = refusal(with_fault(depot, name)), FAULTS[name]
    assert place in error.place
    assert cause in error.cause


def test_missing_key_is_named(depot):
    del depot["projects"][1]["tasks"][0]["duration"]
    assert str(refusal(depot)) == f"{AT_DIG}: the key 'duration' is missing"


def test_short_form_means_one_task_named_work():
    project = ppssp.Project(name="A", duration=2, uses={"crew": 1})
    assert project.tasks == (ppssp.Task(name="work", duration=2, uses={"crew": 1}),)


def test_fault_in_the_short_form_is_placed_on_the_project():
    assert refusal({"horizon": 3, "projects": [{"name": "A", "duration": -2}]}).place == "projects[0] ('A').duration"


def test_material_takes_neither_a_profile_nor_a_deviation(hull):
    task = hull["projects"][0]["tasks"][0]
    task["uses_deviation"] = {"resin": 1}
    assert "'resin' is a material" in refusal(hull).cause
    task["uses"] = {"resin": [2]}
    assert "one number, not a list" in refusal(hull).cause


@pytest.mark.parametrize(
    ("oversized", "what"),
    [
        ({"horizon": limits.MAX_PERIODS + 1}, "periods"),
        ({"projects": [{}] * (limits.MAX_PROJECTS + 1)}, "projects"),
        ({"projects": [{"tasks": [{}] * (limits.MAX_TASKS + 1)}]}, "tasks"),
        ({"resources": [{}] * limits.MAX_SUPPLIES}, "resources, budgets and materials"),
    ],
)
def test_size_is_refused_before_any_detail(depot, oversized, what):
    assert f"{what}: the limit is" in refusal(depot | oversized).cause


def test_too_many_links_between_projects_are_refused():
    tasks = [{"name": f"t{k}", "duration": 1} for k in range(math.isqrt(limits.MAX_LINKS) + 1)]
    projects = [{"name": "A", "tasks": tasks}, {"name": "B", "tasks": tasks, "after": ["A"]}]
    assert "precedence links: the limit is" in refusal({"horizon": 2, "projects": projects}).cause


def test_large_problem_is_within_the_limits():
    projects = [{"name": f"P{k}", "duration": 20, "uses": {"crew": 1}} for k in range(6000)]
    document = {"horizon": 2000, "resources": [{"name": "crew", "capacity": 9}], "projects": projects}
    assert len(parse(ppssp.Problem, document).projects) == 6000
