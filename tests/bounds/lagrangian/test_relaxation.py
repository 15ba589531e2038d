import pytest

import ppssp
from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network
from tests.enumeration import optimum
from tests.tiny import tiny_problem, tiny_protection


def lagrangian_bound(problem, protection=None):
    lagrangian = LagrangianRelaxation(PackedProblem(Network(problem, protection)))
    lagrangian.improve(-1e9, 2000)
    return lagrangian.bound


@pytest.mark.parametrize("seed", range(7000, 7080))
def test_bound_is_never_below_the_optimum(seed):
    document, robust = tiny_problem(seed, seed % 4 == 0), tiny_protection(seed, ("none", "benefit", "all")[seed % 3])
    best = optimum(document, robust)
    bound = lagrangian_bound(ppssp.Problem(**document), ppssp.Protection(**robust))
    assert best is None or bound >= best["objective"] - 1e-7


def test_bound_approaches_the_fractional_knapsack():
    items = {"A": (10, 4), "B": (7, 4), "C": (4, 4)}
    projects = [
        {"name": k, "duration": 1, "benefit": gain, "uses": {"cash": cost}} for k, (gain, cost) in items.items()
    ]
    problem = ppssp.Problem(horizon=1, budgets=[{"name": "cash", "limit": 6}], projects=projects)
    assert 13.5 <= lagrangian_bound(problem) < 13.6
