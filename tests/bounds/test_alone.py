"""The bounds that work against a cutoff, each on its own, on every feature and in any units."""

import math

import ppssp
from tests.alone import finer_bounds_alone
from tests.enumeration import optimum
from tests.ruled import ruled_problem
from tests.shaped import flow_shop, level_problem, required_orders
from tests.tiny import PROTECTIONS, tiny_problem, tiny_protection
from tests.units import in_other_units, near_the_limit

SHAPES = (
    lambda seed: tiny_problem(seed, materials=seed % 2),
    lambda seed: ruled_problem(seed, materials=seed % 3 == 0),
    level_problem,
    required_orders,
    level_problem,
    lambda seed: ruled_problem(seed, materials=True),
    flow_shop,
)


def assert_none_is_under(document, robust, best, slack, cutoff):
    for source, bound in finer_bounds_alone(ppssp.Problem(**document), robust, cutoff).items():
        assert bound >= best - slack, source


def test_no_bound_is_under_the_optimum(seeded):
    document = SHAPES[seeded % len(SHAPES)](50_000 + seeded)
    robust = tiny_protection(seeded, PROTECTIONS[seeded // len(SHAPES) % len(PROTECTIONS)])
    found, (document, money) = optimum(document, robust), in_other_units(document, seeded)
    best = found["objective"] * money if found else -math.inf
    assert_none_is_under(document, robust, best, 1e-9 * money, best - money * (0.01, 0.5, 5, math.inf)[seeded % 4])


def test_no_bound_loses_a_plan_that_is_exactly_at_a_limit_of_billions(seeded):
    document, robust = near_the_limit(seeded)
    best = (optimum(document, robust) or {"objective": -math.inf})["objective"]
    assert_none_is_under(document, robust, best, 0.01, best - 0.5)
