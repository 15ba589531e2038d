"""The bound of a formulation's LP relaxation, by which researchers compare formulations."""

import contextlib
import math
import queue
import time
from typing import Any

from ppssp.instances.errors import InputError
from ppssp.instances.parsing import parse_protection
from ppssp.instances.problem import Problem
from ppssp.presolve.network import Network
from ppssp.solving.coverage import require_scopes
from ppssp.solving.machine.capacity import model_shortfall
from ppssp.solving.options import Options
from ppssp.solving.process.messages import Assignment, Bound, Done
from ppssp.solving.process.remote import Remote


def lp_bound(
    problem: Problem, formulation: str = "tight", *, solver: str = "highs", time_limit: float = 60, **gammas: Any
) -> float:
    """The LP's optimum: -inf if it is infeasible, and +inf if it was not solved in time."""
    deadline = time.monotonic() + time_limit
    options = Options("exact", formulation, solver, time_limit)
    network = Network(problem, parse_protection(**gammas))
    require_scopes(network, options)
    if shortfall := model_shortfall(network, formulation):
        raise InputError(shortfall)
    remote, answers = Remote(), queue.SimpleQueue[object]()
    try:
        remote.begin(Assignment(problem, network.protection, options, deadline, relaxed=True), answers.put)
        answer = _next_answer(answers, time_limit + 1)
    except queue.Empty:
        return math.inf
    finally:
        remote.release(grace=0.2)
    if isinstance(answer, Done):
        raise RuntimeError(f"the LP could not be solved: {answer.failure}")
    assert isinstance(answer, Bound)
    return answer.value


def _next_answer(answers: "queue.SimpleQueue[object]", seconds: float) -> object:
    """In short waits, because Windows holds Ctrl-C back until a wait ends."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(queue.Empty):
            return answers.get(timeout=0.05)
    return answers.get_nowait()
