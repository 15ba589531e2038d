import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

import ppssp
from ppssp.cli import main
from ppssp.instances.result import Improvement, Run
from ppssp.studies.bench import isolation
from ppssp.studies.bench.analysis import Bench
from ppssp.studies.bench.runs import Job, Row, Settings
from ppssp.studies.cluster import cluster

SETTINGS = Settings(version="0", time_limit=10, threads=1, gap=0, iterations=None, robust=ppssp.Protection())


def row(problem, method, found, bound, status="feasible", seconds=10):
    history = [Improvement(seconds=when, objective=value, bound=None, source="") for when, value in found]
    run = Run(method=method, time_limit=10, gap_limit=0, history=history)
    result = ppssp.Result(
        status=status, objective=found[-1][1] if found else None, bound=bound, seconds=seconds, run=run
    )
    return Row.of(Job(problem=problem, method=method, seed=0), result)


def test_measures_on_a_case_worked_by_hand():
    lp = Row(problem="p", method="lp:naderi", seed=0, status="relaxed", bound=125, seconds=1)
    rows = [row("p", "auto", [(1, 100)], 100, "optimal", 2), row("p", "exact", [(2, 50), (6, 80)], 160), lp]
    rows += [row("q", "auto", [(0, 9)], 9, "optimal", 1), row("q", "exact", [(0, 9)], 9, "optimal", 8)]
    bench = Bench(SETTINGS, rows)
    slow = bench.records()[1]
    assert (slow["rpd"], slow["own_gap"], slow["gap_to_optimum"]) == pytest.approx((0.2, 0.5, 0.2))
    assert slow["primal_integral"] == pytest.approx((2 * 1 + 4 * 0.5 + 4 * 0.2) / 10)
    assert bench.summary()[1]["rpd_margin"] == pytest.approx(12.706 * 0.1, rel=1e-3)
    (pair,) = bench.warm_against_cold()
    assert (pair["better"], pair["equal"], pair["worse"], pair["times_sooner"]) == (1, 1, 0, pytest.approx(8))
    assert bench.lp_bounds()[0]["lp_gap"] == pytest.approx(0.2)
    assert bench.contradictions == []


HANG = "questions, answers = pipes.to_parent(); answers.write(b'started\\n'); answers.flush(); questions.read()"


@pytest.mark.parametrize(("code", "status"), [("import os; os.abort()", "crashed"), (HANG, "hung")])
def test_a_crash_or_a_hang_is_a_row(monkeypatch, code, status):
    monkeypatch.setattr(isolation, "_ENTRY", code)
    monkeypatch.setattr(isolation, "_OVERRUN", 0.2)
    order = isolation.Order(
        Job(problem="p", method="auto", seed=0), SETTINGS.model_copy(update={"time_limit": 0}), "{}"
    )
    assert isolation.run_isolated(order).status == status


def test_local_cluster_listens_on_loopback_only_and_keeps_within_the_cores():
    with cluster(None, threads=1, workers=999) as pool:
        addresses = {each.laddr.ip for each in psutil.Process().net_connections() if each.status == "LISTEN"}
        assert addresses == {"127.0.0.1"}
        assert pool.slots <= os.cpu_count()


@pytest.mark.slow
def test_campaign_reports_resumes_and_refuses_to_mix(depot, saved, tmp_path, capfd):
    out = tmp_path / "out"
    command = ["bench", str(saved(depot)), "--methods", "exact,exact:kumar,lp", "--out", str(out), "--json"]
    assert main(command) == 0
    runs = json.loads(capfd.readouterr().out)["runs"]
    assert [(each["status"], each["objective"]) for each in runs] == [
        ("optimal", 16),
        ("refused", None),
        ("relaxed", None),
    ]
    assert main([*command, "--time-limit", "5"]) == 2
    assert "was run with time_limit 60.0, not 5.0" in capfd.readouterr().err
    lp = out / "runs" / Job(problem="problem", method="lp", seed=0).file_name
    lp.write_text(json.dumps(json.loads(lp.read_text()) | {"bound": 15}))
    assert main(command) == 1
    assert "CONTRADICTION: problem: lp (seed 0) claims the bound 15" in capfd.readouterr().err
    assert "Contradiction. problem" in (out / "report.html").read_text()
    saved(depot | {"horizon": 5})
    assert main(command) == 2
    assert "has changed since its runs" in capfd.readouterr().err


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def running(*arguments, cwd):
    cwd.mkdir(exist_ok=True)
    command = [sys.executable, "-m", *map(str, arguments)]
    process = subprocess.Popen(command, cwd=cwd, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_campaigns_survive_a_killed_worker_and_a_killed_driver(depot, saved, tmp_path):
    contact, loopback = (
        tmp_path / "scheduler.json",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    with running("distributed.cli.dask_scheduler", *loopback, "--port", 0, "--scheduler-file", contact, cwd=tmp_path):
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        worker = ["distributed.cli.dask_worker", address, *loopback, "--nthreads", 1, "--no-nanny"]
        bench = ["ppssp", "bench", saved(depot), "--methods", "exact", "--scheduler", address, "--seeds"]

        def rows(folder):
            return {path.name: path.stat().st_mtime_ns for path in (tmp_path / folder / "runs").glob("*.json")}

        with running(*worker, cwd=tmp_path / "one"), running(*worker, cwd=tmp_path / "two") as doomed:
            with running(*bench, 5, "--out", "a", cwd=tmp_path) as driver:
                wait_until(lambda: rows("a") and psutil.Process(doomed.pid).children())
                doomed.send_signal(signal.SIGKILL)
                assert driver.wait(60) == 0
            with running(*bench, 3, "--out", "b", cwd=tmp_path) as driver:
                wait_until(lambda: rows("b"))
            before = rows("b")
            with running(*bench, 3, "--out", "b", cwd=tmp_path) as driver:
                assert driver.wait(60) == 0
    assert len(before) < 3
    assert before.items() <= rows("b").items()
    for folder, count in (("a", 5), ("b", 3)):
        runs = json.loads((tmp_path / folder / "results.json").read_text())["runs"]
        assert [(each["seed"], each["objective"]) for each in runs] == [(seed, 16) for seed in range(count)]


def test_sweep_gives_the_same_on_a_cluster(depot):
    sweep = ppssp.sweep(ppssp.Problem(**depot), gamma_benefit=[0, 0.5, 1], method="exact", workers=2)
    assert [each.result.objective for each in sweep.levels] == [16, 14, 12]
