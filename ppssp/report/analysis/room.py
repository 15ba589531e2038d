"""What a plan leaves of each resource and budget, and what further tasks would lack."""

import math
from collections.abc import Iterable, Mapping
from copy import copy
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ppssp.instances.parts import Interaction, Task
from ppssp.instances.plan import worst_case
from ppssp.instances.series import Floats, entries
from ppssp.instances.tolerance import allowed
from ppssp.instances.usage import Placement, escalated
from ppssp.presolve.jobs import returned_from_end
from ppssp.presolve.network import Network

Times = NDArray[np.int64]


class Lack(NamedTuple):
    """By period, how far a limit would be passed. A budget has one entry: where its running total passes most."""

    supply: str
    amounts: dict[int, float]


class Supply:
    """A resource in each period, or a budget's running total at the times when it can bind."""

    def __init__(self, times: Times, limit: Floats, is_budget: bool, gamma: float) -> None:
        self.times, self.limit, self.is_budget = times, limit, is_budget
        self.size = float(limit.max(initial=0.0)) or 1.0
        self.load = np.zeros(len(times))  # with what protection adds
        self._gamma = gamma
        self._deviations: list[tuple[float, ...]] = [()] * len(times)

    def lack_by_start(self, name: str, task: Task, duration: int, starts: Times) -> Floats:
        free = allowed(self.limit) - self.load
        if self.is_budget:
            since = self.times - starts[:, None]
            need = _running_total(name, task).take(since, mode="clip") + self._rise(name, task)
            return np.where((since >= 0) & (need > 0), need - free, 0.0).max(axis=1, initial=0.0)
        periods = starts[:, None] + np.arange(duration)
        need = entries(task.uses.get(name), np.arange(duration)) + self._rise(name, task)[periods]
        return np.where(need > 0, np.maximum(need - free[periods], 0.0), 0.0).sum(axis=1)

    def with_more(self, time: int, amounts: float | tuple[float, ...]) -> Self:
        """With a return or a saving that comes from this time on."""
        changed, since = copy(self), self.times - time
        changed.limit = self.limit + np.append(0.0, returned_from_end(amounts, self.is_budget)).take(
            since + 1, mode="clip"
        )
        return changed

    def with_task(self, name: str, placement: Placement) -> Self:
        _, task, start, end = placement
        if self.is_budget:
            touched = np.flatnonzero(self.times >= start)
            use = _running_total(name, task).take(self.times[touched] - start, mode="clip")
        else:
            touched, use = np.arange(start, end), entries(task.uses.get(name), np.arange(end - start))
        changed = copy(self)
        changed.load = self.load.copy()
        changed.load[touched] += use
        if self._gamma and (deviation := task.uses_deviation.get(name)):
            changed._deviations = self._deviations[:]
            for k in touched.tolist():
                before = self._deviations[k]
                changed._deviations[k] = tuple(sorted((*before, deviation), reverse=True))
                changed.load[k] += self._margin(changed._deviations[k]) - self._margin(before)
        return changed

    def _margin(self, ranked: tuple[float, ...], *more: float) -> float:
        return worst_case((*ranked[: math.ceil(self._gamma)], *more), self._gamma)

    def _rise(self, name: str, task: Task) -> Floats:
        """What the task's deviation would add to the margin at each time."""
        if not (self._gamma and (deviation := task.uses_deviation.get(name))):
            return np.zeros(len(self.times))
        return np.array([self._margin(ranked, deviation) - self._margin(ranked) for ranked in self._deviations])


class Room:
    """Never changed in place, so that trying a task leaves no trace."""

    def __init__(self, supplies: Mapping[str, Supply], rates: Mapping[str, float]) -> None:
        self.supplies, self._rates = supplies, rates

    @classmethod
    def empty(cls, network: Network) -> Self:
        periods, gamma = np.arange(network.horizon), network.protection.use
        supplies = {
            each.name: Supply(periods, entries(each.capacity, periods), False, gamma)
            for each in network.problem.resources
        }
        for name, limits in network.checkpoints.items():
            supplies[name] = Supply(np.array(list(limits), np.int64), np.array(list(limits.values())), True, gamma)
        return cls(supplies, network.escalations)

    def used_by(self, task: Task) -> list[str]:
        return [name for name in {**task.uses, **task.uses_deviation} if name in self.supplies]

    def with_tasks(self, placed: Iterable[Placement]) -> "Room":
        supplies = dict(self.supplies)
        for placement in (escalated(each, self._rates) for each in placed):
            for name in self.used_by(placement.task):
                supplies[name] = supplies[name].with_task(name, placement)
            for name, amounts in placement.task.returns.items():
                supplies[name] = supplies[name].with_more(placement.end, amounts)
        return Room(supplies, self._rates)

    def with_savings(self, interactions: Iterable[tuple[Interaction, int, int]]) -> "Room":
        """Each comes with its last start and its last end."""
        supplies = dict(self.supplies)
        for each, start, _ in interactions:
            supplies |= {name: supplies[name].with_more(start, amount) for name, amount in each.saves.items()}
        return Room(supplies, self._rates)

    def lack_by_start(self, task: Task, duration: int, starts: Times) -> Floats:
        """Summed over the supplies, each as a share of its size."""
        total = np.zeros(len(starts))
        for name in self.used_by(task):
            total += self.supplies[name].lack_by_start(name, task, duration, starts) / self.supplies[name].size
        return total

    def lacks_since(self, before: "Room") -> list[Lack]:
        """Where the tasks that were added since pass a limit."""
        lacks = []
        for name, supply in self.supplies.items():
            if supply is before.supplies[name]:
                continue
            over, old = supply.load - supply.limit, before.supplies[name]
            if len(passed := np.flatnonzero((supply.load > allowed(supply.limit)) & (over > old.load - old.limit))):
                shown = passed[[over[passed].argmax()]] if supply.is_budget else passed
                lacks.append(Lack(name, dict(zip(supply.times[shown].tolist(), over[shown].tolist(), strict=True))))
        return lacks

    def share_of(self, lacks: Iterable[Lack]) -> float:
        return sum(sum(each.amounts.values()) / self.supplies[each.supply].size for each in lacks)


def _running_total(name: str, task: Task) -> Floats:
    return np.cumsum(task.uses.get(name) or 0.0, dtype=np.float64)
