import pytest

import ppssp
from ppssp.bounds.lagrangian.decomposition.relaxation import LagrangianDecomposition, whole
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.exact.branch_and_bound.lagrangian import Decompositions, LagrangianTree
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network


def priced(problem, cutoff, **robust):
    lagrangian = LagrangianRelaxation(PackedProblem(Network(problem, ppssp.Protection(**robust))))
    list(lagrangian.optimise(lambda: 0.0, 0))
    lagrangian.improve(cutoff, 2000)
    return lagrangian, whole(lagrangian)


def lowered(lagrangian, root, cutoff, by_period):
    list(LagrangianDecomposition(lagrangian, by_period).lower(root, cutoff, 3000, LAGRANGIAN.decomposition_root))
    return root.bound


def alike(count, horizon, capacity, materials=(), **task):
    projects = [{"name": f"P{k}", "benefit": 10, "duration": 1, **task} for k in range(count)]
    resources = [{"name": "crew", "capacity": capacity}]
    return ppssp.Problem(horizon=horizon, resources=resources, materials=materials, projects=projects)


def test_a_period_is_filled_only_by_sets_that_fit():
    lagrangian, root = priced(alike(8, 2, 5, uses={"crew": 3}), 19)
    assert lagrangian.bound == pytest.approx(100 / 3, rel=0.01)
    assert 20 <= lowered(lagrangian, root, 19, by_period=True) < 20.5


@pytest.mark.parametrize(("gamma", "best"), [(0, 80), (0.5, 60), (1, 40), (2, 20)])
def test_periods_know_about_protected_use(gamma, best):
    lagrangian, root = priced(alike(12, 2, 4, uses={"crew": 1}, uses_deviation={"crew": 2}), best - 1, use=gamma)
    assert lagrangian.bound >= 80
    assert best <= lowered(lagrangian, root, best - 1, by_period=True) < best + 1


def test_an_order_is_shared_only_by_tasks_that_fit_together():
    resin = {"name": "resin", "order_cost": 8, "shelf_life": 1}
    lagrangian, root = priced(alike(6, 3, 2, [resin], uses={"crew": 1, "resin": 1}), 35)
    assert lagrangian.bound >= 60
    assert 36 <= lowered(lagrangian, root, 35, by_period=False) < 37


def test_splitting_closes_a_flow_shop_that_the_prices_leave_open():
    problem = ppssp.generate("discounted", projects=5, resources=3, horizon=30, seed=2)
    best = ppssp.solve(problem, method="exact", gap=0).objective
    lagrangian, root = priced(problem, best)
    tree = LagrangianTree(Decompositions(lagrangian), root)
    tree.cutoff = best * 1.001
    assert lagrangian.bound > best * 1.01
    while tree.bound > tree.cutoff:
        assert not tree.stuck
        list(tree.advance())
