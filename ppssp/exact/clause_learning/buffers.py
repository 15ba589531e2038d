"""Reduces the clause database and enlarges the solver's buffers between restarts."""

import numpy as np

from ppssp.exact.clause_learning.clauses import FIRST, rewatch
from ppssp.exact.clause_learning.trail import Trail

_FIRST_CLAUSES, _MORE_CLAUSES, _MOST_CLAUSES = 4_000, 300, 20_000  # learnt ones, before some are forgotten
_CROWDED = 0.8  # of the clauses' buffer
_GROWTH, _LARGEST_BUFFER = 4, 1 << 26  # entries


class Buffers:
    def __init__(self) -> None:
        self._most_clauses = _FIRST_CLAUSES
        self.spent = False  # a buffer is full at its largest, so the search must end without a verdict

    def restored(self, trail: Trail) -> Trail:
        """Forget clauses where they are many, and enlarge a buffer that is full. No decision may be in force."""
        control = trail.controls[0]
        if control["learnt"] > self._most_clauses or _is_crowded(trail):
            rewatch(trail, int(control["conflicts"]) - self._most_clauses // 4)
            self._most_clauses = max(
                min(self._most_clauses + _MORE_CLAUSES, _MOST_CLAUSES), int(1.5 * control["learnt"])
            )
        if _is_crowded(trail) and self._may_grow(len(trail.clauses)):
            clauses = np.zeros(_GROWTH * len(trail.clauses), trail.clauses.dtype)
            clauses[: control["stored"]] = trail.clauses[: control["stored"]]
            trail = trail._replace(clauses=clauses)
        if control["overflowed"] and self._may_grow(len(trail.reasons)):
            control["overflowed"] = 0
            trail = trail._replace(reasons=np.empty(_GROWTH * len(trail.reasons), trail.reasons.dtype))
        return trail

    def _may_grow(self, size: int) -> bool:
        self.spent = self.spent or size >= _LARGEST_BUFFER
        return not self.spent


def _is_crowded(trail: Trail) -> bool:
    """Counting one more clause of the greatest length, which has a literal for each variable."""
    return bool(trail.controls[0]["stored"] + FIRST + len(trail.variables) > _CROWDED * len(trail.clauses))
