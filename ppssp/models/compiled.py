"""A formulation compiled to a matrix, which reaches a solver much sooner than through Pyomo's own interfaces."""

from dataclasses import replace

import numpy as np
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from ppssp.instances.jobs import Floats
from ppssp.instances.plan import Plan
from ppssp.models.covers import cover_cuts
from ppssp.models.formulation import Formulation
from ppssp.models.matrix import Matrix
from ppssp.models.scaling import scaled


class Compiled:
    """A formulation, its scaled matrix, and the way between the matrix's columns and a plan."""

    def __init__(self, formulation: Formulation, relaxed: bool = False) -> None:
        self.formulation = formulation
        form = LinearStandardFormCompiler().write(
            formulation.model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
        )
        self.variables = form.columns
        self.column = {id(variable): index for index, variable in enumerate(form.columns)}
        bounds = np.array([variable.bounds for variable in form.columns], dtype=np.float64).reshape(-1, 2)
        sides = np.array([each[1] for each in form.rows], dtype=np.int64)
        limits = np.array(form.rhs, dtype=np.float64)
        stated = Matrix(
            gain=form.c.toarray().reshape(-1).astype(np.float64),
            offset=float(form.c_offset[0]),
            rows=sparse.csc_array(form.A, dtype=np.float64),
            row_lower=np.where(sides <= 0, limits, -np.inf),
            row_upper=np.where(sides >= 0, limits, np.inf),
            lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
            upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
            integer=np.array([variable.is_integer() for variable in form.columns], dtype=np.bool_),
        )
        matrix, self._units = scaled(stated, as_mip=not relaxed)
        self.matrix = matrix.relaxed() if relaxed else matrix

    def decisions(self, plan: Plan) -> Floats:
        """The columns that the plan decides; NaN in the others."""
        x = np.full(len(self.variables), np.nan)
        for variable, value in self.formulation.decisions(plan):
            if (index := self.column.get(id(variable))) is not None:
                x[index] = value
        return x / self._units

    def plan(self, x: Floats) -> Plan:
        for variable, value in zip(self.variables, (self.matrix.rounded(x) * self._units).tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        return self.formulation.plan()

    def cut_off(self, plan: Plan) -> None:
        """Add rows that a plan which overdraws a supply breaks."""
        matrix, entries, limits = self.matrix, [], []
        for row, (running, most) in enumerate(cover_cuts(self.formulation, plan)):
            terms = generate_standard_repn(running, quadratic=False)
            for variable, weight in zip(terms.linear_vars, terms.linear_coefs, strict=True):
                entries.append((weight, row, self.column[id(variable)]))
            limits.append(most - terms.constant)
        weights, rows, columns = np.array(entries, np.int64).reshape(-1, 3).T
        cuts = sparse.csc_array((weights, (rows, columns)), shape=(len(limits), len(matrix.gain)), dtype=np.float64)
        self.matrix = replace(
            matrix,
            rows=sparse.vstack([matrix.rows, cuts], format="csc"),
            row_lower=np.append(matrix.row_lower, np.full(len(limits), -np.inf)),
            row_upper=np.append(matrix.row_upper, limits),
        )
