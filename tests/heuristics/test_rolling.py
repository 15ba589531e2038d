"""The rolling-horizon search on its own, at sizes where its window really moves."""

import random

import pytest

import ppssp
from tests.locations import shared_file
from tests.solo import alone


def queue(seed, rules=()):
    """Twelve projects of eight tasks that wait for two crews."""
    rng, horizon = random.Random(seed), 130 if "optional" in rules else 900

    def way():
        uses = {"a": rng.randint(1, 6), "b": rng.randint(0, 4) / 3, "money": rng.randint(1, 9)}
        return {"duration": rng.randint(0, 7), "uses": uses | {"resin": 2} if "materials" in rules else uses}

    def task(k):
        after = sorted({f"t{rng.randrange(k)}" for _ in range(min(k, 2))})
        own = {"modes": [way() | {"name": name} for name in "xyz"]} if "modes" in rules else way()
        links = [{"task": after[0], "max_lag": 40}] * ("lags" in rules) if k in (1, 2) else []
        links += [{"task": "t0", "kind": "FF", "lag": 3}] * ("lags" in rules and k == 5)
        return {"name": f"t{k}", "after": after, "links": links, **own}

    projects = [
        {
            "name": f"P{k}",
            "benefit": rng.randint(300, 900),
            "release": 3 * k,
            "tasks": [task(each) for each in range(8)],
        }
        | {"required": "optional" not in rules}
        for k in range(12)
    ]
    capacity = [6 + (t // 20) % 3 for t in range(horizon)] if "varying" in rules else 7
    return ppssp.Problem(
        horizon=horizon,
        discount_rate=0.003,
        resources=[{"name": "a", "capacity": capacity}, {"name": "b", "capacity": 5 / 3}],
        budgets=[{"name": "money", "limit": 350 if "modes" in rules else 900}],
        materials=[{"name": "resin", "order_cost": 4, "holding_cost": 0.1, "shelf_life": 9}] * ("materials" in rules),
        quotas=[{"name": "few", "projects": ["P0", "P1", "P2"], "min": 1, "max": 2}] * ("optional" in rules),
        requires=[("P3", "P7")],
        projects=projects,
    )


def test_its_plans_keep_every_rule_and_beat_the_first_plan(seeded):
    names = ("optional", "modes", "materials", "lags", "varying")
    problem = queue(seeded, [name for bit, name in enumerate(names) if (7 * seeded) >> bit & 1])
    result, first = alone("rolling-horizon", problem, iterations=60_000), alone("greedy", problem)
    assert ppssp.check(problem, result.plan).broken == ()
    assert first.objective is None or result.objective > first.objective


def test_a_seed_repeats_its_plan():
    problem = queue(1, ("optional", "modes", "lags"))
    plans = [alone("rolling-horizon", problem, iterations=50_000, seed=seed).plan for seed in (4, 4, 5)]
    assert plans[0] == plans[1] != plans[2]


def test_it_finds_modes_that_fit_a_budget_with_nothing_to_spare():
    document = queue(2, ("modes",)).model_dump()
    tasks = [task for project in document["projects"] for task in project["tasks"]]
    document["budgets"][0]["limit"] = sum(min(mode["uses"]["money"] for mode in task["modes"]) for task in tasks)
    assert alone("rolling-horizon", ppssp.Problem(**document), iterations=1).plan


@pytest.mark.parametrize(
    ("file", "best", "within"),
    [("mista/B-9.json", -3967, 0.12), ("tardiness/i120_10_1.json", -746, 0.04), ("mmlibplus/Jall100_1.mm", -220, 0.04)],
)
def test_it_comes_near_the_best_values_known(file, best, within):
    problem = ppssp.read(shared_file(f"public/field/{file}"))
    assert alone("rolling-horizon", problem, iterations=1_500_000).objective >= best * (1 + within)


def test_a_task_waits_so_that_its_follower_can_keep_a_maximum_lag():
    """The crane comes at 20, and the serial scheme alone would mix at 0."""
    tasks = [
        {"name": "mix", "duration": 2, "uses": {"crew": 1}},
        {"name": "pour", "duration": 2, "uses": {"crane": 1}, "links": [{"task": "mix", "max_lag": 1}]},
    ]
    resources = [{"name": "crew", "capacity": 1}, {"name": "crane", "capacity": [0] * 20 + [1] * 10}]
    projects = [{"name": "Slab", "benefit": 10, "tasks": tasks}]
    problem = ppssp.Problem(horizon=30, discount_rate=0.01, resources=resources, projects=projects)
    result = ppssp.solve(problem, only=["rolling-horizon"], iterations=5_000)
    assert result.objective == pytest.approx(10 / 1.01**22)
