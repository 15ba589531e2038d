"""Recognises a family of rows that limits, period by period, what the running tasks use. That is one more resource."""

import numpy as np
from scipy import sparse

from ppssp.instances.limits import MAX_AMOUNT
from ppssp.instances.parts import Resource, Task
from ppssp.instances.problem import Problem
from ppssp.instances.series import Floats
from ppssp.models.changed.tables import StartTables
from ppssp.models.matrix import Mask, Matrix

_SAME = 1e-12  # the share by which one use may differ from row to row
_PATIENCE = 5  # rows that do not fit, before any does, after which a family is given up


class Capacity:
    """`rows` are those of the family that it states exactly."""

    def __init__(self, tables: StartTables, family: Matrix) -> None:
        self._tables, self._durations = tables, np.array([way.duration for way in tables.ways], np.int64)
        self._uses = np.full((len(tables.ways), self._durations.max(initial=0)), np.nan)  # by way and period of it
        self._capacity = np.full(tables.network.horizon, MAX_AMOUNT)
        self.rows: Mask = np.zeros(len(family.row_lower), np.bool_)
        entries = family.rows.tocsr()
        # A row near either end of the horizon shows few tasks, and could be mistaken for another period's.
        for tried, row in enumerate(np.argsort(-np.diff(entries.indptr), kind="stable")):
            if tried >= _PATIENCE and self.rows.sum() < 2:
                break
            sign = 1 if family.row_upper[row] < np.inf else -1
            least, most = sorted((sign * family.row_lower[row], sign * family.row_upper[row]))
            self.rows[row] = least <= 0 <= most and self._take(sign * entries[[row]], most)

    def _take(self, row: sparse.csr_array, limit: float) -> bool:
        owners, amounts = self._tables.of(row)
        if not len(starts := np.flatnonzero(amounts.any(axis=0))) or starts[-1] >= len(self._capacity):
            return False
        period, ages = starts[-1], np.arange(self._uses.shape[1])
        running = self._tables.possible(np.arange(len(self._uses)), period - ages) & (ages < self._durations[:, None])
        shown = np.zeros(self._uses.shape)
        shown[owners] = amounts[:, (period - ages).clip(0)] * running[owners]
        known = running & ~np.isnan(self._uses)
        agrees = np.allclose(shown[known], self._uses[known], rtol=_SAME, atol=0)
        if not agrees or amounts.min() < 0 or np.count_nonzero(shown) != np.count_nonzero(amounts):
            return False
        self._uses[running] = np.fmin(self._uses, shown)[running]
        self._capacity[period] = min(self._capacity[period], limit)
        return True

    def added_to(self, problem: Problem, name: str) -> Problem:
        network = self._tables.network
        pairs = zip(self._tables.ways, self._uses, strict=True)
        uses = {network.way_key(way): _series(each[: way.duration]) for way, each in pairs}

        def using(key: tuple[str, ...], stated: dict[str, object]) -> dict[str, object]:
            return {"uses": stated | {name: uses[key]} if uses.get(key) else stated}

        def changed(project: str, task: Task) -> Task:
            ways = zip(task.modes, task.in_each_mode(), strict=False)
            modes = tuple(m.model_copy(update=using((project, task.name, m.name), dict(way.uses))) for m, way in ways)
            return task.model_copy(update={"modes": modes} if modes else using((project, task.name), dict(task.uses)))

        projects = (
            p.model_copy(update={"tasks": tuple(changed(p.name, t) for t in p.tasks)}) for p in problem.projects
        )
        resource = Resource(name=name, capacity=_series(self._capacity))
        return problem.model_copy(update={"projects": tuple(projects), "resources": (*problem.resources, resource)})


def _series(amounts: Floats) -> float | tuple[float, ...]:
    """No row of the family can meet an entry that is NaN, so it may be whatever keeps the series level."""
    known = set(amounts[~np.isnan(amounts)].tolist())
    return tuple(np.nan_to_num(amounts).tolist()) if len(known) > 1 else max(known, default=0.0)
