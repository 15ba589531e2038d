"""A formulation compiled to a matrix, which reaches a solver much sooner than through Pyomo's own interfaces."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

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


class Cut(NamedTuple):
    """This sum of binaries is at most `most`."""

    numbers: list[int]
    weights: Sequence[float]
    most: float


class UsersMatrix(NamedTuple):
    """A changed model, as the solver's process needs it. Our columns and our rows come first."""

    matrix: Matrix
    checked: int  # how many rows the checker answers for: all of ours, or none if any is switched off
    size: float  # a small but typical amount of the objective


def whole_matrix(formulation: Formulation, constraints: list[Any] | None = None) -> Matrix:
    """Pyomo's rows and then the blocks', in the problem's units, with a column for each variable's number.

    `constraints` is filled with Pyomo's.
    """
    blocks = formulation.blocks
    form = LinearStandardFormCompiler().write(
        formulation.model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
    )
    if constraints is not None:
        constraints += [each[0] for each in form.rows]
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

    def __init__(self, formulation: Formulation, relaxed: bool = False, users: UsersMatrix | None = None) -> None:
        self.formulation, self.constraints = formulation, list[Any]()
        stated, firm = users.matrix if users else whole_matrix(formulation, self.constraints), None
        self._unused = np.clip(0.0, stated.lower, stated.upper)  # the values of the variables that nothing mentions
        self.numbers = np.flatnonzero((np.diff(stated.rows.indptr) > 0) | (stated.gain != 0))  # by column
        self.columns = np.full(len(stated.gain), -1)  # by number
        self.columns[self.numbers] = np.arange(len(self.numbers))
        self._unchecked: Matrix | None = None  # the rows on binaries for which the checker does not answer
        if users:
            unchecked, mixed = np.arange(len(stated.row_lower)) >= users.checked, stated.touched_by(~stated.binary)
            self._unchecked, firm = stated.of_rows(unchecked & ~mixed), unchecked & mixed
        matrix, self._units, self.row_units = scaled(stated.of_columns(self.numbers), not relaxed, firm)
        self.matrix = matrix.relaxed() if relaxed else matrix

    def decisions(self, plan: Plan) -> Floats:
        """The columns that the plan decides; NaN in the others."""
        values = self.formulation.values_of(plan)[: len(self.columns)]  # it may also decide what no row mentions
        return self.columns_of(np.append(values, np.full(len(self.columns) - len(values), np.nan)))

    def columns_of(self, values: Floats) -> Floats:
        return values[self.numbers] / self._units

    def values(self, x: Floats) -> Floats:
        """By number, in the problem's units."""
        values = self._unused.copy()
        values[self.numbers] = self.matrix.rounded(x) * self._units
        return values

    def plan(self, x: Floats) -> Plan:
        return self.formulation.plan_of(self.values(x))

    def cover_cuts(self, plan: Plan) -> list[Cut]:
        """Rows that a plan which overdraws a supply breaks."""
        number, cuts = self.formulation.blocks.number, []
        for running, most in cover_cuts(self.formulation, plan):
            terms = generate_standard_repn(running, quadratic=False)
            cuts.append(Cut([number(each) for each in terms.linear_vars], terms.linear_coefs, most - terms.constant))
        return cuts

    def no_good_cuts(self, x: Floats) -> list[Cut]:
        """For each of a user's rows that x passes by a hair: one of the binaries that push it there must change."""
        if (rows := self._unchecked) is None or not (broken := rows.broken(values := self.values(x))).any():
            return []
        rows, cuts = rows.of_rows(broken), []
        entries, too_high = rows.rows.tocsr(), rows.rows @ values > rows.row_upper
        for inside, sign in zip(pairwise(entries.indptr), np.where(too_high, 1, -1), strict=True):
            numbers, rising = entries.indices[slice(*inside)], sign * entries.data[slice(*inside)] > 0
            pushing = rising == (on := values[numbers] > 0.5)
            cuts.append(Cut(numbers[pushing].tolist(), np.where(on, 1, -1)[pushing].tolist(), on[pushing].sum() - 1))
        return cuts

    def add_cuts(self, cuts: list[Cut]) -> None:
        pointers = np.cumsum([0, *(len(cut.numbers) for cut in cuts)])
        columns = self.columns[np.array([number for cut in cuts for number in cut.numbers], np.int64)]
        weights = np.array([weight for cut in cuts for weight in cut.weights], np.float64)
        rows = sparse.csr_array((weights, columns, pointers), shape=(len(cuts), len(self.numbers)))
        self.matrix = self.matrix.with_rows(rows, np.array([cut.most for cut in cuts], np.float64))
