"""Works out the rest of a model's variables from a plan, and repairs a plan that the model does not allow."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ppssp.instances.plan import Plan
from ppssp.instances.series import Floats
from ppssp.models.blocks import Numbers
from ppssp.models.changed.reading import ChangedModel, value_gains
from ppssp.models.matrix import Mask, Matrix
from ppssp.models.scaling import scaled
from ppssp.models.solvers import highs
from ppssp.models.solvers.outcome import Listener, Request

_LONGEST_TEST = 5.0  # seconds
_RISE = 1e-6  # of the largest gain


class Completion:
    """A solution has a value for each column, in the user's units. NaN marks a column that is still open."""

    def __init__(self, changed: ChangedModel, stop: Callable[[], bool] = lambda: False) -> None:
        self.changed, self.matrix, self.formulation = changed, changed.matrix, changed.original.formulation
        self._stop = stop

    def decisions(self, plan: Plan) -> Floats | None:
        """None if the model has no variable for some start or mode of the plan."""
        if not self.formulation.can_state(plan):
            return None
        values = self.formulation.values_of(plan)
        return np.append(values, np.full(len(self.matrix.gain) - len(values), np.nan))

    def completed(self, x: Floats, seconds: float) -> Floats | None:
        """With the best values found for the open columns; None if there are none, or none was found in time."""
        matrix, free = self.matrix, np.isnan(x)
        if self.broken(x).any():
            return None
        rest = matrix.restricted(free, x)
        if rest is None or (found := self._solved(rest, seconds)) is None:
            return None
        (x := x.copy())[free] = found
        whole = ~matrix.touched_by(~matrix.integer & free)
        return None if (matrix.broken(x) & whole).any() else x

    def broken(self, x: Floats) -> Mask:
        """The rows that the given columns break, among those that have no open one."""
        free = np.isnan(x)
        return self.matrix.broken(np.where(free, 0.0, x)) & ~self.matrix.touched_by(free)

    def with_best_value(self, x: Floats, plan: Plan, seconds: float) -> Floats:
        """Another objective has no reason to set our open columns so that `plan_value` is the plan's value."""
        value = value_gains(self.changed.original)
        decided, own = self.decisions(plan), np.arange(len(x)) < len(value)
        assert decided is not None
        free = np.isnan(decided) & own & (self.matrix.gain == 0)
        rest = replace(self.matrix, gain=np.append(value, np.zeros(len(x) - len(value)))).restricted(free, x)
        if rest is not None and (found := self._solved(rest, seconds)) is not None:
            (x := x.copy())[free] = found
        return x

    def thinned(self, x: Floats, seconds: float) -> Floats | None:
        """The best solution found in which each project keeps its schedule or is dropped."""
        matrix, owners = self.matrix, self._owners
        tied, on = owners >= 0, np.flatnonzero((owners >= 0) & (x > 0.5))
        orders = np.zeros(len(x), np.bool_)
        orders[list(self.formulation.orders.values())] = True
        if not self.changed.added.touched_by(orders).any() and self.changed.keeps_objective:
            tied |= orders  # choosing them anew is a hard problem of its own
        held, free = np.where(tied & orders, x, 0.0), np.flatnonzero(~tied)
        projects, group = np.unique(owners[on], return_inverse=True)
        columns = np.append(group, len(projects) + np.arange(len(free)))
        spread = sparse.csc_array(
            (np.ones(len(columns)), (np.append(on, free), columns)), (len(x), len(projects) + len(free))
        )
        used, ones = matrix.rows @ held, np.ones(len(projects))
        merged = Matrix(
            matrix.gain @ spread,
            matrix.value(held),
            sparse.csc_array(matrix.rows @ spread),
            matrix.row_lower - used,
            matrix.row_upper - used,
            np.append(0 * ones, matrix.lower[free]),
            np.append(ones, matrix.upper[free]),
            np.append(ones > 0, matrix.integer[free]),
        )
        merged.rows.eliminate_zeros()
        rest = merged.restricted(np.ones(len(merged.gain), np.bool_), np.zeros(len(merged.gain)))
        found = None if rest is None else self._solved(rest, seconds)
        return None if found is None else held + spread @ found

    @cached_property
    def _owners(self) -> Numbers:
        """By column, the project whose schedule decides it, or -1."""
        owners = np.full(len(self.matrix.gain), -1)
        for each in self.formulation.indicators():
            owners[each.numbers] = each.way.project
        return owners

    def is_unbounded(self) -> bool:
        """Whether the objective rises without end along a direction that every row and bound allows."""
        matrix = self.matrix
        lower, upper = -1.0 * np.isinf(matrix.lower), 1.0 * np.isinf(matrix.upper)
        if not (np.maximum(matrix.gain * lower, matrix.gain * upper) > 0).any():
            return False
        least, most = (np.where(np.isinf(each), each, 0.0) for each in (matrix.row_lower, matrix.row_upper))
        cone = Matrix(matrix.gain, 0.0, matrix.rows, least, most, lower, upper, np.zeros(len(lower), np.bool_))
        rays = cone.restricted(lower < upper, np.zeros(len(lower)))
        assert rays
        best = self._solved(rays, _LONGEST_TEST)
        return best is not None and rays.value(best) > _RISE * float(np.abs(rays.gain).max())

    def _solved(self, matrix: Matrix, seconds: float) -> Floats | None:
        restated, units, _ = scaled(matrix, as_mip=False)
        outcome = highs.solve(restated, Request(seconds), Listener(should_stop=self._stop), solver="simplex")
        return None if outcome.solution is None else restated.rounded(outcome.solution) * units
