import random

import pytest

import ppssp
from ppssp.bounds.closure.bienstock_zuckerberg import BienstockZuckerberg
from ppssp.presolve.network import Network
from tests.locations import shared_file
from tests.units import in_other_units


def closure_bound(problem):
    partitions = BienstockZuckerberg(Network(problem))
    while not partitions.converged:
        partitions.improve()
    return partitions.bound


def pit(seed):
    """Blocks that lie under others, by every kind of tie."""
    rng, projects = random.Random(seed), []
    for k in range(30):
        above = [f"B{other}" for other in rng.sample(range(k), min(k, rng.randint(0, 3)))]
        links = [{"project": name, "kind": rng.choice(["SS", "FF"]), "lag": rng.randint(-1, 1)} for name in above[1:]]
        uses = {"mill": rng.randint(0, 5), "cash": rng.randint(0, 5)}
        task = {"name": "dig", "duration": rng.choice([1, 1, 2]), "uses": uses, "links": links}
        projects.append(
            {"name": f"B{k}", "benefit": rng.randint(-8, 15), "after": above[: rng.random() < 0.3], "tasks": [task]}
        )
    supplies = {"resources": [{"name": "mill", "capacity": 9}], "budgets": [{"name": "cash", "limit": [8] * 6}]}
    return {"horizon": 6, "discount_rate": 0.1, "projects": projects, "requires": [["B1", "B20"]], **supplies}


def test_it_is_the_lp_bound_of_the_tight_model_in_any_units(seeded):
    expected = ppssp.lp_bound(ppssp.Problem(**pit(seeded)))
    rescaled, money = in_other_units(pit(seeded), seeded)
    assert expected * (1 - 1e-9) <= closure_bound(ppssp.Problem(**rescaled)) / money <= expected * (1 + 1e-4) + 1e-6


def test_it_gives_minelibs_published_lp_bound():
    problem = ppssp.read(shared_file("public/minelib-newman1.json"))
    assert closure_bound(problem) == pytest.approx(24_486_184, rel=1e-5)
