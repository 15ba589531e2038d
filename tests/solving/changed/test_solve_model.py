"""What a user meets around `solve(model)` and `load_plan`."""

import json

import numpy as np
import pyomo.environ as pyo
import pytest

import ppssp
from ppssp.cli import main
from ppssp.formats import read_result
from ppssp.models.changed.reading import read_model
from ppssp.models.changed.side_rows import SideRows
from ppssp.models.compiled import Compiled, UsersMatrix
from ppssp.models.solvers import SOLVERS
from ppssp.models.solvers.outcome import Listener, Request
from tests.locations import solvers
from tests.patience import with_enough_time
from tests.solving.changed.test_against_enumeration import assert_rows_hold, paper_problem


@pytest.fixture
def problem(depot):
    return ppssp.Problem(**depot)


@pytest.fixture
def model(problem):
    return ppssp.build_model(problem)


def test_a_carbon_cap_can_make_a_dominated_mode_pay():
    modes = [{"name": "diesel", "duration": 1}, {"name": "electric", "duration": 2}]
    model = ppssp.build_model(ppssp.Problem(horizon=2, projects=[{"name": "A", "benefit": 10, "modes": modes}]))
    model.carbon = pyo.Constraint(expr=5 * model.mode["A", "work", "diesel"] <= 1)
    result = ppssp.solve(model)
    assert (result.status, result.objective, result.plan.modes) == ("optimal", 10, {"A": {"work": "electric"}})


def test_a_plan_that_breaks_a_rule_that_is_switched_off_says_so(problem, model, tmp_path):
    model.capacity.deactivate()
    result = ppssp.solve(model)
    assert (result.status, result.objective) == ("optimal", 19)
    assert "as the rows switched off in the model allow: crew is over capacity" in result.notes[0]
    assert not ppssp.check(problem, result).ok
    with pytest.warns(ppssp.InputWarning, match="rows switched off"):
        ppssp.plan_from_model(model)
    ppssp.write_report(problem, result, tmp_path / "report.html")
    assert "a model with 4 rows switched off" in (tmp_path / "report.html").read_text()


def test_files_and_reports_give_the_plans_value_under_another_objective(depot, problem, model, saved, tmp_path):
    model.worth = pyo.Constraint(expr=model.plan_value >= 9)
    model.objective.set_value(sum(model.end.values()))
    model.objective.sense = pyo.minimize
    result = ppssp.solve(model)
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 4, 4, 0)
    assert result.run.history[-1].objective == 4
    for name in ("plan.json", "plan.xlsx", "plan.csv"):
        ppssp.write(result, tmp_path / name, problem)
        assert main(["check", str(saved(depot)), str(tmp_path / name)]) == 0
    written = json.loads((tmp_path / "plan.json").read_text())
    assert (written["status"], written["objective"], written["bound"]) == ("feasible", 9, None)
    assert read_result(tmp_path / "plan.json").changed_model == result.changed_model
    assert (result.changed_model.sense, result.changed_model.objective) == ("minimise", 4)
    assert "Schedule" in ppssp.figures(problem, result)
    ppssp.write_report(problem, result, tmp_path / "report.html")
    assert "in which it reaches 4 (proven best)" in (tmp_path / "report.html").read_text()


def test_adding_to_the_objective_leaves_the_plans_value_alone(model):
    model.objective.expr += 100 * model.selected["Kiosk"]
    assert ppssp.solve(model).objective == 109
    assert pyo.value(model.plan_value) == 9


def test_a_model_can_be_changed_and_solved_again(model):
    model.most = pyo.Param(initialize=1, mutable=True)
    model.block = pyo.Block()
    model.block.few = pyo.Constraint(expr=sum(model.selected.values()) <= model.most)
    first = ppssp.solve(model)
    model.most = 2
    assert (first.objective, ppssp.solve(model, start=first).objective) == (6, 16)
    model.budget["cash", 4].set_value(model.budget["cash", 4].body <= 5)
    assert ppssp.solve(model).objective == 9
    del model.budget, model.capacity, model.block
    assert ppssp.solve(model).objective == 19


def test_rows_that_no_plan_keeps_are_named(model):
    model.all = pyo.Constraint(expr=sum(model.selected.values()) == 3)
    result = ppssp.solve(model)
    assert (result.status, result.notes) == (
        "infeasible",
        ("no plan keeps both the problem's rules and the added rows (all)",),
    )


def add(name, make):
    return lambda m: m.add_component(name, make(m))


