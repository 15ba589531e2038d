"""The tree search on its own, with no plan to start from, against the MILP."""

import math

import pytest

import ppssp
from ppssp.bounds.tree import prover
from ppssp.instances.network import Network
from ppssp.kernels.landscape import Landscape
from tests.alone import Keeper
from tests.regular import regular_problem, with_arriving_money
from tests.tiny import PROTECTIONS, solve_keywords, tiny_protection


def assert_tree_agrees_with_milp(seed, document=None):
    problem = ppssp.Problem(**document or regular_problem(seed))
    robust = tiny_protection(seed, PROTECTIONS[seed % len(PROTECTIONS)])
    landscape, keeper = Landscape(Network(problem, ppssp.Protection(**robust))), Keeper()
    assert prover.applies(landscape)
    tree, bounds = prover.Prover(landscape, keeper.found), []
    while not tree.finished:
        tree.advance(-math.inf)
        bounds.append(tree.bound)
    exact = ppssp.solve(problem, method="exact", gap=0, **solve_keywords(robust))
    if exact.status == "infeasible":
        assert tree.bound == -math.inf
        return
    verdict = ppssp.check(problem, landscape.plan(keeper.starts))
    assert verdict.broken == ()
    assert verdict.value == pytest.approx(exact.objective, abs=1e-5)
    assert min(bounds) == pytest.approx(exact.objective, abs=1e-5)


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
        materials=[{"name": "resin", "order_cost": 1}],
        projects=[{"name": "A", "duration": 2, "benefit": 1} | change],
    )
    assert not prover.applies(Landscape(Network(problem)))
