"""The run of someone else's function or program, and the row that it makes."""

import math
import pickle
import tempfile
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ppssp.instances.problem import Problem
from ppssp.instances.result import Improvement, Result, Run
from ppssp.solving.functions.function import Function
from ppssp.solving.outside.guest import LOADING, Guest
from ppssp.solving.outside.tally import Tally
from ppssp.studies.bench.folders import Folder
from ppssp.studies.bench.modellers import Modeller
from ppssp.studies.bench.programs import Program
from ppssp.studies.bench.runs import Job, Row, Settings

_PATIENCE = 1.0  # seconds past 110% of the limit, after which a run that has given no plan has hung
_SOLVES_OVERRUN = 2.0  # seconds past 110% of the limit, which any solve of ours may take
_EFFORT = {"model_size", "nodes", "root_bound", "formulation", "solver"}


def run_outsider(
    outsider: Function | Program, job: Job, settings: Settings, problem: Problem, on_start: Callable[[], None]
) -> Row:
    tally, limit = Tally(problem, settings.robust), settings.time_limit
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if isinstance(outsider, Program):
            function, overtime = outsider.as_function(problem, job.problem, Path(folder), settings.robust), 0.0
        else:
            function = replace(outsider, pickled=pickle.dumps(Modeller(outsider, settings)))
            overtime = (0.1 * limit + _SOLVES_OVERRUN) * outsider.builds_model
        with closing(Guest(function, tally, decodes=isinstance(outsider, Function))) as guest:
            ready = guest.wait_until_ready(LOADING)
            on_start()
            for _ in guest.plans(limit, job.seed, 0.1 * limit + _PATIENCE, overtime) if ready else ():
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
    effort = tally.run.model_dump(include=_EFFORT) if tally.run else {}
    result = Result(
        status="feasible" if tally.plan else "unknown",
        objective=tally.value if tally.plan else None,
        seconds=tally.seconds or 0.0,
        plan=tally.plan,
        robust=settings.robust,
        notes=(tally.message,) if tally.message else (),
        run=Run.model_validate({"method": job.method, "seed": job.seed, "history": history, **limits, **effort}),
    )
    claim = {"claimed_bound": tally.claim if math.isfinite(tally.claim) else None}
    own = {"status": tally.fault or result.status, "seconds": tally.seconds, "claims_no_plan": tally.claim == -math.inf}
    return Row.of(job, result).model_copy(update=own | claim)
