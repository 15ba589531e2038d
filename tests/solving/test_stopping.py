"""Stopping early keeps what has been found, and leaves no process."""

import json
import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest

import ppssp
from ppssp.heuristics import tidying
from ppssp.solving import board
from tests.locations import ROOT

pytestmark = pytest.mark.slow
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals")
LONG = 600  # seconds; no test here waits for its limit


@pytest.fixture(scope="module")
def hard():
    return ppssp.with_deviations(ppssp.generate("multitask", projects=40, seed=1), benefit=0.2)


@pytest.fixture(scope="module")
def first(hard):
    return ppssp.solve(hard, method="search", iterations=0).plan


@pytest.fixture(autouse=True)
def ctrl_c_as_in_a_terminal():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.fixture
def stop_at_first_plan(monkeypatch):
    """An event that is set as soon as any board has a plan with a project."""
    event, offer = threading.Event(), board.Board.offer

    def offering(self, *given):
        verdict = offer(self, *given)
        if self.plan and self.plan.projects:
            event.set()
        return verdict

    monkeypatch.setattr(board.Board, "offer", offering)
    return event


def plans_of(name, problem, first, **keywords):
    left_out = next(each.name for each in problem.projects if each.name not in first.projects)
    calls = {
        "solve": lambda: [ppssp.solve(problem, **keywords).plan],
        "front": lambda: [point.plan for point in ppssp.front(problem, **keywords).points],
        "sweep": lambda: [each.result.plan for each in ppssp.sweep(problem, gamma_benefit=range(9), **keywords).levels],
        "alternatives": lambda: ppssp.alternatives(problem, **keywords).plans,
        "replan": lambda: [ppssp.replan(problem, first, 3, **keywords).plan],
        "explain": lambda: [ppssp.explain(problem, first, left_out, **keywords).forced.plan],
    }
    return calls[name]()


@pytest.mark.parametrize("name", ["solve", "front", "sweep", "alternatives", "replan", "explain"])
def test_an_event_ends_each_study_with_its_plans(name, hard, first, stop_at_first_plan):
    plans = plans_of(name, hard, first, time_limit=LONG, stop=stop_at_first_plan)
    assert plans
    assert all(plan.projects and ppssp.check(hard, plan).ok for plan in plans)


def test_ctrl_c_while_preparing_keeps_the_start(hard, first, monkeypatch):
    resolution_of = board.resolution_of
    monkeypatch.setattr(board, "resolution_of", lambda each: signal.raise_signal(signal.SIGINT) or resolution_of(each))
    result = ppssp.solve(hard, start=first, time_limit=LONG)
    assert (result.run.interrupted, result.plan.projects) == (True, first.projects)


def test_ctrl_c_twice_while_tidying_keeps_the_plan(hard, monkeypatch):
    monkeypatch.setattr(tidying._Tidier, "close_gaps", lambda _: [signal.raise_signal(signal.SIGINT) for _ in "12"])
    assert ppssp.solve(hard, method="search", iterations=100).plan.projects


def test_a_stopped_stress_test_reports_the_scenarios_that_it_played(hard, first):
    stop = threading.Event()
    cut = ppssp.stress(hard, first, scenarios=10_000_000, progress=lambda _: stop.set(), stop=stop)
    assert 2 <= cut.scenarios < 10_000_000
    assert cut == ppssp.stress(hard, first, scenarios=cut.scenarios)


def test_a_stopped_campaign_keeps_its_finished_runs_and_resumes(depot, tmp_path):
    stop, heard = threading.Event(), []

    def notify(message):
        heard.append(message)
        stop.set()

    campaign = {"depot": ppssp.Problem(**depot)}, ["exact"], tmp_path
    assert len(ppssp.bench(*campaign, seeds=3, workers=1, notify=notify, stop=stop).rows) == 1
    assert "2 of 3 runs not made" in heard[-1]
    assert len(ppssp.bench(*campaign, seeds=3).rows) == 3


def launched(tmp_path, problem, *flags):
    """The command, once its MILP's process has been at work for a while."""
    ppssp.write(problem, tmp_path / "problem.json")
    command = [sys.executable, "-m", "ppssp", "solve", str(tmp_path / "problem.json"), "--time-limit", str(LONG)]
    process = psutil.Popen(
        [*command, "--out", str(tmp_path / "plan.json"), *flags], cwd=ROOT, stdout=subprocess.DEVNULL
    )
    while not any(child.cpu_times().user > 4 for child in process.children()):
        assert process.poll() is None
        time.sleep(0.1)
    return process, process.children()


def alive(processes):
    return [each for each in psutil.wait_procs(processes, timeout=5)[1] if each.status() != psutil.STATUS_ZOMBIE]


@on_linux
@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_sigterm_writes_the_plan_and_leaves_no_process(solver, hard, tmp_path):
    process, children = launched(tmp_path, hard, "--solver", solver, "--warm-start", "search", "--iterations", "100")
    process.terminate()
    assert process.wait(60) == 0
    written = json.loads((tmp_path / "plan.json").read_text())
    assert (written["status"], written["run"]["interrupted"], bool(written["projects"])) == ("feasible", True, True)
    assert alive(children) == []


@on_linux
def test_cbc_does_not_outlive_a_killed_command(hard, tmp_path):
    process, children = launched(tmp_path, hard, "--method", "exact", "--solver", "cbc")
    os.kill(process.pid, signal.SIGKILL)
    process.wait()
    assert alive(children) == []
