import numpy as np
import pyomo.environ as pyo
import pytest

import ppssp
from ppssp.models.compiled import Compiled
from ppssp.models.size import estimated_nonzeros
from ppssp.models.solvers import highs
from ppssp.models.solvers.outcome import Listener, Request
from ppssp.models.tight import Tight, materials
from ppssp.presolve.network import Network
from tests.locations import EXAMPLES, shared_file


def lp_bound(problem):
    return highs.solve(Compiled(Tight(Network(problem)), relaxed=True).matrix, Request(60)).bound


def test_user_adds_a_constraint_solves_and_reads_the_plan(depot):
    problem = ppssp.Problem(**depot)
    model = ppssp.build_model(problem)
    with pytest.raises(ppssp.InputError, match="solve it first"):
        ppssp.plan_from_model(model)
    model.kiosk_wanted = pyo.Constraint(expr=model.selected["Kiosk"] == 1)
    model.kiosk_late = pyo.Constraint(expr=model.start["Kiosk", "fit"] >= 2)
    pyo.SolverFactory("appsi_highs").solve(model)
    plan = ppssp.plan_from_model(model)
    assert set(plan.projects) == {"Road", "Kiosk"}
    assert plan.projects["Kiosk"] == {"fit": 2}
    assert ppssp.check(problem, plan).value == pyo.value(model.objective) == 9


def test_three_projects_that_exclude_each_other_through_their_needs_share_one_row():
    names = ["A", "B", "C"]
    projects = [{"name": name, "duration": 1, "benefit": 1} for name in names] + [{"name": "base", "duration": 1}]
    problem = ppssp.Problem(
        horizon=1, projects=projects, requires=[["A", "base"]], exclusive=[["base", "B"], ["B", "C"], ["A", "C"]]
    )
    assert lp_bound(problem) == pytest.approx(1)


def chain_and_floaters():
    """A chain of four that spans more than the shelf life, and two free tasks, with room to slide."""
    chain = [{"name": f"c{k}", "duration": 3, "after": [f"c{k - 1}"] * (k > 0), "uses": {"resin": 4}} for k in range(4)]
    free = [{"name": f"f{k}", "duration": 1, "uses": {"resin": 2}} for k in range(2)]
    return ppssp.Problem(
        horizon=24,
        materials=[{"name": "resin", "order_cost": 20, "unit_cost": 1, "holding_cost": 2, "shelf_life": 5}],
        projects=[{"name": "P", "required": True, "tasks": chain + free}],
    )


def test_lp_bound_with_materials_is_the_optimum_here():
    # Holding 4 units for 3 periods costs more than an order, so each link of the chain has its own: 4 * 20 + 20.
    assert lp_bound(chain_and_floaters()) == pytest.approx(-100)


def test_lp_bound_needs_both_the_economic_life_and_the_chains(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(materials, "longest_paths", lambda network: {})
        assert lp_bound(chain_and_floaters()) > -70
    monkeypatch.setattr(materials, "_CLEAR_SAVING", 1e9)
    assert lp_bound(chain_and_floaters()) > -99


def test_lp_bound_knows_that_a_crew_limits_who_shares_an_order():
    projects = [{"name": f"P{k}", "required": True, "duration": 2, "uses": {"crew": 1, "resin": 1}} for k in range(4)]
    problem = ppssp.Problem(
        horizon=16,
        resources=[{"name": "crew", "capacity": 1}],
        materials=[{"name": "resin", "order_cost": 10, "shelf_life": 2}],
        projects=projects,
    )
    assert lp_bound(problem) == pytest.approx(-40)


@pytest.mark.parametrize(("name", "bound"), [("perishable-10x6-T23-s1", -3728), ("discounted-10x5-T60-s1", 992.2019)])
def test_lp_bound_on_the_suite_is_pinned(name, bound):
    assert lp_bound(ppssp.read(shared_file(f"suite/{name}.json"))) == pytest.approx(bound, abs=1e-3)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_size_is_estimated_within_a_factor_of_four(path):
    network = Network(ppssp.read(path))
    assert 0.25 < estimated_nonzeros(network) / Compiled(Tight(network)).matrix.rows.nnz < 4


@pytest.mark.parametrize(
    ("starts", "accepted"), [({"Kiosk": {"fit": 1}}, True), ({"Depot": {"dig": 1, "build": 2}}, False)]
)
def test_highs_takes_a_valid_start_and_no_other(depot, starts, accepted):
    compiled, heard = Compiled(Tight(Network(ppssp.Problem(**depot)))), []
    start = np.nan_to_num(compiled.decisions(ppssp.Plan(projects=starts)))
    highs.solve(compiled.matrix, Request(10, start=start), Listener(on_start=heard.append), presolve="off")
    assert heard == [accepted]
