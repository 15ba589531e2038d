import json

import pytest


@pytest.fixture
def check(cli, saved, depot):
    return lambda plan, *options: cli("check", saved(depot), saved(plan, "plan.json"), *options)


def test_valid_plan_exits_0_with_its_value(check, depot_plan):
    status, out, err = check(depot_plan | {"objective": 16})
    assert (status, err) == (0, "")
    assert "Value 16" in out


def test_every_broken_rule_is_listed(check):
    status, out, _ = check({"projects": {"Depot": {"dig": 0, "build": 0}}})
    assert status == 1
    assert all(words in out for words in ("breaks 3 rules", "dig ends at 1", "not selected", "over capacity"))


def test_misstated_objective_exits_1(check, depot_plan):
    status, out, _ = check(depot_plan | {"objective": 17}, "--json")
    verdict = json.loads(out)
    assert (status, verdict["ok"], verdict["value"]) == (1, False, 16)
    assert verdict["broken"] == ["the plan states the objective 17, but its value is 16"]


def test_flags_replace_the_protection_of_the_plan(check, depot_plan):
    plan = depot_plan | {"objective": 12, "robust": {"benefit": 1}}
    assert check(plan).status == 0
    assert check(plan, "--gamma-use", 1).status == 1
    status, out, _ = check(plan, "--gamma-benefit", 0, "--json")
    assert (status, json.loads(out)["value"]) == (0, 16)


def test_file_without_a_plan_exits_1(check):
    status, out, err = check({"status": "infeasible", "projects": {}})
    assert (status, out) == (1, "")
    assert "holds no plan" in err


def test_swapped_files_exit_2(cli, saved, depot, depot_plan):
    status, _, err = cli("check", saved(depot_plan, "plan.json"), saved(depot))
    assert status == 2
    assert "plan.json: this is a plan, but a problem is expected" in err


def test_report_sets_a_plan_made_by_hand_beside_the_best(check, tmp_path):
    plan = {"projects": {"Kiosk": {"fit": 0}}}
    status, out, _ = check(plan, "--report", tmp_path / "r.html", "--method", "exact")
    assert status == 0
    assert "The best plan is worth 16: 13 more" in out
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("worth 16, which is 13 more", "dropped", "It fits if started in period 2"))


def test_a_broken_plan_is_reported_with_dates_beside_a_saved_best(check, depot, depot_plan, saved, tmp_path):
    depot["calendar"] = {"start": "2027-01-01", "period": "year"}
    plan, best = {"projects": {"Kiosk": {"fit": 0}, "Road": {"pave": 1}}}, saved(depot_plan, "best.json")
    status, out, _ = check(plan, "--best", best, "--report", tmp_path / "r.html")
    assert status == 1
    assert "crew is over capacity in 2028" in out
    assert "Broken rule: crew is over capacity in 2028" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "at time 1" in json.loads(check(plan, "--json").out)["broken"][0]


def test_a_saved_best_must_keep_the_rules(check, depot_plan, saved):
    status, _, err = check(depot_plan, "--best", saved({"projects": {"Road": {"pave": 9}}}, "best.json"))
    assert status == 2
    assert "best.json: the plan breaks a rule" in err


def test_a_plan_made_by_hand_may_give_years_and_dates(cli, saved, depot):
    depot["calendar"] = {"start": "2027-01-01", "period": "year"}
    plan = saved("project,task,start\nRoad,pave,0\nDepot,dig,2028\nDepot,build,2029-03-01\n", "plan.csv")
    status, out, err = cli("check", saved(depot), plan)
    assert (status, err) == (0, "")
    assert "Value 16" in out
