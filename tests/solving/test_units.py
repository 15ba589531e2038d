"""Units never change an answer. `--cases N` sets how many seeded problems each property takes."""

import csv
import json
import math
import random
from importlib.util import find_spec

import pytest

import ppssp
from ppssp.cli import main
from ppssp.models.solvers import SOLVERS
from tests.enumeration import optimum
from tests.locations import ROOT, solvers
from tests.regular import regular_problem
from tests.solo import alone, bound_of
from tests.tiny import PROTECTIONS, solve_keywords, tiny_problem, tiny_protection
from tests.units import in_other_units, near_the_limit

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NUMBERS = ROOT / "tests/cases/numbers"
ROWS = list(csv.DictReader((NUMBERS / "expected.csv").read_text().splitlines()))
INSTALLED = [name for name, solver in SOLVERS.items() if find_spec(solver.package)]
METHODS = {"auto": {}} | {name: {"method": "exact", "solver": name} for name in INSTALLED}
WAYS = ["--threads 1", "--threads 2", *(f"--method exact --solver {name}" for name in INSTALLED)]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_known_cases_are_proven(row, way, capsys):
    assert main(["solve", str(NUMBERS / row["file"]), *row["flags"].split(), *way.split(), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["status"] == "optimal"
    assert result["objective"] == pytest.approx(float(row["optimum"]), rel=1e-13, abs=0)
    assert result["bound"] >= result["objective"]


def assert_all_agree(document, robust, best, slack, giant=False):
    problem = ppssp.Problem(**document)
    for name, keywords in METHODS.items():
        result = ppssp.solve(problem, gap=0, time_limit=20, **keywords, **solve_keywords(robust))
        assert [note for note in result.notes if "refutes" in note or "checker" in note or "MILP" in note] == [], name
        if name == "gurobi" and result.status == "feasible" and giant:
            assert result.objective <= best <= result.bound <= best * (1 + 2e-9)  # it cannot see past a giant
            continue
        assert result.status == ("optimal" if best > -math.inf else "infeasible"), name
        if result.plan:
            assert (result.objective, result.bound) == pytest.approx((best, best), rel=0, abs=slack), name


def test_rescaled_problems_keep_their_optimum(seeded):
    document = tiny_problem(20_000 + seeded, materials=seeded % 5 < 2)
    robust = tiny_protection(seeded, PROTECTIONS[seeded % len(PROTECTIONS)])
    best, (rescaled, money) = optimum(document, robust), in_other_units(document, seeded)
    assert_all_agree(rescaled, robust, best["objective"] * money if best else -math.inf, 1e-8 * money)


def test_a_limit_of_billions_holds_to_the_unit(seeded):
    document, robust = near_the_limit(seeded)
    best = optimum(document, robust)
    assert_all_agree(
        document, robust, best["objective"] if best else -math.inf, 0.01, document["projects"][-1]["benefit"] > 1e9
    )


def test_the_precedence_tree_alone_in_any_units(seeded):
    """Waiting never pays in these, so the tree always applies. Some overruns pass the horizon."""
    document, rng = regular_problem(30_000 + seeded), random.Random(seeded)
    document["projects"] = [each | {"tasks": each["tasks"][:2]} for each in document["projects"]]
    for task in (task for project in document["projects"] for task in project["tasks"] if rng.random() < 0.1):
        task["duration_deviation"] = 2 * document["horizon"]
    robust = tiny_protection(seeded, PROTECTIONS[seeded % len(PROTECTIONS)])
    exact = ppssp.solve(ppssp.Problem(**document), method="exact", gap=0, **solve_keywords(robust))
    rescaled, money = in_other_units(document, seeded)
    best = exact.objective * money if exact.plan else -math.inf
    result = alone("precedence-tree", ppssp.Problem(**rescaled), robust)
    assert bound_of(result) == pytest.approx(best, rel=0, abs=1e-8 * money)


@pytest.mark.parametrize("seed", range(6))
def test_fronts_sweeps_and_conflicts_do_not_depend_on_units(seed):
    document = tiny_problem(500 + seed, materials=seed == 0)
    rescaled, money = in_other_units(document, seed)

    def answers(document, money):
        problem = ppssp.Problem(**document)
        points = ppssp.front(problem).points
        levels = ppssp.sweep(problem, gamma_benefit=[0.5, 2], gamma_use=1).levels
        clash = ppssp.solve(problem, require=[each.name for each in problem.projects], gamma_use=2).conflict
        return (
            [(point.end, round(point.value / money, 6)) for point in points],
            [(each.result.status, round((each.result.objective or 0) / money, 6)) for each in levels],
            [(each.kind, each.names, each.periods) for each in clash],
        )

    assert answers(rescaled, money) == answers(document, 1)


@pytest.mark.parametrize("family", ["kumar", "naderi", "martinez", "shadrokh"])
@pytest.mark.parametrize("solver", solvers())
def test_the_papers_formulations_do_not_depend_on_units(family, solver):
    sizes = {
        "kumar": {"family": "interdependent", "projects": 6, "horizon": 8},
        "naderi": {"family": "multitask", "projects": 2, "horizon": 30},
        "martinez": {"family": "discounted", "projects": 3, "resources": 2, "horizon": 20},
        "shadrokh": {"family": "perishable", "tasks": 2, "materials": 1},
    }
    problem = ppssp.generate(**sizes[family], seed=1)
    best = ppssp.solve(problem, method="exact", gap=0).objective
    for seed in range(3):
        document = problem.model_dump(mode="json", exclude_none=True)
        rescaled, money = in_other_units(document, seed)
        if family == "martinez":  # its stages have a capacity of 1 by definition
            rescaled = document | {"projects": [p | {"benefit": p["benefit"] * money} for p in document["projects"]]}
        result = ppssp.solve(ppssp.Problem(**rescaled), method="exact", formulation=family, solver=solver)
        assert (result.status, result.objective / money) == ("optimal", pytest.approx(best, rel=2e-6))
