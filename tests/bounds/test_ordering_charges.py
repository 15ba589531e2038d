"""The orders that the Lagrangian bound charges to optional projects."""

import random

import pytest

import ppssp
from tests.enumeration import optimum
from tests.interdependent import interdependent_problem
from tests.ruled import ruled_problem
from tests.solo import alone, bound_of
from tests.tiny import PROTECTIONS, tiny_problem, tiny_protection
from tests.units import in_other_units


def test_against_enumeration(seeded):
    draw = (tiny_problem, tiny_problem, ruled_problem, interdependent_problem)[seeded % 4]
    document, robust = draw(70_000 + seeded, materials=True), tiny_protection(seeded, PROTECTIONS[seeded // 4 % 6])
    found = optimum(document, robust)
    document, money = in_other_units(document, seeded) if random.Random(seeded).random() < 0.5 else (document, 1)
    result = alone("lagrangian", ppssp.Problem(**document), robust, iterations=600_000)
    assert bound_of(result) >= (found["objective"] - 1e-7) * money if found else result.plan is None


@pytest.mark.parametrize(("benefit", "best"), [(100, 2 * 100 - 20), (5, 0)])
def test_projects_that_can_share_their_orders_pay_for_them_once_or_stay_out(benefit, best):
    tasks = [
        {"name": "prime", "duration": 3, "uses": {"resin": 1}},
        {"name": "coat", "duration": 1, "after": ["prime"], "uses": {"resin": 1}},
    ]
    projects = [{"name": name, "benefit": benefit, "tasks": tasks} for name in ("A", "B")]
    materials = [{"name": name, "order_cost": 10, "shelf_life": 2} for name in ("resin", "unused")]
    problem = ppssp.Problem(horizon=6, materials=materials, projects=projects)
    bound = bound_of(alone("lagrangian", problem, iterations=600_000))
    assert ppssp.solve(problem).objective == best
    assert bound == pytest.approx(max(best, benefit))
