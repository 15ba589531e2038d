"""The process of one run. It reads an order, says when its clock starts, and answers with a row."""

import contextlib
import json
import math
import os
import threading
import time

from ppssp.instances.errors import InputError
from ppssp.instances.problem import Problem
from ppssp.solving.installed import require_packages
from ppssp.solving.options import Options
from ppssp.solving.process.pipes import to_parent
from ppssp.solving.relaxation import lp_bound
from ppssp.solving.running import load_heuristic
from ppssp.solving.solve import solve
from ppssp.studies.bench.runs import LP, Job, Row, Settings, method_keywords, method_options


def main() -> None:
    questions, answers = to_parent()

    def say(line: str) -> None:
        answers.write(f"{line}\n".encode())
        answers.flush()

    order = json.loads(questions.readline())
    job, settings, problem = Job(**order["job"]), Settings(**order["settings"]), Problem(**order["problem"])
    with contextlib.suppress(InputError):  # the run meets the same refusal, and records it
        _get_ready(method_options(job.method))
    # Not before the imports: on Windows, loading a library can deadlock with a thread that waits on a pipe.
    threading.Thread(target=_leave_with_parent, args=(questions.fileno(),), daemon=True).start()
    say("started")
    try:
        row = _run(job, settings, problem)
    except InputError as error:
        row = Row(**job.model_dump(), status="refused", message=str(error))
    say(row.model_dump_json())


def _leave_with_parent(pipe: int) -> None:
    with contextlib.suppress(OSError):
        os.read(pipe, 1)
    os._exit(1)


def _get_ready(options: Options) -> None:
    """Imports and compiled code load before the clock starts, so that methods are compared and not start-up."""
    require_packages(options)
    if options.uses_milp:
        loading = threading.Thread(
            target=lp_bound, args=(Problem(horizon=1, projects=()),), kwargs={"solver": options.solver}
        )
        loading.start()
    load_heuristic(options, wait=True)
    if options.uses_milp:
        loading.join()


def _run(job: Job, settings: Settings, problem: Problem) -> Row:
    keywords = method_keywords(job.method) | settings.robust.keywords()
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
