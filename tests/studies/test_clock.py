"""A study uses its time: it neither gives up after a slice that found nothing, nor repeats what cannot improve."""

import time

import pytest

import ppssp
from ppssp.solving.scheduler import Scheduler
from tests.patience import with_enough_time

pytestmark = pytest.mark.slow


@pytest.fixture
def busy_machine(monkeypatch):
    """The second and the third solve of a study lose their whole slice to other programs."""
    run, solves = Scheduler.run, []

    def stalling(self):
        solves.append(self)
        if len(solves) in (2, 3):
            self.board.first_plan_limit = 0.0
            self.board.began -= self.board.time_limit
        else:
            run(self)

    monkeypatch.setattr(Scheduler, "run", stalling)


def answers(problem):
    return {
        "front": lambda: [(each.end, each.value) for each in ppssp.front(problem).points],
        "alternatives": lambda: [(each.status, each.objective) for each in ppssp.alternatives(problem, 9).results],
        "sweep": lambda: [
            (each.result.status, each.result.objective) for each in ppssp.sweep(problem, gamma_use=[0, 0.5, 1]).levels
        ],
    }


@pytest.mark.parametrize("study", ["front", "alternatives", "sweep"])
def test_a_slice_that_finds_nothing_is_tried_again(study, depot, request):
    calls = answers(ppssp.Problem(**depot))
    undisturbed = calls[study]()
    request.getfixturevalue("busy_machine")
    assert calls[study]() == undisturbed


def test_a_front_that_time_cannot_finish_is_spread_over_the_horizon():
    problem = ppssp.generate("multitask", projects=60, horizon=400, seed=1)

    def is_spread(seconds):
        ends = [point.end for point in ppssp.front(problem, time_limit=seconds, method="search").points if point.end]
        return ends and min(ends) < 0.6 * max(ends)

    assert with_enough_time(is_spread, 4, bool)


def test_a_search_by_count_is_not_repeated(monkeypatch):
    problem, solves, run = ppssp.generate("multitask", projects=12, seed=1), [], Scheduler.run
    monkeypatch.setattr(Scheduler, "run", lambda self: solves.append(time.monotonic()) or run(self))
    ppssp.alternatives(problem, 3, method="search", iterations=200, threads=1, time_limit=600)
    assert len(solves) <= 5
