"""A plan beside which further projects are tried, while its own stay where they are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, islice, product
from typing import NamedTuple

import numpy as np

from ppssp.instances.fields import at
from ppssp.instances.parts import Interaction, Project, Task
from ppssp.instances.plan import Order, Plan, worst_case
from ppssp.instances.quotas import SIDES, Measure, QuotaUse, quota_uses
from ppssp.instances.series import Floats, end_values, entries
from ppssp.instances.usage import Placement, placements, project_spans, realised, total_use
from ppssp.instances.valuation import project_benefits
from ppssp.presolve.network import Network
from ppssp.presolve.ordering import tariffs
from ppssp.report.analysis.leeway import Leeway
from ppssp.report.analysis.room import Lack, Room, Times

MOST_BUNDLED = 12  # left-out projects that are placed together because one needs the others
_MOST_MODE_CHOICES = 12
_MOST_CELLS = 400_000  # starts times periods, beyond which only some starts are tried
_CELLS_PER_STEP = 4_000


class Way(NamedTuple):
    """A task in one of its modes, if it has any."""

    project: Project
    task: Task
    mode: str


class Fit(NamedTuple):
    """Dates for further projects that keep every rule but the limits in `lacks`. `gain` is the change in value."""

    placed: list[Placement]
    modes: dict[str, dict[str, str]]
    orders: list[Order]
    lacks: list[Lack]
    gain: float


class Draft:
    """`steps` counts the work done. Callers ration that, not time, so that the same plan gets the same report."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.steps = network, 0
        self.funded: dict[str, list[Placement]] = {}
        for placement in (placed := placements(network.problem, plan)):
            self.funded.setdefault(placement.project.name, []).append(placement)
        self._spans, self._interactions = project_spans(placed), defaultdict[str, list[Interaction]](list)
        for each in network.problem.interactions:
            for name in (name for name in each.projects if name not in self.funded):
                self._interactions[name].append(each)
        self.room = (
            Room.empty(network).with_tasks(placed).with_savings(realised(network.problem.interactions, self._spans))
        )
        self._plan, self._orders = plan, plan.orders
        self._tariffs = tariffs(network)
        self._quotas = [
            (use, Measure(network.problem, use.quota.of), set(network.problem.members_of(use.quota)))
            for use in quota_uses(network.problem, placed)
        ]
        self._rivals = defaultdict(list)
        for group in network.problem.exclusive:
            for name in group:
                self._rivals[name].append(group)

    def bundle(self, name: str) -> list[Project]:
        """The project, then the left-out ones that it needs. The list is cut soon after `MOST_BUNDLED`."""
        candidates, found = self.network.candidates, [self.network.number[name]]
        for index in found:
            found += [
                k for k in candidates[index].needs if k not in found and candidates[k].project.name not in self.funded
            ]
            if len(found) > MOST_BUNDLED:
                break
        return [candidates[index].project for index in found]

    def partners(self, bundle: Sequence[Project]) -> list[str]:
        """The other left-out projects with which the bundle's first would earn or save something."""
        gaining = (
            each for each in self._interactions[bundle[0].name] if max(each.benefit, *each.saves.values(), 0) > 0
        )
        names, own = dict.fromkeys(name for each in gaining for name in each.projects), {each.name for each in bundle}
        return [name for name in names if name not in self.funded and name not in own]

    def exclusion(self, bundle: Sequence[Project]) -> tuple[str, str] | None:
        """A project of the bundle, and a funded one that excludes it."""
        pairs = ((each.name, other) for each in bundle for group in self._rivals[each.name] for other in group)
        return next((pair for pair in pairs if pair[1] in self.funded), None)

    def full_quota(self, bundle: Sequence[Project]) -> tuple[QuotaUse, str] | None:
        """A quota that the bundle breaks in any mode, as it would then stand at best, and the side that it passes."""
        return self._passed_quota([(project, task.in_each_mode()) for project in bundle for task in project.tasks])

    def closest(self, bundle: Sequence[Project]) -> Fit | None:
        """Of the dates tried, those that lack least and then gain most. None if none keeps the other rules."""
        fits = []
        for ways in self._mode_choices(bundle):
            if self._passed_quota([(way.project, [way.task]) for way in ways]):
                continue
            # Making room for an early task can push the later ones where there is less, so haste is tried too.
            for hasty in (False, True)[: len(ways)]:
                if (fit := self._fit(ways, hasty)) is not None:
                    fits.append(fit)
                if fit is None or not fit.lacks:
                    break
        return min(fits, key=lambda fit: (self.room.share_of(fit.lacks), -fit.gain), default=None)

    def _passed_quota(self, tasks: Sequence[tuple[Project, Sequence[Task]]]) -> tuple[QuotaUse, str] | None:
        projects = {project.name: project for project, _ in tasks}
        for (use, measure, members), side in product(self._quotas, SIDES):
            if use.limit(side) is None or use.passes(side):
                continue
            total, whole = use.total, use.whole
            amounts = [(name, [measure.of_project(project)]) for name, project in projects.items()]
            for name, options in (*amounts, *((each.name, list(map(measure.of_task, ways))) for each, ways in tasks)):
                added = (max if side.startswith("min") == (name in members) else min)(options)
                total, whole = total + added * (name in members), whole + added
            if (changed := use._replace(total=total, whole=whole)).passes(side):
                return changed, side
        return None

    def _mode_choices(self, bundle: Sequence[Project]) -> Iterator[Sequence[Way]]:
        """With the tasks in `after` order: the quickest modes, the thriftiest, and then some others."""
        options = []
        for each in (self.network.candidates[k] for k in sorted(self.network.number[each.name] for each in bundle)):
            tasks = {task.name: task for task in each.project.tasks}
            for task in (tasks[job.task.name] for job in each.jobs):
                ways = [Way(each.project, task.in_mode(mode.name), mode.name) for mode in task.modes]
                options.append(sorted(ways, key=lambda way: way.task.duration) or [Way(each.project, task, "")])
        if all(len(ways) == 1 for ways in options):
            return iter([[ways[0] for ways in options]])
        return chain(islice(product(*options), _MOST_MODE_CHOICES), [[min(ways, key=self._outlay) for ways in options]])

    def _outlay(self, way: Way) -> float:
        return sum(total_use(way.task, name) / self.room.supplies[name].size for name in self.room.used_by(way.task))

    def _fit(self, ways: Sequence[Way], hasty: bool) -> Fit | None:
        self.steps += 1
        if (buffer := self._buffer(ways)) is None:
            return None
        now = self._plan.now or 0
        leeway = Leeway(self.network, [way[:2] for way in ways], self.funded, buffer, now)
        if not leeway.possible:
            return None
        room, placed, modes = self.room, [], defaultdict[str, dict[str, str]](dict)
        for project, task, mode in ways:
            duration, window = self.network.protection.duration_of(task), leeway.window((project.name, task.name))
            start = window[0] if hasty else self._best_start(room, project, task, window, alone=len(ways) == 1)
            leeway.fix((project.name, task.name), start)
            placed.append(Placement(project, task, start, start + duration))
            room = room.with_tasks(placed[-1:])
            self.steps += 1 + len(task.uses)
            if mode:
                modes[project.name][task.name] = mode
        orders, cost = self._purchases(placed)
        joined = self._joined(placed)
        gain = self._benefit(placed) - cost + sum(each.benefit * self.network.discounts[end] for each, _, end in joined)
        return Fit(placed, dict(modes), orders, room.with_savings(joined).lacks_since(self.room), gain)

    def _joined(self, placed: list[Placement]) -> list[tuple[Interaction, int, int]]:
        """The interactions that these tasks' projects complete."""
        spans = project_spans(placed)
        touched = {id(each): each for name in spans for each in self._interactions[name]}
        self.steps += len(touched) // 20
        return list(realised(touched.values(), self._spans | spans)) if touched else []

    def _buffer(self, ways: Sequence[Way]) -> int | None:
        """None if the new tasks lengthen the shared buffer by more than the funded ones have left free."""
        if not self.network.protection.shared_gamma:
            return 0
        placed = [each for tasks in self.funded.values() for each in tasks]
        self.steps += len(placed) // 20
        buffer = self.network.protection.buffer([*(each.task for each in placed), *(way.task for way in ways)])
        ends = {(each.project.name, each.task.name): each.end for each in placed}
        gaps = (each.start - ends[each.project.name, other] for each in placed for other in each.task.after)
        return buffer if min(gaps, default=buffer) >= buffer else None

    def _best_start(self, room: Room, project: Project, task: Task, window: range, alone: bool) -> int:
        duration = self.network.protection.duration_of(task)
        width = max([duration, *(len(self.network.checkpoints.get(name, ())) for name in task.uses)])
        starts = np.arange(window.start, window.stop, 1 + len(window) * width // _MOST_CELLS)
        self.steps += len(task.uses) * len(starts) * width // _CELLS_PER_STEP
        lack = room.lack_by_start(task, duration, starts)
        values = self._values(project, task, starts, starts + duration) if alone else -starts
        return int(starts[np.lexsort((-values, lack))[0]])

    def _values(self, project: Project, task: Task, starts: Times, ends: Times) -> Floats:
        timed = end_values(project, ends) + end_values(task, ends)
        flat = (project.benefit + task.benefit) * self.network.discounts[ends]
        return flat + timed + entries(project.benefit_by_start, starts)

    def _benefit(self, placed: list[Placement]) -> float:
        """What these tasks earn, less what they add to the worst loss of benefits."""
        benefit = sum(project_benefits(self.network.problem, placed).values())
        if gamma := self.network.protection.benefit:
            before = self._losses([each for tasks in self.funded.values() for each in tasks])
            self.steps += len(before) // 20
            benefit -= worst_case(before + self._losses(placed), gamma) - worst_case(before, gamma)
        return benefit

    def _losses(self, placed: list[Placement]) -> list[float]:
        deviations = {each.project.name: each.project.benefit_deviation for each in placed}
        return [deviations[name] * self.network.discounts[end] for name, (_, end) in project_spans(placed).items()]

    def _purchases(self, placed: Sequence[Placement]) -> tuple[list[Order], float]:
        """Each task joins a fresh order or places its own, whichever costs less."""
        orders, cost = [], 0.0
        for tariff in self._tariffs:
            fixed = tariff.fixed.copy()
            fixed[[each.time for each in self._orders if each.material == tariff.name and each.quantity]] = 0.0
            for _, task, start, _ in sorted(placed, key=lambda each: each.start):
                if amount := at(task.uses.get(tariff.name), 0):
                    first = max(start - tariff.life + 1, self._plan.now or 0)
                    costs = (fixed + amount * (tariff.price + tariff.carried[start]))[first : start + 1]
                    orders.append(Order(material=tariff.name, time=first + int(costs.argmin()), quantity=amount))
                    cost, fixed[orders[-1].time] = cost + float(costs.min()), 0.0
        return orders, cost
