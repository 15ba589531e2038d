"""The base of the algorithms that choose among projects, all of which decode lists of them."""

from abc import abstractmethod

import numpy as np

from ppssp.heuristics.published.algorithm import Algorithm
from ppssp.instances.plan import Plan
from ppssp.kernels.arrays import Array, Data, State
from ppssp.kernels.decoding import add_early
from ppssp.kernels.jit.decorators import inner, kernel
from ppssp.kernels.schedule import commit, evaluate, job_value, reset, undo, write_starts


class SelectingAlgorithm(Algorithm):
    def best_plan(self) -> Plan:
        return self.network.plan(self._best_starts)

    def _begin(self) -> None:
        self.data, self.state = self.packed.data, self.packed.new_state()
        self._populate()

    @abstractmethod
    def _populate(self) -> None: ...

    def _random_orders(self, count: int) -> Array:
        return self.rng.permuted(np.tile(np.arange(len(self.data.projects)), (count, 1)), axis=1)

    def _evaluate(self, orders: Array) -> tuple[Array, Array]:
        """The starts and the value of each list. The best is remembered."""
        starts, values = decode_all(self.data, self.state, orders)
        self._remember(starts, values)
        return starts, values

    def _remember(self, starts: Array, values: Array) -> None:
        """Every solution that is valued passes through here once."""
        self.evaluations += len(values)
        if len(values) and values[best := values.argmax()] > self.best_value:
            self.best_value, self._best_starts = float(values[best]), starts[best].copy()


def decode_all(data: Data, state: State, orders: Array) -> tuple[Array, Array]:
    """The starts and the value of each list."""
    starts, values = np.empty((len(orders), len(data.jobs)), np.int64), np.empty(len(orders))
    _decode_rows(data, state, orders, starts, values)
    return starts, values


@kernel
def _decode_rows(data: Data, state: State, orders: Array, starts: Array, values: Array) -> None:
    for row in range(len(orders)):
        reset(data, state)
        values[row] = fill(data, state, orders[row], starts[row])


@inner
def fill(data: Data, state: State, order: Array, starts: Array) -> float:
    """Add each listed project that fits, whether or not it pays. Write the starts, and return their value."""
    for project in order:
        if project >= 0 and data.projects[project].possible and not state.projects[project].selected:
            if add_early(data, state, project):
                commit(state)
            else:
                undo(data, state)
    evaluate(data, state)
    write_starts(state, starts)
    # The running total depends on the way here by its rounding, and the algorithms must see equal plans as ties.
    value = 0.0
    for project in range(len(data.projects)):
        value += state.projects[project].value
    for job in range(len(starts)):
        value += job_value(data, job, starts[job]) if starts[job] >= 0 else 0.0
    return value
