"""What protection must do at its extremes. tests/solving/test_against_enumeration.py checks its optima."""

import copy

import pytest

import ppssp
from tests.enumeration import optimum
from tests.regular import regular_problem
from tests.tiny import solve_keywords, tiny_problem, tiny_protection

FULL = 100


def exact(document, **keywords):
    return ppssp.solve(ppssp.Problem(**document), method="exact", **keywords)


def with_every_deviation(document):
    document = copy.deepcopy(document)
    resources = {each["name"] for each in document["resources"]}
    for project in document["projects"]:
        project["benefit"] = project.get("benefit", 0) - project.pop("benefit_deviation", 0)
        for task in project["tasks"]:
            task["duration"] += int(-(-task.pop("duration_deviation", 0) // 1))
            for name, extra in task.pop("uses_deviation").items():
                assert name in resources or name == "fund"
                task["uses"][name] = task["uses"].get(name, 0) + extra
    return document


@pytest.mark.parametrize("seed", range(12))
def test_gamma_zero_is_nominal_and_full_gamma_applies_every_deviation(seed):
    document = regular_problem(seed)
    zero = exact(document, gamma_benefit=0, gamma_use=0, gamma_duration=0, duration_model="shared")
    assert zero.objective == pytest.approx(exact(document).objective)
    full = exact(document, gamma_benefit=FULL, gamma_use=FULL, gamma_duration=FULL)
    assert full.objective == pytest.approx(exact(with_every_deviation(document)).objective, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("kind", "model"), [("benefit", "task"), ("use", "task"), ("duration", "task"), ("duration", "shared")]
)
def test_proven_value_never_rises_with_gamma(seed, kind, model):
    results = [exact(regular_problem(seed), **{f"gamma_{kind}": g}, duration_model=model) for g in (0, 0.5, 1, 2.5)]
    assert {each.status for each in results} <= {"optimal", "infeasible"}
    values = [-1e9 if each.objective is None else round(each.objective, 5) for each in results]
    assert values == sorted(values, reverse=True)


def within_emami_scope(document):
    dropped = {"required", "release", "deadline", "after", "benefit_by_start", "benefit_by_end"}
    projects = [{key: value for key, value in each.items() if key not in dropped} for each in document["projects"]]
    resources = {each["name"] for each in document["resources"]}
    for project in projects:
        project["benefit"] = abs(project.get("benefit", 0))
        for task in project["tasks"]:
            task["uses"] = {k: v for k, v in task["uses"].items() if k in resources and not isinstance(v, list)}
    links = {"exclusive": [], "together": [], "requires": []}
    return document | links | {"projects": projects, "discount_rate": abs(document["discount_rate"])}


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("kind", ["duration-shared", "duration-task"])
def test_emami_formulation_equals_enumeration(seed, kind):
    document, robust = within_emami_scope(tiny_problem(seed)), tiny_protection(seed, kind)
    result = exact(document, formulation="emami", **solve_keywords(robust))
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(optimum(document, robust)["objective"], abs=1e-6),
    )


def test_gamma_with_nothing_to_deviate_is_a_warning(hull):
    assert "the gamma for use changes nothing" in exact(hull, gamma_use=1).notes[0]


def test_deviations_are_filled_in_only_where_absent(depot, tmp_path):
    depot["projects"][2]["benefit_deviation"] = 0
    ppssp.write(ppssp.Problem(**depot), tmp_path / "depot.json")
    road, built, kiosk = ppssp.with_deviations(
        ppssp.read(tmp_path / "depot.json"), benefit=0.5, use=0.5, duration=0.5
    ).projects
    assert [each.benefit_deviation for each in (road, built, kiosk)] == [3, 4, 0]
    assert [task.duration_deviation for task in built.tasks] == [0.5, 1]
    assert built.tasks[0].uses_deviation == {"crew": 0.5, "cash": 3}
