"""The bound from each scenario's own rows, on problems that are large enough for it to beat the surrogate rows."""

import random
from itertools import islice

import pytest

import ppssp
from ppssp.bounds.lagrangian.relaxation import LagrangianRelaxation
from ppssp.bounds.lagrangian.scenario_rows import ScenarioRows
from ppssp.instances.features import Feature
from ppssp.instances.risk import Risk
from ppssp.instances.scenarios import tables_of
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network
from ppssp.presolve.scenarios import relaxation


def uncertain_portfolio(seed):
    rng, unit = random.Random(seed), 10.0 ** (seed % 7 * 3 - 9)
    projects = [
        {
            "name": f"P{k}",
            "duration": rng.randint(1, 2),
            "benefit": rng.randint(5, 30),
            "uses": {"crew": rng.randint(1, 6), "cash": rng.randint(2, 9) * unit},
        }
        for k in range(9)
    ]
    scenarios = [
        {
            "name": f"s{k}",
            "uses": {each["name"]: {name: rng.uniform(0.4, 1.6) for name in each["uses"]} for each in projects},
            "limits": {"crew": rng.uniform(9, 12)} if seed % 2 else {},
        }
        for k in range(10)
    ]
    return ppssp.Problem(
        horizon=2,
        resources=[{"name": "crew", "capacity": 11, "escalation": rng.choice([0, 0.1])}],
        budgets=[{"name": "cash", "limit": rng.choice([28 * unit, [16 * unit, 12 * unit]])}],
        projects=projects,
        exclusive=[["P0", "P1"]],
        scenarios=scenarios,
    )


def bounds(problem, risk):
    network = Network(relaxation(problem, risk, tables_of(problem).probabilities), added=Feature.SCENARIOS)
    lagrangian = LagrangianRelaxation(PackedProblem(network))
    surrogate = min(lagrangian.bound for _ in lagrangian.optimise(lambda: 0.0))
    steps = islice(ScenarioRows(problem, risk, lagrangian).optimise(lambda: 0.0), 650)
    return surrogate, min(lagrangian.bound for _ in steps)


def test_it_holds_against_the_milp(seeded):
    problem, chance = uncertain_portfolio(seeded), (0, 0.1, 0.25)[seeded % 3]
    best = ppssp.solve(problem, method="exact", risk=chance)
    assert best.status == "optimal"
    assert bounds(problem, Risk(chance=chance))[1] >= best.objective - 1e-9


@pytest.mark.parametrize("seed", [0, 1])
def test_it_is_tighter_than_the_surrogate_rows(seed):
    surrogate, own = bounds(uncertain_portfolio(seed), Risk())
    assert own < 0.98 * surrogate
