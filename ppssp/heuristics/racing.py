"""Many short runs on the times, whose best plans are then reheated, a stretch of time at once, until one is left.

Where few tasks fit a period, a longer run does no better: it freezes as a whole, good and bad stretches alike.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.annealers import FIRM, FIRM_AGAIN, Ramp, TimeAnnealer
from ppssp.kernels.arrays import Array, State
from ppssp.kernels.jit import HUGE
from ppssp.kernels.landscape import Landscape

_OPENING = 0.3  # the share of a race that goes to fresh runs
_MOST_RUNNERS = 12
_FRESH_MOVES, _STRETCH_MOVES = 700, 220  # for each job that may move
_FRESH_STEPS, _STRETCH_STEPS = 60, 20  # of the cooling
_FRESH_COOLING, _STRETCH_COOLING = Ramp(0.036, 0.014), Ramp(0.03, 0.005)
_WIDTHS = Ramp(3.0, 7.0)  # of a stretch, in mean durations
_LEFT_HOME = 0.25  # the progress after which a reheated plan counts, so that a worse one can take its place
_TOLERANCE = 0.05  # the temperature at which it first does so


@dataclass
class _Runner:
    value: float
    starts: Array


@dataclass
class _Run:
    annealer: TimeAnnealer
    moves: int
    steps: int
    span: tuple[float, float]  # the race's progress at its beginning, and by when it must end
    runner: _Runner | None  # the one reheated
    done: int = 0
    at_home: bool = True


class Race:
    def __init__(
        self,
        landscape: Landscape,
        state: State,
        rng: Generator,
        prices: Array,
        fresh: Callable[[], Array | None],
        publish: Callable[[], None],
        leader: Array | None,
    ) -> None:
        """`fresh` prepares the state for a new run and gives its starts. With a `leader`, only that plan runs."""
        self.landscape, self.state, self.rng, self._prices = landscape, state, rng, prices
        self._fresh, self._publish = fresh, publish
        self._opening = _OPENING if leader is None else 0.0
        self._runners = [] if leader is None else [_Runner(-HUGE, leader)]
        self._field = 0  # how many runners the opening left
        self._run: _Run | None = None
        self._possible = landscape.data.projects["possible"][landscape.data.jobs["project"]] > 0

    def run(self, moves: int, progress: float) -> None:
        while moves > 0:
            run = self._run = self._run or self._next_run(progress)
            if not run:
                return
            began, due = run.span
            own = max(run.done / run.moves, (progress - began) / (due - began))
            if own >= 1:
                self._finish(run, progress)
                continue
            if run.runner and run.at_home and own >= _LEFT_HOME:
                self._publish()
                self.state.totals["best"], run.at_home = -HUGE, False
            batch = min(moves, math.ceil(run.moves / run.steps))
            run.annealer.run(batch, own)
            run.done, moves = run.done + batch, moves - batch

    def _next_run(self, progress: float) -> _Run | None:
        if self._runners and progress >= self._opening:
            return self._reheating(progress)
        if (starts := self._fresh()) is None:
            return None
        annealer = TimeAnnealer(self.landscape, self.state, self.rng, starts, _FRESH_COOLING, self._prices, FIRM)
        moves = _FRESH_MOVES * max(int(self._possible.sum()), 10)
        return _Run(annealer, moves, _FRESH_STEPS, (progress, min(progress + _OPENING, 1.0)), None)

    def _reheating(self, progress: float) -> _Run:
        landscape, state = self.landscape, self.state
        self._field = self._field or min(len(self._runners), _MOST_RUNNERS)
        self._runners.sort(key=lambda each: -each.value)
        del self._runners[math.ceil(self._field ** ((1 - progress) / (1 - self._opening))) :]
        runner = self._runners[self.rng.integers(len(self._runners))]
        state.totals["buffer"], state.totals["best"] = landscape.buffer_of(runner.starts), -HUGE
        annealer = TimeAnnealer(landscape, state, self.rng, runner.starts, _STRETCH_COOLING, self._prices, FIRM_AGAIN)
        runner.value = float(state.totals[0]["best"])
        annealer.confine(jobs := self._stretch(runner.starts[: len(self._possible)]))
        return _Run(annealer, _STRETCH_MOVES * max(len(jobs), 10), _STRETCH_STEPS, (progress, 1.0), runner)

    def _stretch(self, starts: Array) -> Array:
        """The jobs that run near a random time, and those of the projects left out."""
        durations, placed = self.landscape.data.jobs["duration"], starts >= 0
        if not placed.any():
            return np.flatnonzero(self._possible)
        reach = _WIDTHS.at(self.rng.random()) * max(durations[placed].mean(), 1.0) / 2
        middle = self.rng.uniform(starts[placed].min(), (starts + durations)[placed].max())
        near = (starts + durations > middle - reach) & (starts < middle + reach)
        return np.flatnonzero(self._possible & (near | ~placed))

    def _finish(self, run: _Run, progress: float) -> None:
        self._publish()
        self._run, value = None, float(self.state.totals[0]["best"])
        if value == -HUGE:
            return
        heat = _TOLERANCE * self.landscape.heat * (1 - progress)
        if not run.runner:
            self._runners.append(_Runner(value, self.state.best.copy()))
        elif value > run.runner.value + heat * math.log(1.0 - self.rng.random()):
            run.runner.value, run.runner.starts = value, self.state.best.copy()
