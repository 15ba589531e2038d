"""A problem's tasks and projects by number, with their windows and their uses as arrays."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ppssp.instances.parts import Project, Task

Floats = NDArray[np.float64]


@dataclass(eq=False)
class Job:
    """A task under protection. Jobs are numbered so that every predecessor comes first."""

    index: int
    project: int
    task: Task
    duration: int
    predecessors: list[int]  # within the project
    successors: list[int] = field(default_factory=list)
    earliest: int = 0
    latest: int = 0

    @property
    def window(self) -> range:
        return range(self.earliest, self.latest + 1)


@dataclass(eq=False)
class Candidate:
    """A project with its jobs and its ties to other projects, by number."""

    index: int
    project: Project
    jobs: list[Job]
    after: list[int]
    needs: list[int] = field(default_factory=list)  # directly, through `after`, `requires` or `together`
    buffer: int = 0  # the least shared buffer of any plan that selects it
    forced: bool = False  # in every plan
    obstacle: str = ""  # why it is in no plan, if that is known

    @property
    def possible(self) -> bool:
        return not self.obstacle

    @property
    def firsts(self) -> list[Job]:
        return [job for job in self.jobs if not job.predecessors]

    @property
    def lasts(self) -> list[Job]:
        return [job for job in self.jobs if not job.successors]

    @property
    def start_window(self) -> range:
        return range(min(job.earliest for job in self.jobs), min(job.latest for job in self.jobs) + 1)

    @property
    def end_window(self) -> range:
        first = max(job.earliest + job.duration for job in self.jobs)
        return range(first, max(job.latest + job.duration for job in self.jobs) + 1)


def entries(series: float | tuple[float, ...] | None, indices: NDArray[np.int64]) -> Floats:
    """`at` for many indices."""
    if isinstance(series, tuple) and series:
        return np.take(np.array(series, dtype=np.float64), indices, mode="clip")
    return np.full(len(indices), series or 0.0, dtype=np.float64)


def resource_profile(job: Job, name: str) -> Floats:
    """The job's use of a resource in each period that it runs."""
    return entries(job.task.uses.get(name), np.arange(job.duration))


def running_spend(job: Job, name: str) -> Floats:
    """The job's total use of a budget after each period; the last entry holds from then on."""
    return np.cumsum(job.task.uses.get(name) or 0.0, dtype=np.float64)
