"""Takes out the rules that cannot bind and the work that touches nothing, so that they switch no method off.

The simpler problem has the same optimum, less `offset`, and each of its plans is one of the stated problem.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from ppssp.instances.collector import collector_paused
from ppssp.instances.fields import Part, at
from ppssp.instances.parts import Link, Material, Project, Quota, Task
from ppssp.instances.plan import Order, Plan
from ppssp.instances.quotas import Measure
from ppssp.instances.series import Floats, entries
from ppssp.instances.usage import total_use
from ppssp.presolve.jobs import Candidate
from ppssp.presolve.network import Network
from ppssp.presolve.reductions import IDLE_RULES

_MANY = 0.25
AnyPart = TypeVar("AnyPart", bound=Part)


class Simplification:
    """`problem` is the network's own if nothing is idle."""

    @collector_paused()
    def __init__(self, network: Network) -> None:
        self._network, stated = network, network.problem
        self.problem, self.offset = stated, 0.0
        self._modes: dict[tuple[str, str], str] = {}  # of the tasks that have only one worth taking
        self._apart: dict[str, dict[str, int]] = {}  # the starts of the projects that are planned on their own
        self._supplies: set[str] = set()
        if network.infeasible or not IDLE_RULES.applies(network.features):
            return
        quotas = tuple(quota for quota in stated.quotas if _can_bind(network, quota))
        self._supplies = set(_idle_supplies(network)) - {quota.of for quota in quotas}
        self._supplies -= network.given_back.keys() | network.escalations.keys()
        # A second presolve takes time, and pays only if a whole kind of rule goes, or a supply that many tasks use.
        self._supplies &= set(_worth_removing(network, self._supplies))
        self._single_modes = all(len(job.modes) < 2 for job in network.possible_jobs)
        projects = {each.name: self._simpler(each) for each in stated.projects}
        tied = {name for group in (*stated.exclusive, *stated.together, *stated.requires) for name in group}
        for quota in quotas:
            tied.update(projects if quota.has_shares else stated.members_of(quota))
        tied.update(name for each in stated.interactions for name in each.projects)
        tied.update(name for each in projects.values() for name in _ties_of(each))
        for each in network.possible:
            name = each.project.name
            if name not in tied and len(projects) > 1 and self._plan_apart(each, projects[name]):
                del projects[name]
        supplies = {key: getattr(stated, key) for key in ("resources", "budgets", "materials")}
        kept = {
            key: tuple(each for each in group if each.name not in self._supplies) for key, group in supplies.items()
        }
        self.problem = _with(stated, projects=tuple(projects.values()), quotas=quotas, **kept)

    def simplified(self, plan: Plan) -> Plan:
        """From a valid plan of the stated problem, one that is no worse."""
        names = {each.name for each in self.problem.projects}
        modes = {p: {t: mode for t, mode in own.items() if (p, t) not in self._modes} for p, own in plan.modes.items()}
        update = {
            "projects": {name: starts for name, starts in plan.projects.items() if name in names},
            "modes": {name: own for name, own in modes.items() if own},
            "orders": tuple(order for order in plan.orders if order.material not in self._supplies),
        }
        return plan.model_copy(update=update)

    def restored(self, plan: Plan) -> Plan:
        stated, starts = self._network.problem, plan.projects | self._apart
        free = self._supplies & {each.name for each in stated.materials}
        projects, modes = {}, dict[str, dict[str, str]]()
        needs: dict[tuple[str, int], float] = defaultdict(float)
        for project in (each for each in stated.projects if each.name in starts):
            own = projects[project.name] = {task.name: starts[project.name][task.name] for task in project.tasks}
            for task in project.tasks:
                if mode := self._modes.get((project.name, task.name), plan.modes.get(project.name, {}).get(task.name)):
                    modes.setdefault(project.name, {})[task.name] = mode
                for name in free & (uses := task.in_mode(mode).uses).keys() if free else ():
                    needs[name, min(own[task.name], stated.horizon - 1)] += at(uses[name], 0)
        orders = [Order(material=name, time=t, quantity=need) for (name, t), need in sorted(needs.items()) if need]
        return plan.model_copy(update={"projects": projects, "modes": modes, "orders": (*plan.orders, *orders)})

    def _simpler(self, project: Project) -> Project:
        network = self._network
        each = network.candidates[network.number[project.name]]
        modal = each.jobs if self._single_modes and each.possible else ()
        single = {job.task.name: job.modes[0].mode for job in modal if job.modes}
        self._modes |= {(project.name, task): mode for task, mode in single.items()}
        if not (single or self._supplies or project.max_span is not None or any(task.links for task in project.tasks)):
            return project
        span, tasks = network.problem.latest_end(project) - project.release, {task.name: task for task in project.tasks}
        tasks = {name: task.in_mode(single.get(name)) for name, task in tasks.items()}
        simpler = []
        for task in tasks.values():
            links = tuple(link for each in task.links if (link := _binding_part(each, task, project, tasks, span)))
            modes = tuple(self._unsupplied(mode) for mode in task.modes)
            simpler.append(_with(self._unsupplied(task), links=links, modes=modes))
        idle_span = project.max_span is None or project.max_span >= span
        return _with(project, tasks=tuple(simpler), max_span=None if idle_span else project.max_span)

    def _unsupplied(self, way: AnyPart) -> AnyPart:
        amounts = {key: own for key in ("uses", "uses_deviation") if (own := getattr(way, key))}
        kept = {
            key: {name: each for name, each in own.items() if name not in self._supplies}
            for key, own in amounts.items()
        }
        return _with(way, **kept)

    def _plan_apart(self, each: Candidate, project: Project) -> bool:
        """If it touches nothing and its best starts are plain to see, settle it."""
        network, protection = self._network, self._network.protection
        if any(task.uses and any(np.any(use) for use in task.uses.values()) for task in project.tasks):
            return False
        ruled = any(task.modes or task.links or task.uses_deviation or task.returns for task in project.tasks)
        protected = protection.shared_gamma or (protection.benefit and project.benefit_deviation)
        if ruled or protected or project.max_span is not None:
            return False
        tables = [network.job_values(job.ways[0]) for job in each.jobs]
        tables += [network.start_values(each), network.end_values(each)]
        delay = int(np.sum(tables, axis=0).argmax()) if len(each.jobs) == 1 else 0
        if len(each.jobs) > 1 and any(table.max() > table[0] for table in tables):
            return False
        if (value := sum(float(table[delay]) for table in tables)) > 0 or project.required:
            self._apart[project.name] = {job.task.name: job.ways[0].earliest + delay for job in each.jobs}
            self.offset += value
        return True


