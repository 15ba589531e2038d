"""The neighbourhoods of the large neighbourhood search: a time window, and the projects near it."""

import numpy as np

from ppssp.instances.plan import Plan
from ppssp.instances.series import Floats
from ppssp.models.compiled import Compiled
from ppssp.models.matrix import Mask
from ppssp.models.tight import Tight
from ppssp.solving.parameters import MILP


class Neighbourhoods:
    """Frees some running projects, near their starts, and some left-out ones. The size follows what solves in time."""

    def __init__(self, compiled: Compiled, tight: Tight, seed: int) -> None:
        self._network, self._integer = tight.network, compiled.matrix.integer
        self._rng = np.random.default_rng(seed)
        self._size = float(MILP.first_neighbourhood)
        project, job, time = (np.full(len(compiled.columns), -1) for _ in range(3))
        ways = [*self._network.jobs, *self._network.modes]
        for index, event in tight.timing.starts.items():
            own = event.numbers[event.numbers != event.selection]
            project[own] = project[event.selection] = ways[index].project
            job[own], time[own] = ways[index].owner if ways[index].mode else index, event.window[: len(own)]
        project[tight.timing.selections] = np.arange(len(self._network.candidates))
        self._project, self._job, self._time = (each[compiled.numbers] for each in (project, job, time))
        self._owners = np.array([job.project for job in self._network.jobs])
        self._durations = np.array([job.duration for job in self._network.jobs])

    def around(self, plan: Plan, x: Floats) -> Mask:
        """The columns to free. Those of no project, such as orders and duals, always are."""
        network, rng = self._network, self._rng
        starts, projects = network.starts(plan)[: len(network.jobs)], len(network.candidates)
        running = np.bincount(self._owners, starts >= 0, projects) > 0
        focus, reach = rng.integers(network.horizon), 1 + int(network.horizon * rng.random() ** 2 / 2)
        away = np.maximum(np.maximum(starts - focus, focus - starts - self._durations), 0)
        distance = np.full(projects, np.inf)
        np.minimum.at(distance, self._owners, away)
        order = np.where(running, distance / reach + rng.random(projects), 3 * rng.random(projects))
        # A running project may move within reach or leave, which switches off the columns that are on.
        near = (np.abs(self._time - starts[self._job]) <= reach) | (x > 0.5) | (self._job < 0)
        candidates = (self._project >= 0) & (near | ~running[self._project])
        ranked = np.argsort(order)
        widths = np.bincount(self._project[candidates], minlength=projects)[ranked]
        chosen = np.zeros(projects, np.bool_)
        chosen[ranked[: max(2, int(np.searchsorted(np.cumsum(widths), self._size)))]] = True
        return np.asarray((candidates & chosen[self._project]) | (self._project < 0))

    def adapt(self, solved: bool) -> None:
        growth = MILP.neighbourhood_growth
        self._size = min(self._size * growth, len(self._integer)) if solved else self._size / growth**2
