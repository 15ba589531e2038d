"""Decoder: turns a priority list into a plan, for heuristics written outside this package."""

import heapq
import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from ppssp.instances.arguments import public
from ppssp.instances.errors import InputError, suggestion
from ppssp.instances.features import PACKED, refuse_beyond
from ppssp.instances.parsing import parse_protection
from ppssp.instances.parts import Project, Task
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.kernels.arrays import Array
from ppssp.kernels.decoding import construct
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.links import leads_one_way
from ppssp.kernels.packed import PackedProblem
from ppssp.presolve.network import Network

Priority = str | tuple[str, str] | Project | Task
_NO_PROJECTS = np.zeros(0, np.int64)


class Decoder:
    """Turns priority lists into plans, for a heuristic of your own. Each thread needs its own decoder.

    A list holds projects, or tasks as `(project, task)`, the most urgent first. Required projects are placed first.
    Each other project on the list joins, with all that it needs, if it fits and adds value. A task with modes takes the
    one that is worth most, and then ends soonest.

    Args:
        problem: The problem, which is prepared once.
        **gammas: The protection, as for `solve`.
    """

    @public
    def __init__(self, problem: Problem, **gammas: Any) -> None:
        if not hasattr(construct, "py_func"):  # what numba has compiled has one
            raise InputError("the Decoder needs numba, which is not available")
        self._network = network = Network(problem, parse_protection(**gammas))
        refuse_beyond(PACKED, "the Decoder", network.features)
        self._packed = PackedProblem(network).private()
        self._state = self._packed.new_state()
        self._buffers = sorted({self._packed.buffers[0], self._packed.buffers[-1]})
        self._forced = [each.index for each in network.candidates if each.forced]
        self._optional = {each.index for each in network.possible if not each.forced}
        self._hopeless = network.infeasible
        uses = Counter(job.task.name for job in network.jobs)
        self._jobs: dict[object, int] = {network.key(job): job.index for job in network.jobs}
        self._jobs |= {job.task.name: job.index for job in network.jobs if uses[job.task.name] == 1}
        self._waits_for = [len(job.predecessors) for job in network.jobs]
        self._followers = [list(job.successors) for job in network.jobs]
        for each in network.candidates:
            for last in (job for other in each.after for job in network.candidates[other].lasts):
                for first in each.firsts:
                    self._followers[last.index].append(first.index)
                    self._waits_for[first.index] += 1
        # A link is followed too where it leads forwards; the decoder repairs whatever the others ask for.
        for arc in network.arcs if leads_one_way(network) else ():
            self._followers[arc.before].append(arc.after)
            self._waits_for[arc.after] += 1

    def plan(self, priorities: Iterable[Priority]) -> Plan | None:
        """Every task starts as early as it fits. None if the required projects do not fit in this order."""
        return None if self.value(priorities) == -math.inf else self._packed.plan(self._state.best)

    def value(self, priorities: Iterable[Priority]) -> float:
        """The objective of that plan, or -inf, without the time it takes to build one."""
        projects, jobs = self._ranks(priorities)
        if self._hopeless:
            return -math.inf
        ranking = np.array([each for each in projects if each in self._optional], np.int64)
        value = self._construct(self._in_order(self._forced, projects, jobs), ranking)
        if jobs and len(ranking) and value > -math.inf:
            # The selection is settled, so now the tasks of different projects can take turns.
            starts = self._state.best.copy()
            chosen = [each.index for each in self._network.candidates if starts[each.jobs[0].index] >= 0]
            if (in_turns := self._construct(self._in_order(chosen, projects, jobs), _NO_PROJECTS)) > -math.inf:
                return in_turns
            self._state.best[:] = starts
        return value

    def _construct(self, jobs: Array, ranking: Array) -> float:
        totals = self._state.totals
        totals["best"] = -HUGE
        for buffer in self._buffers:
            totals["buffer"] = buffer
            construct(self._packed.data, self._state, jobs, ranking)
        return value if (value := float(totals["best"][0])) > -HUGE else -math.inf

    def _ranks(self, priorities: Iterable[Priority]) -> tuple[dict[int, int], dict[int, int]]:
        """The first place on the list of each project and of each job, by number."""
        network = self._network
        projects: dict[int, int] = {}
        jobs: dict[int, int] = {}
        for rank, item in enumerate(priorities):
            name = item if isinstance(item, str | tuple) else getattr(item, "name", None)
            if isinstance(name, str) and name in network.number and not isinstance(item, Task):
                projects.setdefault(network.number[name], rank)
            elif (job := self._jobs.get(name)) is not None:
                jobs.setdefault(job, rank)
                projects.setdefault(network.jobs[job].project, rank)
            else:
                hint = suggestion(str(name), network.number) or "; give a project's name, or (project, task)"
                raise InputError(f"{name or item!r} is not one project or task{hint}", f"priorities[{rank}]")
        return projects, jobs

    def _in_order(self, chosen: list[int], projects: dict[int, int], jobs: dict[int, int]) -> Array:
        """The chosen projects' jobs: always the most urgent one whose predecessors have had their turn."""
        unlisted = {} if jobs else projects  # such a task takes its project's place, but comes last among tasks
        urgency = {
            job.index: (jobs.get(job.index, unlisted.get(project, math.inf)), job.latest, job.index)
            for project in chosen
            for job in self._network.candidates[project].jobs
        }
        waits_for, order = self._waits_for.copy(), []
        ready = sorted(key for job, key in urgency.items() if not waits_for[job])
        while ready:
            order.append(job := heapq.heappop(ready)[-1])
            for other in self._followers[job]:
                waits_for[other] -= 1
                if not waits_for[other] and other in urgency:
                    heapq.heappush(ready, urgency[other])
        return np.array(order, np.int64)
