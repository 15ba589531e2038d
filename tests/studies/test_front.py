import json

import pytest

import ppssp
from ppssp.cli import main
from ppssp.studies.front import Front, Point
from tests.enumeration import optimum
from tests.tiny import tiny_problem, tiny_protection

CHAINS = {"A": (30, 1, 2), "B": (25, 2, 1), "C": (12, 1, 1)}
FLOW_SHOP = {
    "horizon": 6,
    "discount_rate": 0.1,
    "resources": [{"name": "cut", "capacity": 1}, {"name": "weld", "capacity": 1}],
    "projects": [
        {
            "name": name,
            "benefit": benefit,
            "tasks": [
                {"name": "first", "duration": first, "uses": {"cut": 1}},
                {"name": "second", "duration": second, "after": ["first"], "uses": {"weld": 1}},
            ],
        }
        for name, (benefit, first, second) in CHAINS.items()
    ],
}


def enumerated_front(document):
    points = []
    for end in range(document["horizon"] + 1):
        projects = [each | {"deadline": min(each.get("deadline", end), end)} for each in document["projects"]]
        best = optimum(document | {"projects": projects}, tiny_protection(0, "none"))
        if best and (not points or best["objective"] > points[-1][1] + 1e-6):
            points.append((end, best["objective"]))
    return points


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("document", [FLOW_SHOP, *(tiny_problem(seed, seed % 2) for seed in range(6))])
def test_exact_front_equals_enumeration(document, method):
    front = ppssp.front(ppssp.Problem(**document), method=method)
    assert front.proven
    assert [(p.end, p.value) for p in front.points] == [(e, pytest.approx(v)) for e, v in enumerated_front(document)]


def test_no_nsga2_point_dominates_the_exact_front():
    problem = ppssp.Problem(**FLOW_SHOP)
    exact, evolved = ppssp.front(problem), ppssp.front(problem, method="martinez-nsga2", iterations=30)
    assert len(evolved.points) > 2
    assert not evolved.proven
    for point in evolved.points:
        assert point.value <= max(each.value for each in exact.points if each.end <= point.end) + 1e-9
    assert 0 < evolved.hypervolume <= exact.hypervolume + 1e-9


def test_hypervolume_is_the_dominated_area():
    points = tuple(Point(end, value, ppssp.Plan()) for end, value in [(0, 0), (2, 5), (5, 7)])
    assert Front("auto", points, True, (7, 0), 0).hypervolume == 3 * 5 + 2 * 7


def test_command_prints_the_front_as_json(saved, capfd):
    assert main(["front", str(saved(FLOW_SHOP)), "--json"]) == 0
    document = json.loads(capfd.readouterr().out)
    assert [point["end"] for point in document["points"]] == [end for end, _ in enumerated_front(FLOW_SHOP)]