def unbounded(m):
    m.free = pyo.Var()
    m.objective.expr += m.free


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            add("both", lambda m: pyo.Constraint(expr=m.selected["Road"] * m.selected["Kiosk"] <= 0)),
            "the row both: it is not linear",
        ),
        (lambda m: m.objective.set_value(m.plan_value**2), "the objective: it is not linear"),
        (add("second", lambda m: pyo.Objective(expr=m.plan_value)), "all but one of objective and second"),
        (lambda m: m.objective.deactivate(), "this one has none"),
        (add("one", lambda m: pyo.SOSConstraint(var=m.selected, sos=1)), "one: .* no SOSConstraint"),
        (lambda m: m.starts_once.deactivate(), r"starts_once\[Road,pave\]: it says what our variables mean"),
        (pyo.TransformationFactory("core.relax_integer_vars").apply_to, "no longer whole"),
        (unbounded, "the objective: it has no limit"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(model, change, words):
    change(model)
    with pytest.raises(ppssp.InputError, match=words):
        ppssp.solve(model)


@pytest.mark.parametrize("keywords", [{"gamma_use": 1}, {"formulation": "kumar"}, {"forbid": ["Road"]}])
def test_a_keyword_that_would_change_the_model_is_refused(model, keywords):
    with pytest.raises(ppssp.InputError, match="model"):
        ppssp.solve(model, **keywords)


def test_only_our_models_are_taken():
    with pytest.raises(ppssp.InputError, match="did not come from build_model"):
        ppssp.solve(pyo.ConcreteModel())


def test_the_search_alone_meets_side_rows_without_any_milp():
    problem = ppssp.generate("interdependent", projects=40, seed=3)
    plain, names = ppssp.solve(problem, method="search", iterations=20_000), [each.name for each in problem.projects]
    model, group = ppssp.build_model(problem), list(plain.plan.projects)[:12]
    model.cap = pyo.Constraint(expr=sum(model.selected[name] for name in group) <= 4)
    model.late = pyo.Constraint(expr=sum(model.has_started[name, "work", 0] for name in names) <= 1)
    result = ppssp.solve(model, method="search", iterations=200_000)
    assert_rows_hold(model)
    assert {each.source for each in result.run.history if each.objective} <= {"greedy", "annealing", "lagrangian"}
    assert 0.85 * result.bound < result.objective <= result.bound < plain.bound


def test_a_limit_on_what_runs_in_each_period_becomes_a_resource_and_a_balance_becomes_side_rows():
    problem = ppssp.generate("multitask", projects=6, seed=1)
    model, periods = ppssp.build_model(problem), range(problem.horizon)

    def running(t):
        return sum(model.has_started[(*task, t)] - model.has_ended[(*task, t)] for task in model.tasks)

    model.few = pyo.Constraint(periods, rule=lambda _, t: running(t) <= 2)
    model.left = pyo.Var(range(3), domain=pyo.NonNegativeReals)
    model.flow = pyo.Constraint(range(3), rule=lambda m, t: m.left[t] == (m.left[t - 1] if t else 4) - running(t))
    rows = SideRows(read_model(model), most_entries=10**6)
    restated = rows.with_resources(problem)
    assert rows.are_all
    # The row of a period in which some task runs wherever it starts does not show that task, and stays a side row.
    assert 3 <= len(rows.families) < problem.horizon / 2
    assert {
        task.uses[restated.resources[len(problem.resources)].name] for p in restated.projects for task in p.tasks
    } == {1}
    assert not SideRows(read_model(model), most_entries=10).are_all


def test_a_start_is_repaired_against_a_row_with_a_binary_of_its_own():
    problem = ppssp.generate("interdependent", projects=40, seed=3)
    plain, model = ppssp.solve(problem, method="search", iterations=20_000), ppssp.build_model(problem)
    model.many = pyo.Var(domain=pyo.Binary)
    model.counts = pyo.Constraint(expr=sum(model.selected.values()) <= len(plain.plan.projects) - 3 + 99 * model.many)
    model.other = pyo.Var(domain=pyo.Binary)
    model.never = pyo.Constraint([0, 1], rule=lambda m, k: m.many <= (m.other if k else 1 - m.other))
    result = ppssp.solve(model, method="search", iterations=20_000)
    assert_rows_hold(model)
    assert result.objective > 0.8 * plain.objective
    assert "repair" in {each.source for each in result.run.history}


def test_the_neighbourhood_search_repairs_a_plan_that_cannot_drop_a_project():
    problem = ppssp.generate("perishable", tasks=8, materials=2, seed=1)
    plain, model = ppssp.solve(problem), ppssp.build_model(problem)
    key = max(model.tasks, key=lambda key: len(model.start[key].expr.args))
    model.shift = pyo.Var(domain=pyo.Integers, bounds=(0, None))
    model.whole = pyo.Constraint(expr=2 * model.shift >= 1 + 1e-3 * next(iter(model.order.values())))
    start, later = plain.plan.projects[key[0]][key[1]], (*key, plain.plan.projects[key[0]][key[1]]) in model.started_by
    model.moved = pyo.Constraint(expr=(model.start[key] - start) * (1 if later else -1) == model.shift)
    result = with_enough_time(
        lambda seconds: ppssp.solve(model, only=["greedy", "a-star", "lns"], time_limit=seconds), 4
    )
    assert result.plan.projects[key[0]][key[1]] != start
    assert result.objective <= plain.objective


def loaded_case(name):
    if name == "tight":
        return ppssp.generate("mixed", projects=4, features=["all"], seed=2), {"gamma_use": 1, "gamma_benefit": 1.5}
    if name == "path":
        problem = ppssp.with_deviations(ppssp.generate("multitask", projects=3, tasks=3, seed=2), duration=0.5)
        return problem, {"gamma_duration": 1, "duration_model": "path"}
    return ppssp.Problem(**paper_problem(name, 1)), {}


FORMULATIONS = ["tight", "path", "kumar", "naderi", "martinez", "shadrokh", "emami"]


@pytest.mark.parametrize("name", FORMULATIONS)
@pytest.mark.parametrize("solver", solvers(*(name for name, each in SOLVERS.items() if each.takes_start)))
def test_each_solver_accepts_a_loaded_plan_as_its_start(solver, name):
    problem, gammas = loaded_case(name)
    best = with_enough_time(
        lambda seconds: ppssp.solve(problem, time_limit=seconds, **gammas),
        5,
        lambda best: best.plan and best.plan.projects,
    )
    model = ppssp.build_model(problem, "tight" if name == "path" else name, **gammas)
    ppssp.load_plan(model, best)
    assert_rows_hold(model)
    assert best.plan.projects
    assert pyo.value(model.objective) == pytest.approx(best.objective)
    assert ppssp.plan_from_model(model).projects == best.plan.projects
    changed, accepted = read_model(model), []
    compiled = Compiled(model.formulation, users=UsersMatrix(changed.matrix, changed.kept, 1.0))
    start = compiled.columns_of(np.array([each.value for each in model.formulation.blocks.variables], np.float64))
    listener = Listener(on_start=accepted.append, should_stop=lambda: bool(accepted))
    pytest.importorskip(SOLVERS[solver].module).solve(compiled.matrix, Request(20, start=start), listener)
    assert accepted == [True]


@pytest.mark.parametrize("name", FORMULATIONS)
def test_pyomos_own_highs_takes_a_loaded_plan(name, tmp_path):
    problem, gammas = loaded_case(name)
    model = ppssp.build_model(problem, "tight" if name == "path" else name, **gammas)
    ppssp.load_plan(model, ppssp.solve(problem, method="search", iterations=500, **gammas))
    options = {"log_file": str(tmp_path / "log"), "mip_max_nodes": 1, "presolve": "off"}
    pyo.SolverFactory("appsi_highs").solve(model, warmstart=True, options=options, load_solutions=False)
    assert "integrality tolerances of 1e-06: feasible" in (tmp_path / "log").read_text()


def test_load_plan_with_a_users_variables_and_rows(model, depot_plan):
    plan = ppssp.Plan(**depot_plan)
    model.count = pyo.Var()
    model.counts = pyo.Constraint(expr=model.count == sum(model.selected.values()))
    ppssp.load_plan(model, plan)
    assert (model.count.value, pyo.value(model.end["Depot", "build"]), pyo.value(model.use["cash", 1])) == (2, 4, 5)
    model.no_road = pyo.Constraint(expr=model.selected["Road"] == 0)
    with pytest.warns(ppssp.InputWarning, match="it breaks no_road"):
        ppssp.load_plan(model, plan)
    model.square = pyo.Constraint(expr=model.count**2 <= 9)
    ppssp.load_plan(model, ppssp.Plan())
    assert pyo.value(model.plan_value) == 0
    with pytest.raises(ppssp.InputError, match="does not allow this plan: crew is over capacity"):
        ppssp.load_plan(model, ppssp.Plan(projects={"Road": {"pave": 0}, "Kiosk": {"fit": 0}}))


def test_the_named_expressions_behave_as_pyomos_own(model):
    assert (len(model.has_started), len(list(model.use["crew", :])), len(model.mode)) == (4 * 5, 5, 0)
    assert ("Road", "pave") in model.start
    assert model.has_ended["Road", "pave", -1].expr == 0
    assert model.has_ended[("Road", "pave"), 99].expr is not None
    with pytest.raises(KeyError):
        model.start["Road", "paving"]


@pytest.mark.parametrize(("name", "value"), [("too long", 1), ("required", 0)])
def test_fixing_a_project_overrules_neither_its_window_nor_its_requirement(name, value):
    projects = [
        {"name": "too long", "duration": 5, "benefit": 9},
        {"name": "required", "duration": 1, "required": True},
    ]
    model = ppssp.build_model(
        ppssp.Problem(horizon=3, projects=[*projects, {"name": "free", "duration": 1, "benefit": 1}])
    )
    model.selected[name].fix(value)
    found = pyo.SolverFactory("appsi_highs").solve(model, load_solutions=False)
    assert found.solver.termination_condition == pyo.TerminationCondition.infeasible
    assert ppssp.solve(model).status == "infeasible"
