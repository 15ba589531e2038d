"""Ordinary spreadsheets that are easily misread. `samples/expected.csv` gives the flags and the answers."""

import csv
import json
from pathlib import Path

import pytest

from ppssp.cli import main

SAMPLES = Path(__file__).parent / "samples"
CASES = list(csv.DictReader((SAMPLES / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_sample_gets_its_answer(case, capfd):
    status = main(["solve", str(SAMPLES / case["file"]), *case["flags"].split(), "--method", "exact", "--json"])
    out, err = capfd.readouterr()
    assert case["says"] in err
    assert status == (2 if case["objective"] == "refused" else 0)
    if case["objective"] not in ("refused", "any"):
        assert json.loads(out)["objective"] == pytest.approx(float(case["objective"]))


@pytest.mark.parametrize(
    ("value", "horizon", "limit", "doubted"),
    [
        ("1,500", 2, [1, 500], True),
        ("12,500.5", 2, [12, 500.5], True),
        ("1,250,500", 3, [1, 250, 500], True),
        ("1.500", 2, 1.5, True),
        ("1500,1500", 2, [1500, 1500], False),
        ("80,90", 2, [80, 90], False),
        ("0.125", 2, 0.125, False),
    ],
)
def test_a_flag_that_may_have_thousands_marks_is_quoted(value, horizon, limit, doubted, tmp_path, capfd):
    files = [str(SAMPLES / "thousands-flag.csv"), str(out := tmp_path / "out.json")]
    assert main(["convert", *files, "--horizon", str(horizon), "--budget", f"capex={value}"]) == 0
    assert json.loads(out.read_text())["budgets"][0]["limit"] == limit
    assert (f"--budget capex={value}" in capfd.readouterr().err) == doubted
