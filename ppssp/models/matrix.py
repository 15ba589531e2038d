"""A formulation compiled to arrays, which reach a solver much sooner than through Pyomo's own interfaces."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from ppssp.instances.network import Floats
from ppssp.instances.plan import Plan
from ppssp.models.formulation import Formulation

Mask = NDArray[np.bool_]
_SLACK = 1e-7
_LEAST_GAIN, _LARGEST_GAIN = 10.0, 1e6


@dataclass(frozen=True)
class Matrix:
    """Maximise gain·x + offset, with row_lower <= rows·x <= row_upper and lower <= x <= upper."""

    gain: Floats
    offset: float
    rows: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Mask

    def value(self, x: Floats) -> float:
        return float(self.gain @ x) + self.offset

    def gain_scale(self) -> float:
        """A power of two that brings the gains to a size for which solvers' absolute tolerances are meant."""
        sizes = np.abs(self.gain[self.gain != 0])
        if not len(sizes):
            return 1.0
        largest = float(sizes.max())
        wanted = max(min(largest, _LARGEST_GAIN), _LEAST_GAIN)
        # Scaling down must not push the small gains under the tolerances.
        floor = min(1.0, _LEAST_GAIN / float(np.quantile(sizes, 0.1)))
        return float(2.0 ** np.round(np.log2(max(wanted / largest, floor))))

    def relaxed(self) -> Matrix:
        return replace(self, integer=np.zeros_like(self.integer))

    def restricted(self, free: Mask, x: Floats) -> Matrix | None:
        """The problem over the free columns, with the others held at x; None if those alone break a row."""
        held = np.where(free, 0.0, x)
        used = self.rows @ held
        columns = self.rows[:, np.flatnonzero(free)]
        live = np.bincount(columns.indices, minlength=len(used)) > 0
        excess = np.maximum(self.row_lower - used, used - self.row_upper)
        if (excess > _SLACK * np.maximum(1.0, np.abs(used)))[~live].any():
            return None
        return Matrix(
            gain=self.gain[free],
            offset=self.value(held),
            rows=sparse.csc_array(columns.tocsr()[np.flatnonzero(live)]),
            row_lower=(self.row_lower - used)[live],
            row_upper=(self.row_upper - used)[live],
            lower=self.lower[free],
            upper=self.upper[free],
            integer=self.integer[free],
        )

    def dual_bound(self, duals: Floats) -> tuple[float, Floats]:
        """The bound that any row prices prove, however inexact they are, and the reduced gains under them."""
        limits = np.where(duals > 0, self.row_upper, self.row_lower)
        duals = np.where(np.isfinite(limits), duals, 0.0)
        reduced = self.gain - self.rows.T @ duals
        best = np.where(reduced > 0, self.upper, self.lower)
        priced, moved = duals != 0, reduced != 0
        return float(duals[priced] @ limits[priced] + reduced[moved] @ best[moved]) + self.offset, reduced


class Compiled:
    """A formulation, its matrix, and the way between the matrix's columns and a plan."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation = formulation
        form = LinearStandardFormCompiler().write(
            formulation.model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
        )
        self.variables = form.columns
        self.constraints = [each[0] for each in form.rows]
        self.column = {id(variable): index for index, variable in enumerate(form.columns)}
        bounds = np.array([variable.bounds for variable in form.columns], dtype=np.float64).reshape(-1, 2)
        sides = np.array([each[1] for each in form.rows], dtype=np.int64)
        limits = np.array(form.rhs, dtype=np.float64)
        self.matrix = Matrix(
            gain=form.c.toarray().reshape(-1).astype(np.float64),
            offset=float(form.c_offset[0]),
            rows=sparse.csc_array(form.A, dtype=np.float64),
            row_lower=np.where(sides <= 0, limits, -np.inf),
            row_upper=np.where(sides >= 0, limits, np.inf),
            lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
            upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
            integer=np.array([variable.is_integer() for variable in form.columns], dtype=np.bool_),
        )

    def decisions(self, plan: Plan) -> Floats:
        """The columns that the plan decides; NaN in the others."""
        x = np.full(len(self.variables), np.nan)
        for variable, value in self.formulation.decisions(plan):
            if (index := self.column.get(id(variable))) is not None:
                x[index] = value
        return x

    def plan(self, x: Floats) -> Plan:
        rounded = np.where(self.matrix.integer, np.round(x), x)
        for variable, value in zip(self.variables, rounded.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        return self.formulation.plan()
