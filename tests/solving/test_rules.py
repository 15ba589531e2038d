"""Modes, links, task windows, spans and quotas against brute force, mixed with every older feature and protection."""

import math

import pytest

import ppssp
from tests.enumeration import optimum
from tests.ruled import ruled_problem
from tests.solo import assert_each_holds
from tests.tiny import PROTECTIONS, solve_keywords, tiny_protection
from tests.units import in_other_units


def test_every_method_agrees_with_enumeration(seeded, outside_checker):
    document = ruled_problem(40_000 + seeded, materials=seeded % 5 == 0)
    robust = tiny_protection(seeded, PROTECTIONS[seeded % len(PROTECTIONS)])
    found = optimum(document, robust)
    document, money = in_other_units(document, seeded) if seeded % 4 == 0 else (document, 1)
    problem, best, slack = ppssp.Problem(**document), found["objective"] * money if found else -math.inf, 1e-7 * money
    for method, more in {"auto": {}, "exact": {}, "search": {"iterations": 3000, "threads": 1}}.items():
        result = ppssp.solve(problem, method=method, gap=0, time_limit=20, **more, **solve_keywords(robust))
        assert [note for note in result.notes if "refutes" in note or "checker" in note or "MILP" in note] == [], method
        if result.plan:
            assert outside_checker(document, result.to_dict()) == (pytest.approx(result.objective, abs=slack), [])
            assert result.objective <= best + slack
        if method != "search":
            assert result.status == ("optimal" if found else "infeasible"), method
            assert not found or result.objective == pytest.approx(best, rel=0, abs=slack), method


def notes(*tasks, **rest):
    problem = ppssp.Problem(horizon=50, projects=[{"name": "Dam", "required": True, "tasks": tasks}], **rest)
    result = ppssp.solve(problem, method="exact")
    assert result.status == "infeasible"
    return " ".join(result.notes)


def test_links_that_cannot_hold_are_named():
    pour = {"name": "pour", "duration": 3, "after": ["dig"]}
    cure = {"name": "cure", "duration": 1, "after": ["pour"], "links": [{"task": "dig", "max_lag": 2}]}
    found = notes({"name": "dig", "duration": 1}, pour, cure, {"name": "paint", "duration": 1})
    assert all(name in found for name in ("Dam/dig", "Dam/pour", "Dam/cure", "cannot all hold"))
    assert "paint" not in found


def test_a_quota_that_cannot_be_met_is_named():
    quotas = [{"name": "rural", "projects": ["Dam"], "min": 2}]
    assert "the quota 'rural' cannot be met: it asks for 2" in notes({"name": "dig", "duration": 1}, quotas=quotas)


def test_a_task_with_no_mode_that_fits_is_named_with_each_cause():
    modes = [{"name": "slow", "duration": 60}, {"name": "fast", "duration": 1, "uses": {"crew": 9}}]
    found = notes({"name": "dig", "modes": modes}, resources=[{"name": "crew", "capacity": 4}])
    assert "'dig' has no mode that fits: 'slow' has no time to run; 'fast' needs 9 of crew" in found


def test_a_start_before_the_first_listed_tasks_release_counts_in_every_bound():
    tasks = [{"name": "late", "duration": 1, "release": 1}, {"name": "early", "duration": 1}]
    problem = ppssp.Problem(horizon=3, projects=[{"name": "Dam", "tasks": tasks, "benefit_by_start": [9, 1, 1]}])
    assert_each_holds(problem, {}, 9, 0)
