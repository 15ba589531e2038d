"""Turns a plan into the arrays that the simulation plays."""

import math
from collections.abc import Iterable
from itertools import count

import numpy as np

from ppssp.instances.errors import InputError
from ppssp.instances.jobs import Job, entries
from ppssp.instances.network import Network
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.usage import budget_limits
from ppssp.kernels.jit import HUGE
from ppssp.kernels.packing import Table
from ppssp.robust.simulation import PROJECT, TASK, USE, Script

_MOST_CELLS = 100_000_000  # supplies times the periods that the slowest scenario could take


def draw_columns(problem: Problem) -> dict[tuple[str, ...], int]:
    """A column for each uncertain item of the problem, selected or not, so that all plans meet the same scenarios."""
    keys: list[tuple[str, ...]] = []
    for project in problem.projects:
        keys += [(project.name,)] * (project.benefit_deviation > 0)
        for task in project.tasks:
            keys += [(project.name, task.name)] * (task.duration_deviation > 0)
            keys += [(project.name, task.name, name) for name, amount in sorted(task.uses_deviation.items()) if amount]
    return dict(zip(keys, count(), strict=False))


class Scripter:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan, self.network = problem, plan, Network(problem)
        self.columns = draw_columns(problem)
        self.supplies = problem.supply_names()
        self.selected = [project for project in problem.projects if project.name in plan.projects]
        self._numbers: list[float] = []

    def script(self) -> Script:
        problem, starts = self.problem, self.network.starts(self.plan)
        jobs = sorted((job for job in self.network.jobs if starts[job.index] >= 0), key=lambda job: starts[job.index])
        span = problem.horizon + 2 + sum(job.duration + math.ceil(job.task.duration_deviation) for job in jobs)
        span += max((job.duration + math.ceil(job.task.duration_deviation) for job in jobs), default=0)
        if span * max(len(self.supplies), 1) > _MOST_CELLS:
            raise InputError(f"a scenario could take {span:,} periods, which is too long to simulate")
        times = np.arange(span)
        discounts = np.exp(np.minimum(-times * math.log1p(problem.discount_rate), 600))
        tasks, uses, links = self._tasks(jobs, starts.tolist())
        series = [(each.order_cost, each.unit_cost, each.holding_cost) for each in problem.materials]
        costs = [[entries(cost, times) * discounts for cost in three] for three in series]
        orders = np.zeros((len(series), span))
        for order in self.plan.orders:
            orders[self.supplies.index(order.material) - len(self.supplies), order.time] += order.quantity
        return Script(
            tasks=tasks.array(),
            projects=self._projects().array(),
            uses=uses.array(),
            links=np.array(links, np.int64),
            numbers=np.array(self._numbers, np.float64),
            limits=self._limits(span),
            orders=orders,
            costs=np.array(costs).reshape(len(series), 3, span),
            lives=np.array([min(each.shelf_life or span, span) for each in problem.materials], np.int64),
            discounts=discounts,
            resources=len(problem.resources),
            horizon=problem.horizon,
        )

    def _store(self, values: Iterable[float] | None) -> int:
        if values is None:
            return -1
        offset = len(self._numbers)
        self._numbers += values
        return offset

    def _tasks(self, jobs: list[Job], starts: list[int]) -> tuple[Table, Table, list[int]]:
        network, tasks, uses = self.network, Table(TASK), Table(USE)
        links: list[int] = []
        position = {job.index: k for k, job in enumerate(jobs)}
        number = {project.name: k for k, project in enumerate(self.selected)}
        for job in jobs:
            key, task, firsts = network.key(job), job.task, {"before_from": len(links), "use_from": len(uses)}
            leaders = (network.candidates[other].lasts for other in network.candidates[job.project].after)
            links += [position[k] for k in job.predecessors or [last.index for lasts in leaders for last in lasts]]
            for name in {**task.uses, **task.uses_deviation}:
                amount = task.uses.get(name) or 0.0
                amounts = amount if isinstance(amount, tuple) else (amount,)
                uses.add(
                    supply=self.supplies.index(name),
                    amounts=self._store(amounts),
                    length=len(amounts),
                    draw=self.columns.get((*key, name), -1),
                    deviation=task.uses_deviation.get(name, 0.0),
                )
            tasks.add(
                project=number[key[0]],
                start=starts[job.index],
                duration=task.duration,
                draw=self.columns.get(key, -1),
                by_end=self._store(task.benefit_by_end),
                benefit=task.benefit,
                deviation=task.duration_deviation,
                before_to=len(links),
                use_to=len(uses),
                **firsts,
            )
        return tasks, uses, links

    def _projects(self) -> Table:
        projects = Table(PROJECT)
        for project in self.selected:
            projects.add(
                deadline=self.problem.latest_end(project),
                draw=self.columns.get((project.name,), -1),
                by_start=self._store(project.benefit_by_start),
                by_end=self._store(project.benefit_by_end),
                benefit=project.benefit,
                deviation=project.benefit_deviation,
            )
        return projects

    def _limits(self, span: int) -> np.ndarray:
        problem, times = self.problem, np.arange(span)
        rows = [entries(each.capacity, times) for each in problem.resources]
        for budget in problem.budgets:
            limits = entries(tuple(budget_limits(budget, problem.horizon)), times)
            rows.append(np.where(times < (span if budget.until is None else budget.until), limits, HUGE))
        return np.array(rows).reshape(len(rows), span)
