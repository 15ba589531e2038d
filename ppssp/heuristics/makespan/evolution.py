"""One run of the genetic search: a population sized for its time, which is let converge as that runs out."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from ppssp.heuristics.makespan.breeding import Population, breed, settle
from ppssp.heuristics.makespan.shop import shop_of
from ppssp.instances.network import Network
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit import HUGE

_FEWEST, _MOST = 12, 400  # members
_DISTANCE, _USUAL_JOBS = 0.03, 120  # of the makespan, at first; less with more jobs than this
_BATCH_SECONDS = 0.01
_JOINS_AT = 0.6  # progress; sooner, the best plan from elsewhere would draw all to itself


class Evolution:
    def __init__(self, network: Network, seed: np.random.SeedSequence, best: Callable[[], Array | None]) -> None:
        self._shop, self._rng, self._best = shop_of(network), np.random.default_rng(seed), best
        ranges = self._shop.leader_from[1].tolist()
        self._followers = [self._shop.leaders[first:stop].tolist() for first, stop in pairwise(ranges)]
        self._pace = 3e-7 * len(network.jobs)  # seconds for a child
        self.makespan = math.inf
        self.starts = np.zeros(len(network.jobs), np.int64)

    def run(self, seconds: float, clock: Callable[[], float]) -> Iterator[None]:
        """With a pause after every few milliseconds."""
        began, jobs = clock(), len(self.starts)
        size = min(max(int(math.sqrt(seconds / self._pace) / 2.5), _FEWEST), _MOST)
        orders, ends = np.zeros((2, size + 1, 2, jobs), np.int32)
        population = Population(
            orders, ends, np.full(size + 1, HUGE), np.zeros(jobs, np.int32), np.zeros(jobs, np.int8)
        )
        for member in range(size):
            population.trial[:] = self._by_random_tails()
            settle(self._shop, population, member)
            self._keep_best(population)
            yield
        distance, progress = _DISTANCE * min(_USUAL_JOBS / jobs, 1.0) * self.makespan, 0.0
        while progress < 1:
            before, children = clock(), max(int(_BATCH_SECONDS / self._pace), 1)
            breed(self._shop, population, self._rng, distance * (1 - progress), children)
            self._pace += 0.2 * (max((clock() - before) / children, 1e-7) - self._pace)
            earlier, progress = progress, (clock() - began) / seconds if seconds else 1.0
            if earlier < _JOINS_AT <= progress and (best := self._best()) is not None:
                population.trial[:] = np.argsort(best, kind="stable")
                settle(self._shop, population, int(population.scores[:-1].argmax()))
            self._keep_best(population)
            yield

    def _by_random_tails(self) -> Array:
        """The longest way to the end first, with every duration stretched at random."""
        tails = (self._shop.durations * np.exp(0.9 * self._rng.standard_normal(len(self.starts)))).tolist()
        for job in reversed(range(len(tails))):
            tails[job] += max((tails[other] for other in self._followers[job]), default=0.0)
        return np.argsort(-np.array(tails), kind="stable")

    def _keep_best(self, population: Population) -> None:
        member = int(population.scores.argmin())
        if (makespan := int(population.scores[member])) < self.makespan:
            self.makespan = makespan
            self.starts = (population.ends[member, 0] - self._shop.durations).astype(np.int64)
