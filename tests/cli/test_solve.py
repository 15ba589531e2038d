import json
import os
import random
import re
import select
import signal
import subprocess
import sys

import pytest

import ppssp
from ppssp.formats import read_result

PPSSP = [sys.executable, "-m", "ppssp"]
PATIENCE = 600  # seconds; a first run compiles the search


def test_plan_is_shown_written_and_passes_check(cli, saved, hull, tmp_path):
    status, out, _ = cli("solve", saved(hull), "--out", tmp_path / "plan.json")
    assert status == 0
    assert all(words in out for words in ("Optimal plan", "Objective 66", "Hull (coat, seal)", "Holding"))
    assert cli("check", saved(hull), tmp_path / "plan.json").status == 0


def test_json_is_all_that_the_process_prints(saved, depot, depot_plan, tmp_path):
    command = [*PPSSP, "solve", saved(depot), "--json", "--out", tmp_path / "plan.json"]
    document = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (document["format"], document["status"], document["objective"]) == ("ppssp-plan/1", "optimal", 16)
    assert document["projects"] == depot_plan["projects"]
    assert document == json.loads((tmp_path / "plan.json").read_bytes())


def test_solver_chatter_and_notes_go_to_standard_error(cli, saved, depot, monkeypatch):
    def noisy(problem, notify, **_):
        os.write(1, b"chatter\n")
        notify("a warning")
        return ppssp.Result(status="unknown", notes=["a warning", "a note"])

    monkeypatch.setitem(vars(ppssp), "solve", noisy)
    status, out, err = cli("solve", saved(depot), "--json")
    assert (status, json.loads(out)["status"]) == (1, "unknown")
    assert err.splitlines() == ["chatter", "a warning", "a note"]


def test_infeasible_problem_exits_1(cli, saved, depot):
    for project in depot["projects"]:
        project["required"] = True
    status, out, _ = cli("solve", saved(depot), "--json")
    assert (status, json.loads(out)["status"], json.loads(out)["objective"]) == (1, "infeasible", None)


@pytest.mark.parametrize(
    ("flags", "objective"),
    [
        (["--gamma-benefit", "0.5"], 14),
        (["--gamma-use", "1"], 9),
        (["--gamma-duration", "1"], 9),
        (["--gamma-duration", "1", "--duration-model", "shared"], 9),
    ],
)
def test_protection_flags_reach_the_plan(cli, saved, depot, flags, objective):
    document = json.loads(cli("solve", saved(depot), "--json", *flags).out)
    assert document["objective"] == pytest.approx(objective)
    assert document["robust"][flags[0].removeprefix("--gamma-")] == float(flags[1])
    assert document["robust"]["duration_model"] == ("shared" if "shared" in flags else "task")


def test_start_and_limits_are_recorded(cli, saved, depot, depot_plan):
    options = ["--method", "search", "--seed", 7, "--threads", 1, "--iterations", 100, "--time-limit", 30]
    document = json.loads(
        cli("solve", saved(depot), "--start", saved(depot_plan, "start.json"), "--json", *options).out
    )
    assert document["objective"] == 16
    assert [document["run"][key] for key in ("method", "seed", "iterations", "time_limit")] == ["search", 7, 100, 30]


@pytest.mark.parametrize(("name", "cause"), [("absent/plan.json", "no folder"), ("problem.json", "would overwrite")])
def test_bad_out_is_refused_before_solving(cli, saved, depot, tmp_path, monkeypatch, name, cause):
    monkeypatch.setitem(vars(ppssp), "solve", lambda *_, **__: pytest.fail("solved first"))
    status, _, err = cli("solve", saved(depot), "--out", tmp_path / name)
    assert status == 2
    assert cause in err


def hard_problem():
    """A knapsack in 30 dimensions with values that follow the weights: far from proven in minutes."""
    rng, names = random.Random(0), [f"r{k}" for k in range(30)]
    uses = [{name: rng.randint(1, 1000) for name in names} for _ in range(250)]
    projects = [
        {"name": f"P{k}", "duration": 1, "uses": use, "benefit": sum(use.values()) // 30 + rng.randint(1, 500)}
        for k, use in enumerate(uses)
    ]
    return {"horizon": 1, "resources": [{"name": name, "capacity": 30_000} for name in names], "projects": projects}


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("method", ["auto", "exact", "search"])
def test_ctrl_c_writes_the_best_plan(saved, tmp_path, method):
    problem, out = saved(hard_problem()), tmp_path / "plan.json"
    screen, terminal = os.openpty()
    process = subprocess.Popen(
        [*PPSSP, "solve", problem, "--method", method, "--time-limit", str(PATIENCE), "--out", out],
        stdout=terminal,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509  background jobs ignore it
    )
    shown, interrupted = b"", False
    try:
        while process.poll() is None or select.select([screen], [], [], 0)[0]:
            if select.select([screen], [], [], 0.1)[0]:
                shown += os.read(screen, 65536)
            if not interrupted and re.search(rb"best [1-9]", shown):
                os.killpg(process.pid, signal.SIGINT)  # to the whole group, as a terminal sends it
                interrupted = True
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
    assert process.returncode == 0, shown[-2000:]
    assert b"Traceback" not in shown
    result = read_result(out)
    assert (result.status, result.run.interrupted) == ("feasible", True)
    assert result.objective > 0
    assert ppssp.check(ppssp.read(problem), result.plan, result.objective).ok
