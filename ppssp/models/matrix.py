"""A linear model as arrays, in the form that every solver takes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ppssp.instances.series import Floats
from ppssp.instances.tolerance import NOISE, ROUNDING

Mask = NDArray[np.bool_]
_SLACK = 1e-7
_LEAP = 1e6
_SMALL_GAIN, _LARGE_GAIN, _LARGEST_GAIN = 10.0, 1e6, 1e13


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
        # Where the gains lie far apart, it is the small ones that must stay clear of the tolerances.
        largest = float(sizes.max())
        sizes = np.sort(sizes[sizes > NOISE * largest])
        if len(leaps := np.flatnonzero(sizes[1:] > _LEAP * sizes[:-1])):  # giants count for nothing, however many
            sizes = sizes[: leaps[-1] + 1]
        small = float(np.quantile(sizes, 0.1, method="lower"))
        wanted = max(min(1.0, _LARGE_GAIN / largest), min(_SMALL_GAIN / small, _LARGEST_GAIN / largest))
        return float(2.0 ** np.round(np.log2(wanted)))

    def value_tolerance(self) -> float:
        """How far a solver's tolerances can move the value of its solution, yet far less than a small gain."""
        scale = self.gain_scale()
        return float(np.clip(1e-9 * np.abs(self.gain).max(initial=0.0) * scale, 1e-5, 1e-3)) / scale

    def rounded(self, x: Floats) -> Floats:
        return np.where(self.integer, np.round(x), x)

    def relaxed(self) -> Matrix:
        return replace(self, integer=np.zeros_like(self.integer))

    def of_columns(self, kept: NDArray[np.int64]) -> Matrix:
        """Without the others, which must be empty."""
        rows = self.rows
        pointers = np.append(rows.indptr[kept], rows.indptr[-1])
        return replace(
            self,
            gain=self.gain[kept],
            rows=sparse.csc_array((rows.data, rows.indices, pointers), shape=(rows.shape[0], len(kept))),
            lower=self.lower[kept],
            upper=self.upper[kept],
            integer=self.integer[kept],
        )

    def of_rows(self, kept: slice | Mask) -> Matrix:
        rows = sparse.csc_array(self.rows.tocsr()[kept])
        return replace(self, rows=rows, row_lower=self.row_lower[kept], row_upper=self.row_upper[kept])

    def with_rows(self, rows: sparse.csr_array, upper: Floats) -> Matrix:
        lower = np.append(self.row_lower, np.full(len(upper), -np.inf))
        stacked = sparse.vstack([self.rows, rows], format="csc")
        return replace(self, rows=stacked, row_lower=lower, row_upper=np.append(self.row_upper, upper))

    def touched_by(self, columns: Mask) -> Mask:
        """The rows in which any of these columns has an entry."""
        return (
            np.bincount(self.rows.indices[columns.repeat(np.diff(self.rows.indptr))], minlength=len(self.row_lower)) > 0
        )

    def broken(self, x: Floats) -> Mask:
        """The rows that x passes by more than rounding explains."""
        on = np.flatnonzero(x)
        columns = self.rows[:, on]
        used, size = columns @ x[on], abs(columns) @ np.abs(x[on])
        return np.asarray(np.maximum(self.row_lower - used, used - self.row_upper) > ROUNDING * size)

    @property
    def binary(self) -> Mask:
        return self.integer & (self.lower >= 0) & (self.upper <= 1)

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
