from dataclasses import replace

import pytest

import ppssp
from ppssp.bounds.lagrangian import relaxation
from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network
from tests.enumeration import optimum
from tests.ruled import ruled_problem
from tests.solo import alone, bound_of
from tests.tiny import PROTECTIONS, tiny_problem, tiny_protection
from tests.units import in_other_units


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


def test_blocks_of_periods_first_lead_to_the_bound_of_the_lp():
    problem = ppssp.generate("discounted", projects=6, resources=2, horizon=260, seed=2)
    problem = problem.model_copy(update={"discount_rate": 0.01})
    lagrangian, lp = LagrangianRelaxation(PackedProblem(Network(problem))), ppssp.lp_bound(problem)
    bounds = [lagrangian.bound for _ in lagrangian.optimise(lambda: 0.9 * lp)]
    assert lagrangian.volume.controls[0]["timed_rows"] == 2 * 260
    assert lp * (1 - 1e-6) <= min(bounds) <= lp * 1.002


def test_blocks_of_periods_keep_the_bound_valid(seeded, monkeypatch):
    monkeypatch.setattr(relaxation, "LAGRANGIAN", replace(relaxation.LAGRANGIAN, first_blocks=2, least_block=2))
    document, robust = ruled_problem(80_000 + seeded, seeded % 3 == 0), tiny_protection(seeded, PROTECTIONS[seeded % 6])
    found = optimum(document, robust)
    document, money = in_other_units(document, seeded) if seeded % 4 else (document, 1)
    result = alone("lagrangian", ppssp.Problem(**document), robust, iterations=600_000)
    assert bound_of(result) >= (found["objective"] - 1e-7) * money if found else result.objective is None
