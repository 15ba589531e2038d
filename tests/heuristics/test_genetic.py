import random

import numpy as np

import ppssp
from ppssp.heuristics.genetic.algorithm import GeneticAlgorithm
from ppssp.presolve.network import Network
from tests.locations import shared_file
from tests.solo import applies


def makespan_problem(seed, unit, resources):
    """With milestones, releases and projects in a row."""
    rng, names = random.Random(seed), [f"r{k}" for k in range(resources)]

    def task(k):
        uses = {name: rng.randint(0, 5) * unit for name in names}
        after = [f"t{other}" for other in range(k) if rng.random() < 0.3]
        return {
            "name": f"t{k}",
            "duration": rng.randint(0, 3),
            "uses": uses,
            "after": after,
            "release": rng.choice([0, 0, 0, 4]),
        }

    projects = [{"name": f"P{k}", "required": True, "tasks": [task(each) for each in range(3)]} for k in range(3)]
    projects[-1] |= {"after": ["P0", "P1"], "benefit_by_end": [-1 - end for end in range(35)]}
    capacities = [{"name": name, "capacity": rng.randint(5, 8) * unit} for name in names]
    return ppssp.Problem(horizon=35, resources=capacities, projects=projects)


def evolved(problem, ticks):
    network, clock = Network(problem), iter(range(10**6))
    assert applies("genetic", problem)
    genetic = GeneticAlgorithm(network, np.random.SeedSequence(0), lambda: None)
    list(genetic.run(ticks / 1000, lambda: next(clock) / 1000))
    return ppssp.check(problem, network.plan(genetic.starts)), genetic.makespan


def test_its_plans_pass_the_checker_and_reach_the_optimum(seeded):
    problem = makespan_problem(seeded, unit=(1, 0.1, 1e9, 1 / 3)[seeded % 4], resources=(1, 3, 20)[seeded % 3])
    verdict, makespan = evolved(problem, 12)
    assert (verdict.broken, verdict.value) == ((), -makespan)
    assert verdict.value == ppssp.solve(problem, method="exact", gap=0).objective


def test_uses_with_no_common_unit_never_overdraw(seeded):
    document, rng = makespan_problem(seeded, 1, 4).model_dump(exclude_defaults=True), random.Random(seeded)
    for task in (task for project in document["projects"] for task in project["tasks"]):
        task["uses"] = {
            name: amount * (1 + 1e-7 * rng.random() * (amount < 5)) for name, amount in task["uses"].items()
        }
    assert evolved(ppssp.Problem(**document), 3)[0].broken == ()


def test_it_comes_near_the_best_makespan_known():
    verdict, _ = evolved(ppssp.read(shared_file("public/makespans/j120/j12046_1.sm")), 45)
    assert verdict.value >= -188 * 1.05
