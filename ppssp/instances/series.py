"""Amounts by period, as arrays."""

import numpy as np
from numpy.typing import NDArray

from ppssp.instances.parts import Project, Task

Floats = NDArray[np.float64]


def entries(series: float | tuple[float, ...] | None, indices: NDArray[np.int64]) -> Floats:
    """A series' entries. An index outside a list takes the nearest entry, and nothing at all counts as 0."""
    if isinstance(series, tuple) and series:
        return np.take(np.array(series, dtype=np.float64), indices, mode="clip")
    return np.full(len(indices), series or 0.0, dtype=np.float64)


def varies(series: float | tuple[float, ...]) -> bool:
    return isinstance(series, tuple) and len(set(series)) > 1


def end_values(item: Project | Task, ends: NDArray[np.int64]) -> Floats:
    """Its `benefit_by_end` less the costs of its due date, at each of these ends."""
    values = entries(item.benefit_by_end, ends - 1)
    if item.due is not None:
        values -= np.where(ends > item.due, item.late_cost * (ends - item.due), item.early_cost * (item.due - ends))
    return values


def values_by_end(item: Project | Task, discounts: Floats) -> Floats:
    """What it earns for each end from 0 to the horizon."""
    return item.benefit * discounts + end_values(item, np.arange(len(discounts)))
