"""Restates a user's rows for the compiled code: as resources where they are that, and otherwise as side rows."""

from collections.abc import Iterator

import numpy as np

from ppssp.instances.collector import collector_paused
from ppssp.instances.problem import Problem
from ppssp.instances.tolerance import ROUNDING
from ppssp.models.changed.capacities import Capacity
from ppssp.models.changed.projection import projected
from ppssp.models.changed.reading import ChangedModel
from ppssp.models.changed.tables import StartTables
from ppssp.presolve.side_rows import SideRow


class SideRows:
    """`matrix` has the side rows, and `families` tells which of them come from one component of the model."""

    @collector_paused()
    def __init__(self, changed: ChangedModel, most_entries: int) -> None:
        own, tables = len(changed.original.lower), StartTables(changed.original.formulation, len(changed.variables))
        stated = ~changed.added.touched_by(~tables.tabled & (np.arange(len(changed.variables)) < own))
        components = np.array([id(row.parent_component()) for row in changed.rows[changed.kept :]], np.int64)
        matrix, families, is_exact = projected(changed.added.of_rows(stated), components[stated], own)
        self._tables, self._capacities, left = tables, list[Capacity](), np.ones(len(families), np.bool_)
        for family in dict.fromkeys(families.tolist()):
            members = families == family
            if members.sum() > 1 and (capacity := Capacity(tables, matrix.of_rows(members))).rows.sum() > 1:
                self._capacities.append(capacity)
                left[members] = ~capacity.rows
        # Where the tables would slow the search too much, it gets an even sample of the largest families.
        sizes, kinds = tables.sizes(matrix.rows.tocsr()) * left, np.unique(families, return_inverse=True)[1]
        order = np.lexsort((np.random.default_rng(0).random(len(kinds)), np.bincount(kinds, sizes)[kinds]))
        left[dropped := order[sizes[order].cumsum() > most_entries]] = False
        self.are_all = bool(stated.all()) and is_exact and not len(dropped)
        self.matrix, self.families = matrix.of_rows(left), families[left]
        self._entries = self.matrix.rows.tocsr()

    def with_resources(self, problem: Problem) -> Problem:
        for number, capacity in enumerate(self._capacities):
            problem = capacity.added_to(problem, f"\0rows {number}")
        return problem

    def restated(self, row: int) -> Iterator[SideRow]:
        """One for each side of the row that some plan could pass."""
        tables, network = self._tables, self._tables.network
        owners, amounts = tables.of(self._entries[[row]])
        nearest = np.arange(network.horizon + 1).clip(tables.earliest[owners, None], tables.latest[owners, None])
        by_start = zip(owners.tolist(), np.take_along_axis(amounts, nearest.clip(0, network.horizon), 1), strict=True)
        by_way = {
            network.way_key(tables.ways[k]): each if np.ptp(each) else each[:1] for k, each in by_start if each.any()
        }
        for sign, limit in ((1, self.matrix.row_upper[row]), (-1, -self.matrix.row_lower[row])):
            if (sign * amounts).max(axis=1, initial=0.0).sum() > limit:
                # A row may be passed by a share of its terms, and a relaxation must allow as much.
                room = ROUNDING * np.abs(amounts).max(axis=1, initial=0.0).sum()
                yield SideRow({key: sign * each for key, each in by_way.items()}, float(limit + room))
