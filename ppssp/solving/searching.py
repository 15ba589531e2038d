"""Runs the searches in threads and keeps them in touch with the board."""

import math
import threading
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from ppssp.heuristics.allowance import Allowance
from ppssp.heuristics.arrays import Array
from ppssp.heuristics.landscape import Landscape
from ppssp.heuristics.pricing import Pricing
from ppssp.heuristics.search import Search
from ppssp.heuristics.tree import prover
from ppssp.instances.plan import Plan
from ppssp.solving.board import Board
from ppssp.solving.options import Options

_PRICING_SHARE = 0.08  # of the time limit
_LATER_PRICING = 0.25  # of each round of search, until the prices converge
_PRICING_GUESSES, _PRICING_STEPS = 6, 5_000
_STARTS_PER_BATCH = 1_000_000
_CHECKING_SHARE = 0.03  # of the time; checking a large plan takes far longer than finding a better one


class Searches:
    """The observer of all search threads of one solve."""

    def __init__(self, board: Board, options: Options) -> None:
        self.board, self.options = board, options
        self.landscape = Landscape(board.network)
        self._seeds = np.random.SeedSequence(options.seed)
        self._pricing: Pricing | None = None
        counted = options.iterations
        self._pricing_steps = _PRICING_STEPS if counted is None else min(_PRICING_STEPS, counted // 100)
        self._prover: prover.Prover | None = None
        self._source = ""
        self._starts: Array | None = None
        self._value = -math.inf
        self._next_offer = 0.0
        self._lock = threading.RLock()

    @property
    def can_prove(self) -> bool:
        return self._prover is not None and self._prover.promise >= 1

    def found(self, starts: Array, value: float, source: str = "") -> None:
        with self._lock:
            if value > self._value:
                self._starts, self._value = starts.copy(), value
                self._source = source or self.options.heuristic
            if time.monotonic() >= self._next_offer or self.board.closes_gap(self._value):
                self.flush()

    def best_starts(self) -> Array | None:
        with self._lock:
            value, plan = self.board.value, self.board.plan
            if plan is not None and self.board.is_better(value, self._value):
                self._starts, self._value = self.board.network.starts(plan), value
            return self._starts

    def flush(self) -> None:
        """Put the best schedule on the board if it is not there yet."""
        with self._lock:
            if self._starts is None or not self.board.is_better(self._value, self.board.value):
                return
            began = time.monotonic()
            verdict = self.board.submit(self.landscape.plan(self._starts), self._source)
            self._next_offer = began + (time.monotonic() - began) / _CHECKING_SHARE
            if verdict.ok and verdict.value is not None:
                self._value = verdict.value
            else:
                self._starts, self._value = None, -math.inf

    def adopt(self, plan: Plan) -> None:
        """Give a checked plan the cheapest orders for its starts."""
        self.board.offer(self.landscape.plan(self.board.network.starts(plan)), "start")

    def new_search(self) -> Search:
        return Search(self.landscape, self._seeds.spawn(1)[0], self)

    def lead(self, search: Search, seconds_left: Callable[[], float]) -> None:
        """The first thread also makes the first plan and the Lagrangian bound, and takes turns at the proof."""
        search.first_plan()
        self.flush()
        if Pricing.affordable(self.landscape) and seconds_left() > 0:
            pricing = Pricing(self.landscape)
            pricing.guess(_PRICING_GUESSES)
            self.board.tighten(pricing.bound, "prices")
            self._price(pricing, _PRICING_SHARE * seconds_left(), seconds_left)
            self._pricing = pricing
        if self.options.together and self.options.iterations is None and prover.applies(self.landscape):
            self._prover = prover.Prover(self.landscape, _Credit(self, "tree"))
        self.follow(search, seconds_left, proving=True)

    def follow(self, search: Search, seconds_left: Callable[[], float], proving: bool = False) -> None:
        allowance = Allowance(seconds_left, self.options.iterations)
        while not allowance.spent and self.board.network.possible:
            began = time.monotonic()
            search.pricing = self._pricing
            search.run_round(allowance)
            self.flush()
            searched = time.monotonic() - began
            if proving and self._pricing:
                self._price(self._pricing, _LATER_PRICING * searched, seconds_left)
            if proving and self._prover:
                self._prove(self._prover, searched, seconds_left)

    def _prove(self, tree: prover.Prover, searched: float, seconds_left: Callable[[], float]) -> None:
        leave = max(seconds_left() - searched * tree.promise, 0.0)
        while not tree.finished and seconds_left() > leave:
            tree.advance(self.board.value)
            self.flush()
            self.board.tighten(tree.bound, "tree")

    def _price(self, pricing: Pricing, seconds: float, seconds_left: Callable[[], float]) -> None:
        counted = self.options.iterations
        leave = 0.0 if counted is not None else max(seconds_left() - seconds, 0.0)
        jobs = self.landscape.data.jobs
        batch = int(np.clip(_STARTS_PER_BATCH / (1 + (jobs["latest"] - jobs["earliest"] + 1).clip(0).sum()), 5, 100))
        while not pricing.converged and seconds_left() > leave and self._pricing_steps > 0:
            pricing.improve(self._value, batch)
            self._pricing_steps -= batch
            self.board.tighten(pricing.bound, "prices")


class _Credit:
    """Passes schedules on under another name."""

    def __init__(self, searches: Searches, source: str) -> None:
        self.best_starts = searches.best_starts
        self.found = partial(searches.found, source=source)
