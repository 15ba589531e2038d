"""Always splits the part with the highest bound, by the split that does most in a trial."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from ppssp.bounds.pricing import Pricing
from ppssp.bounds.splitting.relaxation import RESUMED, THOROUGH, Part, Relaxation
from ppssp.bounds.splitting.splits import CountSplit, Split, promising, promising_counts, sides
from ppssp.bounds.splitting.tables import periods_can_pay

_STEPS, _ROOT_STEPS = 250, 3_000
_TRIALS, _ORDER_TRIALS = (8, 60), (1, 200)  # splits and steps; the orders' prices are too slow for short trials
_PERIOD_TRIALS = ((40, 0.005), (100, 0.04), (_ROOT_STEPS, 0.15))  # steps, and the share of the gap to close by then
_MOST_PRICES = 30_000_000  # kept in all open parts


class Relaxations:
    """The plain one, and the one that prices periods too, for as long as that pays."""

    def __init__(self, pricing: Pricing) -> None:
        self.landscape, self.plain = pricing.landscape, Relaxation(pricing, by_period=False)
        self.by_period = Relaxation(pricing, by_period=True) if periods_can_pay(self.landscape) else None
        self.factors: dict[tuple[str, int, int], float] = {}  # by key: a split's effect over its guess


class Splitter:
    """Several may share their relaxations, if each `advance` runs to its end before the next begins."""

    def __init__(self, relaxations: Relaxations, root: Part) -> None:
        self._relaxations, self._relaxation, self._numbers = relaxations, relaxations.plain, count()
        self._open: list[tuple[float, int, Part]] = []
        self._held: Part | None = root  # the part being worked on
        self._trials, self._trial_steps = _ORDER_TRIALS if relaxations.plain.prices_orders else _TRIALS
        self._factors = relaxations.factors
        self.cutoff = -math.inf  # a part is dropped unless its bound is above this
        self.stuck = False  # the highest part cannot be split

    @property
    def bound(self) -> float:
        """Of the plans that are worth more than the cutoff."""
        return max(self._held.bound if self._held else -math.inf, -self._open[0][0] if self._open else -math.inf)

    def advance(self) -> Iterator[None]:
        """Price the root, or else split one part."""
        if self._held:
            yield from self._price_root(self._held)
            best = [self._held]
        else:
            self._held = part = replace(heapq.heappop(self._open)[2], focus=-1)
            yield from self._relaxation.lower(part, self.cutoff, _STEPS, RESUMED)
            best = [part]
            if part.bound > self.cutoff:
                yield from self._try(part, best)
                self.stuck = part in best or len(part.multipliers) * len(self._open) > _MOST_PRICES
        for side in best:
            if side.bound > self.cutoff:
                heapq.heappush(self._open, (-side.bound, next(self._numbers), side))
        self._held = None
        yield

    def _room(self, part: Part) -> float:
        return min(part.bound - self.cutoff, abs(part.bound) + self._relaxations.landscape.heat)

    def _price_root(self, root: Part) -> Iterator[None]:
        yield from self._relaxation.lower(root, self.cutoff, _ROOT_STEPS, THOROUGH)
        if not (finer := self._relaxations.by_period) or root.bound <= self.cutoff:
            return
        bound, room, multipliers = root.bound, self._room(root), root.multipliers
        for steps, needed in _PERIOD_TRIALS:
            yield from finer.lower(root, self.cutoff, steps, THOROUGH)
            if bound - root.bound < needed * room:
                self._relaxations.by_period, root.multipliers = None, multipliers
                return
        self._relaxation = finer

    def _shortlist(self, part: Part) -> list[tuple[float, Split | CountSplit]]:
        """A split not yet tried is taken to do as well, for its guess, as the best of its kind."""
        landscape, relaxation = self._relaxations.landscape, self._relaxation
        splits: list[tuple[float, Split | CountSplit]] = [
            *promising(landscape, part, relaxation.spread),
            *promising_counts(landscape, relaxation.ordered),
        ]
        untried: dict[str, float] = {}
        for (kind, _, _), factor in self._factors.items():
            untried[kind] = max(factor, untried.get(kind, 0.0))
        splits.sort(key=lambda each: -each[0] * self._factors.get(each[1].key, untried.get(each[1].key[0], 1.0)))
        return splits[: self._trials]

    def _try(self, part: Part, best: list[Part]) -> Iterator[None]:
        """Fills `best` with the sides of the best split, if there is one."""
        room, most = self._room(part), -math.inf
        for guess, split in self._shortlist(part):
            parts = sides(self._relaxations.landscape.network, part, split)
            for side in parts:
                yield from self._relaxation.lower(side, self.cutoff, self._trial_steps, RESUMED)
            falls = [min(part.bound - side.bound, room) + 1e-3 * room for side in parts] + [room] * (2 - len(parts))
            effect = math.sqrt(falls[0]) * math.sqrt(falls[1])
            self._factors[split.key] = (effect / guess + self._factors.get(split.key, effect / guess)) / 2
            if effect > most:
                most, best[:] = effect, parts
