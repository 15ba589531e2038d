"""The same demands on every solver."""

import signal
import sys
import threading

import pytest

import ppssp
from ppssp.models.compiled import Compiled
from ppssp.models.solvers import SOLVERS
from ppssp.models.solvers.outcome import Listener, Request
from ppssp.models.tight import Tight
from ppssp.presolve.network import Network
from ppssp.solving import installed
from tests.enumeration import optimum
from tests.locations import ROOT, solvers
from tests.patience import with_enough_time
from tests.tiny import PROTECTIONS, solve_keywords, tiny_problem, tiny_protection

every_solver = pytest.mark.parametrize("solver", solvers())
talkative_solvers = pytest.mark.parametrize("solver", solvers("highs", "scip", "gurobi"))


def hard_but_small():
    """Within the size that Gurobi's bundled licence allows."""
    return ppssp.generate("interdependent", seed=1, projects=50, resources=3, horizon=30)


@every_solver
def test_from_a_start_it_proves_what_enumeration_finds(solver, seeded):
    document, robust = tiny_problem(seeded, seeded % 3 == 0), tiny_protection(seeded, PROTECTIONS[seeded % 6])
    best, problem = optimum(document, robust), ppssp.Problem(**document)
    keywords = {"solver": solver, "threads": 1, "gap": 0} | solve_keywords(robust)
    result = ppssp.solve(problem, method="exact", warm_start="search", iterations=0, **keywords)
    assert (result.status, result.objective) == (
        ("optimal", pytest.approx(best["objective"])) if best else ("infeasible", None)
    )
    assert result.run.warm_start_accepted in (None, SOLVERS[solver].takes_start)


@talkative_solvers
def test_it_takes_a_start(solver):
    problem = ppssp.read(ROOT / "examples" / "water-utility.json")
    result = ppssp.solve(problem, method="exact", solver=solver, warm_start="search", threads=1, iterations=0, gap=0.01)
    assert result.run.warm_start_accepted is True


@talkative_solvers
def test_it_reports_bounds_and_plans_as_it_goes_and_stops_when_asked(solver):
    matrix, bounds, plans = Compiled(Tight(Network(hard_but_small()))).matrix, [], []
    listener = Listener(plans.append, bounds.append, should_stop=lambda: bool(bounds and plans))
    outcome = pytest.importorskip(SOLVERS[solver].module).solve(matrix, Request(600), listener)
    assert matrix.value(plans[-1]) <= matrix.value(outcome.solution) < outcome.bound <= bounds[-1] + 1e-6


@pytest.mark.slow
@every_solver
def test_the_time_limit_leaves_a_plan_and_a_bound(solver):
    def solve(seconds):
        return ppssp.solve(hard_but_small(), method="exact", solver=solver, time_limit=seconds)

    result = with_enough_time(solve, 3, enough=lambda result: result.objective)
    assert result.status == "feasible"
    assert 0 < result.objective <= 18_828 <= 1.03 * result.bound


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="CBC cannot be interrupted there")
@pytest.mark.parametrize("solver", solvers("cbc"))
def test_cbc_hands_in_its_plan_although_its_own_clock_has_not_run_out(solver):
    """It counts CPU time, which on a busy machine lags behind the limit."""
    keywords = {"method": "exact", "solver": solver, "solver_options": {"maximumSeconds": 600}}
    result = with_enough_time(lambda seconds: ppssp.solve(hard_but_small(), time_limit=seconds, **keywords), 2)
    assert 0 < result.objective <= 18_828 <= 1.03 * result.bound


@talkative_solvers
def test_ctrl_c_returns_the_best_so_far(solver):
    once = threading.Semaphore(1)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background inherits none

    def interrupt(step):
        if step.objective and once.acquire(blocking=False):
            signal.raise_signal(signal.SIGINT)

    result = ppssp.solve(hard_but_small(), method="exact", solver=solver, progress=interrupt)
    assert (result.run.interrupted, result.status) == (True, "feasible")


@pytest.mark.parametrize("solver", ["scip", "gurobi"])
def test_a_missing_package_is_named_with_its_extra(solver, depot, monkeypatch):
    monkeypatch.setattr(installed, "import_fault", lambda module: "is not installed")
    with pytest.raises(ppssp.InputError, match=rf"needs \w+, which is not installed.*ppssp\[{solver}\]"):
        ppssp.solve(ppssp.Problem(**depot), method="exact", solver=solver)


@pytest.mark.parametrize("solver", solvers("gurobi"))
def test_a_model_too_large_for_the_bundled_licence(solver):
    problem = ppssp.generate("multitask", seed=1, projects=10)
    with pytest.raises(ppssp.InputError, match="too large for the licence that comes with gurobipy"):
        ppssp.solve(problem, method="exact", solver=solver)
