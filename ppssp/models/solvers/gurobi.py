"""Gurobi, through gurobipy."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from ppssp.instances.errors import InputError
from ppssp.models.matrix import Matrix
from ppssp.models.solvers.outcome import Listener, Outcome, Request, refused_value, require_option

_Call = GRB.Callback
_TRUSTED = (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.INTERRUPTED, GRB.NODE_LIMIT, GRB.SOLUTION_LIMIT, GRB.WORK_LIMIT)
# Even at a gap of 0 it overlooks gains that are tiny beside a giant one, so its bound is raised by this share of that.
_GIANT, _BLUR = 1e8, 1e-9
_INTEGRALITY = 1e-7  # its default, 1e-5, is more than our rows allow for


def solve(matrix: Matrix, request: Request, listener: Listener | None = None) -> Outcome:
    if not len(matrix.gain):
        return Outcome(np.zeros(0), matrix.offset)
    try:
        with gp.Model(env=_environment()) as model:
            return _solve(model, matrix, request, listener or Listener())
    except gp.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            size = f"{matrix.rows.shape[1]:,} variables and {matrix.rows.shape[0]:,} rows"
            cause = f"the model, with {size}, is too large for the licence that comes with gurobipy (2,000 of each)"
            raise InputError(f"{cause}; install a full licence, or use the solver highs or scip") from None
        if error.errno == GRB.Error.NO_LICENSE:
            raise InputError(f"Gurobi has no usable licence ({error}); use the solver highs or scip") from None
        raise


def check_options(options: Mapping[str, Any]) -> None:
    known = {name.lower(): name for name in dir(GRB.Param)}
    with gp.Env(empty=True) as environment:
        environment.setParam("OutputFlag", 0)
        for name, value in options.items():
            require_option("Gurobi", known.get(name.lower(), name), known.values(), ("Cutoff",))
            try:
                environment.setParam(name, value)
            except (gp.GurobiError, TypeError, ValueError):
                raise refused_value("Gurobi", name, value) from None


@cache
def _environment() -> Any:
    return gp.Env(params={"OutputFlag": 0})


def _solve(model: Any, matrix: Matrix, request: Request, listener: Listener) -> Outcome:
    scale, is_mip = matrix.gain_scale(), bool(matrix.integer.any())
    # A constant blurs the small gains as well, so it gets one only where the gap depends on it.
    withheld = 0.0 if request.gap else matrix.offset
    largest = max(float(np.abs(matrix.gain).max()), abs(matrix.offset - withheld))
    lift = withheld + (_BLUR * largest if largest * scale > _GIANT else 0.0)
    kinds = np.where(matrix.integer, GRB.INTEGER, GRB.CONTINUOUS)
    x = model.addMVar(len(matrix.gain), matrix.lower, matrix.upper, matrix.gain * scale, kinds)
    model.ModelSense, model.ObjCon = GRB.MAXIMIZE, (matrix.offset - withheld) * scale
    rows, equal = matrix.rows.tocsr(), matrix.row_lower == matrix.row_upper
    for sense, limits, which in (
        ("=", matrix.row_upper, equal),
        ("<", matrix.row_upper, ~equal),
        (">", matrix.row_lower, ~equal),
    ):
        if len(chosen := np.flatnonzero(which & np.isfinite(limits))):
            model.addMConstr(rows[chosen], x, sense, limits[chosen])
    settings = {"Threads": 1, "TimeLimit": request.seconds, "Seed": request.seed % 2_000_000_000}
    settings |= {"MIPGap": request.gap, "MIPGapAbs": 0, "IntFeasTol": _INTEGRALITY}
    settings |= {"OutputFlag": int(request.logs)} | ({} if request.heuristics else {"Heuristics": 0})
    for name, value in (*settings.items(), *request.options.items()):
        model.setParam(name, value)
    if request.start is not None and is_mip:
        x.Start = request.start
    awaited = None if request.start is None else matrix.value(request.start) - withheld
    model.optimize(_callback(x, scale, withheld, lift, awaited, listener))
    if is_mip:
        listener.on_nodes(max(int(model.NodeCount) - 1, 0))
    if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
        return Outcome(bound=-math.inf)
    solution = np.array(x.X) if model.SolCount else None
    if not is_mip:
        return Outcome(solution, model.ObjVal / scale + withheld if model.Status == GRB.OPTIMAL else math.inf)
    proven = model.Status in _TRUSTED and abs(model.ObjBound) < GRB.INFINITY
    return Outcome(solution, model.ObjBound / scale + lift if proven else math.inf)


def _callback(x: Any, scale: float, withheld: float, lift: float, awaited: float | None, listener: Listener) -> Any:
    def call(model: Any, where: int) -> None:
        nonlocal awaited
        if where == _Call.MIPSOL:
            if awaited is not None:
                listener.first_incumbent(model.cbGet(_Call.MIPSOL_OBJ), awaited * scale)
                awaited = None
            listener.on_solution(np.array(model.cbGetSolution(x)))
        elif where == _Call.MIP:
            listener.on_nodes(int(model.cbGet(_Call.MIP_NODCNT)))
            if abs(bound := model.cbGet(_Call.MIP_OBJBND)) < GRB.INFINITY:
                listener.on_bound(bound / scale + lift)
            if (better := listener.better_solution(model.cbGet(_Call.MIP_OBJBST) / scale + withheld)) is not None:
                model.cbSetSolution(x, better)
        if listener.should_stop():
            model.terminate()

    return call
