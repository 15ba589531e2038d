"""What the model, the search and the bounds of `path` all need to know about a network."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ppssp.instances.fields import at
from ppssp.instances.parts import Project, Task
from ppssp.instances.path.order import Times, ends_after, held, in_step
from ppssp.instances.plan import Plan, overrun_of
from ppssp.instances.series import Floats, values_by_end
from ppssp.instances.tolerance import allowed, exceeds
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network
from ppssp.presolve.resolution import quantum


class Demand(NamedTuple):
    """A resource that could be passed, and what each way holds of it."""

    name: str
    capacity: float
    uses: dict[Job, float]

    def in_units(self, most: int) -> tuple[int, dict[Job, int]] | None:
        """The capacity and the uses as whole numbers, if no use then passes `most`."""
        if not (step := quantum(np.array(list(self.uses.values())), most)):
            return None
        return math.floor(allowed(self.capacity) / step), {way: round(use / step) for way, use in self.uses.items()}


class Outline:
    """It covers the possible projects only. `levels` counts the numbers of overruns, from 0 on."""

    def __init__(self, network: Network) -> None:
        self.network, self.jobs = network, network.possible_jobs
        deviating = sum(any(overrun_of(way.task) for way in job.ways) for job in self.jobs)
        self.levels = min(int(network.protection.duration), deviating) + 1
        self.before: dict[Job, list[Job]] = {}
        for each in network.possible:
            leaders = [job for other in each.after for job in network.candidates[other].lasts]
            self.before |= {job: [network.jobs[k] for k in job.predecessors] or leaders for job in each.jobs}

    def release(self, job: Job) -> int:
        return max(job.task.release, self.network.candidates[job.project].project.release)

    def latest_start(self, job: Job) -> int:
        """However the overruns fall."""
        limit = self.network.deadline(job)
        return limit if job.task.latest_start is None else min(limit, job.task.latest_start)

    def values(self, item: Project | Task) -> Floats:
        return values_by_end(item, self.network.discounts)

    @cached_property
    def soonest(self) -> dict[Job, tuple[Times, Times]]:
        """By job, were there no resources: when it is ready and when it ends, at each level."""
        found: dict[Job, tuple[Times, Times]] = {}
        for job in self.jobs:
            ready = np.max([np.full(self.levels, self.release(job)), *(found[k][1] for k in self.before[job])], axis=0)
            found[job] = ready, np.min([ends_after(ready, way.task) for way in job.ways], axis=0)
        return found

    def least_worst_end(self, job: Job, way: Job) -> int:
        return int(ends_after(self.soonest[job][0], way.task)[-1])

    @cached_property
    def demands(self) -> list[Demand]:
        found = []
        for resource in self.network.problem.resources:
            uses = {way: use for way in self.network.possible_ways if (use := held(way.task, resource.name))}
            if exceeds(math.fsum(uses.values()), capacity := at(resource.capacity, 0)):
                found.append(Demand(resource.name, capacity, uses))
        return found

    @cached_property
    def _ancestors(self) -> dict[Job, int]:
        found = dict.fromkeys(self.jobs, 0)
        for job in self.jobs:
            for other in self.before[job]:
                found[job] |= found[other] | 1 << other.index
        return found

    def precedes(self, first: Job, second: Job) -> bool:
        """By the problem's own precedences."""
        return bool(self._ancestors[second] >> first.index & 1)

    def plan(self, ways: Iterable[Job], pairs: Iterable[tuple[Job, Job]]) -> Plan:
        """The plan that does the selected tasks in these ways, and adds these pairs of tasks."""
        network = self.network
        starts = network.starts(Plan())
        for way in ways:
            starts[[way.index, way.owner if way.mode else way.index]] = 0
        sequence = tuple((network.key(first), network.key(second)) for first, second in pairs)
        return in_step(network.problem, network.plan(starts).model_copy(update={"sequence": sequence}))
