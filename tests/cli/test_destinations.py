"""No output replaces an input, except that a new plan may replace the one that it started from."""

import json

import pytest

import ppssp
from ppssp.cli import main


@pytest.fixture
def folder(tmp_path, saved, depot, depot_plan, monkeypatch):
    problem = ppssp.read(saved(depot))
    saved(depot_plan, "plan.json")
    for name in ("a.csv", "tables"):
        ppssp.write(problem, tmp_path / name)
    ppssp.write(problem, tmp_path / "results.json")
    (tmp_path / "link.json").symlink_to("plan.json")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        "solve problem.json --out ./problem.json",
        "solve tables --out tables/projects.csv",
        "front tables --out tables/tasks.csv",
        "stress problem.json plan.json --out plan.json",
        "stress problem.json plan.json --out link.json",
        "replan problem.json plan.json --now 1 --out problem.json",
        "convert a.csv a.csv",
        "convert tables tables",
        "convert tables tables/projects.csv",
        "convert tables/projects.csv tables --horizon 4",
        "bench results.json --out .",
    ],
)
def test_an_input_is_not_overwritten(folder, command, capsys):
    before = contents(folder)
    assert main(command.split()) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert contents(folder) == before


@pytest.mark.parametrize("command", ["solve problem.json --start plan.json", "replan problem.json plan.json --now 1"])
def test_a_new_plan_may_replace_the_old_one_but_no_plan_may_not(folder, command, capsys):
    before, arguments = contents(folder), [*command.split(), "--out", "plan.json"]
    assert main([*arguments, "--require", "Kiosk,Depot"]) == 1
    assert "plan.json is left as it was" in capsys.readouterr().err
    assert contents(folder) == before
    assert main(arguments) == 0
    assert json.loads((folder / "plan.json").read_text())["status"] == "optimal"


@pytest.mark.filterwarnings("ignore::ppssp.InputWarning")
def test_a_result_among_the_tables_may_be_written_again(folder):
    assert [main(["solve", "tables", "--out", "tables/plan.csv"]) for _ in range(2)] == [0, 0]
