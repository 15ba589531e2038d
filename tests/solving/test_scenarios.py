"""One plan for all scenarios, against enumeration and the outside checker."""

import math
import random

import pyomo.environ as pyo
import pytest

import ppssp
from tests.check_plan import in_scenario
from tests.enumeration import optimum
from tests.futures import best_single_plan, risk_keywords, scenario_problem
from tests.locations import solvers
from tests.solo import FAULTS, WORKERS, bound_of
from tests.units import in_other_units

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def case(seed):
    document, risk = scenario_problem(seed)
    best = best_single_plan(document, risk)
    document, money = in_other_units(document, seed) if random.Random(seed).random() < 0.4 else (document, 1)
    return document, risk, best * money, money


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_solve_agrees_with_enumeration(seeded, method, outside_checker):
    document, risk, best, money = case(seeded)
    result = ppssp.solve(ppssp.Problem(**document), method=method, **risk_keywords(risk))
    assert not [note for note in result.notes if any(fault in note for fault in FAULTS)]
    assert result.status == ("infeasible" if best == -math.inf else "optimal")
    if result.plan:
        assert result.objective == pytest.approx(best, rel=2e-6, abs=1e-7 * money)
        assert result.bound >= best - 1e-7 * money
        value, broken = outside_checker(document, result.to_dict())
        assert (value, list(broken)) == (pytest.approx(result.objective, abs=1e-9 * money), [])


def test_each_worker_alone_holds(seeded):
    document, risk, best, money = case(seeded)
    problem, keywords = ppssp.Problem(**document), risk_keywords(risk)
    for name, worker in WORKERS.items():
        if any(each.applies for each in ppssp.workers(problem, only=[name], **keywords) if each.name == name):
            counted = {"iterations": 1_000 if worker.makes_moves else 600_000}
            limit = counted if worker.repeatable else {"time_limit": 0.08}
            result = ppssp.solve(problem, only=[name], gap=0, threads=1, **limit, **keywords)
            assert not [note for note in result.notes if any(fault in note for fault in FAULTS)], name
            assert bound_of(result) >= best - 1e-7 * money, name
            if result.plan:
                verdict = ppssp.check(problem, result.plan)
                assert verdict.broken == (), name
                assert verdict.value == pytest.approx(result.objective, abs=1e-9 * money), name
                assert verdict.value <= best + 1e-7 * money, name


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_one_scenario_gives_the_ordinary_optimum(seeded, method):
    document, risk = scenario_problem(seeded)
    only = {key: value for key, value in document["scenarios"][0].items() if key != "probability"}
    result = ppssp.solve(ppssp.Problem(**document | {"scenarios": [only]}), method=method, **risk_keywords(risk))
    best = optimum(in_scenario(document, only))
    assert result.objective == (best and pytest.approx(best["objective"], rel=2e-6, abs=1e-7))


def test_a_model_with_scenarios_takes_a_row_and_a_start(seeded):
    document, risk = scenario_problem(seeded)
    problem, first = ppssp.Problem(**document), document["projects"][0]
    model = ppssp.build_model(problem, **risk_keywords(risk))
    if plan := ppssp.solve(problem, threads=1, **risk_keywords(risk)).plan:
        ppssp.load_plan(model, plan)
        assert pyo.value(model.objective) == pytest.approx(ppssp.check(problem, plan).value, abs=1e-7)
        assert min(min(row.lslack(), row.uslack()) for row in model.component_data_objects(pyo.Constraint)) > -1e-7
    model.wanted = pyo.Constraint(expr=model.selected[first["name"]] >= 1)
    first["required"] = True
    best = best_single_plan(document, risk)
    assert ppssp.solve(model).objective == (None if best == -math.inf else pytest.approx(best, rel=2e-6, abs=1e-7))


@pytest.mark.parametrize("solver", solvers())
@pytest.mark.parametrize("seed", range(100, 106))
def test_each_solver_takes_the_model(seed, solver):
    document, risk = scenario_problem(seed)
    result = ppssp.solve(ppssp.Problem(**document), method="exact", solver=solver, **risk_keywords(risk))
    best = best_single_plan(document, risk)
    assert result.objective == (None if best == -math.inf else pytest.approx(best, rel=2e-6, abs=1e-7))


