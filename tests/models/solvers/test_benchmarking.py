"""The solver's own options and log, the record of its work, and the LP's duals."""

import json

import pytest

import ppssp
from ppssp.cli import main
from tests.locations import solvers

NODE_LIMITS = {"highs": "mip_max_nodes", "cbc": "maximumNodes", "scip": "limits/nodes", "gurobi": "NodeLimit"}
SIGNATURES = {"highs": "Solving report", "cbc": "Cbc0", "scip": "SCIP Status", "gurobi": "Explored"}


@pytest.mark.slow
@pytest.mark.parametrize("solver", solvers())
def test_options_the_log_and_the_record(solver, tmp_path):
    problem, options = ppssp.generate("interdependent", seed=1, projects=30, horizon=20), {NODE_LIMITS[solver]: 4}
    result = ppssp.solve(problem, method="exact", solver=solver, solver_options=options, solver_log=tmp_path / "log")
    run = result.run
    assert (result.status, run.solver_options) == ("feasible", options)
    assert 0 < run.nodes <= 12
    assert run.model_size.nonzeros > run.model_size.columns == run.model_size.integers > run.model_size.rows
    assert solver == "cbc" or result.bound <= run.root_bound + 1e-6 <= ppssp.lp_bound(problem) + 1e-5
    assert SIGNATURES[solver] in (tmp_path / "log").read_text()


@pytest.mark.parametrize("solver", solvers())
@pytest.mark.parametrize(
    ("name", "value", "words"), [("nonsense", 1, "has no option"), (None, "many", "not take 'many'")]
)
def test_a_wrong_option_is_refused_before_any_work(depot, solver, name, value, words):
    with pytest.raises(ppssp.InputError, match=words):
        ppssp.solve(ppssp.Problem(**depot), solver=solver, solver_options={name or NODE_LIMITS[solver]: value})


def test_an_option_that_would_falsify_the_bound_is_refused(depot):
    with pytest.raises(ppssp.InputError, match="bound would no longer hold"):
        ppssp.solve(ppssp.Problem(**depot), solver_options={"objective_bound": 99})


def test_the_flags(depot, saved, capfd):
    command = ["solve", str(saved(depot)), "--method", "exact", "--json", "--solver-log", "-"]
    assert main([*command, "--solver-option", "presolve=off", "--solver-option", "mip_max_nodes=9"]) == 0
    out, err = capfd.readouterr()
    run = json.loads(out)["run"]
    assert (run["solver_options"], run["nodes"], run["root_bound"]) == ({"presolve": "off", "mip_max_nodes": 9}, 0, 16)
    assert "Solving report" in err


def knapsack(unit=1.0, **supplies):
    uses = {"A": (2, 10), "B": (4, 12), "C": (4, 4)}
    projects = [{"name": n, "duration": 1, "benefit": b, "uses": {"x": u * unit}} for n, (u, b) in uses.items()]
    return ppssp.Problem(horizon=2, projects=projects, **supplies)


@pytest.mark.parametrize("unit", [1, 1e-7, 3.3e9])
def test_a_budgets_dual_is_the_value_of_its_marginal_project(unit):
    found = ppssp.lp_bound(knapsack(unit, budgets=[{"name": "x", "limit": [3 * unit, 2 * unit]}]), duals=True)
    assert found.bound == pytest.approx(19)
    assert found.duals == {"x": pytest.approx([3 / unit, 3 / unit])}


@pytest.mark.parametrize("formulation", ["tight", "kumar"])
def test_a_resources_duals_are_the_slopes_of_the_bound(formulation):
    def problem(*capacity):
        return knapsack(resources=[{"name": "x", "capacity": capacity}]).model_copy(update={"discount_rate": 0.5})

    found = ppssp.lp_bound(problem(5, 4), formulation, duals=True)
    raised = [ppssp.lp_bound(problem(*each), formulation) for each in ((5.01, 4), (5, 4.01))]
    assert found.duals["x"] == pytest.approx([(each - found.bound) / 0.01 for each in raised])
    assert list(found.to_frame()["period"]) == [0, 1]


def test_the_command_lists_the_duals(saved, capfd, tmp_path):
    ppssp.write(knapsack(budgets=[{"name": "x", "limit": 5}]), tmp_path / "p.json")
    assert main(["bound", str(tmp_path / "p.json"), "--duals", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["duals"] == {"x": [3, 3]}
    assert main(["bound", str(tmp_path / "p.json"), "--duals"]) == 0
    assert "Dual" in capfd.readouterr().out
