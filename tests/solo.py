"""Solves with one worker at a time, because in `auto` the fastest worker hides the faults of the others."""

import math

import ppssp
from ppssp.solving.portfolio import PORTFOLIO
from ppssp.solving.running import prepare, run
from tests.tiny import solve_keywords

WORKERS = {entry.worker.name: entry.worker for entry in PORTFOLIO}
FAULTS = ("refutes", "checker", "stopped early")


def applies(name, problem, robust=None):
    found = ppssp.workers(problem, only=[name], **solve_keywords(ppssp.Protection(**robust or {}).model_dump()))
    return next(each.applies for each in found if each.name == name)


def alone(name, problem, robust=None, start=None, **settings):
    """`solve(only=[name])`, less its search for the cause of an infeasibility."""
    result = run(*prepare(problem, ppssp.Protection(**robust or {}), only=[name], gap=0, threads=1, **settings), start)
    assert not [note for note in result.notes if any(fault in note for fault in FAULTS)], name
    return result


def bound_of(result):
    return -math.inf if result.status == "infeasible" else math.inf if result.bound is None else result.bound


def each_alone(problem, robust, start=None):
    """By name, the result of a short run of each worker that applies."""
    for name, worker in WORKERS.items():
        if applies(name, problem, robust):
            counted = {"iterations": 1_000 if worker.makes_moves else 600_000}
            yield name, alone(name, problem, robust, start, **counted if worker.repeatable else {"time_limit": 0.08})


def assert_each_holds(problem, robust, best, slack, start=None):
    for name, result in each_alone(problem, robust, start):
        assert bound_of(result) >= best - slack, name
        if result.plan:
            verdict = ppssp.check(problem, result.plan)
            assert verdict.broken == (), name
            assert verdict.value == result.objective <= best + slack, name
