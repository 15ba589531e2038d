"""What a plan has done by now, and the ordinary problem that it leaves."""

from collections import defaultdict
from collections.abc import Iterator

from ppssp.instances.calendars import start_label
from ppssp.instances.errors import InputError, suggestion
from ppssp.instances.fields import at
from ppssp.instances.migrations import without_pin_milestones
from ppssp.instances.parts import Material, Project, Resource, Task
from ppssp.instances.past import what_is_left
from ppssp.instances.plan import Order, Plan
from ppssp.instances.problem import Problem
from ppssp.instances.result import Requirement
from ppssp.instances.stock import Amounts, Stocked, demand_for, draw
from ppssp.instances.usage import Placement, loads, stocks
from ppssp.instances.valuation import breakdown_of
from ppssp.instances.variations import is_forbidden


class History:
    """A plan of `rest` with its lots as they are, `restored`, is a plan of the problem worth `offset` more."""

    def __init__(self, problem: Problem, plan: Plan, now: int) -> None:
        self.whole_problem, self.whole_plan = problem, without_pin_milestones(problem, plan)
        problem, plan = what_is_left(problem, self.whole_plan)
        self.problem, self.now = problem, now
        self._projects = {project.name: project for project in problem.projects}
        self.started = {(each.project.name, each.task.name): each for each in self._started(plan)}
        self.past = plan.model_copy(update={"orders": tuple(self._orders(plan)), "now": now})
        stock = stocks(problem, self.past, self.started.values())
        self.shortages = [(name, time) for name, each in stock.items() for time in each.shortages]
        projects = tuple(map(self._project, problem.projects))
        ways = (way for project in projects for task in project.tasks for way in task.in_each_mode())
        wanted = {name for way in ways for name, amount in way.uses.items() if amount}
        self.lots = {each.name: self._lots(each) if each.name in wanted else {} for each in problem.materials}
        materials = tuple(map(self._material, problem.materials))
        self.rest = problem.model_copy(
            update={"projects": projects, "resources": tuple(self._resources()), "materials": materials}
        )
        left = (Order(material=m, time=t, quantity=q) for m in self.lots for t, q in self.lots[m].items())
        lots = Plan(orders=tuple(left))
        counted = breakdown_of(self.rest, lots, [], {}, stocks(self.rest, lots, []))
        self.offset = breakdown_of(problem, self.past, [], {}, stock).total - counted.total

    @property
    def binds_orders(self) -> bool:
        """Whether `rest` gains by revising past orders, so that without `stocked` it is only a relaxation."""
        return any(self.lots.values()) or (bool(self.lots) and self.now >= self.problem.horizon)

    def stocked(self, problem: Problem) -> Problem:
        materials = (
            Stocked.model_construct(**dict(m), opens=self.now, lots=self.lots[m.name]) for m in problem.materials
        )
        return problem.model_copy(update={"materials": tuple(materials)})

    def restored(self, plan: Plan) -> Plan:
        """Without any project that the problem lacks."""
        projects = {name: starts for name, starts in plan.projects.items() if name in self._projects}
        modes = defaultdict(dict, {name: dict(chosen) for name, chosen in plan.modes.items() if chosen})
        for project in (self._projects[name] for name in projects):
            for task in project.tasks:
                if task.modes and (project.name, task.name) in self.started:
                    modes[project.name][task.name] = self.past.modes[project.name][task.name]
        orders = (*self.past.orders, *(order for order in plan.orders if order.time >= self.now))
        return plan.model_copy(
            update={
                "projects": projects,
                "modes": dict(modes),
                "orders": orders,
                "now": self.now,
                "began": self.past.began,
            }
        )

    def unchanged(self) -> Plan | None:
        """The old starts and modes as a plan of `rest`, without orders; None if a project's tasks have changed."""
        projects = {name: starts for name, starts in self.past.projects.items() if name in self._projects}
        if any(
            starts.keys() != {task.name for task in self._projects[name].tasks} for name, starts in projects.items()
        ):
            return None
        modes = {
            name: {
                task: mode for task, mode in self.past.modes.get(name, {}).items() if (name, task) not in self.started
            }
            for name in projects
        }
        return Plan(
            projects=projects, modes={name: each for name, each in modes.items() if each}, robust=self.past.robust
        )

    def reworded(self, requirement: Requirement) -> Requirement:
        """A requirement of `rest` that stands for history says so."""
        kind, names, text = requirement.kind, requirement.names, ""
        if kind == "required" and not self._projects[names[0]].required:
            text = f"{names[0]} has started"
        elif kind in ("task_release", "task_deadline") and (placed := self.started.get((names[0], names[1]))):
            _, task, start, end = placed
            if kind == "task_release" and task.release <= start:
                text = f"{'/'.join(names)} started at time {start}"
            elif kind == "task_deadline" and (task.deadline is None or task.deadline >= end):
                text = f"{'/'.join(names)} has started, and runs until time {end}"
        elif kind in ("release", "task_release"):
            project = self._projects[names[0]]
            own = next(task for task in project.tasks if task.name == names[1]) if names[1:] else project
            if own.release < self.now:
                text = f"{'/'.join(names)} has not started by now, time {self.now}"
        return requirement.model_copy(update={"text": text}) if text else requirement

    def _started(self, plan: Plan) -> Iterator[Placement]:
        for name, starts in plan.projects.items():
            tasks = {task.name: task for task in self._projects[name].tasks} if name in self._projects else {}
            for key, start in ((key, starts[key]) for key in starts if plan.true_start(name, key) < self.now):
                opening = f"the plan starts {name}/{key} at {start_label(self.problem.calendar, start)}, but"
                if name not in self._projects:
                    raise _misfit(f"{opening} the problem has no such project{suggestion(name, self._projects)}")
                if key not in tasks:
                    raise _misfit(f"{opening} the project has no such task{suggestion(key, tasks)}")
                if start < 0:
                    raise _misfit(f"{opening} time begins at 0")
                mode, modes = plan.modes.get(name, {}).get(key), [each.name for each in tasks[key].modes]
                if modes and mode not in modes:
                    raise _misfit(f"{opening} in none of its modes, which are {', '.join(modes)}")
                task = tasks[key].in_mode(mode)
                yield Placement(self._projects[name], task, start, start + plan.robust.duration_of(task))

    def _orders(self, plan: Plan) -> Iterator[Order]:
        names = [material.name for material in self.problem.materials]
        for order in (order for order in plan.orders if order.time < self.now):
            opening = f"the plan orders {order.quantity:g} of {order.material} at {order.time}, but"
            if order.material not in names:
                raise _misfit(f"{opening} the problem has no such material{suggestion(order.material, names)}")
            if order.time < 0 or order.quantity < 0:
                raise _misfit(f"{opening} neither can be negative")
            yield order

    def _project(self, project: Project) -> Project:
        name = project.name
        if not any((name, task.name) in self.started for task in project.tasks):
            if self.problem.escalations():  # which counts from the project's own release
                return project.model_copy(update={"tasks": tuple(self._task(project, task) for task in project.tasks)})
            return (
                project
                if is_forbidden(project)
                else project.model_copy(update={"release": max(project.release, self.now)})
            )
        after = [self._projects[other] for other in project.after]
        live = (each.name for each in after if any((each.name, task.name) not in self.started for task in each.tasks))
        tasks = tuple(self._task(project, task) for task in project.tasks)
        return project.model_copy(update={"required": True, "after": tuple(live), "tasks": tasks})

    def _task(self, project: Project, task: Task) -> Task:
        if (project.name, task.name) not in self.started:
            return task.model_copy(update={"release": max(task.release, self.now)})
        _, task, start, end = self.started[project.name, task.name]
        materials = {material.name for material in self.problem.materials}
        pinned = {
            "release": max(task.release, start),
            "deadline": end if task.deadline is None else min(task.deadline, end),
            "after": tuple(other for other in task.after if (project.name, other) not in self.started),
            "links": tuple(each for each in task.links if project.other_end(each, self._projects) not in self.started),
            "uses": {name: amount for name, amount in task.uses.items() if name not in materials},
        }
        return task.model_copy(update=pinned)

    def _resources(self) -> Iterator[Resource]:
        """With room for whatever was used before now."""
        placed = [each._replace(end=min(each.end, self.now)) for each in self.started.values()]
        found = loads(self.problem, placed, self.past.robust.use)
        for resource in self.problem.resources:
            load = found[resource.name]
            lacks = {t: load.used[t] + load.margin[t] - load.limit[t] for t in load.overruns() if t < self.now}
            capacity = (at(resource.capacity, t) for t in range(self.problem.horizon))
            raised = tuple(2 * (each + lacks[t]) if t in lacks else each for t, each in enumerate(capacity))
            yield resource.model_copy(update={"capacity": raised}) if lacks else resource

    def _lots(self, material: Material) -> Amounts:
        """What is left of the past orders and still fresh."""
        bought: Amounts = defaultdict(float)
        for order in self.past.orders:
            bought[order.time] += order.quantity * (order.material == material.name)
        left, _ = draw(material, bought, demand_for(material, self.started.values()))
        return {
            t: amount for t, amount in left.items() if not material.shelf_life or t + material.shelf_life > self.now
        }

    def _material(self, material: Material) -> Material:
        """A lot's order is paid for. Any other past time costs what now does and is staler, so it gains nothing."""
        problem, lots, changes = self.problem, self.lots[material.name], {}
        for key in ("order_cost", "unit_cost"):
            costs = [at(getattr(material, key), t) for t in range(problem.horizon)]
            today = at(getattr(material, key), self.now)
            for t in range(self.now):
                if t not in lots:
                    costs[t] = today * problem.discount(self.now - t)
                elif key == "order_cost":
                    costs[t] = 0.0
            changes[key] = tuple(costs)
        return material.model_copy(update=changes)


def _misfit(cause: str) -> InputError:
    return InputError(cause, location=("plan",))
