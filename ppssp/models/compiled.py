"""A formulation compiled to a matrix, which reaches a solver much sooner than through Pyomo's own interfaces."""

from dataclasses import replace

import numpy as np
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from ppssp.instances.plan import Plan
from ppssp.instances.series import Floats
from ppssp.models.covers import cover_cuts
from ppssp.models.formulation import Formulation
from ppssp.models.matrix import Matrix
from ppssp.models.scaling import scaled


def whole_matrix(formulation: Formulation) -> Matrix:
    """Pyomo's rows and then the blocks', in the problem's units, with a column for each variable's number."""
    blocks = formulation.blocks
    form = LinearStandardFormCompiler().write(
        formulation.model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
    )
    numbers = np.array([blocks.number(variable) for variable in form.columns], np.int32)
    sides, limits = np.array([each[1] for each in form.rows], np.int64), np.array(form.rhs, np.float64)
    walked, gain = sparse.csr_array(form.A, dtype=np.float64), blocks.gains()
    walked = sparse.csr_array(
        (walked.data, numbers[walked.indices], walked.indptr.astype(np.int32)), shape=(len(limits), len(gain))
    )
    gain[numbers] += form.c.toarray().reshape(-1)
    rows, row_lower, row_upper = blocks.rows()
    return Matrix(
        gain,
        float(form.c_offset[0]),
        sparse.vstack([walked, rows], format="csr").tocsc(),
        np.append(np.where(sides <= 0, limits, -np.inf), row_lower),
        np.append(np.where(sides >= 0, limits, np.inf), row_upper),
        *blocks.domains(),
    )


class Compiled:
    """A formulation, its scaled matrix, and the way between the matrix's columns and a plan."""

    def __init__(self, formulation: Formulation, relaxed: bool = False) -> None:
        self.formulation = formulation
        stated = whole_matrix(formulation)
        self._unused = stated.lower  # the values of the variables that nothing mentions
        self.numbers = np.flatnonzero((np.diff(stated.rows.indptr) > 0) | (stated.gain != 0))  # by column
        self.columns = np.full(len(stated.gain), -1)  # by number
        self.columns[self.numbers] = np.arange(len(self.numbers))
        matrix, self._units = scaled(stated.of_columns(self.numbers), as_mip=not relaxed)
        self.matrix = matrix.relaxed() if relaxed else matrix

    def decisions(self, plan: Plan) -> Floats:
        """The columns that the plan decides; NaN in the others."""
        return self.formulation.values_of(plan)[self.numbers] / self._units

    def plan(self, x: Floats) -> Plan:
        values = self._unused.copy()
        values[self.numbers] = self.matrix.rounded(x) * self._units
        return self.formulation.plan_of(values)

    def cut_off(self, plan: Plan) -> None:
        """Add rows that a plan which overdraws a supply breaks."""
        matrix, entries, limits = self.matrix, [], []
        for row, (running, most) in enumerate(cover_cuts(self.formulation, plan)):
            terms = generate_standard_repn(running, quadratic=False)
            for variable, weight in zip(terms.linear_vars, terms.linear_coefs, strict=True):
                entries.append((weight, row, self.columns[self.formulation.blocks.number(variable)]))
            limits.append(most - terms.constant)
        weights, rows, columns = np.array(entries, np.int64).reshape(-1, 3).T
        cuts = sparse.csc_array((weights, (rows, columns)), shape=(len(limits), len(matrix.gain)), dtype=np.float64)
        self.matrix = replace(
            matrix,
            rows=sparse.vstack([matrix.rows, cuts], format="csc"),
            row_lower=np.append(matrix.row_lower, np.full(len(limits), -np.inf)),
            row_upper=np.append(matrix.row_upper, limits),
        )
