"""Every method against brute force, on tiny problems that mix every feature."""

from functools import cache

import pytest

import ppssp
from tests.enumeration import optimum
from tests.tiny import PROTECTIONS, solve_keywords, tiny_problem, tiny_protection

METHODS = {"exact": {"time_limit": 20}, "auto": {"time_limit": 20}, "search": {"threads": 1, "iterations": 3000}}
NOMINAL_SEEDS, PROTECTED_SEEDS = 40, 12
CASES = [
    (1000 * number + 500 * materials + k, materials, kind)
    for number, kind in enumerate(PROTECTIONS)
    for materials in (False, True)
    for k in range(NOMINAL_SEEDS if kind == "none" else PROTECTED_SEEDS)
]


def case_name(case):
    seed, materials, kind = case
    return f"{kind}{'-materials' * materials}-{seed}"


every_case = pytest.mark.parametrize("case", CASES, ids=case_name)


def documents(case):
    seed, materials, kind = case
    return tiny_problem(seed, materials), tiny_protection(seed, kind)


@cache
def best_value(case):
    best = optimum(*documents(case))
    return best and best["objective"]


@cache
def solved(case, method):
    problem, robust = documents(case)
    return ppssp.solve(ppssp.Problem(**problem), method=method, **METHODS[method], **solve_keywords(robust))


def tolerance(value):
    return 1e-5 * max(1, abs(value))


def assert_sound(case, result):
    """The plan keeps the rules under the protection asked for, and the optimum lies between it and the bound."""
    (problem, robust), best = documents(case), best_value(case)
    assert ppssp.check(ppssp.Problem(**problem), result.plan, result.objective).broken == ()
    assert result.plan.robust == ppssp.Protection(**robust)
    assert result.objective <= best + tolerance(best)
    assert result.bound >= best - tolerance(best)


@every_case
@pytest.mark.parametrize("method", ["exact", "auto"])
def test_proves_what_enumeration_finds(method, case):
    result, best = solved(case, method), best_value(case)
    if best is None:
        assert (result.status, result.plan, result.objective) == ("infeasible", None, None)
        return
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best, abs=tolerance(best))
    assert result.bound == pytest.approx(best, abs=tolerance(best))
    assert_sound(case, result)


@every_case
def test_search_never_beats_enumeration_or_claims_too_much(case):
    result, best = solved(case, "search"), best_value(case)
    if best is None:
        assert result.status in ("infeasible", "unknown")
        assert result.plan is None
    elif result.plan is None:
        assert result.status == "unknown"
    else:
        assert_sound(case, result)
        assert result.status == "feasible" or result.objective == pytest.approx(best, abs=tolerance(best))


@pytest.mark.slow
def test_search_finds_most_optima():
    feasible = [(solved(case, "search").objective, best) for case in CASES if (best := best_value(case)) is not None]
    reached = sum(found is not None and found >= best - tolerance(best) for found, best in feasible)
    assert reached >= 0.8 * len(feasible)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_every_plan_passes_the_outside_checker(method, outside_checker):
    for case in CASES:
        if (result := solved(case, method)).plan is not None:
            value, broken = outside_checker(documents(case)[0], result.to_dict())
            assert broken == [], case_name(case)
            assert value == pytest.approx(result.objective, abs=1e-6), case_name(case)
