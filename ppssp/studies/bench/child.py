"""The process of one run. It reads an order, says when its clock starts, and answers with a row."""

import base64
import contextlib
import json
import math
import os
import pickle
import threading
import time

from ppssp.instances.errors import InputError
from ppssp.instances.problem import Problem
from ppssp.solving.functions.function import Function
from ppssp.solving.process.pipes import to_parent
from ppssp.solving.relaxation import lp_bound
from ppssp.solving.solve import solve
from ppssp.solving.workers.outsider import preload
from ppssp.studies.bench.modellers import get_ready
from ppssp.studies.bench.outside_runs import run_outsider
from ppssp.studies.bench.runs import LP, Job, Row, Settings, method_options, runs_alone, solve_keywords


def main() -> None:
    questions, answers = to_parent()

    def say(line: str) -> None:
        answers.write(f"{line}\n".encode())
        answers.flush()

    def start() -> None:
        # Not before the imports: on Windows, loading a library can deadlock with a thread that waits on a pipe.
        threading.Thread(target=_leave_with_parent, args=(questions.fileno(),), daemon=True).start()
        say("started")

    order = json.loads(questions.readline())
    job, settings, problem = Job(**order["job"]), Settings(**order["settings"]), Problem(**order["problem"])
    outsider = pickle.loads(base64.b64decode(order["outsider"]))
    if runs_alone(job.method):
        say(run_outsider(outsider, job, settings, problem, start).model_dump_json())
        return
    with contextlib.suppress(InputError):  # the run meets the same refusal, and records it
        get_ready(method_options(job.method, outsider), settings)
    if outsider:
        preload(outsider, problem, settings.robust)
    start()
    try:
        row = _run(job, settings, problem, outsider)
    except InputError as error:
        row = Row(**job.model_dump(), status="refused", message=str(error))
    say(row.model_dump_json())


def _leave_with_parent(pipe: int) -> None:
    with contextlib.suppress(OSError):
        os.read(pipe, 1)
    os._exit(1)


def _run(job: Job, settings: Settings, problem: Problem, function: Function | None) -> Row:
    keywords = solve_keywords(job.method, function) | settings.robust.keywords()
    keywords["time_limit"] = settings.time_limit
    if keywords["method"] != LP:
        shared = settings.model_dump(include={"threads", "gap", "iterations"})
        return Row.of(job, solve(problem, seed=job.seed, **shared, **keywords))
    del keywords["method"]
    began = time.monotonic()
    bound, seconds = lp_bound(problem, **keywords), round(time.monotonic() - began, 3)
    if math.isfinite(bound):
        return Row(**job.model_dump(), status="relaxed", bound=bound, seconds=seconds)
    return Row(**job.model_dump(), status="infeasible" if bound < 0 else "unknown", seconds=seconds)
