from dataclasses import replace

import pytest

import ppssp
from ppssp.bounds.pricing import Pricing
from ppssp.bounds.splitting.relaxation import THOROUGH, Relaxation, whole
from ppssp.bounds.splitting.splitter import Relaxations, Splitter
from ppssp.instances.network import Network
from ppssp.kernels.landscape import Landscape


def priced(problem, cutoff, **robust):
    pricing = Pricing(Landscape(Network(problem, ppssp.Protection(**robust))))
    pricing.guess(6)
    pricing.improve(cutoff, 2000)
    return pricing, replace(whole(pricing.data), multipliers=pricing.multipliers)


def lowered(pricing, root, cutoff, by_period):
    list(Relaxation(pricing, by_period).lower(root, cutoff, 3000, THOROUGH))
    return root.bound


def alike(count, horizon, capacity, materials=(), **task):
    projects = [{"name": f"P{k}", "benefit": 10, "duration": 1, **task} for k in range(count)]
    resources = [{"name": "crew", "capacity": capacity}]
    return ppssp.Problem(horizon=horizon, resources=resources, materials=materials, projects=projects)


def test_a_period_is_filled_only_by_sets_that_fit():
    pricing, root = priced(alike(8, 2, 5, uses={"crew": 3}), 19)
    assert pricing.bound == pytest.approx(100 / 3, rel=0.01)
    assert 20 <= lowered(pricing, root, 19, by_period=True) < 20.5


@pytest.mark.parametrize(("gamma", "best"), [(0, 80), (0.5, 60), (1, 40), (2, 20)])
def test_periods_know_about_protected_use(gamma, best):
    pricing, root = priced(alike(12, 2, 4, uses={"crew": 1}, uses_deviation={"crew": 2}), best - 1, use=gamma)
    assert pricing.bound >= 80
    assert best <= lowered(pricing, root, best - 1, by_period=True) < best + 1


def test_an_order_is_shared_only_by_tasks_that_fit_together():
    resin = {"name": "resin", "order_cost": 8, "shelf_life": 1}
    pricing, root = priced(alike(6, 3, 2, [resin], uses={"crew": 1, "resin": 1}), 35)
    assert pricing.bound >= 60
    assert 36 <= lowered(pricing, root, 35, by_period=False) < 37


def test_splitting_closes_a_flow_shop_that_the_prices_leave_open():
    problem = ppssp.generate("discounted", projects=5, resources=3, horizon=30, seed=2)
    best = ppssp.solve(problem, method="exact", gap=0).objective
    pricing, root = priced(problem, best)
    splitter = Splitter(Relaxations(pricing), root)
    splitter.cutoff = best * 1.001
    assert pricing.bound > best * 1.01
    while splitter.bound > splitter.cutoff:
        assert not splitter.stuck
        list(splitter.advance())
