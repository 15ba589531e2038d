"""CBC, through cylp. It cannot be told of new plans, heeds only Ctrl-C, and reports only when it ends."""

import math
import time
from collections.abc import Mapping
from typing import Any

import numpy as np
from cylp.cy import CyClpSimplex, CyCoinPackedMatrix
from scipy import sparse

from ppssp.instances.series import Floats
from ppssp.instances.tolerance import NOISE
from ppssp.models.matrix import Matrix
from ppssp.models.solvers.outcome import Listener, Outcome, Request, refused_value, require_option

_INFINITY = 1e30
# Those that cylp can set, and the types that they take.
_OPTIONS: dict[str, Any] = {
    **dict.fromkeys(("maximumNodes", "maximumSolutions", "numberThreads", "logLevel"), int),
    **dict.fromkeys(("maximumSeconds", "integerTolerance", "allowableGap", "allowableFractionGap"), int | float),
}
_ROOM_UNDER_START = 1e-4  # of the largest gain: well clear of the tolerances
_CPU_SHARE = 0.9  # of the wall time: CBC counts CPU time, and what it has found is lost if it must be killed


def solve(matrix: Matrix, request: Request, listener: Listener | None = None) -> Outcome:
    if not len(matrix.gain):
        return Outcome(np.zeros(0), matrix.offset)
    scale = matrix.gain_scale()
    floor = -math.inf if request.start is None else matrix.value(request.start)
    lp, limit = _loaded(matrix, scale, floor), max(_CPU_SHARE * request.seconds, 0.01)
    if not matrix.integer.any():
        return _solve_lp(lp, matrix, scale)
    lp.copyInIntegerInformation(np.append(matrix.integer, False).astype(np.uint8))
    cbc, began = lp.getCbcModel(), time.process_time()
    cbc.logLevel, cbc.maximumSeconds, cbc.allowableFractionGap = int(request.logs), limit, request.gap
    for name, value in request.options.items():
        setattr(cbc, name, value)
    cbc.solve()
    (listener or Listener()).on_nodes(cbc.nodeCount)
    in_time = time.process_time() - began < 0.95 * cbc.maximumSeconds and cbc.nodeCount < cbc.maximumNodes
    if abs(cbc.objectiveValue) >= _INFINITY:
        # A time-out can be reported as infeasibility too, and nothing is infeasible that has a start.
        if "infeasible" in cbc.status:
            return Outcome(request.start, -math.inf if in_time and request.start is None else math.inf)
        solution = request.start
    else:
        solution = _completed(matrix, np.array(cbc.primalVariableSolution)[: len(matrix.gain)])
    best = max(floor, -math.inf if solution is None else matrix.value(solution))
    bound = matrix.offset - cbc.bestPossibleObjValue / scale if abs(cbc.bestPossibleObjValue) < _INFINITY else math.inf
    # "solution" also means stopped on the gap, so the bound is never taken from the status.
    return Outcome(solution, max(bound, best))


def check_options(options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        require_option("CBC", name, _OPTIONS, ("cutoff",))
        if not isinstance(value, _OPTIONS[name]) or value < 0:
            raise refused_value("CBC", name, value)


def _completed(matrix: Matrix, x: Floats) -> Floats:
    """CBC can undo its preprocessing wrongly for the continuous columns, so they are worked out again."""
    x, free = matrix.rounded(x), ~matrix.integer
    if (
        free.any()
        and (rest := matrix.restricted(free, x))
        and (found := solve(rest, Request(math.inf)).solution) is not None
    ):
        x[free] = found
    return x


def _solve_lp(lp: CyClpSimplex, matrix: Matrix, scale: float) -> Outcome:
    status = lp.initialSolve()
    if status == "optimal":
        solution = np.array(lp.primalVariableSolution)[: len(matrix.gain)]
        return Outcome(solution, matrix.offset - lp.objectiveValue / scale)
    return Outcome(bound=-math.inf if status == "primal infeasible" else math.inf)


def _loaded(matrix: Matrix, scale: float, floor: float) -> CyClpSimplex:
    """As a minimisation. With no MIP start in cylp, a row asks for at least the start's value instead."""
    cost = -matrix.gain * scale
    ceiling = (matrix.offset - floor) * scale
    largest = float(np.abs(cost).max()) or 1.0
    ceiling = (ceiling + NOISE * abs(floor) * scale) / largest + _ROOM_UNDER_START
    objective_row = sparse.csc_array(cost[None, :] / largest * math.isfinite(floor))
    # cylp drops trailing empty rows and columns, so one more of each holds an entry in the far corner.
    rows = sparse.block_diag([sparse.vstack([matrix.rows, objective_row]), np.ones((1, 1))], format="coo")
    packed = CyCoinPackedMatrix(True, rows.row.astype(np.int32), rows.col.astype(np.int32), rows.data)
    lower, upper, cost, row_lower, row_upper = (
        np.clip(np.concatenate(parts), -_INFINITY, _INFINITY)
        for parts in (
            (matrix.lower, [0.0]),
            (matrix.upper, [0.0]),
            (cost, [0.0]),
            (matrix.row_lower, [-math.inf, 0.0]),
            (matrix.row_upper, [ceiling, 0.0]),
        )
    )
    lp = CyClpSimplex()
    lp.logLevel = 0
    lp.loadProblem(packed, lower, upper, cost, row_lower, row_upper)
    return lp
