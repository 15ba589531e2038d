"""The run of someone else's function or program, and the row that it makes."""

import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from ppssp.instances.problem import Problem
from ppssp.instances.result import Improvement, Result, Run
from ppssp.solving.functions.function import Function
from ppssp.solving.outside.guest import LOADING, Guest
from ppssp.solving.outside.tally import Tally
from ppssp.studies.bench.folders import Folder
from ppssp.studies.bench.programs import Program
from ppssp.studies.bench.runs import Job, Row, Settings

_PATIENCE = 1.0  # seconds past 110% of the limit, after which a run that has given no plan has hung


def run_outsider(
    outsider: Function | Program, job: Job, settings: Settings, problem: Problem, on_start: Callable[[], None]
) -> Row:
    tally, limit = Tally(problem, settings.robust), settings.time_limit
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        function = (
            outsider.as_function(problem, job.problem, Path(folder)) if isinstance(outsider, Program) else outsider
        )
        with closing(Guest(function, tally, decodes=function is outsider)) as guest:
            ready = guest.wait_until_ready(LOADING)
            on_start()
            for _ in guest.plans(limit, job.seed, patience=0.1 * limit + _PATIENCE) if ready else ():
                pass
    return _row(job, settings, tally)


def read_finished(folder: Folder, job: Job, settings: Settings, problem: Problem) -> Row:
    tally = Tally(problem, settings.robust)
    folder.judge(job.problem, tally)
    tally.history.clear()
    return _row(job, settings, tally).model_copy(update={"timed": False})


def _row(job: Job, settings: Settings, tally: Tally) -> Row:
    history = [Improvement(seconds=when, objective=each, bound=None, source=job.method) for when, each in tally.history]
    limits = {"time_limit": settings.time_limit, "gap_limit": settings.gap}
    result = Result(
        status="feasible" if tally.plan else "unknown",
        objective=tally.value if tally.plan else None,
        seconds=tally.seconds or 0.0,
        plan=tally.plan,
        robust=settings.robust,
        notes=(tally.message,) if tally.message else (),
        run=Run.model_validate({"method": job.method, "seed": job.seed, "history": history, **limits}),
    )
    return Row.of(job, result).model_copy(update={"status": tally.fault or result.status, "seconds": tally.seconds})
