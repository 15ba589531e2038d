"""The command among libraries that print, and without those that have no wheel everywhere."""

import json
import os
import subprocess
import sys

import pytest

import ppssp
from tests.locations import ROOT

pytestmark = pytest.mark.slow

# Prints from Python and from C: at start-up, on imports, all the time from a thread, and at exit.
NOISE = """
import atexit, ctypes, os, sys, threading, time

def chatter():
    print("noise from Python, without an end of line", end="")
    if os.name == "posix":
        ctypes.CDLL(None).puts(b"noise from C")

def shout():
    chatter()
    os.write(1, b"\\x80\\x04noise\\n")

def keep_shouting():
    while True:
        os.write(1, b"noise from a thread\\n")
        time.sleep(0.01)

class Noisy:
    def find_spec(self, name, *_):
        if name in ("numpy", "pydantic", "highspy", "cylp", "rich"):
            shout()

chatter()
atexit.register(shout)
sys.meta_path.insert(0, Noisy())
if sys.argv[0] == "-c":  # a child; what the command's own process flushes at start-up is out of anyone's reach
    print("\\u20ac" * 100_000, flush=True)
    threading.Thread(target=keep_shouting, daemon=True).start()
"""
HIDDEN = "import sys; sys.modules.update(numba=None, llvmlite=None, cylp=None)"


@pytest.fixture
def run(tmp_path, saved, depot, depot_plan):
    """Run the command beside problem.json and plan.json, with this `sitecustomize` in it and its children."""
    saved(depot)
    saved(depot_plan, "plan.json")

    def run(site, command):
        saved(site, "sitecustomize.py")
        environment = os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}", "PYTHONUNBUFFERED": ""}
        arguments = [sys.executable, "-m", "ppssp", *command.split()]
        return subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, check=False)

    return run


@pytest.mark.parametrize(
    ("command", "key"),
    [
        ("solve problem.json --method exact", "objective"),
        ("solve problem.json --method exact --solver cbc", "objective"),
        ("bound problem.json", "lp_bound"),
        ("check problem.json plan.json", "value"),
    ],
)
def test_stray_output_spoils_neither_the_milp_nor_the_json(run, command, key):
    done = run(NOISE, f"{command} --json")
    assert 16 <= json.loads(done.stdout)[key] < 19
    assert b"noise from Python" in done.stderr


def test_stray_output_does_not_spoil_a_bench_run(run):
    (row,) = json.loads(run(NOISE, "bench problem.json --methods exact --out out --json").stdout)["runs"]
    assert (row["status"], row["objective"]) == ("optimal", 16)


@pytest.mark.parametrize(
    ("command", "answer", "expected"),
    [
        ("solve problem.json", lambda found: (found["status"], found["objective"]), ("optimal", 16)),
        ("solve problem.json --require Depot,Kiosk", lambda found: bool(found["conflict"]), True),
        ("front problem.json", lambda found: (found["proven"], found["points"][-1]["value"]), (True, 16)),
        ("sweep problem.json --gamma-benefit 1 --scenarios 9", lambda found: found["points"][0]["objective"], 12),
        ("explain problem.json plan.json Kiosk", lambda found: found["cost"], 7),
        ("bench problem.json --out out", lambda found: found["runs"][0]["objective"], 16),
    ],
)
def test_without_numba_auto_goes_on_with_the_milp(run, command, answer, expected):
    done = run(HIDDEN, f"{command} --json")
    assert answer(json.loads(done.stdout)) == expected
    assert done.stderr.count(b"numba, which is not installed; going on with the MILP alone") == 1


def test_a_numba_that_fails_to_load_counts_as_missing(run, saved):
    saved("raise ImportError('Numba needs an older NumPy')", "numba.py")
    found = json.loads(run("", "solve problem.json --json").stdout)
    assert found["objective"] == 16
    assert "cannot be loaded (Numba needs an older NumPy)" in found["notes"][0]


def test_without_numba_a_stress_test_gives_the_same(run, depot, depot_plan):
    done = run(HIDDEN, "stress problem.json plan.json --scenarios 200 --json")
    found, compiled = (
        json.loads(done.stdout),
        ppssp.stress(ppssp.Problem(**depot), ppssp.Plan(**depot_plan), scenarios=200),
    )
    for key in ("mean", "cvar", "trouble"):
        assert found[key] == pytest.approx(compiled.to_dict()[key])
    assert b"plain Python" in done.stderr


@pytest.mark.parametrize(
    ("command", "package"),
    [
        ("solve problem.json --method search", "numba"),
        ("solve problem.json --warm-start naderi-sa", "numba"),
        ("front problem.json --method martinez-nsga2", "numba"),
        ("bench problem.json --methods exact,kumar-ga --out out", "numba"),
        ("solve problem.json --solver cbc", "cylp"),
        ("bound problem.json --solver cbc", "cylp"),
    ],
)
def test_what_needs_a_missing_package_is_refused(run, command, package):
    done = run(HIDDEN, command)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert f"needs {package}, which is not installed".encode() in done.stderr


BROKEN_NUMBA = {
    "switched off": "import os; os.environ['NUMBA_DISABLE_JIT'] = '1'",
    "a name is gone": "import numba.core.caching as c; del c.NullCache",
    "a method is gone": "import numba.core.codegen as c; del c.CPUCodegen.magic_tuple",
}


@pytest.mark.parametrize("site", BROKEN_NUMBA.values(), ids=BROKEN_NUMBA)
def test_a_numba_that_does_not_work_is_done_without(run, site):
    solved = run(site, "solve problem.json --json")
    assert json.loads(solved.stdout)["objective"] == 16
    assert "going on with the MILP alone" in json.loads(solved.stdout)["notes"][0]
    assert json.loads(run(site, "stress problem.json plan.json --scenarios 9 --json").stdout)["nominal"] == 16
    refused = run(site, "solve problem.json --method search")
    assert (refused.returncode, b"search needs numba" in refused.stderr) == (2, True)
