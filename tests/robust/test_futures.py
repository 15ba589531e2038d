"""Continuous time, correlation, skew, observed data, prices and pairs, against figures worked out by hand."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ppssp
from tests.check_plan import chances, in_scenario
from tests.futures import risk_keywords, scenario_problem
from tests.robust.test_stress import RUNS, near


def chain(scale):
    """Three tasks that may each take a period more or less, before a deadline one period after their planned end."""
    tasks = [
        {"name": f"T{k}", "duration": 2 * scale, "duration_deviation": scale, "uses": {"crew": 1}} for k in range(3)
    ]
    project = {"name": "A", "deadline": 7 * scale, "tasks": tasks}
    problem = ppssp.Problem(horizon=9 * scale, resources=[{"name": "crew", "capacity": 1}], projects=[project])
    return problem, ppssp.Plan(projects={"A": {f"T{k}": 2 * k * scale for k in range(3)}})


def test_the_chance_of_lateness_does_not_depend_on_the_length_of_a_period():
    delay = np.zeros(2_000_000)
    for change in np.random.default_rng(1).uniform(-1, 1, (3, len(delay))):
        delay = delay.clip(0) + change  # no task starts early
    coarse, fine = (ppssp.stress(*chain(scale), scenarios=RUNS).trouble for scale in (1, 100))
    assert coarse == fine
    assert near(coarse, np.mean(delay > 1))
    assert near(ppssp.stress(*chain(1), scenarios=RUNS, whole_periods=True).trouble, 0.5)  # two or three run late


def equals(count=10):
    """Each benefit moves by ξ."""
    project = {"duration": 1, "benefit": 10, "benefit_deviation": 1}
    projects = [project | {"name": f"P{k}", "tags": {"unit": "ab"[k % 2]}} for k in range(count)]
    return ppssp.Problem(horizon=1, projects=projects), ppssp.Plan(
        projects={f"P{k}": {"work": 0} for k in range(count)}
    )


SIGMA = math.log(2) / stats.norm.ppf(0.95)
MOMENTS = {
    "uniform": (0, 1 / 3),
    "triangular": (0, 1 / 6),
    "two-point": (0, 1),
    "adverse": (0.5, 1 / 12),
    "pert": stats.beta(7 / 3, 11 / 3, loc=-0.5, scale=1.5).stats(),
    "lognormal": stats.lognorm(SIGMA, loc=-1).stats(),
    "gamma(2, loc=-2)": (0, 2),
}


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
@pytest.mark.parametrize("distribution", MOMENTS)
def test_the_spread_of_a_sum_is_the_analytic_one(distribution, correlation):
    found = ppssp.stress(*equals(), scenarios=RUNS, distribution=distribution, correlation=correlation)
    mean, variance = MOMENTS[distribution]
    assert near(found.mean, 10 * (10 - mean))
    assert found.values.std() == pytest.approx(math.sqrt(variance * (10 + 90 * correlation)), rel=0.02)


def test_correlation_within_a_tag_comes_on_top_of_the_overall_one():
    found = ppssp.stress(*equals(), scenarios=RUNS, correlation={"all": 0.2, "unit": 0.7})
    assert found.values.var() == pytest.approx((10 + 40 * 0.7 + 50 * 0.2) / 3, rel=0.03)


def test_a_distribution_from_scipy_is_taken_as_it_is():
    found = ppssp.stress(*equals(1), scenarios=RUNS, distribution=stats.expon(scale=2))
    assert near(found.quantiles[0.5], 10 - 2 * math.log(2))


@pytest.mark.parametrize("form", [dict, pd.DataFrame])
def test_observed_ratios_replace_the_deviations(form):
    found = ppssp.stress(*equals(1), scenarios=RUNS, observed=form({"benefit": [0.5, 1, 1, 1.5]}))
    assert set(found.values) == {5, 10, 15}
    assert np.mean(found.values == 10) == pytest.approx(0.5, abs=0.01)


def spending():
    """A alone never passes the budget, and with B half of the time, by up to 5."""
    first = {"name": "A", "duration": 2, "benefit": 20, "uses": {"cash": 10}, "uses_deviation": {"cash": 5}}
    second = {"name": "B", "duration": 1, "benefit": 1, "uses": {"cash": 5}}
    problem = ppssp.Problem(horizon=2, budgets=[{"name": "cash", "limit": 15}], projects=[first, second])
    return problem, ppssp.Plan(projects={"A": {"work": 0}, "B": {"work": 0}}), ppssp.Plan(projects={"A": {"work": 0}})


def test_a_price_on_overruns_turns_the_comparison():
    problem, bold, careful = spending()
    for price in (0, 2):
        found = ppssp.stress(problem, {"bold": bold, "careful": careful}, scenarios=RUNS, overrun_cost={"cash": price})
        ((first, second, figures),) = found.pairs()
        assert (first, second) == ("bold", "careful")
        assert near(figures["mean"], 1 - price * 1.25)
        assert near(figures["trouble"], 0.5)
        assert near(figures["ahead"], 0.55 if price else 1)


def test_a_resource_is_charged_for_each_period_over():
    project = {"name": "A", "duration": 3, "uses": {"crew": 2}, "uses_deviation": {"crew": 1}}
    problem = ppssp.Problem(horizon=3, resources=[{"name": "crew", "capacity": 2}], projects=[project])
    plan = ppssp.Plan(projects={"A": {"work": 0}})
    assert set(ppssp.stress(problem, plan, distribution="two-point", overrun_cost={"crew": 7}).values) == {0, -21}


def test_the_table_has_each_scenarios_value_ends_and_overruns():
    problem, bold, _ = spending()
    table = ppssp.stress(problem, bold, scenarios=500, overrun_cost={"cash": 2}).to_frame("scenarios")
    assert len(table) == 500
    assert np.allclose(table["value"], 21 - 2 * table["overrun: cash"])
    assert (table["trouble"] == (table["overrun: cash"] > 0)).all()
    assert (set(table["end: A"]), set(table["end: B"]), set(table["end"])) == ({2}, {1}, {2})


def test_a_problems_own_scenarios_play_as_the_checker_values_them(seeded, outside_checker):
    document, risk = scenario_problem(seeded)
    problem = ppssp.Problem(**(document := document | {"quotas": []}))
    if (result := ppssp.solve(problem, threads=1, **risk_keywords(risk))).plan is None:
        return
    found = ppssp.stress(problem, result.plan)
    values, faults = zip(
        *(outside_checker(in_scenario(document, each), result.to_dict()) for each in document["scenarios"]), strict=True
    )
    assert list(found.values) == pytest.approx(values, abs=1e-9)
    assert found.trouble.value == pytest.approx(
        sum(p for p, each in zip(chances(document), faults, strict=True) if each)
    )


def test_a_scenarios_duration_delays_what_follows():
    problem, plan = chain(1)
    scenarios = [
        {"name": "calm", "probability": 0.9},
        {"name": "slow", "probability": 0.1, "durations": {"A": {"T0": 4}}},
    ]
    found = ppssp.stress(ppssp.Problem(**problem.model_dump() | {"scenarios": scenarios}), plan)
    assert [(row["scenario"], row["end"]) for row in found.by_scenario()] == [("calm", 6), ("slow", 8)]
    assert tuple(found.trouble) == pytest.approx((0.1,) * 3)


@pytest.mark.parametrize(
    ("keywords", "says"),
    [
        ({"correlation": 1.5}, "correlation"),
        ({"correlation": {"unti": 0.5}}, "no project has the tag 'unti'.*unit"),
        ({"correlation": {"all": 0.5, "unit": 0.2}}, "cannot be lower"),
        ({"distribution": "lognormel"}, "lognormal"),
        ({"distribution": "gamma(-1)"}, "parameters in range"),
        ({"distribution": "__import__('os')"}, "unknown distribution"),
        ({"distribution": "scenarios"}, "has no scenarios"),
        ({"overrun_cost": {"cash": 1}}, "cash"),
        ({"observed": {"benefit": [1, "much"]}}, "much"),
        ({"observed": {"benefit": [1, "-"]}}, "a dash"),
    ],
)
def test_bad_settings_are_named(keywords, says):
    with pytest.raises(ppssp.InputError, match=says):
        ppssp.stress(*equals(), **keywords)
