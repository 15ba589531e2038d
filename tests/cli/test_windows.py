"""What Windows does differently, simulated."""

import errno
import io
import json
import os
import signal
import subprocess
import sys
from argparse import Namespace
from types import SimpleNamespace

import pytest

import ppssp
from ppssp import cli as command_line, stopping
from ppssp.cli import output
from ppssp.cli.commands.bench import _matches
from ppssp.solving.process import pipes
from ppssp.studies.bench import isolation
from ppssp.studies.bench.runs import Job, Settings

pytestmark = pytest.mark.slow

SETTINGS = Settings(version="0", time_limit=60, threads=1, gap=0, iterations=None, robust=ppssp.Protection())
# Ends a process that imports anything while it has a second thread and a pipe for its standard input.
DEADLOCK = """
import os, stat, sys, threading

class Loader:
    def find_spec(self, *_):
        if threading.active_count() > 1 and stat.S_ISFIFO(os.fstat(0).st_mode):
            os._exit(99)

sys.meta_path.insert(0, Loader())
"""


def order(method, problem):
    return isolation.Order(Job(problem="p", method=method, seed=0), SETTINGS, json.dumps(problem))


def test_no_child_loads_a_library_while_a_thread_waits_on_standard_input(saved, depot, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(saved(DEADLOCK, "sitecustomize.py").parent))
    row = isolation.run_isolated(order("exact:tight:cbc", depot))  # the MILP's process imports cylp late
    assert (row.status, row.objective) == ("optimal", 16)


def test_a_child_gets_a_process_group_of_its_own(monkeypatch):
    monkeypatch.setattr(pipes, "sys", SimpleNamespace(platform="win32", executable="python", path=[]))
    monkeypatch.setattr(subprocess, "Popen", lambda _, **keywords: keywords)
    keywords = pipes.start_python("pass", subprocess.DEVNULL)
    assert (keywords["creationflags"], keywords["process_group"]) == (0x200, None)


def test_ctrl_break_acts_as_ctrl_c(monkeypatch):
    handlers = {}
    monkeypatch.setattr(stopping, "_SIGNALS", [21])
    monkeypatch.setattr(signal, "getsignal", lambda number: signal.SIG_DFL)
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)
    monkeypatch.setattr(command_line, "collect_garbage_rarely", lambda: None)
    command_line._take_over_process(Namespace())
    assert handlers == {21: signal.default_int_handler}


class BrokenPipe(io.FileIO):
    broken = True

    def write(self, data):
        if self.broken:
            self.broken = False
            raise OSError(errno.EINVAL, "Invalid argument")
        return super().write(data)


def test_einval_on_standard_output_is_a_reader_that_left(tmp_path, monkeypatch):
    with io.TextIOWrapper(BrokenPipe(tmp_path / "pipe", "w")) as pipe:
        monkeypatch.setattr(output, "sys", SimpleNamespace(platform="win32", stdout=pipe))
        output.show_json({})
        assert os.path.samestat(os.fstat(pipe.fileno()), os.stat(os.devnull))  # noqa: PTH116


def test_a_child_that_dies_before_it_reads_its_order_is_a_row(depot, monkeypatch):
    def dead(_, stderr):
        pipe = subprocess.PIPE
        process = subprocess.Popen([sys.executable, "-c", "exit(3)"], stdin=pipe, stdout=pipe, stderr=stderr)
        process.stdout.peek()
        return process

    monkeypatch.setattr(isolation, "start_python", dead)
    assert isolation.run_isolated(order("exact", depot)).status == "crashed"


def test_bench_expands_wildcards(cli, saved, depot, tmp_path):
    saved(depot, "b.json")
    saved(depot, "a.json")
    done = cli("bench", tmp_path / "*.json", "--methods", "lp", "--out", tmp_path / "out", "--json")
    assert [row["problem"] for row in json.loads(done.out)["runs"]] == ["a", "b"]
    done = cli("bench", tmp_path / "*.csv", "--out", tmp_path / "out")
    assert (done.status, "no file matches" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("pattern", "names"), [("p[1].json", ["p[1].json"]), ("p[1].*", ["p[1].json"]), ("p[0-9].js?n", ["p1.json"])]
)
def test_brackets_are_first_part_of_a_name(saved, tmp_path, pattern, names):
    saved("", "p[1].json")
    saved("", "p1.json")
    assert _matches(str(tmp_path / pattern)) == [str(tmp_path / name) for name in names]
