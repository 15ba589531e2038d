"""The Bienstock-Zuckerberg algorithm (2010): maximum closures at the duals of a small LP over groups of nodes."""

import math

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ppssp.bounds.closure.graph import graph_of
from ppssp.bounds.closure.pseudoflow import LABEL, NODE, heaviest_closure
from ppssp.kernels.arrays import Array
from ppssp.presolve.network import Network

_ROUNDING = 1e-11  # of all weights together
_CLOSE_ENOUGH = 1e-5
_MOST_GROUPS = 1_500


class BienstockZuckerberg:
    """Any prices give a valid bound, so the small LP's own errors cannot reach it."""

    def __init__(self, network: Network) -> None:
        self.network, self.graph = network, graph_of(network)
        count = len(self.graph.gains)
        self._nodes, self._labels = np.zeros(count, NODE), np.zeros(count + 3, LABEL)
        self._tails = np.repeat(np.arange(count, dtype=np.int32), np.diff(self.graph.needs.indptr))
        self._groups = np.unique(self.graph.times, return_inverse=True)[1]
        self._levels = np.zeros(count)
        self._value = 0.0
        self.prices = np.zeros(len(self.graph.limits))
        self.bound, self.converged = math.inf, False

    def improve(self) -> None:
        graph = self.graph
        charges = self.prices @ graph.rows
        firsts, needed = (each.astype(np.int32, copy=False) for each in (graph.needs.indptr, graph.needs.indices))
        inside, gain = heaviest_closure(graph.gains - charges, firsts, needed, self._nodes, self._labels)
        rent = float(self.prices @ graph.limits)
        error = _ROUNDING * float(np.abs(graph.gains).sum() + (self.prices @ abs(graph.rows)).sum() + rent)
        self.bound = min(self.bound, gain + rent + error)
        before, self._groups = self._groups.max(), np.unique(2 * self._groups + inside, return_inverse=True)[1]
        stuck = self._groups.max() == before and self._value > 0
        if self._groups.max() > _MOST_GROUPS:  # keep only what tells the last solution's levels apart
            self._groups = np.unique(2 * np.round(self._levels * 1e6).astype(np.int64) + inside, return_inverse=True)[1]
        self.converged = (
            stuck or self.bound - self._value <= _CLOSE_ENOUGH * self.bound + 2 * error or not self._solve_small()
        )

    @property
    def rents(self) -> Array:
        """By row, what its whole limit is worth at the prices. The resources' and the budgets' come first."""
        return np.asarray(self.prices * self.graph.limits)

    def shares_and_starts(self) -> tuple[Array, Array]:
        """By job, how far the LP selects it, and its expected start if what is left out counts as past the horizon."""
        graph, jobs = self.graph, len(self.network.jobs)
        last = np.append(graph.owners[1:] != graph.owners[:-1], True)
        shares = np.bincount(graph.owners, self._levels * last, jobs)
        spans = np.where(last, self.network.horizon - graph.times, 1)
        return shares, self.network.horizon - np.bincount(graph.owners, self._levels * spans, jobs)

    def _solve_small(self) -> bool:
        graph, groups = self.graph, self._groups
        count = int(groups.max()) + 1
        members = sparse.csr_array((np.ones(len(groups)), (np.arange(len(groups)), groups)), shape=(len(groups), count))
        linked = np.zeros((count, count), np.bool_)
        small = groups.astype(np.int32)
        linked[small[self._tails], small[graph.needs.indices]] = True
        np.fill_diagonal(linked, False)
        pairs = np.argwhere(linked)
        ends = np.repeat(np.arange(len(pairs)), 2), pairs.reshape(-1)
        needs = sparse.csr_array((np.tile([1.0, -1.0], len(pairs)), ends), shape=(len(pairs), count))
        gains = graph.gains @ members
        unit = float(np.abs(gains).max()) / 1e3 or 1.0
        rows, limits = sparse.vstack([graph.rows @ members, needs]), np.append(graph.limits, np.zeros(len(pairs)))
        found = linprog(-gains / unit, rows, limits, bounds=(0, 1), options={"time_limit": 5})
        if found.status == 0:
            self._levels, self._value = found.x[groups], -found.fun * unit
            self.prices = np.maximum(-found.ineqlin.marginals[: len(graph.limits)] * unit, 0.0)
        return bool(found.status == 0)
