"""Reads a user's model into a matrix, and tells our rows from theirs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ppssp.instances.errors import InputError
from ppssp.instances.series import Floats
from ppssp.models.changed.original import Original, original_of
from ppssp.models.formulation import Expression, Variable
from ppssp.models.matrix import Matrix

_PASSIVE = (pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Param, pyo.Expression, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck)
_READ = (pyo.Block, pyo.Var, pyo.Constraint, pyo.Objective, *_PASSIVE)
_DEFINING = ("starts_once", "stays_done", "one_mode", "impossible", "starts_at_most_once", "runs_if_selected")
_ELSEWHERE = "solve it with a solver of your own, and read the plan with plan_from_model"


@dataclass(frozen=True)
class ChangedModel:
    """Our rows and columns come first. A bound that the user has tightened on a variable of ours is an added row."""

    original: Original
    matrix: Matrix  # a minimisation has its sign changed
    variables: list[Variable]  # by column
    rows: list[Any]  # by row, the constraint, or else the variable whose bounds it states
    kept: int  # how many rows are ours, as we stated them
    switched_off: list[Any]  # our other rows, and our variables whose bounds are wider than they were
    keeps_objective: bool
    sign: int  # -1 if the user minimises

    @property
    def only_narrows(self) -> bool:
        """Whether each of its solutions is a plan of the problem, and is worth no more than that plan."""
        return self.keeps_objective and not self.switched_off

    @cached_property
    def added(self) -> Matrix:
        return self.matrix.of_rows(slice(self.kept, None))


def read_model(model: Any, ours_only: bool = False) -> ChangedModel:
    """With `ours_only`, it has just those of our rows that are still active, and the plan's value as its objective."""
    with PauseGC():
        return _Reader(model, ours_only).read()


def value_gains(original: Original) -> Floats:
    """By column of ours, what it adds to the plan's value."""
    return _Reader(original.formulation.model, ours_only=True).sums([original.value], [None])[0].toarray().ravel()


