"""The search, the bound and the proof for a selection with joint benefits."""

from collections.abc import Iterator

import numpy as np

from ppssp.instances.features import BENEFITS, INTERDEPENDENCE, PACKED, Feature
from ppssp.instances.tolerance import NOISE
from ppssp.kernels.arrays import Array
from ppssp.presolve.structure import is_selection
from ppssp.solving.team import Stepper

_WORK_PER_BATCH = 3_000_000  # moves times items
_OPENING = 10  # batches of the tabu search before the first bound, whose steps are sized by the best value


class QuadraticKnapsack(Stepper):
    """Tabu search, and branch and bound on upper planes, for the quadratic knapsack of the scarcest supply."""

    name = "quadratic-knapsack"
    handles = BENEFITS | {Feature.OPTIONAL, Feature.REQUIRED, Feature.INTERACTIONS}
    relaxes = (PACKED | INTERDEPENDENCE | {Feature.SIDE_ROWS}) - handles
    kernels = ("quadratic",)

    def obstacle(self) -> str:
        if not self.network.problem.interactions:
            return "there are no interactions"
        return "no project is optional" * all(each.forced for each in self.network.possible)

    def drawback(self) -> str:
        return "" if is_selection(self.network) else "it pays only where no task has a choice of starts"

    def steps(self) -> Iterator[None]:
        from ppssp.bounds.quadratic.search import QuadraticSearch
        from ppssp.heuristics.oscillation import oscillate
        from ppssp.kernels.quadratic_knapsack import relaxed

        board, rng = self.board, np.random.default_rng(self.seed())
        knapsack, projects, constant, size = relaxed(self.network)
        noise = NOISE * size * (len(projects) + 10)
        search, present = QuadraticSearch(knapsack, noise), np.zeros(len(projects), np.bool_)
        best, value, offered, idle, turn = present.copy(), -np.inf, -np.inf, 0, 0
        while not search.finished:
            # The tabu search gets ever fewer of the turns while it finds nothing.
            if (turn := turn + 1) > idle // _OPENING:
                found = oscillate(
                    knapsack, present, best, max(value, -1e300), rng, 1 + _WORK_PER_BATCH // (len(best) + 300)
                )
                value, idle, turn = found, 0 if found > value + noise else idle + 1, 0
            if idle >= _OPENING or not self.options.timed:
                level = board.resolution.rounded_down(value + constant)
                search.advance(max(board.cutoff, level + board.resolution.least_gain(level)) - constant)
            if search.best[0] > value:
                value, best[:] = search.best
            if value > offered + noise:
                offered = value
                self._offer(projects[best])
            self.tighten_above(max(search.bound, value + noise) + constant, board.cutoff)
            yield

    def _offer(self, projects: Array) -> None:
        """Each task at its earliest. The checker tells whether the rules that were left out allow that."""
        network = self.network
        starts = np.full(len(network.jobs) + len(network.modes), -1)
        chosen = [*(each for each in network.possible if each.forced), *(network.candidates[k] for k in projects)]
        for job in (job for each in chosen for job in each.jobs):
            starts[[job.index, job.ways[0].index]] = job.ways[0].earliest
        self.board.offer(network.plan(starts), self.name)
