"""Compiles the search, or loads it from the cache, before the clock starts."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numba.core import event

from ppssp.heuristics.annealers import ListAnnealer, Ramp, TimeAnnealer
from ppssp.heuristics.arrays import Array
from ppssp.heuristics.decoding import construct
from ppssp.heuristics.landscape import Landscape
from ppssp.heuristics.placing import add_at
from ppssp.heuristics.tree.prover import Prover
from ppssp.instances.network import Network
from ppssp.instances.problem import Material, Problem, Project, Task


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, on_compile: Callable[[], None]) -> None:
        self._on_compile: Callable[[], None] | None = on_compile

    def on_start(self, _: object) -> None:
        if self._on_compile:
            self._on_compile()
            self._on_compile = None

    def on_end(self, _: object) -> None:
        pass


class _Unobserved:
    def found(self, starts: Array, value: float) -> None:
        pass

    def best_starts(self) -> None:
        return None


def warm_up(exercise: Callable[[], None], on_compile: Callable[[], None]) -> None:
    """Call `exercise`, and `on_compile` first if the cache turns out to lack something that it runs."""
    with event.install_listener("numba:compile", _FirstCompilation(on_compile)):
        exercise()


def smallest_landscape() -> Landscape:
    project = Project(name="p", tasks=(Task(name="t", duration=1),))
    return Landscape(Network(Problem(horizon=1, projects=(project,), materials=(Material(name="m"),))))


@cache
def exercise_search() -> None:
    landscape, rng, none = smallest_landscape(), np.random.default_rng(0), np.zeros(0, np.int64)
    state, starts, cooling = landscape.new_state(), np.zeros(1, np.int64), Ramp(1, 1)
    construct(landscape.data, state, none, none)
    add_at(landscape.data, state, none, starts)
    TimeAnnealer(landscape, state, rng, starts, cooling, landscape.prices).run(1, 0)
    ListAnnealer(landscape, state, rng, starts, cooling, blocks=True).run(1, 0)
    prover = Prover(landscape, _Unobserved())
    while not prover.finished:
        prover.advance(-math.inf)
    landscape.plan(starts)
