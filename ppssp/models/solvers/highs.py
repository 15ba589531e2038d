"""HiGHS, through highspy."""

import math
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from ppssp.models.matrix import Matrix
from ppssp.models.solvers.outcome import Listener, Outcome, Request, refused_value, require_option

_Status = highspy.HighsModelStatus
_TRUSTED = (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)
_MISLEADING = ("objective_bound", "objective_target", "solve_relaxation", "user_objective_scale", "user_bound_scale")
_INTERIOR_POINT_ROWS = 2_000  # from here on the time-indexed LPs are too degenerate for a cold simplex
_UNPROBED_ROWS = 20_000  # from here on probing can take as long as the root LP, and our windows leave it nothing to fix
_PROBING_RULE = 1 << 15
_OWN_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")


def solve(matrix: Matrix, request: Request, listener: Listener | None = None, **options: Any) -> Outcome:
    if not len(matrix.gain):
        return Outcome(np.zeros(0), matrix.offset)
    is_mip, scale = bool(matrix.integer.any()), matrix.gain_scale()
    highs = _loaded(matrix, scale, _options(matrix, request, is_mip) | dict(request.options) | options)
    if request.start is not None and is_mip:
        highs.setSolution(len(request.start), np.arange(len(request.start), dtype=np.int32), request.start)
    if listener:
        _subscribe(highs, matrix, scale, request, listener)
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _Status.kNotset:
        # Someone ran HiGHS in this thread with another number of threads.
        highspy.Highs.resetGlobalScheduler(True)
        highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if listener and is_mip:
        listener.on_nodes(max(info.mip_node_count - 1, 0))
    if status == _Status.kInfeasible:
        if options.get("presolve") != "off":
            # Presolve has called feasible models infeasible, so the claim must stand without it.
            seconds = max(request.seconds - highs.getRunTime(), 0.0)
            return solve(matrix, request, listener, **options | {"presolve": "off", "time_limit": seconds})
        return Outcome(bound=-math.inf)
    found = highs.getSolution()
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    solution = np.array(found.col_value) if feasible else None
    if is_mip:
        return Outcome(solution, info.mip_dual_bound / scale if status in _TRUSTED else math.inf)
    if status == _Status.kOptimal:
        return Outcome(solution, info.objective_function_value / scale, np.array(found.row_dual) / scale)
    return Outcome(solution)


def check_options(options: Mapping[str, Any]) -> None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for name, value in options.items():
        exists = highs.getOptionType(name)[0] == highspy.HighsStatus.kOk
        require_option("HiGHS", name, [name] if exists else dir(highspy.HighsOptions), _MISLEADING)
        if (
            not isinstance(value, bool | int | float | str)
            or highs.setOptionValue(name, value) != highspy.HighsStatus.kOk
        ):
            raise refused_value("HiGHS", name, value)


def _options(matrix: Matrix, request: Request, is_mip: bool) -> dict[str, Any]:
    options: dict[str, Any] = {
        "output_flag": request.logs,
        "threads": 1,
        "time_limit": float(request.seconds),
        "random_seed": request.seed % 2**31,
        "mip_rel_gap": float(request.gap),
        "mip_abs_gap": 0.0,
    }
    if len(matrix.row_lower) > _INTERIOR_POINT_ROWS and 2 * len(matrix.row_lower) > len(matrix.gain) * 1.5:
        options["mip_lp_solver" if is_mip else "solver"] = "ipm"
    if not request.heuristics:
        options |= {f"mip_heuristic_run_{name}": False for name in _OWN_HEURISTICS}
        options |= {"mip_heuristic_effort": 0.0, "mip_find_analytic_centre": False}
        if len(matrix.row_lower) > _UNPROBED_ROWS:
            options["presolve_rule_off"] = _PROBING_RULE
    return options


def _loaded(matrix: Matrix, scale: float, options: dict[str, Any]) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in options.items():
        highs.setOptionValue(name, value)
    rows = matrix.rows
    status = highs.passModel(
        *(rows.shape[1], rows.shape[0], rows.nnz),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMaximize)),
        *(matrix.offset * scale, matrix.gain * scale),
        *(matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper),
        *(rows.indptr, rows.indices, rows.data, matrix.integer.astype(np.int32)),
    )
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the model")
    return highs


def _subscribe(highs: highspy.Highs, matrix: Matrix, scale: float, request: Request, listener: Listener) -> None:
    awaited = None if request.start is None else matrix.value(request.start)

    def improved(event: Any) -> None:
        nonlocal awaited
        if awaited is not None:
            # setSolution answers OK to anything.
            listener.first_incumbent(event.data_out.objective_function_value, awaited * scale)
            awaited = None
        listener.on_solution(np.array(event.data_out.mip_solution))

    def poll(event: Any) -> None:
        listener.on_nodes(max(event.data_out.mip_node_count - 1, 0))
        if math.isfinite(event.data_out.mip_dual_bound):
            listener.on_bound(event.data_out.mip_dual_bound / scale)
        event.data_in.user_interrupt = listener.should_stop()

    def ask(event: Any) -> None:
        if (better := listener.better_solution(event.data_out.mip_primal_bound / scale)) is not None:
            event.data_in.setSolution(better)

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipUserSolution.subscribe(ask)
