"""Small files as planners bring them, each with its known answer."""

import csv
import json
import shlex

import pytest

from ppssp.cli import main
from tests.locations import ROOT

CASES = ROOT / "tests/cases/planning"
ROWS = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
pytestmark = pytest.mark.filterwarnings("default::ppssp.InputWarning")


@pytest.fixture(autouse=True)
def _among_the_cases(monkeypatch):
    monkeypatch.chdir(CASES)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_known_cases(row, capfd):
    status = main([row["command"], row["file"], *shlex.split(row["flags"]), "--json"])
    printed = capfd.readouterr()
    assert row["says"] in printed.err.lower() + printed.err
    if row["objective"] != "any":
        document = json.loads(printed.out)
        assert (status, document.get("plans", [document])[0]["objective"]) == (0, float(row["objective"]))


def test_all_twenty_selections_are_listed(capfd):
    assert main(["alternatives", "many-alternatives.csv", "--count", "200", "--threads", "1", "--json"]) == 0
    document = json.loads(capfd.readouterr().out)
    assert [plan["objective"] for plan in document["plans"]] == [19] * 3 + [15] + [14] * 6 + [10] * 6 + [9] + [5] * 3
    assert document["exhausted"]


@pytest.mark.parametrize("name", ["milestone-date.csv", "milestone-pinned.csv"])
def test_a_milestone_is_dated_by_the_day_that_it_closes(name, capfd, tmp_path):
    flags = ["--calendar", "2027-03-01", "--period", "workday", "--horizon", "10", "--capacity", "crew=1"]
    assert main(["solve", name, *flags, "--out", str(tmp_path / "plan.csv")]) == 0
    assert "Handover  2027-03-05  2027-03-05" in capfd.readouterr().out
    assert "Handover,work,5,5,2027-03-05,2027-03-05" in (tmp_path / "plan.csv").read_text()
    assert main(["check", name, str(tmp_path / "plan.csv"), *flags]) == 0
    assert capfd.readouterr().err == ""
