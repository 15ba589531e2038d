"""Turns a plan into the arrays that the simulation plays."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

import networkx as nx
import numpy as np

from ppssp.instances.errors import InputError
from ppssp.instances.parts import Link, Project, Task
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.scenarios import limit_table, stated_limits
from ppssp.instances.series import entries
from ppssp.instances.usage import placements
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import HUGE
from ppssp.kernels.packing import Table
from ppssp.presolve.jobs import Job
from ppssp.presolve.network import Network
from ppssp.robust.futures import ALL_TASKS, Futures
from ppssp.robust.simulation import JOINT, LINK, PROJECT, TASK, USE, Script
from ppssp.robust.timelines import NODE

_MOST_CELLS = 100_000_000  # supplies times the periods that the slowest scenario could take
_NO_LIMIT = 2**62
_AFTER = Link()
Key = tuple[str, str]  # a project and one of its tasks


class Scripter:
    def __init__(self, problem: Problem, plan: Plan, futures: Futures) -> None:
        """The problem has no scenarios, and the deviations that `futures` draws."""
        self.problem, self.plan, self.network = problem, plan, Network(problem)
        self._futures, self.columns = futures, futures.columns
        self.supplies = problem.supply_names()
        self.selected = [project for project in problem.projects if project.name in plan.projects]
        self.placed = {(each.project.name, each.task.name): each for each in placements(problem, plan)}
        self._numbers: list[float] = []
        jobs = {key: job for job in self.network.jobs if (key := self.network.key(job)) in self.placed}
        self._predecessors = {key: self._live(key, self._after(job)) for key, job in jobs.items()}
        for first, second in plan.sequence if plan.robust.by_path else ():
            self._predecessors[second].append((first, _AFTER))
        projects = {project.name: project for project in self.selected}
        self._links = {
            key: self._live(key, ((project.other_end(link, projects), link) for link in task.links))
            for key, (project, task, _, _) in self.placed.items()
        }

    def script(self, whole_periods: bool = False) -> Script:
        problem = self.problem
        longest = [task.duration + math.ceil(task.duration_deviation) for _, task, _, _ in self.placed.values()]
        waits = (max([0, *(link.lag for _, link in links)]) for links in self._links.values())
        # Orders and the riskiest period are kept by period. A scenario that goes on for longer shares the last one.
        span = problem.horizon + 2 + sum(longest) + max(longest, default=0) + sum(waits)
        if span * max(len(self.supplies), 1) > _MOST_CELLS:
            raise InputError(f"a scenario could take {span:,} periods, which is too long to simulate")
        times = np.arange(span)
        discounts = np.exp(np.minimum(-times * math.log1p(problem.discount_rate), 600))
        tasks, uses, links = self._tasks(keys := list(self._playing_order()))
        joints, rates = self._joints(uses), problem.escalations()
        series = [(each.order_cost, each.unit_cost, each.holding_cost) for each in problem.materials]
        costs = [[entries(cost, times) * discounts for cost in three] for three in series]
        orders = np.zeros((len(series), span))
        for order in self.plan.orders:
            orders[self.supplies.index(order.material) - len(self.supplies), order.time] += order.quantity
        nodes, heads = self._timelines()
        return Script(
            tasks=tasks.array(),
            projects=self._projects().array(),
            uses=uses.array(),
            links=links.array(),
            joints=joints.array(),
            growths=np.array([1 + rates.get(name, 0.0) for name in self.supplies], np.float64),
            numbers=np.array(self._numbers, np.float64),
            nodes=nodes,
            heads=heads,
            orders=orders,
            costs=np.array(costs).reshape(len(series), 3, span),
            lives=np.array([min(each.shelf_life or span, span) for each in problem.materials], np.int64),
            rate=math.log1p(problem.discount_rate),
            resources=len(problem.resources),
            horizon=problem.horizon,
            now=self.plan.now or 0,
            most_nodes=len(nodes) + int((2 * uses.array()["length"] + 2).sum()),
            waits=any(key in self.columns for key in keys),
            foreseen=self._futures.are_stated,
            whole_periods=whole_periods,
        )

    def _after(self, job: Job) -> list[tuple[Key, Link]]:
        network, name = self.network, self.network.key(job)[0]
        leaders = [network.candidates[other] for other in network.candidates[job.project].after]
        leaders = [each for each in leaders if not self.plan.followed_already(name, each.project.name)]
        before = [network.jobs[k] for k in job.predecessors] or [last for each in leaders for last in each.lasts]
        return [(network.key(other), _AFTER) for other in before]

    def _live(self, key: Key, links: Iterable[tuple[Key, Link]]) -> list[tuple[Key, Link]]:
        started = self.plan.has_started
        return [(other, link) for other, link in links if not (started(*key) and started(*other))]

    def _playing_order(self) -> Iterator[Key]:
        """By planned start. Among equals a task follows those that it is linked to, unless that closes a cycle."""
        keys = sorted(self._predecessors, key=lambda key: self.placed[key].start)
        for _, equals in groupby(keys, key=lambda key: self.placed[key].start):
            rank = {key: k for k, key in enumerate(equals)}
            graph: nx.DiGraph[Key] = nx.DiGraph()
            graph.add_nodes_from(rank)
            graph.add_edges_from((other, key) for key in rank for other, _ in self._predecessors[key] if other in rank)
            linked = [(other, key) for key in rank for other, _ in self._links[key] if other in rank]
            for other, key in linked:
                if not nx.has_path(graph, key, other):
                    graph.add_edge(other, key)
            yield from nx.lexicographical_topological_sort(graph, rank.__getitem__)

    def _store(self, values: Iterable[float] | None) -> int:
        if values is None:
            return -1
        offset = len(self._numbers)
        self._numbers += values
        return offset

    def _tasks(self, order: list[Key]) -> tuple[Table, Table, Table]:
        tasks, uses, links = Table(TASK), Table(USE), Table(LINK)
        position = {key: k for k, key in enumerate(order)}
        resources = {each.name for each in self.problem.resources}
        number = {project.name: k for k, project in enumerate(self.selected)}
        for key in order:
            (project, task, start, _), firsts = self.placed[key], {"before_from": len(links), "use_from": len(uses)}
            for other, link in (*self._predecessors[key], *self._links[key]):
                from_end, to_end = (int(event == "F") for event in link.kind)
                most = _NO_LIMIT if link.max_lag is None else link.max_lag
                links.add(other=position[other], from_end=from_end, to_end=to_end, lag=link.lag, max_lag=most)
            if self.plan.robust.by_path:  # it waits for its order, and not for a date
                start = max(project.release, task.release)
            for name in {**task.uses, **task.uses_deviation}:
                if self.plan.robust.by_path and not task.duration and name in resources:
                    continue
                amount = task.uses.get(name) or 0.0
                amounts = amount if isinstance(amount, tuple) else (amount,)
                uses.add(
                    supply=self.supplies.index(name),
                    amounts=self._store(amounts),
                    length=len(amounts),
                    draw=self.columns.get((*key, name), -1),
                    factor=self.columns.get((key[0], ALL_TASKS, name), -1),
                    deviation=task.uses_deviation.get(name, 0.0),
                    lasting=False,
                )
            use_to = len(uses)
            self._add_returns(uses, task.returns)
            tasks.add(
                project=number[key[0]],
                start=start,
                duration=task.duration,
                deadline=min(self.problem.latest_end(project), _NO_LIMIT if task.deadline is None else task.deadline),
                latest_start=_NO_LIMIT if task.latest_start is None else task.latest_start,
                draw=self.columns.get(key, -1),
                by_end=self._store(task.benefit_by_end),
                benefit=task.benefit,
                deviation=1.0 if self._futures.are_stated else task.duration_deviation,
                before_to=len(links),
                use_to=use_to,
                return_to=len(uses),
                release=project.release,
                **_due(task),
                **firsts,
            )
        return tasks, uses, links

    def _add_returns(self, uses: Table, returns: Mapping[str, float | tuple[float, ...]]) -> None:
        for name, amount in returns.items():
            supply, amounts = self.supplies.index(name), amount if isinstance(amount, tuple) else (amount,)
            lasting = supply >= len(self.problem.resources) or amounts is not amount
            uses.add(
                supply=supply,
                amounts=self._store(amounts),
                length=len(amounts),
                draw=-1,
                factor=-1,
                deviation=0,
                lasting=lasting,
            )

    def _joints(self, uses: Table) -> Table:
        joints, number = Table(JOINT), {project.name: k for k, project in enumerate(self.selected)}
        for each in (each for each in self.problem.interactions if all(name in number for name in each.projects)):
            first, save_from = self._store(number[name] for name in each.projects), len(uses)
            self._add_returns(uses, each.saves)
            members = {"member_from": first, "member_to": first + len(each.projects)}
            joints.add(benefit=each.benefit, save_from=save_from, save_to=len(uses), **members)
        return joints

    def _projects(self) -> Table:
        projects = Table(PROJECT)
        for project in self.selected:
            projects.add(
                max_span=_NO_LIMIT if project.max_span is None else project.max_span,
                draw=self.columns.get((project.name,), -1),
                by_start=self._store(project.benefit_by_start),
                by_end=self._store(project.benefit_by_end),
                benefit=project.benefit,
                deviation=1.0 if self._futures.are_stated else project.benefit_deviation,
                **_due(project),
            )
        return projects

    def _timelines(self) -> tuple[Array, Array]:
        """A node wherever the problem's limit changes, or a scenario's."""
        problem, periods = self.problem, np.arange(self.problem.horizon)
        edges = {each.name: (self.plan.now or 0, HUGE) for each in problem.resources}
        edges |= {each.name: (0, HUGE if each.until is None else each.until) for each in problem.budgets}
        lists = []
        for name, stated in stated_limits(problem).items():
            limits, (first, stop) = limit_table(problem, name, [stated])[0].take(periods, mode="clip"), edges[name]
            changes = [periods[1:][np.diff(limits) != 0], self._futures.changes_of(name)]
            times = np.unique(np.concatenate([[0, problem.horizon, first, stop, HUGE], *changes]))
            nodes = np.zeros(len(times), NODE)
            nodes["time"], nodes["limit"] = times, limits[times.clip(max=periods[-1]).astype(np.int64)]
            nodes["limit"][(times < first) | (times >= stop)] = HUGE
            lists.append(nodes)
        nodes = np.concatenate([np.zeros(0, NODE), *lists])
        nodes["next"], nodes["previous"] = np.arange(len(nodes)) + 1, np.arange(len(nodes)) - 1
        return nodes, np.flatnonzero(nodes["time"] == 0)


def _due(earner: Project | Task) -> dict[str, float]:
    counts = earner.due is not None
    return {"due": earner.due or 0, "late_cost": earner.late_cost * counts, "early_cost": earner.early_cost * counts}
