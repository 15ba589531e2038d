"""Runs one job in a process of its own, so that a crash or a hang becomes a row."""

import base64
import contextlib
import json
import pickle
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass

import psutil

from ppssp.solving.functions.function import Function
from ppssp.solving.process.pipes import skip_stray_output, start_python
from ppssp.stopping import current_stop
from ppssp.studies.bench.machines import this_machine
from ppssp.studies.bench.programs import Program
from ppssp.studies.bench.runs import Job, Row, Settings

_ENTRY = "from ppssp.studies.bench.child import main; main()"
_LOADING = 900.0  # seconds before the clock starts; enough to compile on a slow machine
_OVERRUN = 20.0  # seconds past 110% of the limit
_POLL = 0.2


@dataclass(frozen=True)
class Order:
    job: Job
    settings: Settings
    problem: str  # as JSON on one line
    outsider: Function | Program | None = None


def run_isolated(order: Order) -> Row | None:
    """None if it is stopped: a run that had less than its time would not compare with the others."""
    row = _row_of(order)
    return row and row.model_copy(update={"machine": this_machine()})


def _row_of(order: Order) -> Row | None:
    with tempfile.TemporaryFile() as errors, start_python(_ENTRY, stderr=errors) as process:
        lines: list[bytes] = []
        talking = threading.Thread(target=_converse, args=(process, order, lines), daemon=True)
        talking.start()
        family, peak = [psutil.Process(process.pid)], 0
        deadline, started = time.monotonic() + _LOADING, False
        stop = current_stop()
        while talking.is_alive() and time.monotonic() < deadline and not stop.requested:
            if lines and not started:
                deadline, started = time.monotonic() + 1.1 * order.settings.time_limit + _OVERRUN, True
            with contextlib.suppress(psutil.Error):
                family = [family[0], *family[0].children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            talking.join(_POLL)
        hung = talking.is_alive()
        for each in family:
            with contextlib.suppress(psutil.Error):
                each.kill()
        talking.join()
        assert process.stdin
        with contextlib.suppress(OSError):  # an order that was never read; Windows says EINVAL for a broken pipe
            process.stdin.close()
        if len(lines) == 2 and lines[1].endswith(b"\n"):
            return Row.model_validate_json(lines[1]).model_copy(update={"megabytes": round(peak / 1e6)})
        if stop.requested:
            return None
        errors.seek(0)
        said = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        message = "ended long past its time limit" if hung else said or f"exit status {process.wait()}"
        return Row(**order.job.model_dump(), status="hung" if hung else "crashed", message=message)


def _converse(process: "subprocess.Popen[bytes]", order: Order, lines: list[bytes]) -> None:
    """Standard input stays open: the child takes its closing as the sign that we are gone."""
    assert process.stdin
    assert process.stdout
    outsider = base64.b64encode(pickle.dumps(order.outsider)).decode()
    head = json.dumps({"job": order.job.model_dump(), "settings": order.settings.model_dump(), "outsider": outsider})
    skip_stray_output(process.stdout)
    with contextlib.suppress(OSError):
        process.stdin.write(f'{head[:-1]}, "problem": {order.problem}}}\n'.encode())
        process.stdin.flush()
    while len(lines) < 2 and (line := process.stdout.readline()):
        lines.append(line)
