"""Published optima, and the shipped examples."""

import json

import pytest

import ppssp
from tests.locations import EXAMPLES, shared_file

PROVEN = {
    "kumar-example": 2387,
    "logos-plant-16": 19.9,
    "petersen-2": 8706.1,
    "petersen-7": 16537,
    "wagner-whitin": -864,
}


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("name", PROVEN)
def test_published_optimum_is_proven(name, method, outside_checker):
    path = shared_file(f"public/{name}.json")
    result = ppssp.solve(ppssp.read(path), method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(PROVEN[name]))
    assert outside_checker(json.loads(path.read_bytes()), result.to_dict()) == (pytest.approx(PROVEN[name]), [])


@pytest.mark.slow
def test_chu_beasley_reaches_the_best_known_value():
    result = ppssp.solve(ppssp.read(shared_file("public/chu-beasley-5x100-00.json")), time_limit=120)
    assert result.objective == pytest.approx(24381)
    assert result.bound >= result.objective


@pytest.mark.slow
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example_is_proven_and_has_a_choice_to_make(path):
    problem = ppssp.read(path)
    result = ppssp.solve(problem, time_limit=120)
    assert result.status == "optimal"
    assert 1 < len(result.plan.projects) < len(problem.projects)
    assert ppssp.check(problem, result.plan, result.objective).ok
