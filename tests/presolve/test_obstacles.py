import pytest

import ppssp

SUPPLIES = {
    "resources": [{"name": "crew", "capacity": [4, 1, 4, 1]}],
    "budgets": [{"name": "capex", "limit": 100}, {"name": "grant", "limit": [0, 0, 5, 0]}],
}


def notes(project, others=(), rules=None, **keywords):
    projects = [{"name": "Depot", "duration": 1, "benefit": 9} | project, *({"duration": 1} | each for each in others)]
    problem = ppssp.Problem(horizon=4, projects=projects, **SUPPLIES, **rules or {})
    return [note for note in ppssp.solve(problem, method="exact", **keywords).notes if "'Depot' can never" in note]


@pytest.mark.parametrize(
    ("project", "others", "cause"),
    [
        ({"release": 2027}, [], "its release at 2027 is after the horizon at 4"),
        ({"duration": 3, "deadline": 2}, [], "would end at 3 at the soonest, after its deadline at 2"),
        ({"after": ["Road"]}, [{"name": "Road", "duration": 4}], "must wait for the projects before it until 4"),
        ({"after": ["Road"]}, [{"name": "Road", "uses": {"crew": 5}}], "it needs 'Road', which cannot be selected"),
        ({"uses": {"crew": 5}}, [], "needs 5 of crew, and the capacity is at most 4"),
        ({"uses": {"crew": 2}, "duration": 2}, [], "no 2 periods in a row"),
        ({"uses": {"capex": 101}}, [], "needs 101 of capex, and the limit is 100"),
        ({"uses": {"grant": 1}, "deadline": 2}, [], "needs 1 of grant by time 1, and the limit is 0"),
        ({"uses": {"capex": 60}}, [{"name": "Road", "required": True, "uses": {"capex": 50}}], "projects take 50"),
        ({"uses": {"capex": 60}, "after": ["Road"]}, [{"name": "Road", "uses": {"capex": 50}}], "it needs 110 of"),
    ],
)
def test_a_project_that_can_never_be_selected_is_named_with_the_cause(project, others, cause):
    (note,) = notes(project, others)
    assert cause in note


def test_rules_and_protection_can_be_the_cause():
    assert "excluded by" in notes({}, [{"name": "Road", "required": True}], {"exclusive": [["Road", "Depot"]]})[0]
    assert "with protection" in notes({"uses": {"crew": 4}, "uses_deviation": {"crew": 1}}, gamma_use=1)[0]


def test_no_warning_for_a_project_that_just_fits_or_is_forbidden():
    assert notes({"uses": {"crew": 4, "capex": 100, "grant": 5}}) == []
    assert notes({}, forbid=["Depot"]) == []
