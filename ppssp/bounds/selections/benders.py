"""Logic-based Benders decomposition (Hooker and Ottosson, 2003), always at work on whatever holds the bound up.

The master proposes a selection. Its prices give a cut for all selections, and it then waits among the others taken
out, to be split further or refuted once its own bound is the highest.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ppssp.bounds.pricing import Pricing
from ppssp.bounds.selections.fitting import Fitting
from ppssp.bounds.selections.master import Master
from ppssp.bounds.splitting.relaxation import THOROUGH, whole
from ppssp.bounds.splitting.scope import depends_on_time
from ppssp.bounds.splitting.splitter import Relaxations, Splitter
from ppssp.instances.plan import Plan
from ppssp.kernels.arrays import Array

_FIRST_SECONDS = 1.0  # for the master; doubled whenever it runs out
_CUT_STEPS = 400
_LEAST_TURN = 0.1  # seconds for the learning search
_PATIENCE, _LEAST_SHARE = 0.5, 0.1  # its seconds without a refutation that halve its share, and the least share


@dataclass(eq=False)
class _Taken:
    selection: Array
    splitter: Splitter
    fitting: Fitting | None = None


class Benders:
    def __init__(self, pricing: Pricing, found: Callable[[Plan], object], stop: Callable[[], bool], seed: int) -> None:
        self._landscape = landscape = pricing.landscape
        self._found, self._seed, self._seconds = found, seed, _FIRST_SECONDS
        self._relaxations = Relaxations(pricing)
        self._master = Master(landscape.network, landscape.resolution, landscape.worth, stop)
        self._root = replace(whole(landscape.data), multipliers=pricing.multipliers)
        self._taken: list[_Taken] = []
        self._timed = depends_on_time(landscape.network)
        self._fruitless = 0.0  # the learning search's seconds since it last refuted a selection
        self.cutoff = -math.inf

    @property
    def bound(self) -> float:
        """Of the plans that are worth more than the cutoff."""
        return max([self._master.bound, *(each.splitter.bound for each in self._taken)])

    def steps(self) -> Iterator[None]:
        """Until nothing is left above the cutoff, or nothing more can be done for the highest selection."""
        if self._timed:
            yield from self._relaxations.plain.lower(self._root, self.cutoff, 5 * _CUT_STEPS, THOROUGH)
            self._master.add_cut(*self._relaxations.plain.linear_bound(self._root))
        while self.bound > self.cutoff:
            self._taken = [each for each in self._taken if each.splitter.bound > self.cutoff]
            top = max(self._taken, key=lambda each: each.splitter.bound, default=None)
            if top is None or top.splitter.bound < self._master.bound:
                if self._seconds > 1e6:
                    return
                yield from self._take_next()
            elif top.splitter.stuck and top.fitting and not top.fitting.undecided:
                return
            else:
                yield from self._work_on(top)
            yield

    def _take_next(self) -> Iterator[None]:
        began = time.monotonic()
        selection = self._master.solve(self._seconds)
        if selection is None or time.monotonic() - began >= self._seconds:
            self._seconds *= 2
        yield
        if selection is None or self._master.bound <= self.cutoff:
            return
        bound = min(self._master.bound, math.fsum(self._landscape.worth[selection]))
        part = replace(self._root, forced=selection, possible=selection, bound=bound)
        if self._timed:
            yield from self._relaxations.plain.lower(part, self.cutoff, _CUT_STEPS, THOROUGH)
            self._master.add_cut(*self._relaxations.plain.linear_bound(part))
        self._taken.append(_Taken(selection, Splitter(self._relaxations, part)))
        self._master.take_out(selection)

    def _work_on(self, taken: _Taken) -> Iterator[None]:
        """The two ways to lower its bound get equal time, until the learning search has long been of no use."""
        splitter, began = taken.splitter, time.monotonic()
        fitting = taken.fitting = taken.fitting or Fitting(self._landscape.network, taken.selection, self._seed)
        if not splitter.stuck and (self._timed or not fitting.undecided):
            splitter.cutoff = self.cutoff
            yield from splitter.advance()
        left = max(time.monotonic() - began, _LEAST_TURN)
        if self._timed and not splitter.stuck:
            left *= max(_PATIENCE / (_PATIENCE + self._fruitless), _LEAST_SHARE)
        while fitting.undecided and left > 0 and splitter.bound > self.cutoff:
            began = time.monotonic()
            fitting.advance()
            spent = time.monotonic() - began
            left, self._fruitless = left - spent, self._fruitless + spent
            if fitting.plan:
                self._found(fitting.plan)
            yield
        if fitting.refuted:
            self._fruitless = 0.0
            self._master.take_out(taken.selection, with_supersets=True)
            self._taken.remove(taken)
