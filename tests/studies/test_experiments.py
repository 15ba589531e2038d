"""The scripts that rerun the papers' experiments."""

import csv
import importlib

import pytest

import ppssp
from tests.locations import ROOT, shared_file
from tests.patience import with_enough_time

pytestmark = pytest.mark.slow

SMALLEST = ["--problems", "1", "--seeds", "1", "--largest", "1"]


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return importlib.import_module


def table(folder, title):
    with (folder / f"{title}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("name", "scale", "title", "column"),
    [
        ("kumar", "0.01", "RPD from the best plan known", "random lists"),
        ("naderi", "0.01", "RPD at the ICA's evaluations", "ICA with revolution"),
        ("naderi-tuning", "0.01", "Tuning of SA", "RPD"),
        ("martinez", "0.001", "Mean RPD", "NSGA-II"),
        ("search-shadrokh", "0.05", "RPD", "derived"),
    ],
)
def test_an_experiment_tabulates_its_smallest_problem_and_resumes(
    script, name, scale, title, column, tmp_path, monkeypatch
):
    def run(scale):
        words = [name, "--out", str(tmp_path), "--time-scale", str(scale), *SMALLEST]
        assert not script("experiments").main(words)
        return words, table(tmp_path, title)

    words, first = with_enough_time(run, float(scale), lambda ran: float(ran[1][0].get(column) or 50) < 50)
    assert 0 <= float(first[0][column]) < 50
    monkeypatch.setattr(ppssp, "solve", None)
    assert not script("experiments").main(words)
    assert table(tmp_path, title) == first


def test_shadrokhs_experiment_takes_psplib_networks(script, tmp_path):
    networks = shared_file("public/networks")

    def derived_wins(scale):
        words = ["shadrokh", "--out", str(tmp_path), "--time-scale", str(scale), "--networks", str(networks), *SMALLEST]
        assert not script("experiments").main(words)
        row = table(tmp_path, "Percent above the best cost known")[0]
        return float(row.get("derived") or "nan") < float(row.get("printed") or "nan")

    assert with_enough_time(derived_wins, 0.001, bool)


def test_shadrokhs_experiment_asks_for_its_networks(script, tmp_path, capsys):
    with pytest.raises(SystemExit):
        script("experiments").main(["shadrokh", "--out", str(tmp_path)])
    assert "needs --networks" in capsys.readouterr().err


def test_the_emami_experiment_sweeps_its_design_to_a_report(script, tmp_path, capsys):
    problem = script("experiments_of.emami").case()
    tasks = [task for project in problem.projects for task in project.tasks]
    assert all(task.benefit_by_end and task.duration_deviation == 0.2 * task.duration for task in tasks)
    assert not script("experiments").main(["emami", "--out", str(tmp_path), "--time-scale", "0.05"])
    assert "Starts by gamma" in capsys.readouterr().out
    assert (tmp_path / "report.html").exists()


def test_the_least_significant_difference_by_hand(script):
    # Both variances are 1, so it is t(0.975, 4 degrees) = 2.7764 times the root of 2/3.
    problems = [{"a": 1, "b": 4}, {"a": 2, "b": 6}, {"a": 3, "b": 5}]
    assert script("experiments_of.measures").least_significant_difference(problems) == pytest.approx(2.2670, abs=1e-4)


def test_the_statistics_take_problems_on_which_a_method_has_no_plan(script):
    # The squares sum to 2 + 0.5 over 3 degrees, and the sizes' harmonic mean is 2.4: 3.1824 times the root of 25/36.
    measures, outcome = script("experiments_of.measures"), script("experiments_of.laboratory").Outcome
    problems = [{"a": 1}, {"a": 2, "b": 6}, {"a": 3, "b": 5}, measures.deviations([outcome("p", "a", None)])]
    assert measures.least_significant_difference(problems) == pytest.approx(2.6520, abs=1e-4)
    assert [row["RPD"] for row in measures.intervals(problems)] == [2, 5.5]
    assert measures.duels(problems)[0]["better"] == 3