def _with(part: AnyPart, **changes: Any) -> AnyPart:
    """The same object if nothing changes."""
    changed = {key: value for key, value in changes.items() if value != getattr(part, key)}
    return part.model_copy(update=changed) if changed else part


def _ties_of(project: Project) -> list[str]:
    others = [*project.after, *(link.project for task in project.tasks for link in task.links if link.project)]
    return [*others, project.name] if others else []


def _can_bind(network: Network, quota: Quota) -> bool:
    least, most, measure = 0.0, 0.0, Measure(network.problem, quota.of)
    for each in (network.candidates[network.number[name]] for name in network.problem.members_of(quota)):
        low, high = (measure.extreme(each.project, pick) * each.possible for pick in (min, max))
        least, most = least + (low if each.forced else min(low, 0.0)), most + (high if each.forced else max(high, 0.0))
    too_little, too_much = quota.min is not None and quota.min > least, quota.max is not None and quota.max < most
    return too_little or too_much or quota.has_shares


def _idle_supplies(network: Network) -> Iterator[str]:
    """Those that suffice for all the tasks at once, and materials that cost nothing."""
    problem, budgets = network.problem, {each.name for each in network.problem.budgets}
    room = {each.name: float(np.min(each.capacity)) for each in problem.resources}
    room |= {name: min(limits.values(), default=np.inf) for name, limits in network.checkpoints.items()}
    for task in (task for project in problem.projects for task in project.tasks):
        if not room:
            break
        most: dict[str, float] = {}
        for way in task.in_each_mode():
            for name in room.keys() & (way.uses.keys() | way.uses_deviation.keys()):
                use = total_use(way, name) if name in budgets else float(np.max(way.uses.get(name) or 0.0))
                most[name] = max(
                    most.get(name, 0.0), use + way.uses_deviation.get(name, 0.0) * bool(network.protection.use)
                )
        for name, amount in most.items():
            room[name] -= amount
            if room[name] < 0:
                del room[name]
    yield from room
    yield from (each.name for each in problem.materials if _is_free(each, network))


def _worth_removing(network: Network, idle: set[str]) -> Iterator[str]:
    problem = network.problem
    users = Counter(name for way in network.possible_ways for name in way.task.uses) if idle else Counter[str]()
    for kind in (problem.resources, problem.budgets, problem.materials):
        names = {each.name for each in kind}
        yield from (name for name in names if names <= idle or users[name] >= _MANY * len(network.possible_ways))


def _is_free(material: Material, network: Network) -> bool:
    """No order that spoils within a period can serve a milestone at the horizon."""
    costs: list[Floats] = [
        entries(getattr(material, f"{kind}_cost"), np.arange(network.horizon)) for kind in ("order", "unit", "holding")
    ]
    ways = (way for project in network.problem.projects for task in project.tasks for way in task.in_each_mode())
    stranded = material.shelf_life == 1 and any(not way.duration and material.name in way.uses for way in ways)
    return not (np.any(costs) or stranded)


def _binding_part(link: Link, task: Task, project: Project, tasks: dict[str, Task], span: int) -> Link | None:
    """Within a project, whose tasks all lie in a time of `span`."""
    if link.project not in (None, project.name) or (other := tasks[link.task or project.tasks[0].name]) is task:
        return link
    theirs, ours = (min(way.duration for way in each.in_each_mode()) for each in (other, task))
    from_end, to_end = (event == "F" for event in link.kind)
    farthest, nearest = span - theirs * from_end - ours * (not to_end), ours * to_end + theirs * (not from_end)
    if link.max_lag is not None and link.max_lag < farthest:
        return link
    return None if link.lag <= nearest - span * (other.name not in task.after) else _with(link, max_lag=None)
