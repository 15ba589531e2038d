import os
import subprocess
import sys
from pathlib import Path

import pytest

import ppssp
from tests.instances.test_validation import FAULTS, with_fault

PPSSP = [sys.executable, "-m", "ppssp"]


def test_version(cli):
    assert cli("--version") == (0, f"ppssp {ppssp.__version__}\n", "")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "ppssp", "solve", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "--time-limit" in done.stdout
    assert "argparse" in imported
    assert imported.isdisjoint({"numpy", "numba", "pyomo", "highspy", "networkx", "pydantic", "rich"})


@pytest.mark.parametrize(
    "option", ["--method=best", "--time-limit=nan", "--gap=-1", "--threads=0", "--seed=1.5", "--gamma-use=-1", "--fast"]
)
def test_bad_option_exits_2(cli, saved, depot, option):
    status, out, err = cli("solve", saved(depot), option)
    assert (status, out) == (2, "")
    assert option.partition("=")[0] in err.splitlines()[-1]


def test_no_command_exits_2(cli):
    assert cli().status == 2


@pytest.mark.parametrize("name", FAULTS)
def test_bad_problem_exits_2_with_file_place_and_cause(cli, saved, depot, name):
    path, (_, _, place, cause) = saved(with_fault(depot, name)), FAULTS[name]
    status, out, err = cli("solve", path, "--json")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert all(part in err for part in (str(path), place, cause))


def test_broken_json_exits_2_with_line_and_column(cli, saved):
    status, _, err = cli("solve", saved('{\n  "horizon" 4}'))
    assert status == 2
    assert "line 2, column 13: broken JSON" in err


def test_error_message_carries_no_escape_character(cli, saved, depot):
    err = cli("check", saved(depot), saved({"projects": {"\x1b[2J": {"pave": "soon"}}}, "plan.json")).err
    assert r"projects.\x1b[2J.pave" in err


def test_ctrl_c_while_reading_exits_1_quietly(cli, monkeypatch):
    def interrupted(_, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("ppssp.formats.read", interrupted)
    assert cli("solve", "problem.json") == (1, "", "ppssp: interrupted\n")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
@pytest.mark.parametrize(("objective", "status"), [(16, 0), (17, 1)])
def test_closed_pipe_is_quiet_and_keeps_the_status(saved, depot, depot_plan, objective, status):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*PPSSP, "check", saved(depot), saved(depot_plan | {"objective": objective}, "plan.json")]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (status, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_full_disk_under_standard_output_exits_2(saved, depot, depot_plan):
    command = [*PPSSP, "check", saved(depot), saved(depot_plan, "plan.json")]
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "cannot write to standard output" in done.stderr


def test_names_survive_a_narrow_code_page(saved, depot):
    command = [*PPSSP, "check", saved(depot), saved({"projects": {"倉庫": {}}}, "plan.json")]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}, check=False)
    assert (done.returncode, done.stderr) == (1, b"")
    assert b"unknown project" in done.stdout
