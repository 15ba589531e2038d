"""Shapes that strain the compiled code's buffers. CI runs these with numba's bounds checks on as well."""

import os

import numpy as np
import pytest

import ppssp
from ppssp.bounds.learning.learner import Learner
from ppssp.instances.network import Network
from ppssp.instances.resolution import resolution_of
from ppssp.kernels.landscape import Landscape
from ppssp.kernels.schedule import load
from tests.locations import ROOT
from tests.ruled import ruled_problem
from tests.tiny import solve_keywords


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="needs NUMBA_BOUNDSCHECK=1")
def test_the_checks_reach_the_inner_functions(depot):
    landscape = Landscape(Network(ppssp.Problem(**depot)))
    with pytest.raises(IndexError):
        load(landscape.data, landscape.new_state(), np.full(4, 10_000))


def test_one_pass_over_a_resource_may_write_millions_of_reasons():
    network = Network(ppssp.read(ROOT / "tests/cases/answers/long-reasons.json"))
    best = [-np.inf, None]

    def found(starts, value):
        assert ppssp.check(network.problem, network.plan(starts)).ok
        best[:] = value, starts

    learner = Learner(network, resolution_of(network), found, -np.inf, 0)
    for _ in range(7):
        if not learner.finished:
            learner.advance(*best)
    assert len(learner._trail.reasons) > 1 << 24
    assert learner.bound >= best[0]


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
