"""Among plans of equal value, the tidy one: no project that adds nothing, and no work later than it need be."""

import time
from collections import defaultdict

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ppssp.instances.checker import check
from ppssp.instances.features import INTERDEPENDENCE
from ppssp.instances.plan import Order, Plan
from ppssp.instances.problem import Problem
from ppssp.instances.series import Floats, end_values, entries
from ppssp.instances.tolerance import allowed
from ppssp.instances.usage import loads, placements
from ppssp.instances.valuation import project_benefits
from ppssp.presolve.jobs import Arc, Job, resource_profile, running_spend
from ppssp.presolve.network import Network
from ppssp.presolve.resolution import Resolution

_CHECKING_WORK = 60_000  # in jobs and periods checked; counted, not timed, so that a seed gives one plan
_MOST_JOBS = 10_000  # beyond this, one check of the plan takes a good part of a second
_MOST_HELPERS = 50  # projects with joint benefits, beyond which it is not checked whether each adds anything
_STARTS_TRIED = 3  # for one job, where only the checker can tell


def tidied(
    network: Network,
    resolution: Resolution,
    plan: Plan,
    value: float,
    seconds: float = 1.0,
    stated: Problem | None = None,
) -> Plan:
    """A plan that keeps every rule and is worth as much. `stated` is the problem, if the network's has capped costs."""
    if sum(map(len, plan.projects.values())) > _MOST_JOBS:
        return plan
    tidier = _Tidier(network, stated or network.problem, resolution.noise(value), plan, value, seconds)
    tidier.drop_worthless()
    tidier.close_gaps()
    tidier.start_sooner()
    return tidier.result(otherwise=plan)


