"""A campaign or a sweep goes on without its Dask scheduler."""

import json
import subprocess
import sys
import time

import pytest

from ppssp.studies.cluster import cluster

pytestmark = pytest.mark.slow


def test_what_is_left_runs_here_once_the_scheduler_is_lost(tmp_path):
    record, heard, answers = tmp_path / "scheduler.json", [], {}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", record]
    scheduler = subprocess.Popen([sys.executable, "-m", "dask", "scheduler", "--port", "0", *shared], **quiet)
    worker = subprocess.Popen(
        [sys.executable, "-m", "dask", "worker", "--no-nanny", "--nthreads", "1", *shared], **quiet
    )
    try:
        while not (record.exists() and record.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.1)
        with cluster(json.loads(record.read_text())["address"], 1, notify=heard.append) as pool:
            for item, answer in pool.run(abs, range(-6, 0)):
                answers[item] = answer
                scheduler.kill()
                scheduler.wait()
    finally:
        for process in (scheduler, worker):
            process.kill()
            process.wait()
    assert answers == {item: -item for item in range(-6, 0)}
    assert len(heard) == 1
    assert "the Dask scheduler is lost" in heard[0]
