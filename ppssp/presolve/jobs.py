"""A problem's tasks and projects by number, with their windows and their uses as arrays."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ppssp.instances.parts import Project, Quota, Task
from ppssp.instances.series import Floats, entries


@dataclass(eq=False, slots=True)
class Job:
    """A task under protection, or one mode of it. Tasks are numbered in `after` order, and the modes follow them all.

    A task with modes stands for the least that they have in common: its duration and its uses are their lowest.
    """

    index: int
    project: int
    task: Task
    duration: int
    predecessors: list[int]  # by `after`, within the project
    successors: list[int] = field(default_factory=list)
    earliest: int = 0
    latest: int = 0
    modes: list["Job"] = field(default_factory=list)  # those that a best plan may need
    mode: str = ""  # of a mode: its name
    owner: int = -1  # of a mode: its task's number
    stand_ins: dict[str, "Job"] = field(default_factory=dict)  # for a mode that is left out, one that is no worse

    @property
    def window(self) -> range:
        return range(self.earliest, self.latest + 1)

    @property
    def ways(self) -> list["Job"]:
        """Its modes, or else itself. Only ways have uses and benefits."""
        return self.modes or [self]

    @property
    def first_end(self) -> int:
        return min(way.first_end for way in self.modes) if self.modes else self.earliest + self.duration

    @property
    def last_end(self) -> int:
        return max(way.last_end for way in self.modes) if self.modes else self.latest + self.duration


class Arc(NamedTuple):
    """If both tasks run, the start or end of `after` comes at least `lag` after the start or end of `before`."""

    before: int
    after: int
    lag: int
    from_end: bool
    to_end: bool
    project: int  # whose link or max_span it states; selecting this one selects both

    def gap(self, before: Job, after: Job) -> int:
        """From start to start, when the tasks are done in these ways."""
        return self.lag + self.from_end * before.duration - self.to_end * after.duration


@dataclass(eq=False, slots=True)
class Candidate:
    """A project with its jobs and its ties to other projects, by number."""

    index: int
    project: Project
    jobs: list[Job]
    after: list[int]
    needs: list[int] = field(default_factory=list)  # directly, through `after`, links, `requires` or `together`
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
        first = max(job.first_end for job in self.jobs)
        return range(first, max(job.last_end for job in self.jobs) + 1)


class Joint(NamedTuple):
    """An interaction whose projects can all be selected, with the times of their last start and their last end."""

    members: tuple[int, ...]
    benefit: float
    saves: dict[str, float]
    starts: range
    ends: range
    number: int  # its position in the problem


class QuotaRow(NamedTuple):
    """One side of a quota: what the ways in a plan add is at most `limit`."""

    quota: Quota
    side: str
    amounts: dict[Job, float]
    limit: float
    noise: float  # by which the checker may let it be passed, beyond a share of the limit


def resource_profile(job: Job, name: str) -> Floats:
    """The job's use of a resource in each period that it runs."""
    return entries(job.task.uses.get(name), np.arange(job.duration))


def least_use(job: Job, name: str) -> float:
    """Of a resource, in any period that the job runs and in any mode."""
    return min(float(resource_profile(way, name).min()) if way.duration else 0.0 for way in job.ways)


def running_spend(job: Job, name: str) -> Floats:
    """The job's total use of a budget after each period; the last entry holds from then on."""
    amounts = job.task.uses.get(name) or 0.0
    return np.array(amounts, np.float64).cumsum() if isinstance(amounts, tuple) else np.array([amounts], np.float64)


def returned_from_end(amounts: float | tuple[float, ...], is_budget: bool) -> Floats:
    """What a return has added to a limit in each period from its task's end on; the last entry holds from then on."""
    later = np.array(amounts, np.float64, ndmin=1)
    if not isinstance(amounts, tuple):
        return later
    return later.cumsum() if is_budget and amounts else np.append(later, 0.0)


def returned_by_age(job: Job, name: str, is_budget: bool) -> Floats:
    """The same from the job's start on."""
    return np.append(np.zeros(job.duration), returned_from_end(job.task.returns[name], is_budget))
