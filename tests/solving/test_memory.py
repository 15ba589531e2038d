"""Many solves in one process do not pile up their arrays."""

import gc
import weakref

import numpy as np

import ppssp
from ppssp.instances.features import PACKED
from ppssp.solving.portfolio import Entry
from ppssp.solving.running import prepare, run
from ppssp.solving.team import Worker


def test_a_solve_frees_the_large_arrays_of_earlier_ones(depot):
    arrays = []

    class Hoarder(Worker):
        name, handles = "hoarder", PACKED

        def work(self, seconds):
            self.table, self.finished = np.ones(10_000_000), True
            arrays.append(weakref.ref(self.table))

    gc.disable()
    try:
        for _ in range(12):
            run(*prepare(ppssp.Problem(**depot), ppssp.Protection(), method="exact"), None, [Entry(Hoarder)])
        assert len(arrays) == 12
        assert sum(each() is not None for each in arrays) <= 3
    finally:
        gc.enable()
