"""No false "infeasible" and no false "optimal", on shapes that the generators never make."""

import csv
import json
import math
import random

import pytest

import ppssp
from ppssp.cli import main
from tests.enumeration import NOMINAL, optimum
from tests.locations import ROOT
from tests.orders import best_over_orders, tiny_ordered
from tests.planted import planted_problem, prohibitive_problem
from tests.ruled import ruled_problem
from tests.solo import assert_each_holds, bound_of, each_alone
from tests.solving.test_units import METHODS
from tests.tiny import PROTECTIONS, solve_keywords, tiny_protection

ANSWERS = ROOT / "tests/cases/answers"
ROWS = list(csv.DictReader((ANSWERS / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_known_cases(row, capsys):
    flags = row["flags"].replace("--time-limit 30", "--time-limit 8").split()
    assert main([row["command"], str(ANSWERS / row["file"]), *flags, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    if row["objective"] != "any":
        assert (result["status"], result["objective"]) == ("optimal", pytest.approx(float(row["objective"]), rel=1e-9))


def assert_proves(document, robust, best, slack=1e-9):
    for name, keywords in METHODS.items():
        result = ppssp.solve(ppssp.Problem(**document), time_limit=30, **keywords, **solve_keywords(robust))
        assert [note for note in result.notes if "refutes" in note or "checker" in note or "MILP" in note] == [], name
        # Beside giant amounts, these two may leave a small gap open. Their plan and their bound must still be right.
        unproven = name in ("cbc", "gurobi") and result.status == "feasible" and result.gap < 1e-3
        assert unproven or result.status == ("optimal" if best > -math.inf else "infeasible"), name
        if result.plan:
            assert result.objective == pytest.approx(best, rel=2e-6, abs=slack), name
            assert result.bound >= best - slack - 1e-13 * abs(best), name


def test_a_plan_that_fills_every_limit_exactly_is_found(seeded, outside_checker):
    document, plan = planted_problem(seeded)
    value, broken = outside_checker(document, plan)
    assert broken == []
    assert min(bound_of(result) for _, result in each_alone(ppssp.Problem(**document), NOMINAL)) >= value
    assert_proves(document, NOMINAL, value)


def test_prohibitive_entries_hide_no_gain(seeded):
    document, robust = prohibitive_problem(seeded), tiny_protection(seeded, PROTECTIONS[seeded % len(PROTECTIONS)])
    best = optimum(document, robust)
    assert_proves(document, robust, best["objective"] if best else -math.inf)
    if best:
        assert_each_holds(ppssp.Problem(**document), robust, best["objective"], 1e-7 + 1e-12 * abs(best["objective"]))


def test_giant_benefits_that_no_plan_can_earn_hide_no_gain(seeded):
    """Each giant needs two projects that do not fit the budget together, which only a search finds out."""
    rng = random.Random(seeded)
    small = [
        {"name": f"S{k}", "duration": 1, "benefit": rng.uniform(1, 9), "uses": {"crew": rng.randint(1, 3)}}
        for k in range(4)
    ]
    wide = [{"name": name, "duration": 2, "uses": {"crew": 3}} for name in ("A", "B")]
    giants = [{"name": f"G{k}", "duration": 1, "benefit": rng.choice([1e15, 1e12])} for k in range(rng.randint(1, 20))]
    document = {"horizon": 2, "discount_rate": 0.01, "resources": [{"name": "crew", "capacity": 3}]}
    best = ppssp.solve(ppssp.Problem(**document, projects=small), method="exact", gap=0).objective
    requires = [[giant["name"], name] for giant in giants for name in "AB"]
    problem = ppssp.Problem(**document, projects=[*small, *wide, *giants], requires=requires)
    for name, keywords in METHODS.items():
        result = ppssp.solve(problem, time_limit=0.5, **keywords)
        assert result.bound >= best - 1e-9, name
        assert result.status != "optimal" or result.objective == pytest.approx(best), name


def with_latest_starts(document, seed):
    rng = random.Random(f"latest {seed}")
    for task in (task for project in document["projects"] for task in project["tasks"] if rng.random() < 0.35):
        task["latest_start"] = task.get("release", 0) + rng.choice([0, 0, 1, 2, 4])
    return document


def test_latest_starts_agree_with_enumeration(seeded):
    document = with_latest_starts(ruled_problem(50_000 + seeded, materials=seeded % 4 == 0), seeded)
    robust = tiny_protection(seeded, PROTECTIONS[seeded % len(PROTECTIONS)])
    best = optimum(document, robust)
    assert_proves(document, robust, best := best["objective"] if best else -math.inf)
    assert_each_holds(ppssp.Problem(**document), robust, best, 1e-7)


def test_latest_starts_hold_however_the_overruns_fall(seeded):
    document, robust = tiny_ordered(50_000 + seeded, choices=seeded % 2 == 0)
    assert_proves(document, robust, best := best_over_orders(with_latest_starts(document, seeded), robust))
    result = ppssp.solve(ppssp.Problem(**document), method="search", iterations=3000, **solve_keywords(robust))
    assert [note for note in result.notes if "checker" in note] == []
    assert result.plan is None or result.objective <= best + 1e-9


@pytest.mark.parametrize("model", ["task", "shared", "path"])
@pytest.mark.parametrize("rows", ["A,,10,4,1,2\n", "A,slow,10,4,1,2\nA,fast,10,3,2,\n"])
def test_a_fixed_start_leaves_the_end_free(saved, rows, model):
    path = saved("project,mode,benefit,duration,crew,fixed start\n" + rows + "B,,8,3,1,\nC,,5,2,1,\n", "p.csv")
    problem = ppssp.with_deviations(ppssp.read(path, horizon=12, capacity={"crew": 2}), duration=0.25)
    result = ppssp.solve(problem, gamma_duration=1, duration_model=model)
    assert (result.status, result.objective, result.plan.projects["A"]) == ("optimal", 23, {"work": 2})


def test_a_released_plan_with_the_milestone_of_a_fixed_start_still_holds(saved):
    problem = ppssp.read(
        saved("project,benefit,duration,duration deviation,fixed start\nA,9,2,1,2\n", "p.csv"), horizon=6
    )
    path = saved({"projects": {"A": {"work": 2, "fixed start of work": 2}}}, "plan.json")
    assert ppssp.read_plan(path, problem).projects == {"A": {"work": 2}}
    assert ppssp.check(problem, ppssp.read_plan(path)) == ppssp.check(problem, ppssp.read_plan(path, problem))
    assert ppssp.replan(problem, ppssp.read_plan(path), 3).objective == 9
