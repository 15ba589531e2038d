"""A problem ready for compiled code, with the scales that the searches take from it."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from ppssp.instances.collector import collector_paused
from ppssp.instances.plan import Plan
from ppssp.kernels.arrays import Array, Data, State, new_state, spread
from ppssp.kernels.links import leads_one_way
from ppssp.kernels.packing import pack
from ppssp.kernels.scales import supply_scales
from ppssp.kernels.schedule import load, order_times
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import orders_at, tariffs
from ppssp.presolve.resolution import resolution_of
from ppssp.presolve.side_rows import SideRow


class PackedProblem:
    """Read-only once built, so any number of threads can share it."""

    @collector_paused()
    def __init__(self, network: Network, side_rows: Sequence[SideRow] = ()) -> None:
        self.network = network
        self.tariffs = tariffs(network)
        self.data = pack(network, self.tariffs, side_rows)
        self.resolution = resolution_of(network)
        self._buffered: dict[int, Data] = {}
        self.worth = np.zeros(len(network.candidates))  # the most that a project can earn
        stakes = np.zeros(len(network.candidates))  # how much is decided by selecting and timing it
        for each in network.possible:
            worst, best = network.value_range(each)
            self.worth[each.index], stakes[each.index] = best, best - worst if each.forced else max(best, -worst)
        if network.joints:  # each project counts an equal share of an interaction
            joints, ties = spread(self.data.joints, "member")
            shares = network.joint_ranges[joints] / np.bincount(joints)[joints, None]
            np.add.at(self.worth, self.data.ties[ties], shares[:, 1].clip(0))
            np.add.at(stakes, self.data.ties[ties], np.abs(shares).max(axis=1))
        for tariff in self.tariffs:
            np.add.at(stakes, np.array([job.project for job, _ in tariff.demands], np.int64), tariff.fixed.mean() / 2)
        sizes = self.data.projects["job_to"] - self.data.projects["job_from"]
        per_job = np.repeat(stakes / np.maximum(sizes, 1), sizes)
        self.stake = float(np.median(per_job[per_job > 0])) if (per_job > 0).any() else 1.0
        self.pressure, self.prices, self.grain = supply_scales(self.data, float(stakes.sum()) or 1.0)

    def private(self) -> Self:
        """A copy to schedule on. Modes change the arrays, so with them each thread needs its own."""
        if not self.network.modes:
            return self
        own = copy(self)
        own.data = self.data._replace(jobs=self.data.jobs.copy(), links=self.data.links.copy())
        return own

    def new_state(self) -> State:
        return new_state(self.data, len(self.network.exclusive))

    @collector_paused()
    def plan(self, starts: Array) -> Plan:
        """The plan with these starts and the cheapest orders for them."""
        if not self.tariffs:
            return self.network.plan(starts)
        data, state = self.private().data, self.new_state()
        load(data, state, starts)
        ordered = order_times(data, state)
        times = {tariff.name: np.flatnonzero(row).tolist() for tariff, row in zip(self.tariffs, ordered, strict=True)}
        return self.network.plan(starts, orders_at(self.tariffs, starts, times))

    @cached_property
    def layered(self) -> bool:
        """One-task projects with several prerequisites each, like the blocks of a mine."""
        network = self.network
        if len(network.jobs) > len(network.candidates) or network.modes:
            return False
        return sum(len(each.needs) for each in network.possible) > 2 * len(network.possible) and leads_one_way(network)

    @cached_property
    def eases(self) -> bool:
        """Whether some jobs leave others more room, so that what fits job by job need not fit as a whole."""
        network = self.network
        return bool(network.given_back) or any(min(row.amounts.values(), default=0.0) < 0 for row in network.quotas)

    @cached_property
    def buffers(self) -> range:
        """The shared buffers that a plan can have."""
        network = self.network
        forced = (job.task for each in network.possible if each.forced for job in each.jobs)
        most = network.protection.buffer(job.task for job in network.possible_ways)
        return range(self._capped(network.protection.buffer(forced)), self._capped(most) + 1)

    def with_buffer(self, buffer: int) -> Data:
        """The arrays with windows narrowed for this buffer, and the projects that it does not suit ruled out."""
        if not buffer and not self.network.protection.shared_gamma:
            return self.data
        if buffer not in self._buffered:
            jobs, projects = self.data.jobs.copy(), self.data.projects.copy()
            early, late = jobs["earliest"], jobs["latest"]
            for job in self.network.jobs:
                for after in job.successors:
                    early[after] = max(early[after], early[job.index] + job.duration + buffer)
            for job in reversed(self.network.jobs):
                for after in job.successors:
                    late[job.index] = min(late[job.index], late[after] - job.duration - buffer)
            projects["possible"][jobs["project"][early > late]] = 0
            too_long = [each.index for each in self.network.candidates if self._capped(each.buffer) > buffer]
            projects["possible"][too_long] = 0
            self._buffered[buffer] = self.data._replace(jobs=jobs, projects=projects)
        return self._buffered[buffer]

    def buffer_of(self, starts: Array) -> int:
        if not self.network.protection.shared_gamma:
            return 0
        tasks = (way.task for way in self.network.possible_ways if starts[way.index] >= 0)
        return min(self.network.protection.buffer(tasks), self.buffers[-1])

    def _capped(self, buffer: int) -> int:
        """No link has room for a buffer past the horizon, so one such length stands for all."""
        return min(buffer, self.network.horizon + 1)
