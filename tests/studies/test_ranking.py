"""One priority list for all scenarios."""

import csv
import json
import math
import random
from dataclasses import replace

import pytest

import ppssp
from ppssp.presolve.scenarios import kindest
from ppssp.studies.ranking.nesting import Nesting
from tests.check_plan import in_scenario
from tests.enumeration import optimum
from tests.futures import best_ranking, scenario_problem
from tests.locations import shared_file
from tests.solo import FAULTS, bound_of
from tests.units import in_other_units

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("method", ["auto", "exact", "search"])
def test_rank_agrees_with_enumeration(seeded, method, outside_checker):
    document, risk = scenario_problem(seeded, durations=True)
    best = best_ranking(document, risk)
    document, money = in_other_units(document, seeded) if random.Random(seeded).random() < 0.4 else (document, 1)
    limit, best = {"iterations": 500} if method == "search" else {}, best * money
    found = ppssp.rank(
        ppssp.Problem(**document), risk_aversion=risk["aversion"], tail=risk["tail"], method=method, **limit
    )
    assert not [note for note in found.notes if any(fault in note for fault in FAULTS)]
    if method != "search" or found.status in ("optimal", "infeasible"):
        assert found.status == ("infeasible" if best == -math.inf else "optimal")
        assert found.objective == (pytest.approx(best, rel=2e-6, abs=1e-7 * money) if found.plans else None)
    assert found.bound is None or found.bound >= best - 1e-7 * money
    if found.plans:
        value, broken = outside_checker(document, found.to_dict())
        assert (value, list(broken)) == (pytest.approx(found.objective, abs=1e-9 * money), [])


@pytest.mark.slow
@pytest.mark.parametrize("row", range(5))
def test_published_values_are_proven(row, outside_checker):
    values = shared_file("public/rankings/values.csv")
    known = list(csv.DictReader(values.read_text("utf-8").splitlines()))[row]
    flags, path = known["flags"].split(), values.parent / known["file"]
    keywords = {flag[2:].replace("-", "_"): float(value) for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    found = ppssp.rank(ppssp.read(path), time_limit=600, **keywords)
    assert (found.status, found.objective) == ("optimal", pytest.approx(float(known["best"]), rel=2e-6, abs=1e-6))
    assert outside_checker(json.loads(path.read_bytes()), found.to_dict()) == (pytest.approx(found.objective), [])


@pytest.fixture
def unsure(depot):
    """The poor future would like the kiosk beside the road, but the likelier one puts the depot second."""
    poor = {"name": "poor", "probability": 0.25, "limits": {"cash": 5}}
    return ppssp.Problem(**depot, scenarios=[poor, {"name": "rich", "probability": 0.75}])


@pytest.mark.parametrize("workers", [None, pytest.param(2, marks=pytest.mark.slow)])
def test_the_list_is_cut_off_where_each_future_runs_out(unsure, workers):
    found = ppssp.rank(unsure, workers=workers)
    assert (found.ranking, found.cut_offs()) == (("Road", "Depot", "Kiosk"), {"poor": 1, "rich": 2})
    assert (found.status, found.objective) == ("optimal", 0.25 * 6 + 0.75 * 16)
    assert list(found.to_frame()["chance_funded"]) == [1, 0.75, 0]
    assert ppssp.rank(unsure, risk_aversion=1).ranking == ("Road", "Kiosk", "Depot")


def test_the_checker_finds_a_skipped_project_and_a_plan_that_does_not_hold(unsure):
    found = ppssp.rank(unsure)
    (skips,) = ppssp.check(unsure, replace(found, ranking=("Road", "Kiosk", "Depot"))).broken
    assert skips.startswith("rich: its plan skips")
    (overspends,) = ppssp.check(unsure, replace(found, plans=dict.fromkeys(found.plans, found.plans["rich"]))).broken
    assert overspends.startswith("poor: ")
    assert "cash" in overspends


def test_the_same_seed_and_iterations_give_the_same_ranking():
    problem = ppssp.with_scenarios(ppssp.with_deviations(ppssp.generate("interdependent", projects=15), use=0.3), 4)
    first, second = (ppssp.rank(problem, method="search", iterations=2_000, time_limit=600) for _ in range(2))
    assert (first.ranking, first.plans) == (second.ranking, second.plans)


def test_with_no_time_for_each_scenario_all_share_one_plan(monkeypatch):
    """Any plan that is made for one scenario fails in the others, since each lets another project run for free."""
    monkeypatch.setattr(Nesting, "_affordable", lambda self, seconds: self._order[:1])
    monkeypatch.setattr(Nesting, "polish", lambda self, seconds, threads: False)
    projects = [{"name": f"P{k}", "duration": 1, "benefit": 1, "uses": {"cash": 1}} for k in range(4)]
    scenarios = [
        {"name": f"s{k}", "uses": {f"P{k}": {"cash": 0}}, "durations": {f"P{k}": {"work": 2}}} for k in range(4)
    ]
    problem = ppssp.Problem(horizon=2, budgets=[{"name": "cash", "limit": 2}], projects=projects, scenarios=scenarios)
    found = ppssp.rank(problem, method="search", iterations=2_000, time_limit=600)
    assert min(each.value for each in found.outcomes) >= 2


def test_a_best_value_of_0_is_proven_where_only_the_scenarios_have_benefits():
    scenarios = [{"name": "poor", "benefit": {"A": 5}, "limits": {"cash": 0}}, {"name": "dull", "benefit": {"A": -1}}]
    projects = [{"name": "A", "duration": 1, "uses": {"cash": 1}}]
    problem = ppssp.Problem(horizon=1, budgets=[{"name": "cash", "limit": 1}], projects=projects, scenarios=scenarios)
    for find in (ppssp.rank, ppssp.solve):
        found = find(problem, method="exact", risk_aversion=0.5)
        assert (found.status, found.objective) == ("optimal", 0)


def test_the_kindest_problem_bounds_every_scenario(seeded):
    document, _ = scenario_problem(seeded, durations=True)
    bound = bound_of(ppssp.solve(kindest(ppssp.Problem(**document)), threads=1))
    for scenario in document["scenarios"]:
        best = optimum(in_scenario(document, scenario))
        assert best is None or bound >= best["objective"] - 1e-7
