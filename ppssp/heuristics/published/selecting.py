"""The base of the algorithms that choose among projects, all of which decode lists of them."""

from abc import abstractmethod

import numpy as np

from ppssp.heuristics.published.algorithm import Algorithm
from ppssp.heuristics.published.decoder import decode_all
from ppssp.heuristics.published.tables import tabulate
from ppssp.instances.plan import Plan
from ppssp.kernels.arrays import Array


class SelectingAlgorithm(Algorithm):
    def best_plan(self) -> Plan:
        return self.network.plan(self._best_starts)

    def _begin(self) -> None:
        self.tables = tabulate(self.network)
        self._populate()

    @abstractmethod
    def _populate(self) -> None: ...

    def _random_orders(self, count: int) -> Array:
        return self.rng.permuted(np.tile(np.arange(len(self.tables.projects)), (count, 1)), axis=1)

    def _evaluate(self, orders: Array) -> tuple[Array, Array]:
        """The starts and the value of each list. The best is remembered."""
        starts, values = decode_all(self.tables, orders)
        self._remember(starts, values)
        return starts, values

    def _remember(self, starts: Array, values: Array) -> None:
        """Every solution that is valued passes through here once."""
        self.evaluations += len(values)
        if len(values) and values[best := values.argmax()] > self.best_value:
            self.best_value, self._best_starts = float(values[best]), starts[best].copy()
