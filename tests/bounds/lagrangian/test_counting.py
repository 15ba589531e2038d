import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import ppssp
from ppssp.bounds.lagrangian.decomposition.counting import CHANCE, MANY, Count, choose_orders, limit_counts
from ppssp.bounds.lagrangian.decomposition.relaxation import LagrangianDecomposition, whole
from ppssp.bounds.lagrangian.parameters import LAGRANGIAN
from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.exact.branch_and_bound.branching import children, promising_counts
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network
from tests.bounds.lagrangian.test_decomposition import alike, priced
from tests.enumeration import optimum
from tests.ruled import ruled_problem
from tests.tiny import tiny_problem
from tests.units import in_other_units


def keeps(placed, counts):
    return all(count.fewest <= sum(placed[: count.time + 1]) <= count.most for count in counts)


def limits_around(placed, material, rng):
    """Some limits that these orders keep, often exactly."""
    totals = {time: sum(placed[: time + 1]) for time in rng.choices(range(len(placed)), k=rng.randint(0, 4))}
    return [
        Count(material, time, rng.choice([0, total, total]), rng.choice([total, total + 1, MANY]))
        for time, total in totals.items()
    ]


def with_orders(seed):
    """A tiny problem whose optimum orders something, and that optimum."""
    for attempt in range(100 * seed, 100 * seed + 100):
        document = (tiny_problem, ruled_problem)[seed % 2](60_000 + attempt, materials=True)
        if (found := optimum(document)) and found["orders"]:
            return document, found
    raise AssertionError("no optimum orders anything")


def test_the_orders_chosen_are_the_best_that_keep_the_counts(seeded):
    rng = random.Random(seeded)
    gains = [rng.choice([0, rng.randint(-3, 3), rng.uniform(-3, 3)]) for _ in range(rng.randint(1, 8))]
    counts = limits_around([rng.randint(0, 1) for _ in gains], 0, rng)
    chances = np.zeros((1, len(gains)), CHANCE)
    limit_counts(chances, counts)
    chances["gain"] = gains
    total = choose_orders.py_func(chances.view(np.recarray)[0], np.zeros((len(gains) + 1, MANY + 1)))
    best = max(np.dot(placed, gains) for placed in product((0, 1), repeat=len(gains)) if keeps(placed, counts))
    assert total == pytest.approx(best, abs=1e-9)
    assert keeps(chances["placed"][0], counts)
    assert np.dot(chances["placed"][0], gains) == pytest.approx(best, abs=1e-9)


def test_counts_that_the_optimum_keeps_never_price_it_away(seeded):
    document, found = with_orders(seeded)
    rng, counts = random.Random(seeded), []
    for index, material in enumerate(document["materials"]):
        times = {order["time"] for order in found["orders"] if order["material"] == material["name"]}
        counts += limits_around([time in times for time in range(document["horizon"])], index, rng)
    document, money = in_other_units(document, seeded)
    best, lagrangian = (
        found["objective"] * money,
        LagrangianRelaxation(PackedProblem(Network(ppssp.Problem(**document)))),
    )
    relaxation = LagrangianDecomposition(lagrangian, by_period=False)
    node = replace(whole(lagrangian), counts=tuple(counts) if len(relaxation.ordered) else ())
    list(relaxation.lower(node, best - money, 1000, LAGRANGIAN.decomposition_root))
    assert node.bound >= best - 1e-9 * money


def test_a_split_by_count_charges_in_full_for_an_order_that_is_half_used():
    """Five tasks, two to an order: the prices pay for two and a half orders."""
    resin = {"name": "resin", "order_cost": 8, "shelf_life": 1}
    lagrangian, root = priced(alike(5, 3, 2, [resin], uses={"crew": 1, "resin": 1}), 25)
    relaxation = LagrangianDecomposition(lagrangian, by_period=False)
    list(relaxation.lower(root, 25, 3000, LAGRANGIAN.decomposition_root))
    assert root.bound >= 30
    (split,) = (split for _, split in promising_counts(lagrangian.packed, relaxation.ordered) if split.final)
    nodes = children(lagrangian.packed.network, root, split)
    for node in nodes:
        list(relaxation.lower(node, 23, 3000, LAGRANGIAN.decomposition_root))
    assert [node.bound for node in nodes] == pytest.approx([24.25, 26.25], abs=0.25)
