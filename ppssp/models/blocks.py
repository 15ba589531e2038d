"""A model's large families as arrays over numbered variables, which reach the matrix without Pyomo's walk.

Pyomo gets a variable of theirs only when an expression asks for it, and the rows only from `state`.
"""

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.core.expr import EqualityExpression, InequalityExpression, LinearExpression, MonomialTermExpression
from scipy import sparse

from ppssp.instances.series import Floats

Variable = Any  # Pyomo has no usable type annotations
Expression = Any
Numbers = NDArray[np.signedinteger[Any]]
Key = tuple[Hashable, ...]


class Terms(NamedTuple):
    """The entries of several sums. A variable may occur in one of them more than once."""

    rows: Numbers
    numbers: Numbers  # of the variables
    weights: Floats

    def __neg__(self) -> "Terms":
        return Terms(self.rows, self.numbers, -self.weights)


_NO_TERMS = Terms(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))


def joined(parts: Iterable[Terms]) -> Terms:
    rows, numbers, weights = zip(_NO_TERMS, *parts, strict=True)
    return Terms(np.concatenate(rows, dtype=np.int32), np.concatenate(numbers, dtype=np.int32), np.concatenate(weights))


class _Run(NamedTuple):
    """The variables `family[*key, t]`, numbered from `first`. They lie between 0 and 1."""

    first: int
    family: Variable
    key: Key
    times: range
    binary: bool


class _Block(NamedTuple):
    """The rows `family[*key, label]`. Those of a ConstraintList are only counted."""

    family: pyo.Constraint
    key: Key
    labels: Sequence[Hashable]
    parts: Sequence[Terms]
    limits: Floats | None
    equal: bool


class StatedRows(NamedTuple):
    """Rows that Pyomo now holds, with their entries by number, so that they need not be walked again."""

    constraints: list[Any]
    entries: sparse.csr_array


