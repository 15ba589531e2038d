"""A plan from a relaxation's expected starts: the projects that pay, in that order, each after all that it needs."""

import numpy as np

from ppssp.kernels.arrays import Array, Data, State
from ppssp.kernels.decoding import add_early
from ppssp.kernels.guide import Guide
from ppssp.kernels.jit.decorators import HUGE, kernel
from ppssp.kernels.packed import PackedProblem
from ppssp.kernels.schedule import commit, evaluate, keep_if_best, reset, undo


def rounded(packed: PackedProblem, shares: Array, expected: Array) -> tuple[Array, float] | None:
    """Both are by project. Returns the best schedule on the way, and its value."""
    candidates, order, listed = packed.network.candidates, [], set()
    merit = packed.worth / (packed.pressure + 1e-9)
    for project in np.lexsort((-merit, np.round(expected, 6))).tolist():
        stack = [(project, False)] if shares[project] > 1e-6 and merit[project] > 0 else []
        while stack:
            top, ready = stack.pop()
            if ready:
                order.append(top)
            elif top not in listed:
                listed.add(top)
                stack += [(top, True), *((other, False) for other in candidates[top].needs)]
    state = packed.new_state()
    state.totals["buffer"] = packed.buffers[-1]
    _add_all(packed.private().data, state, np.array(order, np.int64))
    return (state.best, value) if (value := float(state.totals[0]["best"])) > -HUGE else None


def guide_from(packed: PackedProblem, rents: Array, shares: Array, expected: Array) -> Guide:
    """`rents` begin with the worth of each resource's and budget's whole cell."""
    network, cells = packed.network, packed.data.cells
    count = len(network.problem.resources) * network.horizon + sum(map(len, network.checkpoints.values()))
    prices = np.zeros(len(cells))
    np.divide(rents[:count], cells["capacity"][:count], out=prices[:count], where=cells["capacity"][:count] > 0)
    if_selected = (expected - (1 - shares) * network.horizon) / np.maximum(shares, 1e-6)
    return Guide(prices, shares, np.round(if_selected[packed.data.jobs["project"]]).astype(np.int64))


@kernel
def _add_all(data: Data, state: State, order: Array) -> None:
    reset(data, state)
    for project in order:
        if add_early(data, state, project):
            keep_if_best(state, evaluate(data, state))
            commit(state)
        undo(data, state)
