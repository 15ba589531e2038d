"""The search for short makespans."""

import math
from collections.abc import Iterator

from ppssp.heuristics.parameters import GENETIC
from ppssp.instances.features import BENEFITS, PACKED, RCPSP, SELECTION, Feature
from ppssp.kernels.arrays import Array
from ppssp.presolve.structure import closing_project, has_common_deadline
from ppssp.solving.team import Stepper

_SECONDS_PER_MOVE = 1e-6  # at which `iterations` is turned into a count of children


class GeneticSearch(Stepper):
    """A genetic algorithm with forward-backward improvement, for the makespan of the RCPSP."""

    name = "genetic"
    handles = RCPSP | (SELECTION - {Feature.EXCLUSIVE}) | BENEFITS | {Feature.DISCOUNTING}
    relaxes = (
        (PACKED | {Feature.SIDE_ROWS, Feature.BUDGET_RETURNS})
        - handles
        - {Feature.EXCLUSIVE, Feature.PROTECTED_USE, Feature.SHARED_BUFFER}
    )
    kernels = ("decoder", "genetic")
    makes_moves = True

    def obstacle(self) -> str:
        network, closing = self.network, closing_project(self.network)
        if not (closing and network.problem.resources and all(each.forced for each in network.candidates)):
            return "the objective is not the makespan of required tasks that share resources"
        ends = network.end_values(closing)
        stakes = sum(high - low for low, high in map(network.value_range, network.possible))
        if (ends[1:] > ends[:-1]).any() or stakes > (ends[0] - ends[-1]) * (1 + 1e-9):
            return "the value is not simply higher for a shorter makespan"
        return "" if has_common_deadline(network) else "a project has a deadline before the last one's"

    def steps(self) -> Iterator[None]:
        from ppssp.heuristics.genetic.algorithm import GeneticAlgorithm

        genetic, offered = GeneticAlgorithm(self.network, self.seed(2), self.best_starts), math.inf
        accepted = False
        for seconds in self._runs():
            for _ in genetic.run(seconds, self.clock if self.options.timed else None):
                if genetic.makespan < offered:
                    offered = genetic.makespan
                    accepted |= self._offer(genetic.starts)
                yield
            if not accepted and offered <= self.network.horizon:
                return  # the rules that it leaves out do bind

    def _offer(self, starts: Array) -> bool:
        network = self.network
        if any(starts[way.index] > way.latest for way in network.possible_ways):
            return False
        verdict = self.board.offer(self.pool.packed.plan(starts), self.name)
        # Where many tasks have modes, the choice that it took over is most of the plan.
        if verdict.ok and verdict.value is not None and len(network.modes) < len(network.jobs):
            self.reached = max(self.reached, verdict.value)
        return verdict.ok

    def _runs(self) -> Iterator[float]:
        if self.options.iterations is not None:
            yield self.options.iterations * _SECONDS_PER_MOVE
            return
        seconds = GENETIC.first_run
        while left := 0.95 * self.seconds_left():
            yield seconds if left > GENETIC.growth * seconds else left
            seconds *= GENETIC.growth
