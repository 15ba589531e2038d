import numpy as np
import pytest

import ppssp
from ppssp.heuristics.core import core_deadline, core_network
from ppssp.presolve.network import Network
from tests.enumeration import optimum
from tests.tiny import PROTECTIONS, solve_keywords, tiny_protection


def test_a_plan_of_any_core_holds_for_the_whole_problem(seeded):
    rng, robust = np.random.default_rng(seeded), tiny_protection(seeded, PROTECTIONS[seeded % len(PROTECTIONS)])
    for seed in range(20 * seeded, 20 * seeded + 20):  # some cores have no plan, or only the empty one
        problem = ppssp.generate("mixed", projects=12, features=["all"] * (seeded % 2), seed=seed)
        network = Network(problem, ppssp.Protection(**robust))
        core = core_network(network, rng.integers(-1, problem.horizon, 12), int(0.8 * problem.horizon)).problem
        result = ppssp.solve(core, method="search", iterations=2000, **solve_keywords(robust))
        if result.plan and result.plan.projects:
            break
    assert result.plan.projects
    verdict = ppssp.check(problem, result.plan)
    assert verdict.broken == ()
    assert verdict.value == pytest.approx(result.objective)


def queue(count, horizon, rate, **more):
    task = {"name": "work", "duration": 1, "uses": {"crew": 1}}
    projects = [{"name": f"P{k}", "benefit": k + 1, "tasks": [task], **more} for k in range(count)]
    resources = [{"name": "crew", "capacity": 1}]
    return {"horizon": horizon, "discount_rate": rate, "resources": resources, "budgets": [], "projects": projects}


def test_it_keeps_the_required_and_the_needed_and_sets_only_the_optional_a_deadline():
    document = queue(5, 20, 1) | {"requires": [["P1", "P3"], ["P4", "P1"]], "exclusive": [["P1", "P2"]]}
    document["projects"][0]["required"] = True
    core = core_network(Network(ppssp.Problem(**document)), np.array([-1, 2, 9, -1, -1]), 5).problem
    assert {each.name: each.deadline for each in core.projects} == {"P0": None, "P1": 5, "P3": 5}
    assert core.requires == (("P1", "P3"),)


@pytest.mark.parametrize(
    ("document", "deadline"),
    [
        (queue(1100, 1000, 1), 13),
        (queue(1200, 1000, 1, release=100), 113),
        (queue(1100, 1000, 0.01), None),
        (queue(1100, 1000, 0), None),
        (queue(1100, 1000, 1, required=True), None),
    ],
)
def test_only_a_problem_whose_values_fade_early_has_one(document, deadline):
    assert core_deadline(Network(ppssp.Problem(**document))) == deadline


def test_a_solve_takes_its_plans():
    result = ppssp.solve(ppssp.Problem(**queue(3, 40, 1)), only=["core"], iterations=2_000)
    assert result.objective == pytest.approx(optimum(queue(3, 4, 1))["objective"])
    assert "core" in {event.source for event in result.run.history}
