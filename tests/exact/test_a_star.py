import math
import random

import pytest

import ppssp
from ppssp.bounds.lot_sizing.paths import path_costs, required_jobs
from ppssp.bounds.simple import simple_bound
from ppssp.exact.a_star import search as searching
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import tariffs
from tests.locations import shared_file
from tests.solo import alone, applies


def finished_search(network):
    search = searching.AStar(network)
    while not search.finished:
        search.advance(1e9)
    return search


def test_one_path_has_its_exact_cost(hull):
    hull["projects"][0]["required"] = True
    network = Network(ppssp.Problem(**hull))
    assert simple_bound(network) - path_costs(*required_jobs(network), *tariffs(network)).afresh.max() == pytest.approx(
        66
    )


def test_an_order_that_outlasts_every_age_counted_is_not_taken_to_spoil():
    tasks = [{"name": f"t{k}", "duration": 200, "uses": {"m": 1}, "after": [f"t{k - 1}"][:k]} for k in range(3)]
    projects, materials = [{"name": "p", "required": True, "tasks": tasks}], [{"name": "m", "order_cost": 5}]
    network = Network(ppssp.Problem(horizon=700, materials=materials, projects=projects))
    assert path_costs(*required_jobs(network), *tariffs(network)).afresh.max() == 5


def test_the_search_finds_the_optimum_that_the_milp_proves(seeded):
    problem = ppssp.generate("perishable", tasks=5 + seeded % 3, materials=2 + seeded % 2, horizon=12, seed=seeded)
    network = Network(problem)
    assert applies("a-star", problem)
    search, exact = finished_search(network), ppssp.solve(problem, method="exact", gap=0)
    assert simple_bound(network) - search.least == pytest.approx(exact.objective)
    assert ppssp.check(problem, PackedProblem(network).plan(search.starts)).value == pytest.approx(exact.objective)


@pytest.mark.parametrize(("name", "best"), [("20x8-T32", -10574), ("30x8-T61", -9800), ("30x10-T100", -21014)])
def test_alone_it_reaches_the_best_plans_known(name, best):
    network = Network(ppssp.read(shared_file(f"suite/perishable-{name}-s1.json")))
    search = finished_search(network)
    assert simple_bound(network) - search.least == pytest.approx(best)
    assert ppssp.check(network.problem, PackedProblem(network).plan(search.starts)).value == best


def test_a_full_store_ends_the_search_with_a_valid_bound(monkeypatch):
    network = Network(ppssp.generate("perishable", tasks=15, materials=6, horizon=25, seed=3))
    least = finished_search(network).least
    monkeypatch.setattr(searching, "_MOST_BYTES", 500)
    search = finished_search(network)
    assert search.starts is None
    assert 0 < search.least <= least < math.inf


def test_the_search_lets_a_task_wait_with_the_milestone_before_it(seeded):
    document = ppssp.generate("perishable", tasks=6, materials=2, horizon=10, seed=seeded).model_dump(exclude_none=True)
    rng = random.Random(seeded)
    for task in document["projects"][0]["tasks"]:
        task["duration"] *= rng.random() < 0.5
        task["uses"] = {name: amount for name, amount in task["uses"].items() if rng.random() < 0.5}
        task["release"] = rng.choice([0, 0, 1, 2])
    document["projects"][0]["deadline"] = 12  # a milestone at the horizon itself makes the bound looser
    problem = ppssp.Problem(**document | {"horizon": 13})
    best = ppssp.solve(problem, method="exact", gap=0).objective
    assert alone("a-star", problem).bound == pytest.approx(best)


def test_with_a_crew_the_search_proves_the_optimum_of_the_milp(seeded):
    document = ppssp.generate("perishable", tasks=7, materials=2, horizon=20, seed=seeded).model_dump(exclude_none=True)
    rng = random.Random(seeded)
    for task in document["projects"][0]["tasks"]:
        task["duration"] = rng.choice([0, 1, 2, 2, 3])
        task["uses"] = {name: amount for name, amount in task["uses"].items() if rng.random() < 0.7}
        task["uses"] |= {"crew": rng.randint(1, 3), "crane": rng.randint(0, 1)}
    document["resources"] = [{"name": "crew", "capacity": rng.randint(3, 5)}, {"name": "crane", "capacity": 2}]
    document["projects"][0]["deadline"] = rng.randint(8, 14)
    problem = ppssp.Problem(**document)
    exact, found = ppssp.solve(problem, method="exact", gap=0), alone("a-star", problem)
    if exact.plan:
        assert (found.status, found.objective) == ("optimal", pytest.approx(exact.objective))
    else:
        assert found.plan is None
