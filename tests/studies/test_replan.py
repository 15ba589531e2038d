import json
from datetime import date

import pytest

import ppssp
from ppssp.cli import main
from tests.ruled import ruled_problem
from tests.studies.replanned import best_replanning, changes_charged, disturbed
from tests.tiny import PROTECTIONS, tiny_problem, tiny_protection


@pytest.mark.parametrize("materials", [False, True])
def test_agrees_with_enumeration(seeded, materials, outside_checker):
    robust = tiny_protection(seeded, PROTECTIONS[seeded // 2 % len(PROTECTIONS)] if seeded % 2 else "none")
    drawn = (ruled_problem if seeded % 3 else tiny_problem)(70_000 + seeded, materials)
    document, old = disturbed(drawn, robust, seeded)
    now, cost = [1, 2, 2, 3, 1, 0, 2, document["horizon"], 1, 3, 2][seeded % 11], [0, 0.7, 0, 3, 40][seeded % 5]
    best = best_replanning(outside_checker, document, old, now, cost)
    for method, more in {"auto": {}, "exact": {}, "search": {"iterations": 500, "threads": 1}}.items():
        found = ppssp.replan(ppssp.Problem(**document), ppssp.Plan(**old), now, change_cost=cost, method=method, **more)
        assert [note for note in found.notes if "refutes" in note or "checker" in note or "MILP" in note] == []
        assert method == "search" or found.status == ("infeasible" if best is None else "optimal")
        assert found.status != "infeasible" or best is None
        if found.plan is None:
            continue
        new = found.to_dict()
        assert outside_checker(document, new) == (pytest.approx(found.objective, abs=1e-9), [])
        assert history_of(new, now) == history_of(old, now)
        assert found.change_cost == cost * changes_charged(old, new, now)
        assert found.net_objective - 1e-7 <= best <= found.net_bound + 1e-7
        assert found.status != "optimal" or found.net_objective == pytest.approx(best, rel=1e-6, abs=1e-7)


def history_of(plan, now):
    starts = {(p, t, s) for p, each in plan["projects"].items() for t, s in each.items() if s < now}
    orders = [(each["material"], each["time"], each["quantity"]) for each in plan["orders"] if each["time"] < now]
    return {(p, t, s, plan.get("modes", {}).get(p, {}).get(t)) for p, t, s in starts}, orders


def test_the_checker_treats_now_as_the_outside_one_does(seeded, outside_checker):
    document, old = disturbed(ruled_problem(seeded), tiny_protection(seeded, "none"), seeded)
    old["projects"] = {name: {task: s // 2 for task, s in each.items()} for name, each in old["projects"].items()}
    for now in range(document["horizon"] + 2):
        plan = old | {"now": now}
        assert ppssp.check(ppssp.Problem(**document), ppssp.Plan(**plan)).ok == (not outside_checker(document, plan)[1])


@pytest.fixture
def overrun(depot):
    """The road took two periods, and digging began at 1 all the same."""
    depot["projects"][0]["tasks"][0]["duration"] = 2
    return depot | {"horizon": 6}


def test_an_overrun_is_history(overrun, depot_plan):
    problem, old = ppssp.Problem(**overrun), ppssp.Plan(**depot_plan)
    found = ppssp.replan(problem, old, 2, change_cost=1)
    assert not ppssp.check(problem, old).ok
    assert (found.status, found.objective, found.change_cost, found.plan.now) == ("optimal", 19, 0, 2)
    assert [(each.kind, each.project, each.new_start) for each in found.changes] == [("added", "Kiosk", 4)]
    assert "is not used" in ppssp.solve(problem, start=found.plan).notes[0]
    assert ppssp.stress(problem, found.plan, scenarios=2).nominal == 19


@pytest.mark.parametrize("cost", [0, 2])
def test_a_cut_moves_what_has_not_started(depot, depot_plan, cost):
    depot |= {"horizon": 5, "resources": [{"name": "crew", "capacity": [0, 1, 0, 1, 1]}]}
    found = ppssp.replan(ppssp.Problem(**depot), ppssp.Plan(**depot_plan), 2, change_cost=cost)
    assert (found.objective, found.change_cost, [each.kind for each in found.changes]) == (16, cost, ["moved"])
    assert (found.bound, found.net_bound) == (None if cost else 16, 16 - cost)


def test_a_plan_that_is_still_best_stays(depot, depot_plan):
    depot_plan["projects"]["Depot"]["build"] = 3
    found = ppssp.replan(ppssp.Problem(**depot | {"horizon": 5}), ppssp.Plan(**depot_plan), 1)
    assert (found.status, found.changes) == ("optimal", ())


def test_leftover_stock_serves_a_task_in_part(hull, hull_plan):
    hull_plan["orders"][0]["quantity"] = 4
    found = ppssp.replan(ppssp.Problem(**hull), ppssp.Plan(**hull_plan), 1)
    assert (found.status, [(each.time, each.quantity) for each in found.plan.orders]) == ("optimal", [(0, 4), (1, 2)])


def test_a_huge_wasted_order_does_not_pass_for_infeasibility(hull, hull_plan):
    hull_plan["orders"][0]["quantity"] = 1e6
    found = ppssp.replan(ppssp.Problem(**hull), ppssp.Plan(**hull_plan), 1)
    assert (found.status, found.notes, len(found.plan.orders)) == ("optimal", (), 2)


def test_a_conflict_speaks_of_what_has_happened(overrun, depot_plan, hull, hull_plan):
    found = ppssp.replan(ppssp.Problem(**overrun | {"horizon": 3}), ppssp.Plan(**depot_plan), 2)
    assert [each.text for each in found.conflict][:2] == ["Depot has started", "Depot/dig started at time 1"]
    found = ppssp.replan(ppssp.Problem(**hull), ppssp.Plan(projects=hull_plan["projects"]), 1)
    assert (found.status, "no fresh resin" in found.conflict[0].text) == ("infeasible", True)


def test_explain_keeps_the_history_of_a_replanned_plan(overrun, depot_plan):
    found = ppssp.explain(ppssp.Problem(**overrun), ppssp.Plan(**depot_plan, now=2), "Kiosk")
    assert (found.cost, found.forced.plan.projects["Depot"]["dig"]) == (-3, 1)


@pytest.mark.parametrize("now", [2, "2", "2029", "2029-07-01", date(2029, 12, 31)])
def test_now_may_be_a_label_or_a_date(depot, depot_plan, now):
    problem = ppssp.Problem(**depot, calendar={"start": "2027-01-01", "period": "year"})
    assert ppssp.replan(problem, ppssp.Plan(**depot_plan), now).plan.now == 2


@pytest.mark.parametrize(
    ("projects", "flags", "message"),
    [
        (
            {"Raod": {"pave": 0}},
            [],
            "plan.json: the plan starts Raod/pave at 0, but the problem has no such project; did",
        ),
        ({"Road": {"pove": 0}}, [], "no such task; did you mean 'pave'"),
        ({}, ["--now", "5"], "now: should be a period's number from 0 to 4, not '5'"),
        ({}, ["--now", "2027-01-01"], "now: should be a period's number"),
        ({}, ["--formulation", "kumar"], "only the tight formulation"),
        ({}, ["--warm-start", "search"], "replan takes no warm start"),
    ],
)
def test_bad_input(depot, saved, capfd, projects, flags, message):
    assert (
        main(["replan", str(saved(depot)), str(saved({"projects": projects}, "plan.json")), "--now", "1", *flags]) == 2
    )
    assert message in capfd.readouterr().err


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_the_command_writes_a_plan_that_passes_check(overrun, depot_plan, saved, capfd, tmp_path, suffix):
    depot_plan["projects"]["Gone"] = {"work": 3}
    problem, old, new = str(saved(overrun)), str(saved(depot_plan, "plan.json")), str(tmp_path / f"new.{suffix}")
    assert main(["replan", problem, old, "--now", "2", "--change-cost", "5", "--out", new]) == 0
    assert "The changes cost 5, which leaves 14" in capfd.readouterr().out
    assert main(["check", problem, new]) == 0
    capfd.readouterr()
    assert main(["replan", problem, new, "--now", "3", "--json"]) == 0
    found = json.loads(capfd.readouterr().out)
    assert (found["now"], found["objective"], found["changes"]) == (3, 19, [])
