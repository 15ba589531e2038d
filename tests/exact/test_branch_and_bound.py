"""The precedence tree on its own, with no plan to start from, against the MILP."""

import pytest

import ppssp
from tests.regular import regular_problem, with_arriving_money
from tests.solo import alone, applies
from tests.tiny import PROTECTIONS, solve_keywords, tiny_protection


def assert_tree_agrees_with_milp(seed, document=None):
    problem = ppssp.Problem(**document or regular_problem(seed))
    robust = tiny_protection(seed, PROTECTIONS[seed % len(PROTECTIONS)])
    result = alone("precedence-tree", problem, robust)
    exact = ppssp.solve(problem, method="exact", gap=0, **solve_keywords(robust))
    assert result.status == exact.status
    assert result.objective == (exact.objective and pytest.approx(exact.objective, abs=1e-5))


@pytest.mark.parametrize("seed", range(90))
def test_tree_proves_the_milp_optimum(seed):
    assert_tree_agrees_with_milp(seed)


@pytest.mark.parametrize("seed", range(40))
def test_tree_with_money_that_arrives_over_time(seed):
    assert_tree_agrees_with_milp(seed, with_arriving_money(regular_problem(seed), seed))


def test_a_job_that_fits_now_may_still_have_to_leave_the_money_to_a_later_one():
    urgent = {"name": "Urgent", "duration": 1, "release": 2, "deadline": 3, "benefit": 9, "uses": {"cash": 1}}
    patient = {"name": "Patient", "duration": 1, "required": True, "benefit": 1, "uses": {"cash": 1}}
    budgets = [{"name": "cash", "limit": [1, 0, 0, 1, 0]}]
    assert_tree_agrees_with_milp(0, {"horizon": 5, "budgets": budgets, "projects": [urgent, patient]})


@pytest.mark.parametrize(
    "change",
    [
        {"benefit_by_start": [0, 5, 0]},
        {"benefit": -4},
        {"uses": {"crew": [0, 1]}},
        {"uses": {"crew": [1, 2]}},
        {"uses": {"cash": [1, 1]}},
        {"uses": {"resin": 1}},
    ],
)
def test_tree_declines_problems_where_waiting_can_pay(change):
    problem = ppssp.Problem(
        horizon=3,
        discount_rate=0.1,
        resources=[{"name": "crew", "capacity": 2}],
        budgets=[{"name": "cash", "limit": [1, 1, 1]}],
        materials=[{"name": "resin", "order_cost": 1}] * ("resin" in change.get("uses", ())),
        projects=[
            {"name": "A", "duration": 2, "benefit": 1, "uses": {"crew": 1}} | change,
            {"name": "B", "duration": 1, "uses": {"crew": 2, "cash": 1}},
        ],
    )
    assert not applies("precedence-tree", problem)
