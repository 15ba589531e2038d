"""The learning search on its own, with no plan to start from, against the MILP and published makespans."""

import math
import random

import pytest

import ppssp
from ppssp.bounds.learning import scope
from ppssp.instances.network import Network
from ppssp.kernels.landscape import Landscape
from tests.alone import learnt_bound
from tests.locations import shared_file
from tests.ruled import with_rules
from tests.tiny import _link_projects, _series
from tests.units import in_other_units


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
    landscape = Landscape(Network(ppssp.Problem(**document)))
    if landscape.network.infeasible or not landscape.network.possible:
        assert not exact.objective
        return
    assert scope.applies(landscape.network, landscape.resolution)
    assert learnt_bound(landscape) / money == pytest.approx(exact.objective if exact.plan else -math.inf, abs=1e-9)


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
    assert learnt_bound(Landscape(Network(ppssp.read(shared_file(f"public/{file}"))))) == -makespan
