"""The smooth prices alone, with the wide spans that they have on long horizons."""

import math

import pytest

import ppssp
from ppssp.bounds.smooth import prices, scope
from ppssp.instances.network import Network
from ppssp.kernels.landscape import Landscape
from tests.bounds.test_alone import SHAPES
from tests.enumeration import optimum
from tests.tiny import PROTECTIONS, tiny_protection
from tests.units import in_other_units


def smooth_bound(problem, **robust):
    network = Network(problem, ppssp.Protection(**robust))
    if network.infeasible:
        return -math.inf
    (smooth := prices.SmoothPrices(Landscape(network))).lower(lambda: False)
    return smooth.bound


def test_is_never_under_the_optimum(seeded, monkeypatch):
    monkeypatch.setattr(prices, "_SPAN_GROWTH", (0.0, 0.5, 2.0)[seeded % 3])
    document = SHAPES[seeded % len(SHAPES)](70_000 + seeded) | {"discount_rate": (0, 0.02, 0.3, 9, -0.1)[seeded % 5]}
    robust = tiny_protection(seeded, PROTECTIONS[seeded // len(SHAPES) % len(PROTECTIONS)])
    found, (document, money) = optimum(document, robust), in_other_units(document, seeded)
    best = found["objective"] * money if found else -math.inf
    assert smooth_bound(ppssp.Problem(**document), **robust) >= best - 1e-9 * money


@pytest.mark.slow
@pytest.mark.parametrize("family", ["multitask", "uncertain", "mixed"])
def test_is_a_little_above_the_prices_of_each_period(family):
    problem = ppssp.generate(family, projects=300)
    usual = ppssp.solve(problem, method="search", threads=1, iterations=50_000)
    assert usual.objective < smooth_bound(problem) < 1.08 * usual.bound


@pytest.mark.slow
def test_a_solve_takes_its_bound_and_a_better_plan_than_the_first(monkeypatch):
    problem = ppssp.generate("mixed", projects=1500, horizon=600)
    first = ppssp.solve(problem, method="search", threads=1, iterations=0)
    monkeypatch.setattr(scope, "_MANY_STARTS", 0)
    result = ppssp.solve(problem, method="search", threads=1, iterations=0)
    assert result.objective > 1.02 * first.objective
    assert result.bound <= smooth_bound(problem) < first.bound


def test_its_plans_keep_every_rule(seeded, monkeypatch):
    monkeypatch.setattr(scope, "_MANY_STARTS", 0)
    features, rate = ["all"] * (seeded % 2), (0, 0.05, 0.3)[seeded % 3]
    problem = ppssp.generate("mixed", projects=12, features=features, seed=seeded)
    problem = problem.model_copy(update={"discount_rate": rate})
    result = ppssp.solve(problem, method="search", threads=1, iterations=0)
    assert not [note for note in result.notes if "checker" in note or "bound" in note]
    assert result.plan is None or ppssp.check(problem, result.plan).value <= smooth_bound(problem)