class Blocks:
    def __init__(self) -> None:
        self.variables: list[Variable | None] = []  # by number; None until Pyomo needs it
        self._runs: list[_Run] = []
        self._blocks: list[_Block] = []
        self._gains: list[Terms] = []

    @cached_property
    def numbers(self) -> dict[int, int]:
        """By the id of a Pyomo variable."""
        return {id(variable): number for number, variable in enumerate(self.variables) if variable is not None}

    def __getstate__(self) -> dict[str, Any]:
        """A copy's variables have other ids."""
        return {key: value for key, value in vars(self).items() if key != "numbers"}

    def add_variables(self, family: Variable, key: Key, times: range, binary: bool) -> Numbers:
        self._runs.append(_Run(first := len(self.variables), family, key, times, binary))
        self.variables += [None] * len(times)
        return np.arange(first, len(self.variables), dtype=np.int32)

    def add_rows(
        self,
        family: pyo.Constraint,
        key: Key,
        labels: Sequence[Hashable],
        *parts: Terms,
        limits: Floats | None = None,
        equal: bool = False,
    ) -> None:
        """For each label, the parts' sum is at most its limit, or 0. Limits are not negative, so an empty row holds."""
        if labels:
            self._blocks.append(_Block(family, key, labels, parts, limits, equal))

    def add_gain(self, terms: Terms) -> None:
        """One sum, for the objective."""
        self._gains.append(terms)

    def take_gains(self) -> Terms:
        """Take what has been added out of the objective."""
        terms, self._gains = joined(self._gains), []
        return terms

    def number(self, variable: Variable) -> int:
        if id(variable) not in self.numbers:
            self.numbers[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return self.numbers[id(variable)]

    def variable(self, number: int) -> Variable:
        if (variable := self.variables[number]) is None:
            run = self._runs[bisect_right(self._runs, number, key=lambda run: run.first) - 1]
            variable = self.variables[number] = run.family[(*run.key, run.times[number - run.first])]
            self.numbers[id(variable)] = number
        return variable

    def expression(self, terms: Terms) -> Expression:
        """One sum, built without Pyomo's slow operator overloading; 0 if it has no term."""
        pairs = zip(terms.weights.tolist(), terms.numbers.tolist(), strict=True)
        monomials = [MonomialTermExpression((weight, self.variable(number))) for weight, number in pairs if weight]
        return LinearExpression(monomials) if monomials else 0

    def rows(self) -> tuple[sparse.csr_array, Floats, Floats]:
        """All that Pyomo does not hold, with their lower and upper limits."""
        rows, upper = self._matrix(self._blocks)
        equal = np.repeat([each.equal for each in self._blocks], [len(each.labels) for each in self._blocks])
        filled = np.diff(rows.indptr) > 0
        rows = sparse.csr_array(
            (rows.data, rows.indices, rows.indptr[np.append(True, filled)]), shape=(filled.sum(), rows.shape[1])
        )
        return rows, np.where(equal, upper, -np.inf)[filled], upper[filled]

    def gains(self) -> Floats:
        terms = joined(self._gains)
        return np.bincount(terms.numbers, terms.weights, len(self.variables)).astype(np.float64)

    def domains(self) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """By number: the lower bound, the upper bound, and whether it is whole."""
        count = len(self.variables)
        lower, upper, integer, own = (
            np.zeros(count),
            np.ones(count),
            np.zeros(count, np.bool_),
            np.zeros(count, np.bool_),
        )
        for run in self._runs:
            numbers = slice(run.first, run.first + len(run.times))
            own[numbers], integer[numbers] = True, run.binary
        others = [self.variable(number) for number in np.flatnonzero(~own).tolist()]
        bounds = np.array([each.bounds for each in others], dtype=np.float64).reshape(-1, 2)
        lower[~own] = np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0])
        upper[~own] = np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1])
        integer[~own] = [each.is_integer() for each in others]
        return lower, upper, integer

    def values(self) -> Floats:
        """By number, in the solved Pyomo model. Solvers leave no value in a variable that nothing mentions."""
        made = map(self.variable, range(len(self.variables)))
        return np.array([each.lb if each.value is None else each.value for each in made], np.float64)

    def state(self, model: pyo.ConcreteModel) -> list[StatedRows]:
        """Hand everything over to the Pyomo model."""
        for run in self._runs:
            self.variables[run.first : run.first + len(run.times)] = [run.family[(*run.key, t)] for t in run.times]
        vars(self).pop("numbers", None)
        if self._gains:
            gains, self._gains = self.gains(), []
            numbers = np.flatnonzero(gains)
            model.objective.expr += self.expression(Terms(np.zeros_like(numbers), numbers, gains[numbers]))
        return [self.state_rows(each) for each in {id(block.family): block.family for block in self._blocks}.values()]

    def state_rows(self, family: pyo.Constraint) -> StatedRows:
        blocks = [block for block in self._blocks if block.family is family]
        self._blocks = [block for block in self._blocks if block.family is not family]
        (rows, limits), constraints = self._matrix(blocks), []
        names = (((*block.key, label), block.equal) for block in blocks for label in block.labels)
        listed = isinstance(family, pyo.ConstraintList)
        for (key, equal), total, limit in zip(names, self._sums(rows), limits.tolist(), strict=True):
            if total is not None:
                relation = EqualityExpression((total, limit)) if equal else InequalityExpression((total, limit), False)
                constraints.append(family.add(relation) if listed else family.add(key, relation))
        return StatedRows(constraints, rows[np.diff(rows.indptr) > 0])

    def _matrix(self, blocks: list[_Block]) -> tuple[sparse.csr_array, Floats]:
        firsts = np.cumsum([0, *(len(block.labels) for block in blocks)], dtype=np.int32)
        terms, limits = joined(part for block in blocks for part in block.parts), np.zeros(firsts[-1])
        sizes = np.array([sum([len(part.rows) for part in block.parts]) for block in blocks], np.int64)
        terms.rows[:] += np.repeat(firsts[:-1], sizes)
        for block, first in zip(blocks, firsts.tolist(), strict=False):
            if block.limits is not None:
                limits[first : first + len(block.labels)] = block.limits
        rows = sparse.csr_array((terms.weights, (terms.rows, terms.numbers)), shape=(len(limits), len(self.variables)))
        rows.eliminate_zeros()
        return rows, limits

    def _sums(self, rows: sparse.csr_array) -> Iterable[Expression | None]:
        # A term recurs in every period its task runs. Sharing it saves memory, and with that, time.
        levels, level_of = np.unique(rows.data, return_inverse=True)
        codes, term_of = np.unique(rows.indices * np.int64(len(levels)) + level_of, return_inverse=True)
        weights, pairs = levels.tolist(), zip(*(each.tolist() for each in np.divmod(codes, len(levels))), strict=True)
        terms = [MonomialTermExpression((weights[level], self.variable(number))) for number, level in pairs]
        for first, stop in pairwise(rows.indptr.tolist()):
            yield LinearExpression([terms[each] for each in term_of[first:stop].tolist()]) if first < stop else None
