"""The rules of a plan for an ordinary problem, applied directly."""

from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError
from itertools import groupby

from ppssp.instances.errors import suggestion
from ppssp.instances.fields import at
from ppssp.instances.migrations import without_pin_milestones
from ppssp.instances.parts import Project
from ppssp.instances.past import what_is_left
from ppssp.instances.path.order import TaskOrder
from ppssp.instances.plan import Plan
from ppssp.instances.problem import Problem
from ppssp.instances.quotas import quota_uses
from ppssp.instances.usage import Placement, Spans, loads, placements, project_spans, stocks
from ppssp.instances.valuation import Breakdown, breakdown_of
from ppssp.instances.variations import is_forbidden


@dataclass(frozen=True)
class Verdict:
    """What the checker finds.

    Attributes:
        value: The plan's value, or None if the plan does not fit the problem at all.
        broken: Each rule that it breaks, in words.
        breakdown: The value's parts: `benefits`, `protection`, `ordering`, `purchase` and `holding`.
    """

    value: float | None
    broken: tuple[str, ...] = ()
    breakdown: Breakdown | None = None

    @property
    def ok(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.broken


def verdict_on(problem: Problem, plan: Plan) -> Verdict:
    if any(_misfits(problem, plan)):
        plan = without_pin_milestones(problem, plan)
        if misfits := tuple(_misfits(problem, plan)):
            return Verdict(None, misfits)
    problem, plan = what_is_left(problem, plan)
    try:
        order = TaskOrder(problem, plan) if plan.robust.by_path else None
    except CycleError:
        return Verdict(None, ("the sequence, with the problem's own precedences, has a cycle",))
    planned = order.placed if order else placements(problem, plan)
    placed = order.at_worst() if order else planned
    spans = project_spans(placed)
    ends = "can end as late as" if order and plan.robust.duration else "ends at"
    broken = [*_windows(problem, spans, ends), *(_sequence_faults(order) if order else _precedences(plan, placed))]
    broken += _dependencies(problem, plan, project_spans(planned) if order else spans)
    broken += [*_task_windows(placed, ends), *_late_starts(planned, order)]
    broken += [*_links(problem, plan, placed), *_quotas(problem, placed)]
    if any(first < 0 or last > problem.horizon for first, last in spans.values()):
        return Verdict(None, tuple(broken))
    stock = stocks(problem, plan, placed)
    broken += _overloads(problem, plan, planned)
    broken += [f"no fresh {name} at time {t}" for name, each in stock.items() for t in each.shortages]
    breakdown = breakdown_of(problem, plan, placed, spans, stock)
    return Verdict(breakdown.total, tuple(broken), breakdown)


def _misfits(problem: Problem, plan: Plan) -> Iterator[str]:
    projects = {project.name: project for project in problem.projects}
    for name, starts in plan.projects.items():
        if name not in projects:
            yield f"unknown project {name!r}{suggestion(name, projects)}"
            continue
        tasks = {task.name: task.modes for task in projects[name].tasks}
        if tasks.keys() != starts.keys():
            yield from (f"{name}: unknown task {task!r}" for task in starts if task not in tasks)
            yield from (f"{name}: task {task!r} has no start" for task in tasks if task not in starts)
        if name in plan.modes or any(tasks.values()):
            yield from _mode_misfits(projects[name], plan.modes.get(name, {}))
    for name, task in dict.fromkeys(key for pair in plan.sequence for key in pair) if plan.robust.by_path else ():
        if task not in plan.projects.get(name, ()):
            yield f"the sequence names {name}/{task}, which is not a selected task"
    materials = {material.name for material in problem.materials}
    for order in plan.orders:
        if order.material not in materials:
            yield f"an order names the unknown material {order.material!r}{suggestion(order.material, materials)}"
        elif not 0 <= order.time < problem.horizon:
            yield f"{order.material} is ordered at {order.time}, outside 0..{problem.horizon - 1}"
        elif order.quantity < 0:
            yield f"the order of {order.material} at {order.time} has a negative quantity"


def _mode_misfits(project: Project, chosen: dict[str, str]) -> Iterator[str]:
    modes = {task.name: [mode.name for mode in task.modes] for task in project.tasks if task.modes}
    yield from (f"{project.name}: {task!r} is not a task with modes" for task in chosen if task not in modes)
    for task, names in modes.items():
        if chosen.get(task) not in names:
            fault = f"has no mode {chosen[task]!r}" if task in chosen else "needs a mode"
            yield f"{project.name}/{task} {fault}; choose from {', '.join(names)}"


def _sequence_faults(order: TaskOrder) -> Iterator[str]:
    for (project, task, start, _), ready in zip(order.placed, order.ready[:, 0].tolist(), strict=True):
        if start != ready:
            yield f"{project.name}/{task.name} starts at {start}, but its order starts it at {ready}"
    for resource, together in order.clashes():
        names = ", ".join("/".join(order.keys[k]) for k in together)
        figures = f"{sum(together.values()):.13g} against {at(resource.capacity, 0):.13g}"
        yield f"{resource.name} is over capacity if tasks that the sequence leaves unordered meet: {figures} ({names})"


def _task_windows(placed: list[Placement], ends: str) -> Iterator[str]:
    for project, task, start, end in placed:
        if 0 <= start < task.release:
            yield f"{project.name}/{task.name} starts at {start}, before its release at {task.release}"
        if task.deadline is not None and end > task.deadline:
            yield f"{project.name}/{task.name} {ends} {end}, after its deadline at {task.deadline}"


def _late_starts(placed: list[Placement], order: TaskOrder | None) -> Iterator[str]:
    for k, (project, task, start, _) in enumerate(placed):
        if task.latest_start is not None and (worst := int(order.ready[k, -1]) if order else start) > task.latest_start:
            starts = "starts at" if worst == start else "can start as late as"
            yield f"{project.name}/{task.name} {starts} {worst}, but must start by time {task.latest_start}"


def _links(problem: Problem, plan: Plan, placed: list[Placement]) -> Iterator[str]:
    if not (linked := [each for each in placed if each.task.links]):
        return
    projects = {project.name: project for project in problem.projects}
    times = {(project.name, task.name): {"S": start, "F": end} for project, task, start, end in placed}
    for project, task, _, _ in linked:
        for link in task.links:
            if (other := project.other_end(link, projects)) not in times:
                yield f"{project.name}/{task.name} is linked to {other[0]}, which is not selected"
                continue
            if plan.has_started(project.name, task.name) and plan.has_started(*other):
                continue
            lag = times[project.name, task.name][link.kind[1]] - times[other][link.kind[0]]
            if lag < link.lag or (link.max_lag is not None and lag > link.max_lag):
                wanted = f"at least {link.lag}" if lag < link.lag else f"at most {link.max_lag}"
                yield f"{project.name}/{task.name} has a {link.kind} lag of {lag} from {'/'.join(other)}, not {wanted}"


def _quotas(problem: Problem, placed: list[Placement]) -> Iterator[str]:
    for use in quota_uses(problem, placed):
        quota = use.quota
        for side in use.broken[:1]:
            wanted = f"{'at least' if side.startswith('min') else 'at most'} {use.limit(side):.13g}"
            if side.endswith("share"):
                wanted += f", which is {100 * getattr(quota, side):.13g}% of {use.whole:.13g}"
            unit = f"of {quota.of}" if quota.of else "projects"
            yield f"the quota {quota.name} is at {use.total:.13g} {unit}, not {wanted}"


def _windows(problem: Problem, spans: Spans, ends: str) -> Iterator[str]:
    for project in problem.projects:
        if project.name in spans and is_forbidden(project):
            yield f"{project.name} is forbidden"
        elif project.name in spans:
            (first, last), limit = spans[project.name], problem.latest_end(project)
            if first < project.release:
                yield f"{project.name} starts at {first}, before its release at {project.release}"
            if last > limit:
                kind = "its deadline" if limit == project.deadline else "the horizon"
                yield f"{project.name} {ends} {last}, after {kind} at {limit}"
            if project.max_span is not None and last - first > project.max_span:
                yield f"{project.name} spans {last - first} periods, more than its max_span of {project.max_span}"


def _precedences(plan: Plan, placed: list[Placement]) -> Iterator[str]:
    buffer = plan.robust.buffer(placement.task for placement in placed)
    ends = {(project.name, task.name): end for project, task, _, end in placed}
    for project, task, start, _ in placed:
        for other in task.after:
            if plan.has_started(project.name, task.name) and plan.has_started(project.name, other):
                continue
            if start < (end := ends[project.name, other]) + buffer:
                reason = f"{other} ends at {end}" + (f" and a buffer of {buffer} follows" if buffer else "")
                yield f"{project.name}/{task.name} starts at {start}, but {reason}"


def _dependencies(problem: Problem, plan: Plan, spans: Spans) -> Iterator[str]:
    for project in problem.projects:
        if project.name not in spans:
            if project.required:
                yield f"{project.name} is required but not selected"
            continue
        for other in project.after:
            if other not in spans:
                yield f"{project.name} comes after {other}, which is not selected"
            elif spans[other][1] > spans[project.name][0] and not plan.followed_already(project.name, other):
                yield f"{project.name} starts at {spans[project.name][0]}, but {other} ends at {spans[other][1]}"
    for group in problem.exclusive:
        if len(chosen := [name for name in group if name in spans]) > 1:
            yield f"{' and '.join(chosen)} are exclusive"
    for group in problem.together:
        if 0 < len(missing := [name for name in group if name not in spans]) < len(group):
            yield f"{', '.join(group)} go together, but the plan leaves out {', '.join(missing)}"
    for name, needed in problem.requires:
        if name in spans and needed not in spans:
            yield f"{name} requires {needed}, which is not selected"


def _overloads(problem: Problem, plan: Plan, placed: list[Placement]) -> Iterator[str]:
    budgets = {budget.name for budget in problem.budgets}
    for name, load in loads(problem, placed, plan.robust.use).items():
        if plan.robust.by_path and name not in budgets:  # the order answers for the resources
            continue
        overruns = [t for t in load.overruns() if name in budgets or t >= (plan.now or 0)]
        for _, run in groupby(enumerate(overruns), key=lambda pair: pair[1] - pair[0]):
            times = [t for _, t in run]
            peak = max(times, key=lambda t, load=load: load.used[t] + load.margin[t] - load.limit[t])  # type: ignore[misc]
            figures = f"{load.used[peak] + load.margin[peak]:.13g} against {load.limit[peak]:.13g}"
            when = f"at time {times[0]}" if len(times) == 1 else f"at times {times[0]} to {times[-1]}"
            yield f"{name} is {'overspent' if name in budgets else 'over capacity'} {when}: {figures}"
