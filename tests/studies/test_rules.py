"""The studies and the user's own model on problems with modes, links, task windows, spans and quotas."""

import pyomo.environ as pyo
import pytest

import ppssp
from tests.enumeration import NOMINAL, optimum
from tests.ruled import ruled_problem
from tests.studies.test_front import enumerated_front
from tests.tiny import PROTECTIONS, solve_keywords, tiny_protection


def value_of(best):
    return best and pytest.approx(best["objective"], abs=1e-6)


def test_front(seeded):
    document = ruled_problem(seeded, materials=seeded % 5 == 0)
    front = ppssp.front(ppssp.Problem(**document), gap=0)
    assert front.proven
    assert [(p.end, p.value) for p in front.points] == [(e, pytest.approx(v)) for e, v in enumerated_front(document)]


def test_sweep(seeded):
    document, gammas = ruled_problem(100 + seeded), [0, 0.5, 2]
    kind, model = ("duration", "benefit", "duration", "use")[seeded % 4], "task" if seeded % 3 else "shared"
    keywords = {f"gamma_{kind}": gammas, "duration_model": model}
    sweep = ppssp.sweep(ppssp.Problem(**document), scenarios=5, gap=0, **keywords)
    for gamma, level in zip(gammas, sweep.levels, strict=True):
        best = optimum(document, NOMINAL | {"duration_model": model, kind: gamma})
        assert (level.result.status, level.result.objective) == ("optimal" if best else "infeasible", value_of(best))
        assert bool(level.stress) == bool(best)


def test_explain(seeded):
    document = ruled_problem(200 + seeded)
    document["quotas"] = [each | {"min": 0} for each in document["quotas"]]
    projects = document["projects"] = [each | {"required": False} for each in document["projects"]]
    found = ppssp.explain(ppssp.Problem(**document), ppssp.Plan(), projects[0]["name"], gap=0)
    best = optimum(document | {"projects": [projects[0] | {"required": True}, *projects[1:]]})
    assert (found.forced.objective, bool(found.forced.conflict)) == (value_of(best), not best)


def test_explain_counts_a_change_of_mode_as_rescheduling():
    modes = [
        {"name": "own", "duration": 1, "uses": {"crew": 1}, "benefit": 9},
        {"name": "hired", "duration": 1, "benefit": 4},
    ]
    projects = [{"name": "A", "modes": modes}, {"name": "B", "duration": 1, "uses": {"crew": 1}}]
    problem = ppssp.Problem(horizon=1, resources=[{"name": "crew", "capacity": 1}], projects=projects)
    found = ppssp.explain(problem, ppssp.solve(problem).plan, "B")
    assert (found.cost, found.changes()["moved"]) == (5, ["A"])


def test_deviations_follow_each_mode_and_spare_those_stated():
    modes = [
        {"name": "slow", "duration": 4},
        {"name": "fast", "duration": 2, "uses": {"cash": 30}, "benefit": 8},
        {"name": "sure", "duration": 6, "duration_deviation": 0, "uses_deviation": {"cash": 1}},
    ]
    projects = [{"name": "A", "modes": modes, "uses": {"cash": 10}}]
    problem = ppssp.Problem(horizon=9, budgets=[{"name": "cash", "limit": 50}], projects=projects)
    project = ppssp.with_deviations(problem, benefit=0.5, use=0.5, duration=0.5).projects[0]
    ways = project.tasks[0].in_each_mode()
    assert [(way.duration_deviation, way.uses_deviation["cash"]) for way in ways] == [(2, 5), (1, 15), (0, 1)]
    assert project.benefit_deviation == 4


def test_the_users_model_gives_the_optimum_and_its_plan(seeded):
    document = ruled_problem(300 + seeded, materials=seeded % 3 == 0)
    robust = tiny_protection(seeded, PROTECTIONS[seeded % len(PROTECTIONS)])
    problem, best = ppssp.Problem(**document), optimum(document, robust)
    model = ppssp.build_model(problem, **solve_keywords(robust))
    outcome = pyo.SolverFactory("appsi_highs").solve(model, load_solutions=bool(best), options={"mip_rel_gap": 0})
    assert pyo.check_optimal_termination(outcome) == bool(best)
    if best:
        plan = ppssp.plan_from_model(model)
        assert ppssp.check(problem, plan, best["objective"]).broken == ()
        for name, task in ((name, task) for name, starts in plan.projects.items() for task in starts):
            assert pyo.value(model.start[name, task]) == pytest.approx(plan.projects[name][task], abs=1e-5)
