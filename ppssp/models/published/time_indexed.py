"""What four of the papers share: one binary X for each task and time."""

from collections.abc import Callable, Iterator

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from ppssp.instances.fields import at
from ppssp.instances.plan import Plan
from ppssp.instances.series import Floats
from ppssp.models.blocks import Numbers, Terms
from ppssp.models.formulation import Expression, Formulation, Indicators, Variable, is_on, row
from ppssp.models.tight.events import Pulse
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network


class TimeIndexed(Formulation):
    """X[project, task, t] is 1 if the task starts at t, or if `by_end`, ends at t."""

    def __init__(self, network: Network, starts: Callable[[Job], range], by_end: bool = False) -> None:
        super().__init__(network)
        self.jobs = {network.key(job): job for job in network.jobs}
        self.windows = {job: starts(job) for job in network.jobs}
        self._by_end = by_end
        indices = [self._index(job, t) for job in network.jobs for t in self.windows[job]]
        self.model.X = pyo.Var(pyo.Set(initialize=indices, dimen=3), domain=pyo.Binary)

    @property
    def ways(self) -> list[Job]:
        return self.network.jobs

    def window_of(self, way: Job) -> range:
        return self.windows[way]

    def x(self, job: Job, start: int) -> Variable:
        return self.model.X[self._index(job, start)]

    def scheduled(self, job: Job, first: int = 0, last: int | None = None) -> Expression:
        """1 if the task starts in first..last."""
        window = self.windows[job]
        stop = window.stop if last is None else min(window.stop, last + 1)
        return pyo.quicksum(self.x(job, t) for t in range(max(window.start, first), stop))

    def starts_within(self, job: Job, first: int, last: int) -> Expression:
        return self.scheduled(job, first, last)

    def start_of(self, job: Job) -> Expression:
        return pyo.quicksum(t * self.x(job, t) for t in self.windows[job] if t)

    def end_of(self, job: Job) -> Expression:
        return pyo.quicksum((t + job.duration) * self.x(job, t) for t in self.windows[job])

    def occupancy(self, way: Job, profile: Floats) -> Terms:
        return Pulse(self.blocks, self.windows[way], self._numbers(way), selection=-1).occupancy(profile)

    def indicators(self) -> Iterator[Indicators]:
        yield from super().indicators()
        for job, window in self.windows.items():
            yield Indicators(job, self._numbers(job), np.array(window, np.int64), np.array(window, np.int64))

    def _numbers(self, job: Job) -> Numbers:
        return np.array([self.blocks.number(self.x(job, t)) for t in self.windows[job]], np.int64)

    def resource_limits(self) -> pyo.Constraint:
        """In each period, the running tasks use no more of a resource than is available."""
        capacities = {resource.name: resource.capacity for resource in self.network.problem.resources}
        users = {name: [job for job in self.network.jobs if job.task.uses.get(name)] for name in capacities}

        def limit(_: object, name: str, t: int) -> Expression:
            running = (job.task.uses[name] * self.scheduled(job, t - job.duration + 1, t) for job in users[name])
            return row(pyo.quicksum(running) <= at(capacities[name], t))

        return pyo.Constraint([(name, t) for name in capacities for t in range(self.network.horizon)], rule=limit)

    def decisions(self, plan: Plan) -> Iterator[tuple[Variable, float]]:
        starts = self.network.starts(plan)
        for job, window in self.windows.items():
            yield from ((self.x(job, t), t == starts[job.index]) for t in window)
        if isinstance(self.model.component("selected"), pyo.Var):
            yield from ((variable, name in plan.projects) for name, variable in self.model.selected.items())

    def plan(self) -> Plan:
        return self.network.plan(self.chosen_starts())

    def chosen_starts(self) -> NDArray[np.int64]:
        chosen = (next((t for t in window if is_on(self.x(job, t))), -1) for job, window in self.windows.items())
        return np.fromiter(chosen, np.int64)

    def _index(self, job: Job, start: int) -> tuple[str, str, int]:
        return (*self.network.key(job), start + job.duration * self._by_end)


def whole_horizon(network: Network) -> Callable[[Job], range]:
    return lambda job: range(network.horizon - job.duration + 1)
