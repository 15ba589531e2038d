"""The problem as numbered tasks, with the time windows and selection logic that its networks imply."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ppssp.instances.collector import collector_paused
from ppssp.instances.feature_keys import features
from ppssp.instances.features import Feature
from ppssp.instances.fields import at
from ppssp.instances.parts import Project, Resource, Task
from ppssp.instances.plan import Order, Plan, Protection
from ppssp.instances.problem import Problem, risk_of
from ppssp.instances.quotas import Measure
from ppssp.instances.series import Floats, end_values, entries
from ppssp.instances.usage import budget_limits
from ppssp.presolve.jobs import Candidate, Job, Joint, QuotaRow
from ppssp.presolve.lags import Windows, arcs_of
from ppssp.presolve.modes import drop_dominated, ending_sooner_never_costs, take_least
from ppssp.presolve.obstacles import Supplies, lack_of_time
from ppssp.presolve.quota_rows import quota_obstacle, quota_rows
from ppssp.presolve.reductions import BUDGET_CHECKPOINTS, MODE_DOMINANCE, SELECTION_LOGIC, SUPPLY_LIMITS
from ppssp.presolve.selecting import exclusion_sets, force_required, link_needs, timed_needs

_MOST_NEEDS_FOLLOWED = 2_000  # beyond this many, following each project's needs to their end takes too long


class Network:
    """What the models and the searches both need to know. Candidates are numbered in `after` order."""

    @collector_paused()
    def __init__(self, problem: Problem, protection: Protection | None = None, added: Feature | None = None) -> None:
        """`added` is a feature that comes from a user's model."""
        self.problem = problem
        self.protection = protection or Protection()
        self.features = dict(features(problem, self.protection)) | ({added: ""} if added else {})
        self.extensible = added is Feature.USER_CHANGES
        self.horizon = problem.horizon
        self.discounts: Floats = (1.0 + problem.discount_rate) ** -np.arange(problem.horizon + 1.0)
        self.jobs: list[Job] = []
        self.candidates: list[Candidate] = []
        self.number: dict[str, int] = {}
        self._value_ranges: dict[int, tuple[float, float]] = {}
        for position in _in_order(problem.projects):
            self._add(problem.projects[position])
        self.exclusive = [[self.number[name] for name in group] for group in problem.exclusive if len(group) > 1]
        self.needs = link_needs(problem, self.candidates, self.number)
        if logic := SELECTION_LOGIC.applies(self.features):
            force_required(self.needs, self.candidates)
        self._sure_needs = self.needs if logic else timed_needs(self.needs)
        self.modes = self._add_modes()
        self.arcs = list(arcs_of(self.candidates, self.horizon))
        firm = {name: each for name, each in self.checkpoints.items() if name not in self.loosened}
        resources, budgets = (self.firm_resources, firm) if SUPPLY_LIMITS.applies(self.features) else ([], {})
        supplies = Supplies(self.horizon, resources, budgets, self.protection.use)
        self._set_windows()
        if self.arcs or self.modes:
            self._narrow(supplies)
        self._rule_out(supplies)
        # An arc from a task to itself has done its work, on the task's modes.
        self.arcs = [arc for arc in self.arcs if self.candidates[arc.project].possible and arc.before != arc.after]

    @cached_property
    def possible(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.possible]

    @cached_property
    def possible_jobs(self) -> list[Job]:
        return [job for candidate in self.possible for job in candidate.jobs]

    @cached_property
    def possible_ways(self) -> list[Job]:
        return [way for job in self.possible_jobs for way in job.ways] if self.modes else self.possible_jobs

    @cached_property
    def listed_at(self) -> dict[Job, int]:
        """By possible way, the position of its task in the problem's own lists."""
        jobs = {self.key(job): job for job in self.possible_jobs}
        keys = enumerate((project.name, task.name) for project in self.problem.projects for task in project.tasks)
        return {way: position for position, key in keys if key in jobs for way in jobs[key].ways}

    @property
    def infeasible(self) -> bool:
        """True if the networks alone prove that no plan exists."""
        return any(each.forced and not each.possible for each in self.candidates) or bool(self.unmet_quotas)

    @cached_property
    def quotas(self) -> list[QuotaRow]:
        return list(quota_rows(self.problem, self.candidates, self.number))

    @cached_property
    def unmet_quotas(self) -> list[str]:
        varying = self.problem.supply_names() if Feature.SCENARIOS in self.features else []
        certain = [row for row in reversed(self.quotas) if row.quota.of not in varying]
        causes = ((row.quota.name, quota_obstacle(row, self.candidates)) for row in certain)
        return list({name: cause for name, cause in causes if cause}.values())[::-1]

    @cached_property
    def escalations(self) -> dict[str, float]:
        return self.problem.escalations()

    def growth(self, way: Job, name: str) -> Floats:
        """For each start in its window, the factor on its use of this supply."""
        delays = np.arange(way.earliest, way.latest + 1.0) - self.candidates[way.project].project.release
        return np.asarray((1.0 + self.escalations.get(name, 0.0)) ** delays)

    @cached_property
    def given_back(self) -> dict[str, float]:
        """The supplies that get returns or savings of either sign, each with the highest such amount."""
        found: dict[str, float] = {}
        givers = [job.task.returns for job in self.jobs], [each.saves for each in self.problem.interactions]
        for name, amount in (pair for group in givers for amounts in group if amounts for pair in amounts.items()):
            found[name] = max(found.get(name, 0.0), max(amount, default=0.0) if isinstance(amount, tuple) else amount)
        return found

    @cached_property
    def loosened(self) -> set[str]:
        """The supplies in which a plan can fit although its stated uses pass the stated limits."""
        falling = {name for name, rate in self.escalations.items() if rate < 0}
        return falling | {name for name, most in self.given_back.items() if most > 0}

    @property
    def firm_resources(self) -> list[Resource]:
        return [each for each in self.problem.resources if each.name not in self.loosened]

    @cached_property
    @collector_paused()
    def joints(self) -> list[Joint]:
        possible = {each.project.name: each for each in self.possible} if self.problem.interactions else {}
        windows = {name: (each.index, each.start_window, each.end_window) for name, each in possible.items()}
        found = []
        for number, each in enumerate(self.problem.interactions):
            if (each.benefit or each.saves) and all(map(windows.__contains__, each.projects)):
                members, starts, ends = zip(*map(windows.__getitem__, each.projects), strict=True)
                found.append(Joint(members, each.benefit, each.saves, _last_of(starts), _last_of(ends), number))
        return found

    @cached_property
    def joint_ranges(self) -> Floats:
        """By joint, the least and the most that it earns if its projects are selected."""
        benefits = np.array([each.benefit for each in self.joints])
        ends = np.array([(each.ends.start, each.ends.stop - 1) for each in self.joints], np.int64).reshape(-1, 2)
        return np.sort(benefits[:, None] * self.discounts[ends], axis=1)

    def leaders(self, job: Job) -> list[int]:
        """The jobs that it directly comes after, in its own project or else in those that its project comes after."""
        return job.predecessors or [
            last.index for k in self.candidates[job.project].after for last in self.candidates[k].lasts
        ]

    def key(self, job: Job) -> tuple[str, str]:
        return self.candidates[job.project].project.name, job.task.name

    def way_key(self, way: Job) -> tuple[str, ...]:
        return (*self.key(way), way.mode) if way.mode else self.key(way)

    def way_of(self, job: Job, starts: NDArray[np.int64]) -> Job:
        return next(way for way in job.modes if starts[way.index] >= 0) if job.modes else job

    def job_values(self, job: Job) -> Floats:
        """The task's own benefits for each start in its window."""
        ends = np.arange(job.earliest, job.latest + 1) + job.duration
        return job.task.benefit * self.discounts[ends] + end_values(job.task, ends)

    def start_values(self, candidate: Candidate) -> Floats:
        window = candidate.start_window
        return entries(candidate.project.benefit_by_start, np.arange(window.start, window.stop))

    def end_values(self, candidate: Candidate) -> Floats:
        window, project = candidate.end_window, candidate.project
        ends = np.arange(window.start, window.stop)
        return project.benefit * self.discounts[ends] + end_values(project, ends)

    def value_range(self, candidate: Candidate) -> tuple[float, float]:
        """Bounds on what the project and its tasks earn: the least and the most."""
        if candidate.index not in self._value_ranges:
            project, tables = candidate.project, []
            for job in candidate.jobs:
                if job.modes or job.task.benefit or job.task.has_end_values:
                    ends = ((way.task, range(way.first_end, way.last_end + 1)) for way in job.ways)
                    tables.append([value for task, window in ends for value in self._extremes(task, window)])
            if by_start := project.benefit_by_start:
                tables.append(_among(by_start, candidate.start_window))
            if project.benefit or project.has_end_values:
                tables.append(self._extremes(project, candidate.end_window))
            self._value_ranges[candidate.index] = float(sum(map(min, tables))), float(sum(map(max, tables)))
        return self._value_ranges[candidate.index]

    def _extremes(self, earner: Project | Task, ends: range) -> list[float]:
        """Some of what it earns by ending at these times, with the least and the most among them."""
        if not earner.has_end_values:
            return [earner.benefit * self.discounts.item(end) for end in (*ends[:1], *ends[-1:])]
        if earner.benefit_by_end and not (earner.benefit or earner.has_due_costs):
            return _among(earner.benefit_by_end, range(ends.start - 1, ends.stop - 1))
        times = np.arange(ends.start, ends.stop)
        return list((earner.benefit * self.discounts[times] + end_values(earner, times)).tolist())

    def plan(self, starts: NDArray[np.int64], orders: tuple[Order, ...] = ()) -> Plan:
        """The plan with these starts by job, where -1 means not selected. A chosen mode repeats its task's start."""
        times = starts.tolist()
        projects, modes = {}, {}
        for project in self.problem.projects:
            jobs = self.candidates[self.number[project.name]].jobs
            if times[jobs[0].index] >= 0:
                by_name = {job.task.name: times[job.index] for job in jobs}
                projects[project.name] = {task.name: by_name[task.name] for task in project.tasks}
                if chosen := {job.task.name: self.way_of(job, starts).mode for job in jobs if job.modes}:
                    modes[project.name] = chosen
        risk = risk_of(self.problem)
        return Plan.model_construct(projects=projects, orders=orders, robust=self.protection, modes=modes, risk=risk)

    def starts(self, plan: Plan) -> NDArray[np.int64]:
        starts = np.full(len(self.jobs) + len(self.modes), -1, dtype=np.int64)
        for name, by_task in plan.projects.items():
            for job in self.candidates[self.number[name]].jobs:
                starts[job.index] = by_task[job.task.name]
                if job.modes:
                    ways = {way.mode: way for way in job.modes} | job.stand_ins
                    starts[ways[plan.modes[name][job.task.name]].index] = starts[job.index]
        return starts

    def _add(self, project: Project) -> None:
        index = self.number[project.name] = len(self.candidates)
        jobs: dict[str, Job] = {}
        for position in _in_order(project.tasks):
            task = project.tasks[position]
            before = [jobs[name] for name in dict.fromkeys(task.after)]
            job = Job(len(self.jobs), index, task, self.protection.duration_of(task), [each.index for each in before])
            for each in before:
                each.successors.append(job.index)
            jobs[task.name] = job
            self.jobs.append(job)
        after = [self.number[name] for name in dict.fromkeys(project.after)]
        self.candidates.append(Candidate(index, project, list(jobs.values()), after))

    def _add_modes(self) -> list[Job]:
        """All of them by number, including those that are dropped later."""
        modes: list[Job] = []
        for job in self.jobs:
            for mode, task in zip(job.task.modes, job.task.in_each_mode(), strict=False):
                index, duration = len(self.jobs) + len(modes), self.protection.duration_of(task)
                modes.append(Job(index, job.project, task, duration, [], mode=mode.name, owner=job.index))
                job.modes.append(modes[-1])
            if job.modes:
                take_least(job, self.checkpoints)
        return modes

    def deadline(self, job: Job) -> int:
        limit = self.problem.latest_end(self.candidates[job.project].project)
        return limit if job.task.deadline is None else min(limit, job.task.deadline)

    def _narrow(self, supplies: Supplies) -> None:
        """Follow the links, and drop the modes that cannot or need not be used, until neither changes anything."""
        modal = [job for job in self.jobs if job.modes]
        held_late = {arc.after for arc in self.arcs if arc.to_end}
        measures = [(Measure(self.problem, each.of), bool(each.min or each.has_shares)) for each in self.problem.quotas]
        measures = [pair for pair in measures if pair[0].is_supply]
        rate = self.problem.discount_rate
        waiting = {
            name for each in self.problem.interactions if modal and each.benefit * rate < 0 for name in each.projects
        }
        dominance = MODE_DOMINANCE.applies(self.features)
        for job in modal:
            project = self.candidates[job.project].project
            free = job.index not in held_late and project.name not in waiting and not job.task.returns
            free = free and ending_sooner_never_costs(project, job, rate)
            if dominance:
                drop_dominated(job, free, measures)
            for way in job.modes:
                way.earliest, way.latest = job.earliest, job.latest
        for each in self.candidates:
            each.obstacle = lack_of_time(self.problem, each)
        windows, dropped = Windows(self.candidates, self.jobs, self.arcs, self._sure_needs), True
        while dropped:
            windows.narrow(self.deadline)
            for index, cause in windows.clashes.items():
                self.candidates[index].obstacle = self.candidates[index].obstacle or cause
            before = sum(len(job.modes) for job in modal)
            for job in (job for job in modal if self.candidates[job.project].possible):
                self.candidates[job.project].obstacle = supplies.drop_misfit_modes(job)
                take_least(job, self.checkpoints)
            dropped = sum(len(job.modes) for job in modal) < before

    def _set_windows(self) -> None:
        always = [job.task for each in self.candidates if each.forced for job in each.jobs]
        always = sorted(always, key=lambda task: -task.duration_deviation)[: int(self.protection.shared_gamma) + 1]
        jobs, ends = self.jobs, list[int]()
        for each in self.candidates:
            if self.protection.shared_gamma:
                each.buffer = self.protection.buffer(
                    always if each.forced else [*always, *(job.task for job in each.jobs)]
                )
            release, end = max([each.project.release, *[ends[other] for other in each.after]]), 0
            for job in each.jobs:
                job.earliest = max(release, job.task.release)
                for other in job.predecessors:
                    job.earliest = max(job.earliest, jobs[other].earliest + jobs[other].duration + each.buffer)
                end = max(end, job.earliest + job.duration)
            ends.append(end)
        deadlines = [self.problem.latest_end(each.project) for each in self.candidates]
        for each in reversed(self.candidates):
            for job in reversed(each.jobs):
                end = deadlines[each.index]
                for other in job.successors:
                    end = min(end, jobs[other].latest - each.buffer)
                job.latest = (end if job.task.deadline is None else min(end, job.task.deadline)) - job.duration
                if job.task.latest_start is not None:
                    job.latest = min(job.latest, job.task.latest_start)
            # An optional successor may be left out, so only a forced one hurries its predecessors.
            for other in each.after if each.forced else ():
                deadlines[other] = min(deadlines[other], each.start_window.stop - 1)

    def _rule_out(self, supplies: Supplies) -> None:
        """Mark the projects that cannot fit alone or that clash with what they need, and all that need them."""
        for each in self.candidates:
            each.obstacle = each.obstacle or lack_of_time(self.problem, each) or supplies.lack_of_capacity(each)
            if self.checkpoints and not each.obstacle:
                each.obstacle = supplies.lack_of_money([each])
        supplies.commit(each for each in self.candidates if each.forced and each.possible)
        followed = self.needs.number_of_edges() <= _MOST_NEEDS_FOLLOWED and bool(self.checkpoints)
        committed = any(each.forced for each in self.candidates)
        for each in self.candidates:
            if self.checkpoints and each.possible and not each.forced and (committed or each.needs):
                needed = sorted(nx.descendants(self.needs, each.index)) if followed and each.needs else []
                others = [other for k in needed if not (other := self.candidates[k]).forced and other.possible]
                each.obstacle = supplies.lack_of_money([each, *others])
        if SELECTION_LOGIC.applies(self.features):
            self._rule_out_clashes()
        out = [each for each in self.candidates if each.obstacle]
        for cause in out:
            for each in (self.candidates[index] for index in self._sure_needs.predecessors(cause.index)):
                if each.possible:
                    each.obstacle = f"it needs {cause.project.name!r}, which cannot be selected"
                    out.append(each)

    def _rule_out_clashes(self) -> None:
        held, barred = self.exclusion_sets
        always = 0
        for each in self.candidates:
            always |= held[each.index] if each.forced else 0
        for each in self.candidates:
            if each.possible and barred[each.index] & held[each.index]:
                each.obstacle = "two of the projects that it needs, itself included, exclude each other"
            elif each.possible and barred[each.index] & always:
                each.obstacle = "it, or a project that it needs, is excluded by one that every plan must have"

    @cached_property
    def exclusion_sets(self) -> tuple[list[int], list[int]]:
        return exclusion_sets(self.needs, self.exclusive)

    @cached_property
    def checkpoints(self) -> dict[str, dict[int, float]]:
        """Each budget's limit at the only times it can bind: before money can arrive, and at its end."""
        found, always = {}, not BUDGET_CHECKPOINTS.applies(self.features)
        for budget in self.problem.budgets:
            limits = budget_limits(budget, self.horizon)
            arriving = any(isinstance(each.limits.get(budget.name), tuple) for each in self.problem.scenarios)
            every = always or arriving or self.given_back.get(budget.name, 0.0) > 0
            found[budget.name] = {
                t: limit for t, limit in enumerate(limits) if every or limits[t + 1 : t + 2] != [limit]
            }
        return found


def _last_of(windows: Sequence[range]) -> range:
    """The window of the last of several events."""
    if windows.count(windows[0]) == len(windows):
        return windows[0]
    return range(max(each.start for each in windows), max(each.stop for each in windows))


def _among(series: tuple[float, ...], indices: range) -> list[float]:
    """The entries at these indices, where one outside the list takes the nearest."""
    return [
        *series[max(indices.start, 0) : max(indices.stop, 0)],
        *(at(series, k) for k in (*indices[:1], *indices[-1:])),
    ]


def _in_order(items: Sequence[Project | Task]) -> list[int]:
    """The positions of the items, with each after those that it names in `after`."""
    if not any(item.after for item in items):
        return list(range(len(items)))
    position = {item.name: index for index, item in enumerate(items)}
    arcs = [(position[name], index) for index, item in enumerate(items) for name in item.after]
    if all(before < after for before, after in arcs):
        return list(range(len(items)))
    graph: nx.DiGraph[int] = nx.DiGraph(arcs)
    graph.add_nodes_from(range(len(items)))
    return list(nx.lexicographical_topological_sort(graph))
