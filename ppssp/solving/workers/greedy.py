"""A first plan, so that every other worker has something to beat."""

from collections.abc import Iterator

import numpy as np

from ppssp.heuristics.parameters import UNSCHEDULING
from ppssp.heuristics.rolling.coverage import size_obstacle
from ppssp.instances.features import INTERDEPENDENCE, PACKED, Feature
from ppssp.solving.team import Stepper, Team


class Greedy(Stepper):
    """A first plan from the serial schedule generation scheme, with the projects ranked by value for their use."""

    name = "greedy"
    handles = PACKED | INTERDEPENDENCE | {Feature.PATH, Feature.SIDE_ROWS}
    kernels, path_kernels = ("decoder",), ("path annealing",)
    makes_first_plan = True

    def __init__(self, team: Team, copy: int = 0) -> None:
        super().__init__(team, copy)
        network = self.network
        required = any(job.modes for each in network.possible if each.forced for job in each.jobs)
        required = required and not network.features.keys() & INTERDEPENDENCE
        self._fits_modes = required and not network.protection.by_path and not size_obstacle(network)
        self.groups += ("rolling",) * self._fits_modes

    def steps(self) -> Iterator[None]:
        if self.network.protection.by_path:
            from ppssp.heuristics.path.search import OrderAnnealing

            (orders := OrderAnnealing(self.team.outline, self.seed())).descend()
            if orders.value > self.board.value:
                self.board.submit(orders.best()(), self.name)
        else:
            from ppssp.heuristics.annealing.search import AnnealingSearch

            if start := self.team.start:  # its starts may allow cheaper orders than it has
                self.board.offer(self.pool.packed.plan(self.network.starts(start)), "start")
            AnnealingSearch(self.pool.packed, self.seed(), self).first_plan()
            if self.pool.best_starts() is None and self._fits_modes:
                from ppssp.heuristics.rolling.search import RollingSearch

                yield from RollingSearch(self.pool.packed, self.seed(), self, None).first_plan()
            if self.pool.best_starts() is None:
                yield from self._unschedule()

    def _unschedule(self) -> Iterator[None]:
        from ppssp.heuristics.unscheduling import passes

        network, (least, most) = self.network, UNSCHEDULING.passes
        forced = sum(len(each.jobs) for each in network.possible if each.forced)
        if network.arcs and 0 < forced <= UNSCHEDULING.most_tasks:
            for count, _ in enumerate(passes(self.pool.packed, np.random.default_rng(self.seed()), self), 1):
                if count >= (most if self.pool.best_starts() is None else least):
                    return
                yield
