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
from ppssp.solving.simple_bound import value_step

_PRICING_SHARE = 0.08  # of the time limit
_PRICING_STEPS = 3_000
_STARTS_PER_BATCH = 1_000_000
_CHECKING_SHARE = 0.03  # of the time; checking a large plan takes far longer than finding a better one


class Searches:
    """The observer of all search threads of one solve."""

    def __init__(self, board: Board, options: Options) -> None:
        self.board, self.options = board, options
        self.landscape = Landscape(board.network)
        self._seeds = np.random.SeedSequence(options.seed)
        self._pricing: Pricing | None = None
        self._prover: prover.Prover | None = None
        self._source = ""
        self._starts: Array | None = None
        self._value = -math.inf
        self._next_offer = 0.0
        self._lock = threading.RLock()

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
            if plan is not None and value > self._value + 1e-9 * abs(value):
                self._starts, self._value = self.board.network.starts(plan), value
            return self._starts

    def flush(self) -> None:
        """Put the best schedule on the board if it is not there yet."""
        with self._lock:
            if self._starts is None or self._value <= self.board.value + 1e-9 * abs(self._value):
                return
            began = time.monotonic()
            verdict = self.board.offer(self.landscape.plan(self._starts), self._source)
            self._next_offer = began + (time.monotonic() - began) / _CHECKING_SHARE
            if verdict.ok and verdict.value is not None:
                self._value = verdict.value
            else:
                self.board.note(f"a plan from the search failed the checker and was dropped: {verdict.broken[0]}")
                self._starts, self._value = None, -math.inf

    def adopt(self, plan: Plan) -> None:
        """Give a checked plan the cheapest orders for its starts."""
        self.board.offer(self.landscape.plan(self.board.network.starts(plan)), "start")

    def new_search(self) -> Search:
        search = Search(self.landscape, self._seeds.spawn(1)[0], self)
        search.pricing = self._pricing
        return search

    def lead(self, search: Search, seconds_left: Callable[[], float]) -> None:
        """The first thread also makes the first plan and the Lagrangian bound, and takes turns at the proof."""
        search.first_plan()
        self.flush()
        search.pricing = self._pricing = self._price(seconds_left)
        if self.options.method == "auto" and self.options.iterations is None and prover.applies(self.landscape):
            self._prover = prover.Prover(self.landscape, _Credit(self, "tree"), value_step(self.board.network))
        self.follow(search, seconds_left, proving=True)

    def follow(self, search: Search, seconds_left: Callable[[], float], proving: bool = False) -> None:
        allowance = Allowance(seconds_left, self.options.iterations)
        while not allowance.spent and self.board.network.possible:
            began = time.monotonic()
            search.run_round(allowance)
            self.flush()
            if proving and self._prover:
                self._prove(self._prover, time.monotonic() - began, seconds_left)

    def _prove(self, tree: prover.Prover, searched: float, seconds_left: Callable[[], float]) -> None:
        leave = max(seconds_left() - searched * tree.promise, 0.0)
        while not tree.finished and seconds_left() > leave:
            tree.advance(self.board.value)
            self.flush()
            self.board.tighten(tree.bound, "tree")

    def _price(self, seconds_left: Callable[[], float]) -> Pricing | None:
        if not Pricing.affordable(self.landscape):
            return None
        pricing, counted = Pricing(self.landscape), self.options.iterations
        leave = 0.0 if counted is not None else seconds_left() * (1 - _PRICING_SHARE)
        jobs = self.landscape.data.jobs
        batch = int(np.clip(_STARTS_PER_BATCH / (1 + (jobs["latest"] - jobs["earliest"] + 1).clip(0).sum()), 2, 100))
        for _ in range(0, _PRICING_STEPS if counted is None else min(_PRICING_STEPS, counted // 100), batch):
            if pricing.converged or seconds_left() <= leave:
                break
            pricing.improve(self._value, batch)
            self.board.tighten(pricing.bound, "prices")
        return pricing if math.isfinite(pricing.bound) else None


class _Credit:
    """Passes schedules on under another name."""

    def __init__(self, searches: Searches, source: str) -> None:
        self.best_starts = searches.best_starts
        self.found = partial(searches.found, source=source)
