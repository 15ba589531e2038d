"""Lets a user's function answer with a model from `build_model`, which is then solved in the time that is left."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ppssp.instances.problem import Problem
from ppssp.solving.functions.function import Function, called
from ppssp.solving.installed import require_packages
from ppssp.solving.options import Options
from ppssp.solving.outside.host import answers_in
from ppssp.solving.relaxation import lp_bound
from ppssp.solving.running import load_heuristic
from ppssp.solving.solve import is_model, solve
from ppssp.studies.bench.runs import Settings

_UNFORESEEN = 0.75  # of the time left, where the function was not seen to build a model and gets no overtime


class Modeller:
    """It is unpickled in the function's process, before the clock starts."""

    def __init__(self, function: Function, settings: Settings) -> None:
        self._packed, self._settings = function, settings

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._function = self._packed.load()
        if self._packed.builds_model:
            import ppssp.solving.changed.running  # noqa: F401

            get_ready(Options(), self._settings)

    def __call__(self, problem: Problem, time_limit: float, seed: int) -> Iterator[object]:
        deadline, settings = time.monotonic() + time_limit, self._settings
        for item in answers_in(called(self._function, problem, time_limit, seed, settings.robust)):
            if is_model(item):
                left = max(deadline - time.monotonic(), 0.0) * (1.0 if self._packed.builds_model else _UNFORESEEN)
                yield solve(
                    item, time_limit=left, seed=seed, **settings.model_dump(include={"threads", "gap", "iterations"})
                )
            else:
                yield item


def get_ready(options: Options, settings: Settings) -> None:
    """Imports and compiled code load before the clock starts, so that methods are compared and not start-up."""
    require_packages(options)
    with ThreadPoolExecutor() as pool:
        if options.uses_milp:
            pool.submit(lp_bound, Problem(horizon=1, projects=()), solver=options.solver)
        load_heuristic(options, settings.robust, wait=True)
