"""The problem as numbered tasks, with the time windows and selection logic that its networks imply."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ppssp.instances.jobs import Candidate, Floats, Job, entries
from ppssp.instances.obstacles import Supplies, lack_of_time
from ppssp.instances.parts import Project, Task
from ppssp.instances.plan import Order, Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.usage import budget_limits

_MOST_NEEDS_FOLLOWED = 2_000  # beyond this many, following each project's needs to their end takes too long


class Network:
    """What the models and the searches both need to know. Candidates are numbered in `after` order."""

    def __init__(self, problem: Problem, protection: Protection | None = None) -> None:
        self.problem = problem
        self.protection = protection or Protection()
        self.horizon = problem.horizon
        self.discounts: Floats = (1.0 + problem.discount_rate) ** -np.arange(problem.horizon + 1.0)
        self.jobs: list[Job] = []
        self.candidates: list[Candidate] = []
        self.number: dict[str, int] = {}
        self._value_ranges: dict[int, tuple[float, float]] = {}
        for position in _in_order(problem.projects):
            self._add(problem.projects[position])
        self.exclusive = [[self.number[name] for name in group] for group in problem.exclusive if len(group) > 1]
        self.needs = self._link_needs()
        self._force_required()
        self._set_windows()
        self._rule_out()

    @cached_property
    def possible(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.possible]

    @cached_property
    def possible_jobs(self) -> list[Job]:
        return [job for candidate in self.possible for job in candidate.jobs]

    @property
    def infeasible(self) -> bool:
        """True if the networks alone prove that no plan exists."""
        return any(candidate.forced and not candidate.possible for candidate in self.candidates)

    def key(self, job: Job) -> tuple[str, str]:
        return self.candidates[job.project].project.name, job.task.name

    def job_values(self, job: Job) -> Floats:
        """The task's own benefits for each start in its window."""
        ends = np.arange(job.earliest, job.latest + 1) + job.duration
        return job.task.benefit * self.discounts[ends] + entries(job.task.benefit_by_end, ends - 1)

    def start_values(self, candidate: Candidate) -> Floats:
        window = candidate.start_window
        return entries(candidate.project.benefit_by_start, np.arange(window.start, window.stop))

    def end_values(self, candidate: Candidate) -> Floats:
        window, project = candidate.end_window, candidate.project
        ends = np.arange(window.start, window.stop)
        return project.benefit * self.discounts[ends] + entries(project.benefit_by_end, ends - 1)

    def value_range(self, candidate: Candidate) -> tuple[float, float]:
        """Bounds on what the project and its tasks earn: the least and the most."""
        if candidate.index not in self._value_ranges:
            tables = [self.job_values(job) for job in candidate.jobs if job.task.benefit or job.task.benefit_by_end]
            tables += [self.start_values(candidate), self.end_values(candidate)]
            least, most = (sum(float(pick(table)) for table in tables) for pick in (np.min, np.max))
            self._value_ranges[candidate.index] = least, most
        return self._value_ranges[candidate.index]

    def plan(self, starts: NDArray[np.int64], orders: tuple[Order, ...] = ()) -> Plan:
        """The plan with these starts by job, where -1 means not selected."""
        times = starts.tolist()
        projects = {}
        for project in self.problem.projects:
            jobs = self.candidates[self.number[project.name]].jobs
            if times[jobs[0].index] >= 0:
                by_name = {job.task.name: times[job.index] for job in jobs}
                projects[project.name] = {task.name: by_name[task.name] for task in project.tasks}
        return Plan.model_construct(projects=projects, orders=orders, robust=self.protection)

    def starts(self, plan: Plan) -> NDArray[np.int64]:
        starts = np.full(len(self.jobs), -1, dtype=np.int64)
        for name, by_task in plan.projects.items():
            for job in self.candidates[self.number[name]].jobs:
                starts[job.index] = by_task[job.task.name]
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

    def _link_needs(self) -> nx.DiGraph[int]:
        """An arc a -> b says that selecting a needs b selected."""
        needs: nx.DiGraph[int] = nx.DiGraph()
        needs.add_nodes_from(range(len(self.candidates)))
        needs.add_edges_from((each.index, other) for each in self.candidates for other in each.after)
        needs.add_edges_from((self.number[a], self.number[b]) for a, b in self.problem.requires)
        for group in self.problem.together:
            for a, b in pairwise(self.number[name] for name in group):
                needs.add_edges_from([(a, b), (b, a)])
        for candidate in self.candidates:
            candidate.needs = list(needs[candidate.index])
        return needs

    def _force_required(self) -> None:
        for index in _reachable(self.needs, [each.index for each in self.candidates if each.project.required]):
            self.candidates[index].forced = True

    def _set_windows(self) -> None:
        always = [job.task for each in self.candidates if each.forced for job in each.jobs]
        always = sorted(always, key=lambda task: -task.duration_deviation)[: int(self.protection.shared_gamma) + 1]
        for each in self.candidates:
            if self.protection.shared_gamma:
                each.buffer = self.protection.buffer(always if each.forced else [*always, *each.project.tasks])
            release = max([each.project.release, *(self.candidates[other].end_window.start for other in each.after)])
            for job in each.jobs:
                ends = (self.jobs[other].earliest + self.jobs[other].duration for other in job.predecessors)
                job.earliest = max((end + each.buffer for end in ends), default=release)
        deadlines = [self.problem.latest_end(each.project) for each in self.candidates]
        for each in reversed(self.candidates):
            for job in reversed(each.jobs):
                starts = (self.jobs[other].latest - each.buffer for other in job.successors)
                job.latest = min(starts, default=deadlines[each.index]) - job.duration
            # An optional successor may be left out, so only a forced one hurries its predecessors.
            for other in each.after if each.forced else ():
                deadlines[other] = min(deadlines[other], each.start_window.stop - 1)

    def _rule_out(self) -> None:
        """Mark the projects that cannot fit alone or that clash with what they need, and all that need them."""
        supplies = Supplies(self.problem, self.checkpoints, self.protection.use)
        for each in self.candidates:
            each.obstacle = lack_of_time(self.problem, each) or supplies.lack_of_capacity(each)
            each.obstacle = each.obstacle or supplies.lack_of_money([each])
        supplies.commit(each for each in self.candidates if each.forced and each.possible)
        followed = self.needs.number_of_edges() <= _MOST_NEEDS_FOLLOWED and bool(self.checkpoints)
        committed = any(each.forced for each in self.candidates)
        for each in self.candidates:
            if each.possible and not each.forced and (committed or each.needs):
                needed = sorted(nx.descendants(self.needs, each.index)) if followed and each.needs else []
                others = [other for k in needed if not (other := self.candidates[k]).forced and other.possible]
                each.obstacle = supplies.lack_of_money([each, *others])
        self._rule_out_clashes()
        out = [each for each in self.candidates if each.obstacle]
        for cause in out:
            for each in (self.candidates[index] for index in self.needs.predecessors(cause.index)):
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
        """By project, as bit sets over the members of exclusive groups: those it brings along, and those they bar."""
        held, barred = [0] * len(self.candidates), [0] * len(self.candidates)
        if not self.exclusive:
            return held, barred
        bits: dict[int, int] = defaultdict(lambda: 1 << len(bits))
        for group in self.exclusive:
            members = sum(bits[index] for index in group)
            for index in group:
                held[index] = bits[index]
                barred[index] |= members ^ bits[index]
        cycles = nx.condensation(self.needs)
        for cycle in reversed(list(nx.topological_sort(cycles))):
            inside, holds, bars = cycles.nodes[cycle]["members"], 0, 0
            for index in {*inside, *(other for member in inside for other in self.needs[member])}:
                holds, bars = holds | held[index], bars | barred[index]
            for index in inside:
                held[index], barred[index] = holds, bars
        return held, barred

    @cached_property
    def checkpoints(self) -> dict[str, dict[int, float]]:
        """Each budget's limit at the only times it can bind: before money arrives, and at its end."""
        found = {}
        for budget in self.problem.budgets:
            limits = budget_limits(budget, self.horizon)
            found[budget.name] = {t: limit for t, limit in enumerate(limits) if limits[t + 1 : t + 2] != [limit]}
        return found


def _in_order(items: Sequence[Project | Task]) -> list[int]:
    """The positions of the items, with each after those that it names in `after`."""
    position = {item.name: index for index, item in enumerate(items)}
    arcs = [(position[name], index) for index, item in enumerate(items) for name in item.after]
    if all(before < after for before, after in arcs):
        return list(range(len(items)))
    graph: nx.DiGraph[int] = nx.DiGraph(arcs)
    graph.add_nodes_from(range(len(items)))
    return list(nx.lexicographical_topological_sort(graph))


def _reachable(graph: nx.DiGraph[int], sources: list[int]) -> list[int]:
    return [node for layer in nx.bfs_layers(graph, list(set(sources))) for node in layer]
