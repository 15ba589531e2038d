"""The aggregated relaxation alone, with the wide spans that it has on long horizons."""

import math

import pytest

import ppssp
from ppssp.bounds.lagrangian.aggregated import relaxation
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network
from tests.enumeration import optimum
from tests.solo import alone
from tests.solving.workers.test_alone import SHAPES
from tests.tiny import PROTECTIONS, tiny_protection
from tests.units import in_other_units


def aggregated_bound(problem, **robust):
    network = Network(problem, ppssp.Protection(**robust))
    if network.infeasible:
        return -math.inf
    (aggregated := relaxation.AggregatedRelaxation(PackedProblem(network))).lower(lambda: False)
    return aggregated.bound


def test_is_never_under_the_optimum(seeded, monkeypatch):
    monkeypatch.setattr(relaxation, "_SPAN_GROWTH", (0.0, 0.5, 2.0)[seeded % 3])
    document = SHAPES[seeded % len(SHAPES)](70_000 + seeded) | {"discount_rate": (0, 0.02, 0.3, 9, -0.1)[seeded % 5]}
    robust = tiny_protection(seeded, PROTECTIONS[seeded // len(SHAPES) % len(PROTECTIONS)])
    found, (document, money) = optimum(document, robust), in_other_units(document, seeded)
    best = found["objective"] * money if found else -math.inf
    assert aggregated_bound(ppssp.Problem(**document), **robust) >= best - 1e-9 * money


@pytest.mark.slow
@pytest.mark.parametrize("family", ["multitask", "uncertain", "mixed"])
def test_is_a_little_above_the_prices_of_each_period(family):
    problem = ppssp.generate(family, projects=300)
    usual = ppssp.solve(problem, method="search", threads=1, iterations=50_000)
    assert usual.objective < aggregated_bound(problem) < 1.08 * usual.bound


@pytest.mark.slow
def test_a_solve_takes_its_bound_and_a_better_plan_than_the_first():
    problem = ppssp.generate("mixed", projects=1500, horizon=600)
    first = ppssp.solve(problem, method="search", without=["aggregated"], iterations=0)
    result = ppssp.solve(problem, method="search", threads=1, iterations=0)
    assert result.objective > 1.02 * first.objective
    assert result.bound <= aggregated_bound(problem) < first.bound


def test_its_plans_keep_every_rule(seeded):
    features, rate = ["all"] * (seeded % 2), (0, 0.05, 0.3)[seeded % 3]
    problem = ppssp.generate("mixed", projects=12, features=features, seed=seeded)
    problem = problem.model_copy(update={"discount_rate": rate})
    result = alone("aggregated", problem)
    assert result.plan is None or ppssp.check(problem, result.plan).value <= aggregated_bound(problem)
