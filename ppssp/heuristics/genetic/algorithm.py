"""One run of the genetic algorithm. The population is sized for the time, and converges as that runs out."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from ppssp.heuristics.genetic.crossover import Population, evolve, settle
from ppssp.heuristics.genetic.packing import shop_of
from ppssp.heuristics.parameters import GENETIC
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import HUGE
from ppssp.presolve.network import Network

_BATCH_SECONDS = 0.01
_PACE = 3e-7  # seconds for one task of one child, until that is measured


class GeneticAlgorithm:
    def __init__(self, network: Network, seed: np.random.SeedSequence, best: Callable[[], Array | None]) -> None:
        self._network, self._rng, self._best = network, np.random.default_rng(seed), best
        self._take_ways()
        ranges = self._shop.leader_from[1].tolist()
        self._followers = [self._shop.leaders[first:stop].tolist() for first, stop in pairwise(ranges)]
        self._pace = _PACE * len(network.jobs)  # seconds for a child
        self._children = 0
        self.makespan = math.inf
        self.starts = np.zeros(len(network.jobs) + len(network.modes), np.int64)

    def _take_ways(self) -> None:
        """It does not search the modes: they are those of the best plan, or else the shortest."""
        network, best = self._network, self._best()
        shortest = (min(job.ways, key=lambda way: way.duration) for job in network.jobs)
        ways = list(shortest) if best is None else [network.way_of(job, best) for job in network.jobs]
        self._shop, self._ways = shop_of(network, ways), np.array([way.index for way in ways])

    def run(self, seconds: float, clock: Callable[[], float] | None) -> Iterator[None]:
        """It pauses every few milliseconds. Without a clock it counts children at a nominal pace, and is repeatable."""
        if self._network.modes:
            self._take_ways()
        clock = clock or (lambda: self._children * _PACE * len(self._ways))
        began, jobs = clock(), len(self._ways)
        size = min(max(int(math.sqrt(seconds / self._pace) / 2.5), GENETIC.population[0]), GENETIC.population[1])
        orders, ends = np.zeros((2, size + 1, 2, jobs), np.int32)
        population = Population(
            orders, ends, np.full(size + 1, HUGE), np.zeros(jobs, np.int32), np.zeros(jobs, np.int8)
        )
        for member in range(size):
            population.trial[:] = self._by_random_tails()
            settle(self._shop, population, member)
            self._keep_best(population)
            yield
        distance, progress = GENETIC.distance * min(GENETIC.usual_tasks / jobs, 1.0) * self.makespan, 0.0
        while progress < 1:
            before, children = clock(), max(int(_BATCH_SECONDS / self._pace), 1)
            evolve(self._shop, population, self._rng, distance * (1 - progress), children)
            self._children += children
            self._pace += 0.2 * (max((clock() - before) / children, 1e-7) - self._pace)
            earlier, progress = progress, (clock() - began) / seconds if seconds else 1.0
            if earlier < GENETIC.migration <= progress and (best := self._best()) is not None:
                population.trial[:] = np.argsort(best[:jobs], kind="stable")
                settle(self._shop, population, int(population.scores[:-1].argmax()))
            self._keep_best(population)
            yield

    def _by_random_tails(self) -> Array:
        """The longest way to the end first, with every duration stretched at random."""
        tails = (self._shop.durations * np.exp(0.9 * self._rng.standard_normal(len(self._ways)))).tolist()
        for job in reversed(range(len(tails))):
            tails[job] += max((tails[other] for other in self._followers[job]), default=0.0)
        return np.argsort(-np.array(tails), kind="stable")

    def _keep_best(self, population: Population) -> None:
        member = int(population.scores.argmin())
        if (makespan := int(population.scores[member])) < self.makespan:
            self.makespan = makespan
            self.starts = np.full_like(self.starts, -1)
            self.starts[: len(self._ways)] = self.starts[self._ways] = population.ends[member, 0] - self._shop.durations