class _Tidier:
    def __init__(
        self, network: Network, stated: Problem, noise: float, plan: Plan, value: float, seconds: float
    ) -> None:
        self.network, self._stated, self.noise = network, stated, noise
        self.starts, self.orders, self.least = network.starts(plan), plan.orders, value - self.noise
        self._changed = False
        self._ways = [network.way_of(job, self.starts) if self.starts[job.index] >= 0 else job for job in network.jobs]
        self._arcs: dict[int, list[Arc]] = defaultdict(list)
        for arc in network.arcs:
            self._arcs[arc.after].append(arc)
        periods = network.horizon * (1 + len(network.problem.supply_names()))
        self._checks = _CHECKING_WORK // (
            np.count_nonzero(self.starts >= 0) + (periods + len(network.joints)) // 8 + 50
        )
        self._halfway, self._deadline = (time.monotonic() + share * seconds for share in (0.5, 1.0))

    def result(self, otherwise: Plan) -> Plan:
        keeps = self._changed and self._holds(self.starts, self.orders)
        return self.network.plan(self.starts, self.orders) if keeps else otherwise

    def drop_worthless(self) -> None:
        network = self.network
        earned = project_benefits(network.problem, placements(network.problem, network.plan(self.starts)))
        helping = {index for joint in network.joints if joint.benefit > 0 for index in joint.members}
        many = len(helping) > _MOST_HELPERS
        for each in reversed(network.possible):
            if not (each.forced or (many and each.index in helping)) and earned.get(each.project.name, 1.0) <= 0:
                starts = self.starts.copy()
                starts[[way.index for job in each.jobs for way in (job, *job.modes)]] = -1
                self._try(starts, self.orders)

    def close_gaps(self) -> None:
        """Move all that happens from some time on, orders too: an order or a maximum lag can tie a task to others."""
        passed, tied = -1, bool(self.orders) or any(arc.lag < 0 for arc in self.network.arcs)
        while tied and self._checks > 0 and time.monotonic() < self._halfway:
            events = np.unique([*self.starts[self.starts >= 0], *(order.time for order in self.orders)])
            if not len(later := events[events > passed]):
                return
            cut, before = int(later[0]), events[events <= passed].max(initial=0)
            step = self._slack_from(cut, int(cut - before))
            while step > 0 and not self._try(*self._shifted(cut, int(step))):
                step //= 2
            passed = cut - max(int(step), 0)

    def start_sooner(self) -> None:
        network, protection = self.network, self.network.protection
        placed = placements(network.problem, network.plan(self.starts))
        room = {
            name: allowed(np.array(load.limit)) - load.used for name, load in loads(network.problem, placed).items()
        }
        buffer = protection.buffer(each.task for each in placed)
        # What a move does to a worst case, to the orders or to other projects is left to the checker.
        plain = not (protection.use or self.orders or (protection.benefit and network.problem.discount_rate))
        plain = plain and not network.features.keys() & INTERDEPENDENCE
        times = self.starts[: len(network.jobs)]
        for index in np.argsort(times, kind="stable")[np.count_nonzero(times < 0) :].tolist():
            job, start = self._ways[index], int(self.starts[index])
            if time.monotonic() > self._deadline:
                return
            if (ready := self._ready(network.jobs[index], buffer, network.horizon + 1)) >= start:
                continue
            values = self._values(index, np.arange(ready, start + 1))
            if not len(options := ready + np.flatnonzero(values[:-1] >= values[-1] - self.noise / len(placed))):
                continue
            self._book(room, job, -1.0)
            for sooner in self._fitting(room, job, options)[:_STARTS_TRIED].tolist():
                self.starts[[index, job.index]] = sooner
                if plain or self._try(self.starts, self.orders):
                    self._changed = True
                    break
                self.starts[[index, job.index]] = start
            self._book(room, job, 1.0)

    def _slack_from(self, cut: int, most: int) -> int:
        """How much sooner all that starts from `cut` on could start, as far as windows and precedence go."""
        times = self.starts[: len(self.network.jobs)]
        for index in np.argsort(times)[np.count_nonzero(times < cut) :].tolist():
            if most <= 0:
                break
            most = min(most, int(times[index]) - self._ready(self.network.jobs[index], 0, cut))
        return most

    def _ready(self, job: Job, buffer: int, before: int) -> int:
        """The earliest start that the job's window allows, and those of its predecessors that start before `before`."""
        network, starts = self.network, self.starts
        waits = [(network.jobs[other], buffer) for other in job.predecessors]
        waits = waits or [
            (last, 0) for k in network.candidates[job.project].after for last in network.candidates[k].lasts
        ]
        ways = self._ways
        gaps = [(other.index, ways[other.index].duration + gap) for other, gap in waits]
        gaps += [(arc.before, arc.gap(ways[arc.before], ways[job.index])) for arc in self._arcs[job.index]]
        ends = (starts[other] + gap for other, gap in gaps if 0 <= starts[other] < before)
        return int(max([ways[job.index].earliest, *ends]))

    def _values(self, index: int, starts: NDArray[np.int64]) -> Floats:
        """What the job and its project earn with each of these starts."""
        network, job = self.network, self._ways[index]
        each = network.candidates[job.project]
        firsts, lasts = starts, starts + job.duration
        values = job.task.benefit * network.discounts[lasts] + end_values(job.task, lasts)
        if others := [self._ways[other.index] for other in each.jobs if other.index != index]:
            firsts = np.minimum(firsts, min(self.starts[other.index] for other in others))
            lasts = np.maximum(lasts, max(self.starts[other.index] + other.duration for other in others))
        values += each.project.benefit * network.discounts[lasts] + end_values(each.project, lasts)
        return values + entries(each.project.benefit_by_start, firsts)

    def _draws(self, room: dict[str, Floats], job: Job) -> list[tuple[Floats, Floats]]:
        """For each supply, its room by time and what the job takes from its start on."""
        times = np.arange(self.network.horizon + 1)
        return [
            (
                room[name],
                running_spend(job, name).take(times, mode="clip")
                if name in self.network.checkpoints
                else resource_profile(job, name),
            )
            for name in job.task.uses
            if name in room
        ]

    def _book(self, room: dict[str, Floats], job: Job, sign: float) -> None:
        for left, taken in self._draws(room, job):
            stretch = left[self.starts[job.index] :][: len(taken)]
            stretch -= sign * taken[: len(stretch)]

    def _fitting(self, room: dict[str, Floats], job: Job, starts: NDArray[np.int64]) -> NDArray[np.int64]:
        horizon = self.network.horizon
        for left, taken in self._draws(room, job):
            free, length = np.concatenate([left, np.full(2 * horizon + 2 - len(left), np.inf)]), len(taken)
            if length > horizon:  # money: what is spent stays spent, so the least room from a time on is what counts
                free, length = np.minimum.accumulate(free[::-1])[::-1], max(job.duration, 1)
            starts = starts[(sliding_window_view(free, length)[starts] >= taken[:length]).all(axis=1)]
        return starts

    def _shifted(self, cut: int, step: int) -> tuple[NDArray[np.int64], tuple[Order, ...]]:
        quantities: dict[tuple[str, int], float] = {}
        for order in self.orders:
            key = order.material, order.time - step * (order.time >= cut)
            quantities[key] = quantities.get(key, 0.0) + order.quantity
        orders = tuple(Order(material=name, time=t, quantity=amount) for (name, t), amount in quantities.items())
        return self.starts - step * (self.starts >= cut), orders

    def _try(self, starts: NDArray[np.int64], orders: tuple[Order, ...]) -> bool:
        self._checks -= 1
        if self._checks < 0 or time.monotonic() > self._deadline or not self._holds(starts, orders):
            return False
        self.starts, self.orders, self._changed = starts, orders, True
        return True

    def _holds(self, starts: NDArray[np.int64], orders: tuple[Order, ...]) -> bool:
        verdict = check(self._stated, self.network.plan(starts, orders))
        return verdict.ok and verdict.value is not None and verdict.value >= self.least
