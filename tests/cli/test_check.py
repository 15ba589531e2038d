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
