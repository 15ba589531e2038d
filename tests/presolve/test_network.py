import gc

import numpy as np
import pytest

import ppssp
from ppssp.instances.collector import collector_paused
from ppssp.presolve.network import Network
from tests.ruled import ruled_problem


def test_value_range_is_that_of_the_full_tables(seeded):
    network = Network(ppssp.Problem(**ruled_problem(seeded)))
    for each in network.possible:
        tables = [np.concatenate([network.job_values(way) for way in job.ways]) for job in each.jobs]
        tables += [network.start_values(each), network.end_values(each)]
        assert network.value_range(each) == pytest.approx((sum(map(min, tables)), sum(map(max, tables))))


def test_the_collector_is_left_as_it_was(depot):
    with pytest.raises(ppssp.InputError):
        ppssp.read("no such file.json")
    assert gc.isenabled()
    with collector_paused():
        Network(ppssp.Problem(**depot))
        assert not gc.isenabled()
    assert gc.isenabled()
