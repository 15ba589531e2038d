"""Changed models against brute force: through `solve`, through plain HiGHS, and with each worker alone."""

import math
import pickle
import random

import pyomo.environ as pyo
import pytest

import ppssp
from ppssp.instances.features import Feature
from tests.changes import KINDS, random_change
from tests.enumeration import NOMINAL, optimum
from tests.locations import solvers
from tests.orders import best_over_orders, tiny_ordered
from tests.ruled import ruled_problem
from tests.solo import FAULTS, WORKERS, bound_of
from tests.solving.workers.test_alone import case
from tests.tiny import PROTECTIONS, solve_keywords, tiny_problem, tiny_protection
from tests.units import in_other_units, near_the_limit

pytestmark = pytest.mark.filterwarnings("ignore:the plan breaks")

NARROWING = ("row", "row", "carbon", "fixed", "periods", "balance")


def built(document, robust, change, formulation="tight"):
    return change.apply(ppssp.build_model(ppssp.Problem(**document), formulation, **solve_keywords(robust)))


def drawn(seed, kind):
    """Half of the problems have no plan even without a change, unless some are passed over."""
    for attempt in range(20):
        number = 70_000 + 20 * seed + attempt
        make = ruled_problem if kind == "carbon" or number % 2 else tiny_problem
        document = make(number, materials=kind == "orders" or number % 5 == 0)
        robust = tiny_protection(number, random.Random(number).choice([*PROTECTIONS, "none", "none"]))
        if seed % 10 == 0 or optimum(document, robust):
            break
    return document, robust, random_change(document, robust, number, kind)


def assert_solved(result, model, best, scale=1):
    assert not [note for note in result.notes if any(fault in note for fault in FAULTS)]
    if best is None:
        assert (result.status, result.plan) == ("infeasible", None)
        return
    near = pytest.approx(best, abs=1e-6 * scale)
    assert (result.status, result.objective, result.bound) == ("optimal", near, near)
    assert pyo.value(next(model.component_data_objects(pyo.Objective, active=True))) == near


def assert_rows_hold(model):
    for row in model.component_data_objects(pyo.Constraint, active=True):
        assert min(row.lslack(), row.uslack()) > -1e-6, row.name


@pytest.mark.parametrize("kind", KINDS)
def test_solve_and_plain_highs_agree_with_enumeration(seeded, kind):
    document, robust, change = drawn(seeded, kind)
    best, model = change.optimum(robust), built(document, robust, change)
    copy = pickle.loads(pickle.dumps(model)) if seeded % 2 else model.clone()
    solved = model if seeded % 4 > 1 else copy
    found = pyo.SolverFactory("appsi_highs").solve(other := copy if solved is model else model, load_solutions=False)
    if best is None:
        assert found.solver.termination_condition == pyo.TerminationCondition.infeasible
    else:
        other.solutions.load_from(found)
        assert found.problem.upper_bound == pytest.approx(best, rel=1e-4, abs=1e-5)
    result = ppssp.solve(solved, gap=0, threads=1 + seeded % 2)
    assert_solved(result, solved, best)
    if best is not None:
        assert_rows_hold(solved)
        verdict = ppssp.check(ppssp.Problem(**change.document), result)
        assert verdict.broken == ()
        assert ppssp.plan_from_model(solved).projects == result.plan.projects
        assert kind == "orders" or pyo.value(solved.plan_value) == pytest.approx(verdict.value, abs=1e-6)


@pytest.mark.parametrize("solver", solvers())
def test_each_solver_alone(seeded, solver):
    document, robust, change = drawn(1_000 + seeded, KINDS[seeded % len(KINDS)])
    model = built(document, robust, change)
    assert_solved(ppssp.solve(model, gap=0, method="exact", solver=solver), model, change.optimum(robust))


def test_each_worker_alone_keeps_the_rows_and_a_valid_bound(seeded):
    document, robust = case(seeded)
    change = random_change(document, robust, seeded, random.Random(seeded).choice(NARROWING))
    best = change.optimum(robust)
    best, model = -math.inf if best is None else best, built(document, robust, change)
    listed = ppssp.workers(ppssp.Problem(**document), only=list(WORKERS), **solve_keywords(robust))
    for name in (each.name for each in listed if each.applies and each.name not in ("milp", "lns")):
        worker = WORKERS[name]
        assert Feature.SIDE_ROWS in worker.handles | worker.relaxes
        counted = {"iterations": 1_000 if worker.makes_moves else 600_000} if worker.repeatable else {"time_limit": 0.1}
        result = ppssp.solve(model, only=[name], gap=0, threads=1, **counted)
        assert not [note for note in result.notes if any(fault in note for fault in FAULTS)], name
        assert bound_of(result) >= best - 1e-7, name
        if result.plan:
            assert result.objective <= best + 1e-7, name
            assert_rows_hold(model)


