"""Methods that build models or state bounds, what a campaign records, and campaigns of earlier versions."""

import json
import shutil
import sys

import pyomo.environ as pyo
import pytest

import ppssp
from ppssp.cli import main
from tests.locations import ROOT

RELEASED = ROOT / "tests" / "released" / "6d15dc2"


def protected(problem, time_limit, seed, protection):
    return ppssp.build_model(problem, **protection.keywords())


def invalid_cut(problem, time_limit, seed, protection):
    model = ppssp.build_model(problem, **protection.keywords())
    model.cut = pyo.Constraint(expr=model.selected["Kiosk"] == 0)
    return ppssp.solve(model, method="exact", time_limit=time_limit)


@pytest.mark.slow
def test_models_claims_and_the_protection(depot, tmp_path):
    script = "import json, sys; json.dump({'projects': {}, 'bound': 50 + float(sys.argv[2])}, open(sys.argv[1], 'w'))"
    methods = {"protected": protected, "cut": invalid_cut, "bound": lambda *_: {"bound": 12}}
    programs = {"theirs": [sys.executable, "-c", script, "{plan}", "{gamma_use}"]}
    bench = ppssp.bench({"p": ppssp.Problem(**depot)}, methods, tmp_path, programs=programs, gamma_use=1, time_limit=20)
    assert [(row.status, row.objective, row.bound, row.claimed_bound) for row in bench.rows] == [
        ("feasible", 9, None, 9),
        ("feasible", 6, None, 6),
        ("unknown", None, None, 12),
        ("feasible", 0, None, 51),
    ]
    assert bench.contradictions == [
        "p: cut (seed 0) claims the bound 6, but protected (seed 0) has a checked plan worth 9"
    ]
    runs = bench.tables()["runs"]
    assert [each["gap_to_best_bound"] for each in runs] == [None] * 4
    assert (runs[0]["claimed_gap"], runs[1]["nodes"]) == (0, 0)


@pytest.mark.slow
def test_python_writes_the_commands_report_and_records_the_machine(depot, tmp_path):
    bench = ppssp.bench({"p": ppssp.Problem(**depot)}, ["exact@solver.presolve=off"], out=tmp_path)
    assert bench.rows[0].result["run"]["solver_options"] == {"presolve": "off"}
    (machine,), record = bench.tables()["machines"], json.loads((tmp_path / "campaign.json").read_text())
    assert (machine["cpu"], machine["system"], machine["from"]) == (record["cpu"], record["system"], record["date"])
    assert machine["cpu"] in (tmp_path / "report.html").read_text()
    assert json.loads((tmp_path / "results.json").read_text())["runs"][0]["rows"] > 0
    assert "Convergence" in ppssp.figures(bench)
    assert ppssp.read_campaign(tmp_path).tables() == bench.tables()


def test_a_campaign_of_an_earlier_version_opens_but_takes_no_more_runs(tmp_path, capfd):
    folder, problems = (
        shutil.copytree(RELEASED / "campaign", tmp_path / "old"),
        {"uncertain": ppssp.read(RELEASED / "uncertain.json")},
    )
    saved, record = json.loads((folder / "results.json").read_text()), (folder / "campaign.json").read_bytes()
    methods = [each["method"] for each in saved["runs"]]
    for bench in (ppssp.read_campaign(folder), ppssp.bench(problems, methods, folder, time_limit=2)):
        found = bench.to_dict()
        assert (found["version"], found["problems"]) == ("0.1.0", saved["problems"])
        assert found["runs"] == saved["runs"]
    (folder / "report.html").unlink()
    assert main(["bench", "--out", str(folder)]) == 0
    assert "uncertain" in capfd.readouterr().out
    assert "with ppssp 0.1.0" in (folder / "report.html").read_text()
    with pytest.raises(ppssp.InputError, match=r"version 0\.1\.0.* no runs can be added"):
        ppssp.bench(problems, methods, folder, time_limit=2, seeds=2)
    assert (folder / "campaign.json").read_bytes() == record
