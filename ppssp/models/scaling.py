"""Restates a matrix in units that suit a solver, whose tolerances are absolute. No plan is lost on the way.

A solver takes a row that is broken by about 1e-6 as kept, or as kept in one step and broken in the next, which is how
it comes to prove wrong optima. So no plan may lie that near a limit: rows on a coarse grid become whole numbers, and
the others get a wider limit. A plan that uses the extra room fails the checker and is cut off (`covers.py`).
"""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ppssp.instances.series import Floats
from ppssp.instances.tolerance import ROUNDING
from ppssp.models.matrix import Mask, Matrix
from ppssp.presolve.resolution import quantum

_LARGEST_WHOLE = 20_000  # times a solver's tolerance on integers, this is still far below 1
_LARGEST_ENTRY = 16.0  # of any other row
_EXTRA_ROOM = 1e-5  # of a row's largest entry


class Scaled(NamedTuple):
    matrix: Matrix
    units: Floats  # by column, what one unit of it stands for
    row_units: Floats


def scaled(matrix: Matrix, as_mip: bool = True, firm: Mask | None = None) -> Scaled:
    """Without `as_mip` the LP stays the same. The `firm` rows get no wider limit, as no cut could take it back."""
    is_limit = np.where(np.isfinite(matrix.row_upper), matrix.row_upper, matrix.row_lower) != 0
    is_limit &= matrix.row_lower != matrix.row_upper
    is_limit &= True if firm is None else ~firm
    rounding = _rounding(matrix)
    matrix = _without_constants(matrix)
    units = _column_units(matrix)
    rows = matrix.rows.tocsr()
    if (units != 1).any():
        rows.data *= units[rows.indices]
    largest = _by_row(rows, np.abs(rows.data))
    continuous = _by_row(rows, ~matrix.integer[rows.indices]) > 0
    fractional = _by_row(rows, rows.data != np.round(rows.data)) > 0
    whole = ~fractional & (largest <= _LARGEST_WHOLE)
    row_units = np.where(whole, 1.0, _power_of_two(largest / _LARGEST_ENTRY))
    if as_mip:
        on_grid = cache(lambda amounts: quantum(np.frombuffer(amounts), _LARGEST_WHOLE))
        for row in np.flatnonzero(~whole & ~continuous):
            if step := on_grid(np.unique(np.abs(rows.data[rows.indptr[row] : rows.indptr[row + 1]])).tobytes()):
                row_units[row], whole[row] = step, True
    lengths = np.diff(rows.indptr)
    rows.data /= np.repeat(row_units, lengths)
    np.rint(rows.data, out=rows.data, where=np.repeat(whole, lengths))
    lower, upper = matrix.row_lower / row_units, matrix.row_upper / row_units
    exact = (whole & ~continuous & as_mip) | (lengths == 0)
    room = np.where(lengths == 0, 0.0, _EXTRA_ROOM * largest * (is_limit & ~exact & as_mip)) + rounding * exact
    if as_mip:
        # Times and counts are whole in their own right; only an amount can bring a row near its limit.
        room[whole & continuous & (_by_row(rows, _amounts(matrix)[rows.indices]) == 0)] = 0.0
    lower, upper = lower - room / row_units, upper + room / row_units
    lower, upper = np.where(exact, np.ceil(lower), lower), np.where(exact, np.floor(upper), upper)
    restated = replace(matrix, rows=sparse.csc_array(rows), row_lower=lower, row_upper=upper)
    return Scaled(replace(restated, gain=matrix.gain * units, lower=matrix.lower / units), units, row_units)


def _rounding(matrix: Matrix) -> Floats:
    """By row, how far rounding may have moved its limit against its entries. A limit of 0 needs some room too."""
    limits = np.abs(np.where(np.isfinite(matrix.row_upper), matrix.row_upper, matrix.row_lower))
    fixed = np.flatnonzero(matrix.lower == matrix.upper)
    return ROUNDING * (limits + abs(matrix.rows[:, fixed]) @ np.abs(matrix.lower[fixed]))


def _without_constants(matrix: Matrix) -> Matrix:
    """A column that is fixed, such as a required project's, says nothing about the size of the others."""
    if not (fixed := matrix.lower == matrix.upper).any():
        return matrix
    held = np.where(fixed, matrix.lower, 0.0)
    used, rows = matrix.rows @ held, matrix.rows.copy()
    rows.data *= np.repeat(~fixed, np.diff(rows.indptr))
    rows.eliminate_zeros()
    return replace(
        matrix,
        gain=matrix.gain * ~fixed,
        offset=matrix.value(held),
        rows=rows,
        row_lower=matrix.row_lower - used,
        row_upper=matrix.row_upper - used,
    )


def _amounts(matrix: Matrix) -> Mask:
    """The columns that count money or a supply: the counterparts' duals, and quantities."""
    return ~matrix.integer & np.isinf(matrix.upper)


def _column_units(matrix: Matrix) -> Floats:
    """An amount is counted in the unit of the rows that it stands in, which their other entries or their limit give."""
    units, amounts = np.ones(len(matrix.gain)), _amounts(matrix)
    if not amounts.any():
        return units
    rows = sparse.csr_array(matrix.rows)
    sizes = _by_row(rows, np.abs(rows.data) * ~amounts[rows.indices])
    limits = np.abs(np.where(np.isfinite(matrix.row_upper), matrix.row_upper, matrix.row_lower))
    pattern = sparse.csc_array(matrix.rows[:, np.flatnonzero(amounts)] != 0, dtype=np.float64)
    # Amounts that meet in a row, such as the duals of one worst case, share their unit.
    joined = sparse.block_array([[None, pattern], [pattern.T, None]], format="csr")
    count, groups = sparse.csgraph.connected_components(joined, directed=False)
    by_entries, by_limits = np.zeros(count), np.zeros(count)
    np.maximum.at(by_entries, groups[: len(sizes)], sizes)
    np.maximum.at(by_limits, groups[: len(sizes)], limits)
    size = np.where(by_entries > 0, by_entries, by_limits)[groups[len(sizes) :]]
    units[amounts] = np.where((size >= 1) & (size <= 1_000), 1.0, _power_of_two(size / _LARGEST_ENTRY))
    return units


def _by_row(rows: sparse.csr_array, values: Floats | Mask) -> Floats:
    """The largest of each row's values, which follow its entries; 0 for an empty row."""
    largest, filled = np.zeros(rows.shape[0]), np.diff(rows.indptr) > 0
    if filled.any():
        largest[filled] = np.maximum.reduceat(values, rows.indptr[:-1][filled])
    return largest


def _power_of_two(sizes: Floats) -> Floats:
    return np.ldexp(1.0, np.frexp(sizes)[1])
