"""Destructive improvement (Klein and Scholl 1999): refute one deadline after another, by propagation and shaving."""

from collections.abc import Generator, Iterator

import numpy as np

from ppssp.bounds.makespan.energetic import EMPTY, NARROWED, Demand, narrow
from ppssp.instances.series import entries
from ppssp.instances.tolerance import allowed
from ppssp.kernels.arrays import Array
from ppssp.presolve.jobs import least_use
from ppssp.presolve.network import Network

_MOST_FIRSTS = 400  # times at which a span may begin

Verdict = Generator[None, None, bool]


class DestructiveBound:
    """A task with modes counts as the least that they have in common."""

    def __init__(self, network: Network) -> None:
        jobs = [job for job in network.possible_jobs if network.candidates[job.project].forced]
        numbers, resources = {job.index: number for number, job in enumerate(jobs)}, network.problem.resources
        arcs = [(other, job.index, network.jobs[other].duration) for job in jobs for other in network.leaders(job)]
        for arc in network.arcs:
            before, after = network.jobs[arc.before], network.jobs[arc.after]
            if network.candidates[arc.project].forced:
                arcs.append((arc.before, arc.after, min(arc.gap(before, way) for way in after.ways)))
        capacities = np.array([entries(each.capacity, np.arange(network.horizon)) for each in resources])
        self._demand = Demand(
            durations=np.array([job.duration for job in jobs], np.int64),
            arcs=np.array([(numbers[a], numbers[b], gap) for a, b, gap in arcs], np.int64).reshape(-1, 3),
            uses=np.array([[least_use(job, each.name) for job in jobs] for each in resources]).reshape(-1, len(jobs)),
            supplied=np.pad(allowed(capacities.reshape(-1, network.horizon)).cumsum(axis=1), ((0, 0), (1, 0))),
            slopes=np.zeros(network.horizon + 2),
        )
        self._windows = np.array([[job.earliest for job in jobs], [job.latest for job in jobs]], np.int64)
        self._horizon = network.horizon
        self.end = 0  # no plan has all its required work done before this
        self.wanted = 0  # no earlier deadline is worth refuting

    def steps(self) -> Iterator[None]:
        for shaving in (False, True):
            leap = 1
            while leap and (first := max(self.end, self.wanted)) <= self._horizon:
                deadline, windows = min(first + leap - 1, self._horizon), self._windows.copy()
                windows[1] = np.minimum(windows[1], deadline - self._demand.durations)
                refuted = yield from (self._shave if shaving else self._fails)(windows, deadline)
                self.end = deadline + 1 if refuted else self.end
                leap = (1 if shaving else 2 * leap) if refuted else leap // 2 + (deadline < self.wanted)
                yield

    def _fails(self, windows: Array, deadline: int) -> Verdict:
        while (outcome := narrow(self._demand, windows, deadline, 1 + deadline // _MOST_FIRSTS)) == NARROWED:
            yield
        yield
        return outcome == EMPTY

    def _shave(self, windows: Array, deadline: int) -> Verdict:
        """Suppose that a job starts at one end of its window, and cut that end off if narrowing then fails."""
        if (yield from self._fails(windows, deadline)):
            return True
        shaved = True
        while shaved and deadline >= self.wanted:
            shaved = False
            for job in np.argsort(windows[1] - windows[0], kind="stable").tolist():
                for side, inwards in ((0, 1), (1, -1)):
                    width = 1
                    while width := min(width, int(windows[1, job] - windows[0, job])):
                        trial = windows.copy()
                        trial[1 - side, job] = edge = windows[side, job] + inwards * (width - 1)
                        if not (yield from self._fails(trial, deadline)):
                            width //= 4
                            continue
                        windows[side, job], shaved, width = edge + inwards, True, 2 * width
                        if (yield from self._fails(windows, deadline)):
                            return True
        return False
