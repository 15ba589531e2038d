"""The scripts that rerun the papers' experiments."""

import runpy
from argparse import Namespace
from dataclasses import replace

import pytest

from tests.locations import ROOT

pytestmark = pytest.mark.slow

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "experiments.py"))


@pytest.mark.parametrize("name", ["kumar", "naderi", "martinez", "shadrokh"])
def test_every_method_of_an_experiment_takes_its_smallest_problem(name, tmp_path):
    whole = SCRIPT["EXPERIMENTS"][name]
    smallest = replace(whole, sizes=whole.sizes[:1], seconds=lambda size: 0.5)
    bench = SCRIPT["run"](smallest, Namespace(out=tmp_path, problems=1, seeds=1, threads=1, time_scale=1))
    assert {row.method for row in bench.rows} == set(whole.methods)
    assert {row.status for row in bench.rows} <= {"optimal", "feasible", "unknown", "relaxed"}
    assert not bench.contradictions


def test_the_emami_experiment_sweeps_to_a_report(tmp_path, capsys):
    SCRIPT["run_emami"](Namespace(out=tmp_path, time_scale=0.05))
    assert "Starts by gamma" in capsys.readouterr().out
    assert (tmp_path / "report.html").exists()