def test_a_sampled_solve_is_judged_on_fresh_scenarios():
    """A and B overrun together half of the time. Foresight would then take the better one, and otherwise both."""
    project = {"duration": 1, "uses": {"cash": 5}}
    first = project | {"name": "A", "benefit": 10, "uses_deviation": {"cash": 2}}
    second = project | {"name": "B", "benefit": 8, "benefit_deviation": 8}
    problem = ppssp.Problem(horizon=1, budgets=[{"name": "cash", "limit": 10}], projects=[first, second])
    result = ppssp.solve(problem, scenarios=100, risk=0.05, time_limit=600)
    sample = result.sample
    assert (result.status, result.objective, list(result.plan.projects)) == ("optimal", 10, ["A"])
    assert (sample.fresh.mean[0], sample.fresh.failing[0]) == (10, 0)
    assert sample.nominal_plan.mean[0] == pytest.approx(18, abs=0.2)
    assert sample.nominal_plan.failing[0] == pytest.approx(0.5, abs=0.02)
    assert sample.perfect_information.least == pytest.approx(sample.perfect_information.most, abs=1e-4)
    assert sample.perfect_information.least == pytest.approx(0.5 * 8 + 0.5 * 1.125, abs=2.5)
    assert ppssp.check(ppssp.with_scenarios(problem, 100), result.plan, result.objective).ok


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda problem, _: ppssp.solve(problem, gamma_use=1), "takes no gamma"),
        (lambda problem, _: ppssp.solve(problem, risk=1), "the risk"),
        (lambda problem, _: ppssp.solve(problem, tail=0), "the tail"),
        (lambda problem, _: ppssp.solve(problem, scenarios=5), "of its own already"),
        (lambda problem, _: ppssp.solve(problem, method="naderi-ga"), "scenarios"),
        (lambda problem, _: ppssp.solve(problem, formulation="naderi"), "scenarios"),
        (lambda problem, _: ppssp.Decoder(problem), "scenarios"),
        (lambda problem, _: ppssp.front(problem), "scenarios"),
        (lambda problem, _: ppssp.alternatives(problem), "scenarios"),
        (lambda problem, plan: ppssp.replan(problem, plan, now=1), "scenarios"),
    ],
)
def test_what_cannot_take_scenarios_says_so(depot, depot_plan, call, says):
    problem = ppssp.Problem(**depot, scenarios=[{"name": "lean", "limits": {"cash": 9}}])
    with pytest.raises(ppssp.InputError, match=says):
        call(problem, ppssp.Plan(**depot_plan))


def test_one_plan_refuses_durations_and_a_risk_needs_scenarios(depot):
    with pytest.raises(ppssp.InputError, match="only rank and stress"):
        ppssp.solve(ppssp.Problem(**depot, scenarios=[{"name": "slow", "durations": {"Road": {"pave": 2}}}]))
    with pytest.raises(ppssp.InputError, match="needs scenarios"):
        ppssp.solve(ppssp.Problem(**depot), risk=0.1)


def test_a_sweep_has_the_optimum_at_each_risk(seeded):
    document, risk = scenario_problem(seeded)
    found = ppssp.sweep(ppssp.Problem(**document), risk_aversion=[0, 0.6], risk=[0, 0.4], tail=risk["tail"], threads=1)
    assert len(found.levels) == 4
    for result in (level.result for level in found.levels):
        best = best_single_plan(document, result.risk.model_dump())
        assert result.objective == (None if best == -math.inf else pytest.approx(best, rel=2e-6, abs=1e-7))


def test_a_project_that_fails_alone_too_often_is_named_and_leaves_the_bound():
    projects = [{"name": name, "duration": 1, "benefit": 10, "uses": {"crew": 2}} for name in "AB"]
    scenarios = [{"name": f"s{k}", "uses": {"A": {"crew": factor}}} for k, factor in enumerate((0.5, 0.5, 0.5, 1.5))]
    problem = ppssp.Problem(
        horizon=2, resources=[{"name": "crew", "capacity": 2}], projects=projects, scenarios=scenarios
    )
    strict, lenient = (ppssp.solve(problem, only=["scenario-bound"], risk=risk, time_limit=600) for risk in (0.2, 0.25))
    assert (strict.bound, lenient.bound) == (pytest.approx(10), pytest.approx(20))
    assert [note for note in strict.notes if note.endswith("allows: A")]
