"""Shapes that strain the compiled code's buffers. CI runs these with numba's bounds checks on as well."""

import os

import numpy as np
import pytest

import ppssp
from ppssp.exact.clause_learning.learner import ClauseLearner
from ppssp.exact.clause_learning.schedule_model import ScheduleModel
from ppssp.kernels.packed import PackedProblem
from ppssp.kernels.schedule import load
from ppssp.presolve.network import Network
from tests.locations import ROOT
from tests.ruled import ruled_problem
from tests.tiny import solve_keywords


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="needs NUMBA_BOUNDSCHECK=1")
def test_the_checks_reach_the_inner_functions(depot):
    packed = PackedProblem(Network(ppssp.Problem(**depot)))
    with pytest.raises(IndexError):
        load(packed.data, packed.new_state(), np.full(4, 10_000))


def test_one_pass_over_a_resource_may_write_millions_of_reasons():
    network = Network(ppssp.read(ROOT / "tests/cases/answers/long-reasons.json"))
    learner, best = ClauseLearner(ScheduleModel(network, -np.inf), 0), None
    for _ in range(7):
        if not learner.finished and (starts := learner.advance(learner.value, best)) is not None:
            assert ppssp.check(network.problem, network.plan(starts)).ok
            best = starts
    assert len(learner._trail.reasons) > 1 << 24
    assert learner.bound >= learner.value


@pytest.mark.parametrize("gamma", [1e15, 2.0**40 + 0.5])
def test_a_gamma_far_above_the_number_of_tasks_is_full_protection(gamma):
    for seed in range(6):
        problem = ppssp.Problem(**ruled_problem(seed, materials=seed == 0))
        robust = [
            dict.fromkeys(("benefit", "use", "duration"), each) | {"duration_model": "shared"} for each in (gamma, 9)
        ]
        huge, full = (
            ppssp.solve(problem, method="search", iterations=3000, threads=1, **solve_keywords(each)) for each in robust
        )
        assert huge.objective == pytest.approx(full.objective)
