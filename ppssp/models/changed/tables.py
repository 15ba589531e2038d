"""A row over our own variables as a table of what each task adds to it, by its mode and its start."""

import numpy as np
from scipy import sparse

from ppssp.instances.series import Floats
from ppssp.instances.tolerance import NOISE
from ppssp.models.blocks import Numbers
from ppssp.models.formulation import Formulation
from ppssp.models.matrix import Mask


class StartTables:
    """Under `path` no variable follows from a start, so no row has a table."""

    def __init__(self, formulation: Formulation, columns: int) -> None:
        self.network = network = formulation.network
        found = [] if network.protection.by_path else list(formulation.indicators())
        self.ways = list({each.way: None for each in found})
        windows = [formulation.window_of(way) for way in self.ways]
        self.earliest, self.latest = np.array([(each.start, each.stop - 1) for each in windows]).reshape(-1, 2).T
        self._projects = np.array([way.project for way in self.ways], np.int64)
        self._is_first = np.array([way in network.candidates[way.project].jobs[0].ways for way in self.ways], np.bool_)
        self._is_mode = np.array([bool(way.mode) for way in self.ways], np.bool_)
        position, nothing = {way: k for k, way in enumerate(self.ways)}, np.zeros(0, np.int64)
        numbers = np.concatenate([nothing, *(each.numbers for each in found)])
        self._owners = np.concatenate([nothing, *(np.full(len(each.numbers), position[each.way]) for each in found)])
        self._firsts = np.concatenate([nothing, *(each.firsts for each in found)])
        self._lasts = np.concatenate([nothing, *(each.lasts for each in found)])
        pairs = numbers, np.arange(len(numbers))
        self._meanings = sparse.csr_array((np.ones(len(numbers)), pairs), shape=(columns, len(numbers)))
        self.tabled: Mask = np.diff(self._meanings.indptr) > 0  # by column, whether it follows from one task's start

    def of(self, row: sparse.csr_array) -> tuple[Numbers, Floats]:
        """The ways that it concerns, and their amounts by start from 0 to the horizon. Outside a window they are 0."""
        meant, times = row @ self._meanings, np.arange(self.network.horizon + 1)
        owners, position = np.unique(self._owners[meant.indices], return_inverse=True)
        steps = np.zeros((len(owners), len(times) + 1))
        np.add.at(steps, (position, self._firsts[meant.indices]), meant.data)
        np.add.at(steps, (position, self._lasts[meant.indices] + 1), -meant.data)
        amounts, possible = steps.cumsum(axis=1)[:, :-1], self.possible(owners, times)
        noise = NOISE * np.abs(amounts).max(axis=1, keepdims=True, initial=0.0)
        amounts += self._shifts(owners, np.where(possible, amounts, np.inf).min(axis=1))[:, None]
        return owners, amounts * (possible & (np.abs(amounts) > noise))

    def _shifts(self, owners: Numbers, least: Floats) -> Floats:
        """`selected` is told by a project's first task, but it also stands for the last step of each of the others.

        Where the first task holds enough, it gives each of them what lifts their amounts to 0.
        """
        project, first, count = self._projects[owners], self._is_first[owners], len(self.network.candidates)
        lacking = (-least).clip(0) * (~first & ~self._is_mode[owners])
        total, held = np.bincount(project, lacking, count), np.full(count, np.inf)
        np.minimum.at(held, project[first], least[first])
        whole = np.bincount(project, first, count) == np.bincount(self._projects, self._is_first, count)
        return np.asarray((lacking - first * total[project]) * (whole & (held >= total * (1 - NOISE)))[project])

    def possible(self, ways: Numbers, starts: Numbers) -> Mask:
        return (self.earliest[ways, None] <= starts) & (starts <= self.latest[ways, None])

    def sizes(self, rows: sparse.csr_array) -> Floats:
        """By row, about how many numbers its tables hold."""
        timed = (self._firsts > 0) | (self._lasts < self.network.horizon)
        marks = np.where(timed, self.network.horizon, 1.0), (np.arange(len(timed)), self._owners)
        touched = (rows != 0) @ self._meanings @ sparse.csr_array(marks, shape=(len(timed), len(self.ways)))
        touched.data = np.minimum(touched.data, self.network.horizon)
        return np.asarray(touched.sum(axis=1))