class _Reader:
    def __init__(self, model: Any, ours_only: bool) -> None:
        self._model, self._ours_only, self._original = model, ours_only, original_of(model)
        blocks = self._original.formulation.blocks
        self._variables: list[Variable] = list(blocks.variables)
        self._columns = dict(blocks.numbers)
        self._fixed = [each for each in self._variables if each.fixed]

    def read(self) -> ChangedModel:
        original, model = self._original, self._model
        active = {id(row): row for row in model.component_data_objects(pyo.Constraint, active=True)}
        pairs = zip(original.rows, original.expressions, strict=True)
        is_kept = np.array([id(row) in active and row.expr is expression for row, expression in pairs], np.bool_)
        kept = [original.rows[k] for k in np.flatnonzero(is_kept).tolist()]
        for row in kept:
            del active[id(row)]
        known = original.entries[is_kept[: original.entries.shape[0]]]
        rows = [*kept, *(() if self._ours_only else active.values())]
        objective, sign = (original.value, 1) if self._ours_only else self._objective()
        for row in (original.rows[k] for k in np.flatnonzero(~is_kept & (not self._ours_only))):
            if row.parent_component() is not None and row.parent_component().local_name in _DEFINING:
                raise InputError("it says what our variables mean, so it must stay as it is", f"the row {row.name}")
        walked, constants = self.sums([row.body for row in rows[known.shape[0] :]], rows[known.shape[0] :])
        gains, (offset,) = self.sums([objective], [None])
        lower, upper, integer = self._domains()
        own, width = len(original.lower), len(self._variables)
        tighter = np.flatnonzero((lower[:own] > original.lower) | (upper[:own] < original.upper))
        wider = np.flatnonzero((lower[:own] < original.lower) | (upper[:own] > original.upper))
        for part in (known, walked, gains):
            part.resize(part.shape[0], width)
        limits = np.array([(row.lb, row.ub) for row in rows], np.float64).reshape(-1, 2)
        limits[known.shape[0] :] -= constants[:, None]
        stacked = sparse.vstack([known, walked, sparse.eye_array(width, format="csr")[tighter]], format="csr")
        row_lower = np.append(np.nan_to_num(limits[:, 0], nan=-np.inf, neginf=-np.inf), lower[tighter])
        row_upper = np.append(np.nan_to_num(limits[:, 1], nan=np.inf, posinf=np.inf), upper[tighter])
        gain = sign * gains.toarray().ravel()
        matrix = Matrix(gain, sign * float(offset), stacked.tocsc(), row_lower, row_upper, lower, upper, integer)
        return ChangedModel(
            original,
            _with_implied_bounds(matrix, stacked),
            self._variables,
            rows=rows + [self._variables[k] for k in tighter],
            kept=len(kept),
            switched_off=[*(original.rows[k] for k in np.flatnonzero(~is_kept)), *(self._variables[k] for k in wider)],
            keeps_objective=sign > 0 and objective is original.value,
            sign=sign,
        )

    def _objective(self) -> tuple[Expression, int]:
        for kind in self._model.collect_ctypes(active=True) - set(_READ):
            name = next(self._model.component_objects(kind, active=True)).name
            raise InputError(f"ppssp.solve takes only linear rows, and no {kind.__name__}; {_ELSEWHERE}", name)
        objectives = list(self._model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            names = " and ".join(each.name for each in objectives)
            advice = f"deactivate all but one of {names}" if objectives else "this one has none"
            raise InputError(f"a model needs exactly one active objective; {advice}")
        expression = objectives[0].expr
        while expression is not self._original.value and _is_named(expression):
            expression = expression.expr
        return expression, 1 if objectives[0].sense == pyo.maximize else -1

    def sums(self, sums: list[Expression], owners: list[Any]) -> tuple[sparse.csr_array, Floats]:
        """Their coefficients by column, and their constants. A variable that is new gets the next column."""
        # Pyomo takes a fixed variable for a constant. One of ours must stay a column, which each plan gives a value.
        for variable in self._fixed:
            variable.fixed = False
        try:
            return self._entries(sums, owners)
        finally:
            for variable in self._fixed:
                variable.fixed = True

    def _entries(self, sums: list[Expression], owners: list[Any]) -> tuple[sparse.csr_array, Floats]:
        columns, weights, pointers, constants = list[int](), list[float](), [0], []
        for total, owner in zip(sums, owners, strict=True):
            place = "the objective" if owner is None else None
            try:
                terms = generate_standard_repn(total, quadratic=False)
            except (ValueError, TypeError, ArithmeticError) as error:
                raise InputError(f"it cannot be evaluated ({error})", place or f"the row {owner.name}") from None
            if not terms.is_linear():
                cause = f"it is not linear, and ppssp.solve takes only linear models; restate it, or {_ELSEWHERE}"
                raise InputError(cause, place or f"the row {owner.name}")
            if not math.isfinite(sum(terms.linear_coefs) + terms.constant):
                raise InputError("it has a coefficient that is not a finite number", place or f"the row {owner.name}")
            for variable in terms.linear_vars:
                if (column := self._columns.setdefault(id(variable), len(self._variables))) == len(self._variables):
                    self._variables.append(variable)
                columns.append(column)
            weights += terms.linear_coefs
            pointers.append(len(columns))
            constants.append(terms.constant)
        arrays = np.array(weights, np.float64), np.array(columns, np.int32), np.array(pointers, np.int32)
        (entries := sparse.csr_array(arrays, shape=(len(sums), len(self._variables)))).eliminate_zeros()
        return entries, np.array(constants, np.float64)

    def _domains(self) -> tuple[Floats, Floats, Any]:
        original, variables = self._original, self._variables
        if self._ours_only:
            return original.lower, original.upper, original.integer
        integer = np.array([each.is_integer() for each in variables], np.bool_)
        for k in np.flatnonzero(original.integer & ~integer[: len(original.integer)])[:1]:
            cause = "it is no longer whole, so a solution would not be a plan; give an LP to a solver of your own"
            raise InputError(cause, f"the variable {variables[k].name}")
        for each in variables[len(original.integer) :]:
            if not (each.is_integer() or each.is_continuous()):
                raise InputError(f"its domain has gaps; {_ELSEWHERE}", f"the variable {each.name}")
        for each in (each for each in variables if each.fixed and each.value is None):
            raise InputError("it is fixed, but has no value", f"the variable {each.name}")
        bounds = np.array([(each.value,) * 2 if each.fixed else each.bounds for each in variables], np.float64)
        lower, upper = bounds.reshape(-1, 2).T
        return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper), integer


def _is_named(expression: Expression) -> bool:
    return hasattr(expression, "is_named_expression_type") and expression.is_named_expression_type()


def _with_implied_bounds(matrix: Matrix, rows: sparse.csr_array) -> Matrix:
    """A row on one whole variable, such as a required project's, also becomes its bounds, which the scaling heeds."""
    single = np.flatnonzero(np.diff(rows.indptr) == 1)
    single = single[matrix.integer[rows.indices[rows.indptr[single]]]]
    columns, weights = rows.indices[rows.indptr[single]], rows.data[rows.indptr[single]]
    ends = np.sort([matrix.row_lower[single] / weights, matrix.row_upper[single] / weights], axis=0)
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    np.maximum.at(lower, columns, np.ceil(ends[0] - 1e-6))
    np.minimum.at(upper, columns, np.floor(ends[1] + 1e-6))
    # Bounds that cross upset the solvers. The rows still say that there is no solution.
    crossed = lower > upper
    return replace(matrix, lower=np.where(crossed, matrix.lower, lower), upper=np.where(crossed, matrix.upper, upper))
