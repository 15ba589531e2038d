"""SCIP, through pyscipopt."""

import math
import time
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyscipopt as scip
from pyscipopt.scip import Expr, ExprCons, Term

from ppssp.instances.series import Floats
from ppssp.models.matrix import Matrix
from ppssp.models.solvers.outcome import Listener, Outcome, Request, refused_value, require_option

_Event, _Timing = scip.SCIP_EVENTTYPE, scip.SCIP_HEURTIMING
_POLLED = (_Event.PRESOLVEROUND, _Event.LPSOLVED, _Event.NODESOLVED, _Event.DUALBOUNDIMPROVED)
_TRUSTED = ("optimal", "gaplimit", "timelimit", "userinterrupt", "nodelimit", "totalnodelimit", "sollimit")
_GIANT, _EPSILON = 1e6, 1e-9  # it takes large values that differ by this share for equal
_FEASIBILITY = 1e-8  # SCIP's is relative to a row's size, so its default would forgive a whole unit in a million


def solve(matrix: Matrix, request: Request, listener: Listener | None = None) -> Outcome:
    if not len(matrix.gain):
        return Outcome(np.zeros(0), matrix.offset)
    began = time.monotonic()
    run = _Run(matrix, request, listener or Listener())
    run.model.setParam("limits/time", max(request.seconds - (time.monotonic() - began), 0.0))
    run.model.setParams(dict(request.options))
    run.model.optimizeNogil()
    run.report_nodes()
    run.listener = Listener()  # SCIP raises events while it is freed, which may be in the middle of a later solve
    if (status := run.model.getStatus()) in ("infeasible", "inforunbd"):
        return Outcome(bound=-math.inf)
    return Outcome(run.best() if run.model.getNSols() else None, run.bound() if status in _TRUSTED else math.inf)


def check_options(options: Mapping[str, Any]) -> None:
    (model := scip.Model()).hideOutput()
    known = model.getParams()
    for name, value in options.items():
        require_option("SCIP", name, known, ())
        try:
            if isinstance(value, str) != isinstance(known[name], str):
                raise ValueError(name)
            model.setParam(name, value)
        except (ValueError, TypeError, OverflowError):
            raise refused_value("SCIP", name, value) from None


class _Run:
    def __init__(self, matrix: Matrix, request: Request, listener: Listener) -> None:
        self.listener, self.scale = listener, matrix.gain_scale()
        self.blur = min(_EPSILON, request.gap / 10)
        self.model = model = scip.Model()
        model.hideOutput(not request.logs)
        seed = request.seed % 2**31
        model.setParams({"limits/gap": request.gap, "misc/catchctrlc": False, "randomization/randomseedshift": seed})
        if np.abs(matrix.row_upper[np.isfinite(matrix.row_upper)]).max(initial=0) > 1e5:
            model.setParam("numerics/feastol", _FEASIBILITY)
        if not request.heuristics:
            model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
        self._load(matrix)
        # Its comparisons are relative too, so it gets the constant only where the gap depends on it.
        self.offset = 0.0 if request.gap else matrix.offset
        model.addObjoffset((matrix.offset - self.offset) * self.scale)
        if request.start is not None:
            start = self.solution(request.start)
            accepted = model.checkSol(start, printreason=False, original=True)
            listener.on_start(bool(accepted and model.addSol(start)))
        model.includeEventhdlr(_Watcher(self), "ppssp", "reports progress")
        timing = _Timing.BEFORENODE | _Timing.DURINGLPLOOP
        model.includeHeur(_Feeder(self), "ppssp", "plans from the search", "P", timingmask=timing)

    def _load(self, matrix: Matrix) -> None:
        columns = zip(
            *(each.tolist() for each in (matrix.integer, matrix.lower, matrix.upper, matrix.gain)), strict=True
        )
        self.variables = [
            self.model.addVar("", "I" if whole else "C", _finite(lower), _finite(upper), gain * self.scale)
            for whole, lower, upper, gain in columns
        ]
        self.model.setMaximize()
        rows, terms = matrix.rows.tocsr(), [Term(variable) for variable in self.variables]
        starts, indices, weights = rows.indptr.tolist(), rows.indices.tolist(), rows.data.tolist()
        for row, (lower, upper) in enumerate(zip(matrix.row_lower.tolist(), matrix.row_upper.tolist(), strict=True)):
            body = Expr({terms[indices[k]]: weights[k] for k in range(starts[row], starts[row + 1])})
            self.model.addCons(ExprCons(body, _finite(lower), _finite(upper)))

    def solution(self, x: Floats, finder: Any = None) -> Any:
        solution = self.model.createOrigSol(finder)
        for column in np.flatnonzero(x).tolist():
            self.model.setSolVal(solution, self.variables[column], x[column])
        return solution

    def best(self) -> Floats:
        best = self.model.getBestSol()
        return np.array([self.model.getSolVal(best, variable) for variable in self.variables])

    def report_nodes(self) -> None:
        self.listener.on_nodes(max(self.model.getNTotalNodes() - 1, 0))

    def bound(self) -> float:
        bound = self.model.getDualbound()
        lift = self.blur * abs(bound) * (abs(bound) > _GIANT)
        return math.inf if self.model.isInfinity(abs(bound)) else (bound + lift) / self.scale + self.offset


class _Watcher(scip.Eventhdlr):  # type: ignore[misc]
    def __init__(self, run: _Run) -> None:
        self.run = run

    def eventinit(self) -> None:
        for kind in (_Event.BESTSOLFOUND, *_POLLED):
            self.model.catchEvent(kind, self)

    def eventexec(self, event: Any) -> None:
        listener, solving = self.run.listener, self.model.getStage() == scip.SCIP_STAGE.SOLVING
        if event.getType() == _Event.BESTSOLFOUND:
            listener.on_solution(self.run.best())
        elif solving and math.isfinite(bound := self.run.bound()):
            self.run.report_nodes()
            listener.on_bound(bound)
        if (solving or event.getType() == _Event.PRESOLVEROUND) and listener.should_stop():
            self.model.interruptSolve()


class _Feeder(scip.Heur):  # type: ignore[misc]
    def __init__(self, run: _Run) -> None:
        self.run = run

    def heurexec(self, *_: object) -> dict[str, int]:
        run = self.run
        better = run.listener.better_solution(self.model.getPrimalbound() / run.scale + run.offset)
        taken = better is not None and self.model.trySol(run.solution(better, self), printreason=False)
        return {"result": scip.SCIP_RESULT.FOUNDSOL if taken else scip.SCIP_RESULT.DIDNOTFIND}


def _finite(limit: float) -> float | None:
    return limit if math.isfinite(limit) else None
