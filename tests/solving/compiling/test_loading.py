"""Solves on an empty cache, and on the full one."""

import json
import os
import subprocess
import sys
import time

import psutil
import pytest

import ppssp
from tests.locations import ROOT

pytestmark = pytest.mark.slow

COMPILES_NOTHING = """
import sys, ppssp
from numba.core import event
with event.install_recorder("numba:run_pass") as passes:
    result = ppssp.solve(ppssp.generate("discounted", projects=9, seed=1), time_limit=10)
sys.exit(len(passes.buffer) or len(result.notes))
"""


def begin(cache, *arguments):
    command = [sys.executable, "-m", "ppssp", "solve", *map(str, arguments), "--json"]
    environment = os.environ | {"PPSSP_CACHE_DIR": str(cache)}
    return subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def left_behind(cache):
    processes = psutil.process_iter(["environ"])
    found = [each for each in processes if (each.info["environ"] or {}).get("PPSSP_CACHE_DIR") == str(cache)]
    return psutil.wait_procs(found, timeout=5)[1]


def test_two_cold_solves_answer_without_the_search_and_say_so(tmp_path, saved, depot):
    for process in [begin(tmp_path / "cache", saved(depot)) for _ in range(2)]:
        result = json.loads(process.communicate(timeout=60)[0])
        assert (result["status"], result["objective"]) == ("optimal", 16)
        assert "made without the search" in result["notes"][-1]
    assert left_behind(tmp_path / "cache") == []


def test_what_a_solve_has_compiled_outlasts_it_and_its_compiler_does_not(tmp_path):
    cache = tmp_path / "cache"
    ppssp.write(ppssp.generate("multitask", projects=30, seed=1), tmp_path / "hard.json")
    with begin(cache, tmp_path / "hard.json") as process:
        while process.poll() is None and not any(cache.rglob("*.nbc")):
            time.sleep(0.1)
        process.kill()
        process.communicate(timeout=10)  # returns only if nobody holds its pipes
    assert any(cache.rglob("*.nbc"))
    assert left_behind(cache) == []


def test_after_ppssp_compile_a_solve_compiles_nothing():
    """The tests begin with `ppssp compile`."""
    assert subprocess.run([sys.executable, "-c", COMPILES_NOTHING], cwd=ROOT, check=False).returncode == 0