def test_units_change_no_answer(seeded):
    """The problem's units are awkward, and so are those of the row."""
    document, robust, _ = drawn(2_000 + seeded, "row")
    change = random_change(document, robust, seeded, "row", atoms=("selected", "mode", "start", "end", "has_ended"))
    best, unit = change.optimum(robust), 10.0 ** random.Random(seeded).choice([-9, -4, 7, 12])
    document, money = in_other_units(document, seeded)
    change.rows = [
        (least and least * unit, lambda m, total=total: unit * total(m), most and most * unit)
        for least, total, most in change.rows
    ]
    model = built(document, robust, change)
    method = ("auto", "exact")[seeded % 2]
    assert_solved(ppssp.solve(model, gap=0, method=method), model, best and best * money, money)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_users_limit_of_billions_holds_to_the_unit(seeded, method):
    document, _ = near_the_limit(seeded)
    best, kind = optimum(document, NOMINAL), "budgets" if "budgets" in document else "resources"
    (supply,) = document[kind]
    model = ppssp.build_model(ppssp.Problem(**document))
    model.component("budget" if kind == "budgets" else "capacity").deactivate()
    uses = [model.use["capex", t] for t in range(document["horizon"])]
    model.mine = pyo.ConstraintList()
    for total in [sum(uses)] if kind == "budgets" else uses:
        model.mine.add(total <= supply.get("limit", supply.get("capacity")))
    result = ppssp.solve(model, gap=0, method=method)
    assert (result.status, result.objective) == (("optimal", best["objective"]) if best else ("infeasible", None))
    assert not best or ppssp.check(ppssp.Problem(**document), result).ok


def paper_problem(name, seed):
    rng = random.Random(f"{name} {seed}")
    if name == "shadrokh":
        tasks = [{"name": f"t{k}", "duration": rng.randint(1, 2), "uses": {"resin": k + 1}} for k in range(3)]
        tasks[2]["after"] = ["t0"]
        material = {"name": "resin", "order_cost": 6, "unit_cost": 1, "holding_cost": 1, "shelf_life": 2}
        return {"horizon": 5, "materials": [material], "projects": [{"name": "P", "required": True, "tasks": tasks}]}

    def task(k):
        uses = {f"r{k}": 1} if name == "martinez" else {"r0": rng.randint(1, 2), "r1": 1}
        return {"name": f"t{k}", "duration": rng.randint(1, 2), "uses": uses, "after": ["t0"] * k}

    count, size = (4, 1) if name == "kumar" else (3, 2)
    projects = [
        {"name": f"P{k}", "benefit": rng.randint(3, 9), "tasks": list(map(task, range(size)))} for k in range(count)
    ]
    resources = [{"name": f"r{k}", "capacity": 1 if name == "martinez" else 2} for k in range(2)]
    rate = 0 if name == "naderi" else 0.1
    return {"horizon": 5, "discount_rate": rate, "resources": resources, "projects": projects, "materials": []}


@pytest.mark.parametrize("formulation", ["kumar", "naderi", "martinez", "shadrokh", "emami"])
def test_the_papers_formulations_offer_the_same_expressions(seeded, formulation):
    document = paper_problem(formulation, seeded)
    kind = ("row", "objective", "orders" if formulation == "shadrokh" else "variable")[seeded % 3]
    # The martinez model has continuous times, so only whole limits on them mean the same as in a plan.
    atoms = ("selected",) if formulation == "martinez" else None
    change = random_change(document, NOMINAL, seeded, kind, atoms)
    if formulation == "martinez":
        change.rows += [(None, lambda m: m.end["P0", "t1"] - m.start["P1", "t0"], seeded % 4)]
    model = pickle.loads(pickle.dumps(built(document, NOMINAL, change, formulation)))
    best = change.optimum(NOMINAL)
    assert_solved(ppssp.solve(model, gap=0), model, best)
    if best is not None:
        assert_rows_hold(model)


def test_the_path_model_takes_rows_too(seeded):
    document, robust = tiny_ordered(70_000 + seeded)
    names = [each["name"] for each in document["projects"]]
    model = pickle.loads(pickle.dumps(ppssp.build_model(ppssp.Problem(**document), **solve_keywords(robust))))
    model.fewer = pyo.Constraint(expr=sum(model.selected.values()) <= len(names) - 1)
    quota = {"name": "fewer", "projects": names, "max": len(names) - 1}
    best = best_over_orders(document | {"quotas": [*document.get("quotas", ()), quota]}, robust)
    result = ppssp.solve(model, gap=0)
    assert_solved(result, model, None if best == -math.inf else best)
    for project, task in model.tasks if result.plan else ():
        assert pyo.value(model.start[project, task]) == result.plan.projects.get(project, {}).get(task, 0)
