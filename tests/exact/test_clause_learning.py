"""Clause learning on its own, with no plan to start from, against the MILP and published makespans."""

import math
import random

import numpy as np
import pytest

import ppssp
from ppssp.exact.clause_learning import buffers as room, builder as building
from ppssp.exact.clause_learning.learner import ClauseLearner
from ppssp.exact.clause_learning.schedule_model import ScheduleModel
from ppssp.presolve.network import Network
from tests.locations import shared_file
from tests.ruled import with_rules
from tests.solo import alone, bound_of
from tests.tiny import _link_projects, _series
from tests.units import in_other_units


def learnt_bound(problem):
    """It runs to its end, so this is also the value of its best plan."""
    result = alone("clause-learning", problem)
    assert result.status in ("optimal", "infeasible")
    return bound_of(result)


def problem_in_scope(seed):
    rng = random.Random(f"learning {seed}")
    horizon, makespan = rng.randint(8, 14), rng.random() < 0.5

    def task(k=0):
        uses = {name: rng.randint(0, 4) for name in ("crew", "crane", "fund") if rng.random() < 0.8}
        after = [f"t{other}" for other in range(k) if rng.random() < 0.2]
        return {
            "name": f"t{k}",
            "duration": rng.choice([0, 1, 2, 2, 3]),
            "uses": uses,
            "after": after,
            "benefit": rng.choice([0, 0, 2, -1]),
        }

    projects = [
        {"name": f"P{k}", "benefit": rng.randint(-2, 9), "tasks": [task(j) for j in range(rng.randint(2, 4))]}
        for k in range(rng.randint(2, 3))
    ]
    resources = [{"name": name, "capacity": _series(rng, horizon, 4, 6)} for name in ("crew", "crane")]
    budgets = [{"name": "fund", "limit": rng.randint(10, 25)}]
    problem = {"horizon": horizon, "resources": resources, "budgets": budgets, "projects": projects}
    _link_projects(rng, problem)
    with_rules(problem, rng, task, most_modal=6)
    for part in (part for project in projects for part in (project, *project["tasks"]) if rng.random() < 0.7):
        part.pop("deadline", part.pop("max_span", None))
    if makespan:
        projects[-1] |= {"required": True, "benefit_by_end": [-end for end in range(horizon)]}
        projects[-1] |= {"after": [each["name"] for each in projects[:-1]]} if rng.random() < 0.5 else {}
    return problem


def test_it_proves_the_milp_optimum_in_any_units(seeded):
    document = problem_in_scope(seeded)
    exact = ppssp.solve(ppssp.Problem(**document), method="exact", gap=0)
    document, money = in_other_units(document, seeded) if seeded % 2 else (document, 1)
    assert learnt_bound(ppssp.Problem(**document)) / money == pytest.approx(
        exact.objective if exact.plan else -math.inf, abs=1e-9
    )


@pytest.mark.parametrize(
    ("file", "makespan"),
    [
        ("psplib/j301_1.sm", 43),
        ("makespans/j10-modes/j105_1.mm", 42),
        ("makespans/j30-lags/PSP15.SCH", 62),
        ("makespans/j30-lags/PSP1.SCH", math.inf),
    ],
)
def test_it_proves_published_makespans(file, makespan):
    assert learnt_bound(ppssp.read(shared_file(f"public/{file}"))) == -makespan


def crowded_network():
    rng = np.random.default_rng(3)
    tasks = [
        {"name": f"t{k}", "duration": int(rng.integers(1, 6)), "uses": {"crew": int(rng.integers(1, 6))}}
        for k in range(11)
    ]
    project = {"name": "P", "required": True, "tasks": tasks, "benefit_by_end": list(range(-1, -41, -1))}
    return Network(ppssp.Problem(horizon=40, resources=[{"name": "crew", "capacity": 7}], projects=[project]))


def test_buffers_that_begin_tiny_grow_and_change_no_answer(monkeypatch):
    roomy = learnt_bound(crowded_network().problem)
    monkeypatch.setattr(building, "_REASON_ROOM", 1)
    monkeypatch.setattr(building, "_CLAUSE_ROOM", 2)
    assert learnt_bound(crowded_network().problem) == roomy


@pytest.mark.parametrize("buffer", ["_REASON_ROOM", "_CLAUSE_ROOM"])
def test_a_buffer_that_cannot_grow_ends_the_search_without_a_verdict(buffer, monkeypatch):
    best = learnt_bound((network := crowded_network()).problem)
    monkeypatch.setattr(building, buffer, 1)
    monkeypatch.setattr(room, "_LARGEST_BUFFER", 1)
    learner = ClauseLearner(ScheduleModel(network, -math.inf), 0)
    while not learner.finished:
        learner.advance(-math.inf, None)
    assert not learner.proven
    assert learner.bound >= best
