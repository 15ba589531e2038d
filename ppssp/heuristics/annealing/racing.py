"""A race of short annealing runs. The best plans are reheated, one time window at once, until one is left.

Where few tasks fit a period, a longer run does no better: it freezes as a whole, good and bad stretches alike.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.annealing.annealers import FIRM, FIRM_AGAIN, Ramp, TimeAnnealer
from ppssp.heuristics.parameters import RACE
from ppssp.kernels.arrays import Array, State
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.packed import PackedProblem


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
        packed: PackedProblem,
        state: State,
        rng: Generator,
        prices: Array,
        fresh: Callable[[], Array | None],
        publish: Callable[[], None],
        leader: Array | None,
    ) -> None:
        """`fresh` prepares the state for a new run and gives its starts. With a `leader`, only that plan runs."""
        self.packed, self.state, self.rng, self._prices = packed, state, rng, prices
        self._fresh, self._publish = fresh, publish
        self._opening = RACE.opening if leader is None else 0.0
        self._runners = [] if leader is None else [_Runner(-HUGE, leader)]
        self._field = 0  # how many runners the opening left
        self._run: _Run | None = None
        self._possible = packed.data.projects["possible"][packed.data.jobs["project"]] > 0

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
            if run.runner and run.at_home and own >= RACE.left_home:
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
        annealer = TimeAnnealer(
            self.packed, self.state, self.rng, starts, Ramp(*RACE.fresh_cooling), self._prices, FIRM
        )
        moves = RACE.fresh_moves * max(int(self._possible.sum()), 10)
        return _Run(annealer, moves, RACE.fresh_steps, (progress, min(progress + RACE.opening, 1.0)), None)

    def _reheating(self, progress: float) -> _Run:
        packed, state = self.packed, self.state
        self._field = self._field or min(len(self._runners), RACE.most_runners)
        self._runners.sort(key=lambda each: -each.value)
        del self._runners[math.ceil(self._field ** ((1 - progress) / (1 - self._opening))) :]
        runner = self._runners[self.rng.integers(len(self._runners))]
        state.totals["buffer"], state.totals["best"] = packed.buffer_of(runner.starts), -HUGE
        annealer = TimeAnnealer(
            packed, state, self.rng, runner.starts, Ramp(*RACE.window_cooling), self._prices, FIRM_AGAIN
        )
        runner.value = float(state.totals[0]["best"])
        annealer.confine(jobs := self._stretch(runner.starts[: len(self._possible)]))
        return _Run(annealer, RACE.window_moves * max(len(jobs), 10), RACE.window_steps, (progress, 1.0), runner)

    def _stretch(self, starts: Array) -> Array:
        """The jobs that run near a random time, and those of the projects left out."""
        durations, placed = self.packed.data.jobs["duration"], starts >= 0
        if not placed.any():
            return np.flatnonzero(self._possible)
        reach = Ramp(*RACE.window_widths).at(self.rng.random()) * max(durations[placed].mean(), 1.0) / 2
        middle = self.rng.uniform(starts[placed].min(), (starts + durations)[placed].max())
        near = (starts + durations > middle - reach) & (starts < middle + reach)
        return np.flatnonzero(self._possible & (near | ~placed))

    def _finish(self, run: _Run, progress: float) -> None:
        self._publish()
        self._run, value = None, float(self.state.totals[0]["best"])
        if value == -HUGE:
            return
        temperature = RACE.tolerance * self.packed.stake * (1 - progress)
        if not run.runner:
            self._runners.append(_Runner(value, self.state.best.copy()))
        elif value > run.runner.value + temperature * math.log(1.0 - self.rng.random()):
            run.runner.value, run.runner.starts = value, self.state.best.copy()
