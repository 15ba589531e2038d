import math
import threading
import time

import pytest

import ppssp
from ppssp.solving.board import Board
from ppssp.solving.machine import capacity
from ppssp.solving.process import remote
from tests.locations import EXAMPLES, ROOT, solvers
from tests.patience import with_enough_time


@pytest.fixture(scope="module")
def workshop():
    return ppssp.read(ROOT / "examples" / "composites-workshop.json")


@pytest.mark.parametrize("gammas", [{}, {"gamma_benefit": 1.5, "gamma_use": 1}], ids=["nominal", "with duals"])
@pytest.mark.parametrize("solver", solvers("highs", "scip"))
def test_the_solver_accepts_the_searchs_plan_as_its_start(workshop, gammas, solver):
    document = workshop.model_dump()
    for project in document["projects"]:
        project["benefit_deviation"] = abs(project["benefit"]) / 5
        for task in project["tasks"]:
            task["uses_deviation"] = {workshop.resources[0].name: 0.2}
    problem, keywords = ppssp.Problem(**document), {"threads": 1, "iterations": 2000} | gammas
    result = ppssp.solve(problem, gap=0.08, solver=solver, only=["greedy", "annealing", "milp"], **keywords)
    assert result.run.warm_start_accepted is True
    found = [step.objective for step in result.run.history if step.source in ("greedy", "annealing")]
    assert result.run.warm_start == pytest.approx(found[-1])


@pytest.mark.parametrize("method", ["auto", "exact", "search"])
def test_start_plan_survives_a_solve_with_no_time(depot, depot_plan, method):
    result = ppssp.solve(ppssp.Problem(**depot), method=method, time_limit=0, start=ppssp.Plan(**depot_plan))
    assert (result.objective, result.bound) == (16, 19)


def test_broken_start_is_reported_and_not_used(depot):
    result = ppssp.solve(ppssp.Problem(**depot), start=ppssp.Plan(projects={"Depot": {"dig": 0, "build": 1}}))
    assert result.objective == 16
    assert "Road, which is not selected" in result.notes[0]


def test_auto_goes_on_without_a_model_that_would_not_fit(monkeypatch):
    monkeypatch.setattr(capacity, "available_memory", lambda: 1000)
    problem = ppssp.read(EXAMPLES[0])
    result = ppssp.solve(problem, iterations=2000)
    assert 0 < result.objective <= result.bound
    assert "going on with the search" in result.notes[0]
    with pytest.raises(ppssp.InputError, match="GB are available"):
        ppssp.solve(problem, method="exact")


def test_large_neighbourhood_search_improves_a_poor_plan():
    problem, improved = ppssp.read(ROOT / "examples" / "water-utility.json"), threading.Event()
    poor = ppssp.solve(problem, only=["greedy"])

    def watch(step):
        if step.source == "lns":
            improved.set()

    result = ppssp.solve(problem, only=["lns"], start=poor.plan, progress=watch, stop=improved)
    assert ppssp.check(problem, result.plan).value > poor.objective


def test_solve_returns_although_the_milp_process_never_answers(monkeypatch, workshop):
    best = ppssp.solve(workshop, method="exact").objective
    monkeypatch.setattr(remote, "_spares", [])
    monkeypatch.setattr(remote, "_ENTRY", "import time; time.sleep(600)")
    result = with_enough_time(lambda seconds: ppssp.solve(workshop, time_limit=seconds), 0.5)
    assert ppssp.check(workshop, result.plan, result.objective).ok
    # On a fast run the other workers prove it by themselves.
    assert result.status == "feasible" or result.objective == pytest.approx(best)
    assert result.bound >= best * (1 - 1e-9)


def test_a_crash_of_the_milp_process_is_a_note(monkeypatch, workshop):
    monkeypatch.setattr(remote, "_spares", [])
    monkeypatch.setattr(remote, "_ENTRY", "import sys; sys.exit(9)")
    result = ppssp.solve(workshop, method="exact")
    assert (result.status, result.notes) == ("unknown", ("the MILP stopped early: its process ended with status 9",))


@pytest.mark.parametrize("false_bound", [10, -math.inf])
def test_a_checked_plan_outranks_a_solvers_claim(depot, depot_plan, false_bound):
    board = Board(ppssp.Problem(**depot), ppssp.Protection(), time.monotonic(), 10, 0)
    board.tighten(19, "networks")
    board.offer(ppssp.Plan(**depot_plan), "search")
    board.tighten(false_bound, "highs")
    assert (board.status, board.bound) == ("feasible", 19)
    assert "refutes the bound from highs" in board.notes[0]


@pytest.mark.parametrize("scale", [1e-9, 1e9])
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_the_unit_of_money_does_not_change_the_plan(depot, scale, method):
    for project in depot["projects"]:
        project["benefit"] *= scale
    result = ppssp.solve(ppssp.Problem(**depot), method=method)
    assert (result.status, set(result.plan.projects)) == ("optimal", {"Road", "Depot"})


def test_one_thread_takes_turns_and_still_proves():
    problem = ppssp.generate("discounted", seed=3, projects=6, resources=3, horizon=30)
    result = ppssp.solve(problem, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(ppssp.solve(problem).objective))


def test_tiny_amounts_do_not_pass_for_a_closed_gap():
    document = ppssp.generate("multitask", seed=1, projects=10).model_dump()
    for project in document["projects"]:
        project["benefit"] *= 1e-10
    problem = ppssp.Problem(**document)
    good = ppssp.solve(problem, method="search", threads=1, iterations=50_000)
    assert ppssp.solve(problem, method="exact", time_limit=2).bound >= good.objective > 0


@pytest.mark.parametrize("method", ["auto", "exact", "search"])
def test_problem_without_projects_has_the_empty_plan(method):
    result = ppssp.solve(ppssp.Problem(horizon=3, projects=[]), method=method)
    assert (result.status, result.objective, result.gap) == ("optimal", 0, 0)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"method": "serach"}, "did you mean 'search'"),
        ({"time_limit": float("nan")}, "the time limit: should be a number"),
        ({"threads": 0}, "threads: should be a whole number"),
        ({"gamma_use": -1}, "gamma_use: should be greater"),
    ],
)
def test_bad_option_is_named(depot, keywords, message):
    with pytest.raises(ppssp.InputError, match=message):
        ppssp.solve(ppssp.Problem(**depot), **keywords)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_result_without_a_real_plan_says_what_to_do(depot, method):
    result = ppssp.solve(ppssp.Problem(**depot), method=method, time_limit=0)
    assert "time ran out before any plan" in result.notes[-1]
    assert "--time-limit" in result.notes[-1]
