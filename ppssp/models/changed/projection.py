"""Takes a user's own variables out of their rows, by substitution and by Fourier-Motzkin elimination.

What is left holds for every solution. A running balance, for example, leaves one row for each period.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ppssp.instances.tolerance import ROUNDING
from ppssp.models.blocks import Numbers
from ppssp.models.matrix import Matrix

_MOST_WORK = 3_000_000  # entries added up
_ROOM = 1e-9  # of a new row's largest number, for the rounding in it


class Projection(NamedTuple):
    matrix: Matrix
    families: Numbers  # by row
    is_exact: bool  # whatever keeps these rows can be completed with values for the user's variables


@dataclass(eq=False)
class _Row:
    terms: dict[int, float]
    lower: float
    upper: float
    family: int

    def sides(self, column: int, sign: int) -> list["_Row"]:
        """As rows with only an upper limit, in which the column's coefficient is `sign`."""
        factor = sign / self.terms[column]
        limit = factor * (self.upper if factor > 0 else self.lower)
        scaled = {key: factor * weight for key, weight in self.terms.items()}
        return [_Row(scaled, -math.inf, limit, self.family)] * (limit < math.inf)

    def plus(self, factor: float, other: "_Row", without: int) -> "_Row":
        """The other is an equation, or else both have only an upper limit and the factor is 1."""
        terms = dict(self.terms)
        for key, weight in other.terms.items():
            terms[key] = total = terms.get(key, 0.0) + factor * weight
            if key == without or abs(total) <= ROUNDING * abs(factor * weight):
                del terms[key]
        return _Row(terms, self.lower + factor * other.upper, self.upper + factor * other.upper, self.family)


def projected(matrix: Matrix, families: Numbers, own: int) -> Projection:
    """Onto the first `own` columns. The rows of a variable that would multiply them are dropped."""
    mixed = matrix.touched_by(np.arange(len(matrix.gain)) >= own)
    entries, rows = matrix.rows.tocsr(), dict[_Row, None]()
    holders: dict[int, list[_Row]] = defaultdict(list)

    def add(row: _Row) -> None:
        rows[row] = None
        for column in (each for each in row.terms if each >= own):
            holders[column].append(row)

    for k in np.flatnonzero(mixed):
        inside = slice(*entries.indptr[k : k + 2])
        terms = dict(zip(entries.indices[inside].tolist(), entries.data[inside].tolist(), strict=True))
        add(_Row(terms, float(matrix.row_lower[k]), float(matrix.row_upper[k]), families[k]))
    work, is_exact = 0, True
    for column in sorted(holders):
        if held := [row for row in holders[column] if rows.pop(row, row) is None]:
            limits = _Row({column: 1.0}, float(matrix.lower[column]), float(matrix.upper[column]), held[0].family)
            new = _without(column, [*held, limits], own) if work < _MOST_WORK else None
            is_exact &= new is not None and not matrix.integer[column]
            for row in new or ():
                work += len(row.terms)
                add(row)
    new = [row for row in rows if row.lower > -math.inf or row.upper < math.inf]
    kinds = np.append(families[~mixed], np.array([row.family for row in new], np.int64))
    return Projection(_joined(matrix.of_rows(~mixed), new), kinds, is_exact)


def _without(column: int, rows: list[_Row], own: int) -> list[_Row] | None:
    if equations := [row for row in rows if row.lower == row.upper]:
        pivot = min(equations, key=lambda row: sum(key >= own for key in row.terms))
        return [row.plus(-row.terms[column] / pivot.terms[column], pivot, column) for row in rows if row is not pivot]
    above, below = ([side for row in rows for side in row.sides(column, sign)] for sign in (1, -1))
    if len(above) * len(below) > 2 * (len(above) + len(below)):
        return None
    return [first.plus(1.0, second, column) for first, second in product(above, below)]


def _joined(matrix: Matrix, rows: list[_Row]) -> Matrix:
    pointers = np.cumsum([0, *(len(row.terms) for row in rows)])
    weights = np.array([weight for row in rows for weight in row.terms.values()], np.float64)
    columns = np.array([column for row in rows for column in row.terms], np.int64)
    entries = sparse.csr_array((weights, columns, pointers), shape=(len(rows), len(matrix.gain)))
    numbers = ([*row.terms.values(), *filter(math.isfinite, (row.lower, row.upper))] for row in rows)
    room = _ROOM * np.array([max(map(abs, each)) for each in numbers])
    return replace(
        matrix,
        rows=sparse.vstack([matrix.rows, entries], format="csc"),
        row_lower=np.append(matrix.row_lower, np.array([row.lower for row in rows]) - room),
        row_upper=np.append(matrix.row_upper, np.array([row.upper for row in rows]) + room),
    )
