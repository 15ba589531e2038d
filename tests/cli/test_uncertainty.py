"""The commands for scenarios, rankings and stress tests, on the shipped examples."""

import csv
import json

import pytest

from tests.locations import ROOT

CAPITAL = (ROOT / "examples/capital-plan.csv", "--capacity", "capex=3M")
FUTURES = ("--scenarios", ROOT / "examples/capital-scenarios.csv")


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", [("solve", "--risk", "5%"), ("rank",)])
def test_what_is_saved_passes_both_checkers(cli, tmp_path, command, outside_checker):
    assert cli("convert", CAPITAL[0], "problem.json", *CAPITAL[1:], *FUTURES).status == 0
    shown = cli(command[0], *CAPITAL, *FUTURES, *command[1:], "--risk-aversion", "0.5", "--out", "answer.json")
    assert (shown.status, "Recession" in shown.out) == (0, True)
    problem, answer = (json.loads((tmp_path / f"{name}.json").read_bytes()) for name in ("problem", "answer"))
    assert outside_checker(problem, answer) == (pytest.approx(answer["objective"]), [])
    checked = cli("check", "problem.json", "answer.json", "--json")
    assert (checked.status, json.loads(checked.out)["value"]) == (0, pytest.approx(answer["objective"]))


def test_convert_saves_the_scenarios_that_solve_draws(cli, depot, saved):
    drawing = "--scenarios", "20", "--distribution", "pert", "--correlation", "0.5", "--seed", "3"
    solved = cli("solve", saved(depot), *drawing, "--risk", "50%", "--out", "plan.json")
    assert (solved.status, "fresh" in solved.out) == (0, True)
    assert cli("convert", saved(depot), "drawn.json", *drawing).status == 0
    assert cli("check", "drawn.json", "plan.json").status == 0


def test_stress_compares_plans_and_tabulates_each_scenario(cli, depot, depot_plan, saved, tmp_path):
    plans = saved(depot_plan, "both.json"), saved({"projects": {"Road": {"pave": 0}}}, "road.json")
    flags = "--scenarios", "50", "--overrun-cost", "cash=2", "--table", "each.csv", "--json"
    (pair,) = json.loads(cli("stress", saved(depot), *plans, *flags).out)["pairs"]
    rows = list(csv.DictReader((tmp_path / "each.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == 100
    assert pair["mean"]["value"] == pytest.approx(sum(float(row["value"]) - 6 for row in rows[:50]) / 50)


def test_a_sweep_of_cuts_says_what_drops_out(cli):
    points = json.loads(cli("sweep", *CAPITAL, "--scale", "capex=0.7,1", "--json").out)["points"]
    assert points[0]["objective"] < points[1]["objective"]
    assert points[0]["drops"][0] in cli("sweep", *CAPITAL, "--scale", "capex=0.7,1").out


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (("rank", *CAPITAL), "needs scenarios"),
        (("solve", *CAPITAL, "--scenarios", "10"), "no deviations"),
        (("solve", *CAPITAL, "--scenarios", "10001", "--deviation", "10%"), "10,000"),
        (("solve", *CAPITAL, "--correlation", "0.5"), "--scenarios"),
        (("solve", *CAPITAL, *FUTURES, "--risk-aversion", "2"), "aversion"),
        (("sweep", *CAPITAL, "--scale", "capx=0.9"), "capex"),
        (("sweep", *CAPITAL, "--scale", "capex"), "NAME"),
    ],
)
def test_bad_usage_is_named(cli, arguments, says):
    refused = cli(*arguments)
    assert (refused.status, says in refused.err) == (2, True), refused.err
