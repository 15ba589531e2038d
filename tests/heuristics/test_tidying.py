import pytest

import ppssp
from ppssp.heuristics.tidying import tidied
from ppssp.presolve.network import Network
from ppssp.presolve.resolution import resolution_of
from tests.tiny import PROTECTIONS, solve_keywords, tiny_problem, tiny_protection


def tidy(document, projects, orders=()):
    problem, plan = ppssp.Problem(**document), ppssp.Plan(projects=projects, orders=orders)
    network = Network(problem)
    return tidied(network, resolution_of(network), plan, ppssp.check(problem, plan).value)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_work_starts_as_soon_as_it_can(depot, solver):
    result = ppssp.solve(ppssp.Problem(**depot | {"horizon": 30}), method="exact", solver=solver)
    busy = [
        t
        for task in result.records(ppssp.Problem(**depot | {"horizon": 30}))
        for t in range(task["start"], task["end"])
    ]
    assert sorted(busy) == list(range(6))


def test_a_task_waits_for_its_money_and_for_its_best_period():
    projects = [
        {"name": "A", "duration": 1, "benefit": 5, "uses": {"cash": 2}},
        {"name": "B", "duration": 1, "benefit_by_start": [0, 0, 4, 1, 4, 4]},
    ]
    document = {"horizon": 6, "budgets": [{"name": "cash", "limit": [1, 0, 0, 1, 0, 0]}], "projects": projects}
    assert tidy(document, {"A": {"work": 5}, "B": {"work": 5}}).projects == {"A": {"work": 3}, "B": {"work": 2}}


def test_orders_move_with_their_tasks(hull, hull_plan):
    late = {"Hull": {task: start + 20 for task, start in hull_plan["projects"]["Hull"].items()}}
    orders = [order | {"time": order["time"] + 20} for order in hull_plan["orders"]]
    plan = tidy(hull | {"horizon": 30}, late, orders)
    assert (plan.projects, [order.time for order in plan.orders]) == (hull_plan["projects"], [0, 1])


def test_a_project_that_adds_nothing_is_left_out_unless_it_is_needed():
    projects = [{"name": name, "duration": 1, "benefit": benefit} for name, benefit in {"A": 5, "B": 0, "C": 0}.items()]
    document = {"horizon": 1, "projects": projects, "requires": [["A", "B"]]}
    assert list(tidy(document, {name: {"work": 0} for name in "ABC"}).projects) == ["A", "B"]


def test_no_task_of_a_returned_plan_could_start_a_period_sooner_for_free(seeded):
    problem = ppssp.Problem(**tiny_problem(seeded))
    result = ppssp.solve(problem, method="exact", **solve_keywords(tiny_protection(seeded, PROTECTIONS[seeded % 6])))
    projects = result.plan.projects if result.plan else {}
    for name, starts in projects.items():
        for task, start in starts.items():
            sooner = result.plan.model_copy(update={"projects": projects | {name: starts | {task: start - 1}}})
            verdict = ppssp.check(problem, sooner)
            assert not verdict.ok or verdict.value < result.objective
