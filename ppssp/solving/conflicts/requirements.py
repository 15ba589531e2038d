"""The requirements that can clash, in the user's words, and the problem that keeps only some of them."""

from collections.abc import Collection, Iterator

import networkx as nx
import numpy as np

from ppssp.instances.fields import at
from ppssp.instances.limits import MAX_AMOUNT
from ppssp.instances.parts import Link, Mode, Project, Quota, Resource, Task
from ppssp.instances.problem import Problem
from ppssp.instances.quotas import SIDES, may_want_more
from ppssp.instances.result import Requirement
from ppssp.instances.usage import Placement, escalated
from ppssp.instances.variations import is_forbidden, with_only


def essential(problem: Problem) -> Problem:
    """Only the projects that a plan may have to select, and no benefits or costs: any plan of it is optimal."""
    needs = nx.DiGraph([("", each.name) for each in problem.projects if each.required] + list(problem.requires))
    needs.add_edges_from((each.name, other) for each in problem.projects for other in each.after)
    needs.add_edges_from(
        (each.name, link.project) for each in problem.projects for link in _links(each) if link.project
    )
    needs.add_edges_from(("", name) for name in may_want_more(problem) | _giving_back(problem))
    for group in problem.together:
        nx.add_cycle(needs, group)
    kept = nx.descendants(needs, "") if "" in needs else set()
    worthless = {"benefit": 0.0, "benefit_by_end": None, "due": None}
    projects = tuple(
        each.model_copy(
            update=worthless
            | {"benefit_by_start": None, "benefit_deviation": 0.0}
            | {"tasks": tuple(task.model_copy(update=worthless | {"modes": _worthless(task)}) for task in each.tasks)}
        )
        for each in problem.projects
        if each.name in kept
    )
    free = dict.fromkeys(("order_cost", "unit_cost", "holding_cost"), 0.0)
    materials = tuple(each.model_copy(update=free) for each in problem.materials)
    saving = tuple(each.model_copy(update={"benefit": 0.0}) for each in problem.interactions if each.saves)
    return with_only(problem.model_copy(update={"materials": materials, "interactions": saving}), projects)


def _giving_back(problem: Problem) -> set[str]:
    """The projects that can make room for others."""
    saving = (each for each in problem.interactions if max(each.saves.values(), default=0) > 0)
    returns = (
        (each.name, amounts) for each in problem.projects for task in each.tasks for amounts in task.returns.values()
    )
    return {name for each in saving for name in each.projects} | {
        name for name, each in returns if np.max(each, initial=0) > 0
    }


def requirements(problem: Problem) -> list[Requirement]:
    """The simplest come first, because a conflict is built from the earliest that will do."""
    found = [each for project in problem.projects for each in _of_project(project, problem)]
    found.sort(key=lambda each: each.kind != "required")
    found += [_one("requires", pair, "{} requires {}") for pair in problem.requires]
    for kind, words in (("together", "go together"), ("exclusive", "exclude each other")):
        groups = getattr(problem, kind)
        found += [Requirement(kind=kind, names=group, text=f"{' and '.join(group)} {words}") for group in groups]
    found += [_quota(quota, side) for quota in problem.quotas for side in SIDES if getattr(quota, side) is not None]
    for budget in problem.budgets:
        amount = "the money arriving in each period" if isinstance(budget.limit, tuple) else f"{budget.limit:,.10g}"
        until = "" if budget.until is None else f" before time {budget.until}"
        found.append(_one("budget", (budget.name,), f"the budget {{}} is limited to {amount}{until}"))
    found += [capacity_in(each, 0, problem.horizon - 1) for each in problem.resources]
    perishable = (each for each in problem.materials if each.shelf_life)
    return found + [_one("shelf_life", (m.name,), f"{{}} has a shelf life of {m.shelf_life}") for m in perishable]


def capacity_in(resource: Resource, first: int, last: int) -> Requirement:
    amounts = [at(resource.capacity, t) for t in range(first, last + 1)]
    amount = f"{min(amounts):,.10g}" + (f" to {max(amounts):,.10g}" if max(amounts) > min(amounts) else "")
    text = f"{resource.name} has a capacity of {amount} from time {first} to {last + 1}"
    return Requirement(kind="resource", names=(resource.name,), periods=(first, last), text=text)


def keeping(problem: Problem, kept: Collection[Requirement], more_periods: int = 0) -> Problem:
    """The problem with every other requirement lifted, and perhaps a longer horizon."""
    holds = {(each.kind, *each.names): each for each in kept}
    horizon = problem.horizon + more_periods

    def task(owner: str, each: Task) -> Task:
        links = (link for k, link in enumerate(each.links) if ("link", owner, each.name, str(k + 1)) in holds)
        release = each.release if ("task_release", owner, each.name) in holds else 0
        deadline = each.deadline if ("task_deadline", owner, each.name) in holds else None
        latest = each.latest_start if ("latest_start", owner, each.name) in holds else None
        window = {"release": release, "deadline": deadline, "latest_start": latest}
        return each.model_copy(update=window | {"links": tuple(links)})

    def quota(each: Quota) -> Quota:
        return each.model_copy(update={side: None for side in SIDES if (f"quota_{side}", each.name) not in holds})

    def project(each: Project) -> Project:
        forbidden = ("forbidden", each.name) in holds
        keeps_release = forbidden or ("release", each.name) in holds or _counts_escalated(problem)
        # Escalation counts from the release, so without one the same uses must follow from time 0.
        if not keeps_release and each.release and problem.escalations():
            each = each.model_copy(update={"tasks": tuple(_priced_at_0(problem, each, one) for one in each.tasks)})
        return each.model_copy(
            update={
                "required": ("required", each.name) in holds,
                "release": each.release if keeps_release else 0,
                "deadline": each.deadline if forbidden or ("deadline", each.name) in holds else None,
                "after": tuple(other for other in each.after if ("after", each.name, other) in holds),
                "max_span": each.max_span if ("max_span", each.name) in holds else None,
                "tasks": tuple(task(each.name, one) for one in each.tasks),
            }
        )

    def resource(each: Resource) -> Resource:
        held = holds.get(("resource", each.name))
        first, last = (held and held.periods) or (0, -1)
        last += more_periods * (last == problem.horizon - 1)
        capacity = tuple(at(each.capacity, t) if first <= t <= last else MAX_AMOUNT for t in range(horizon))
        return each.model_copy(update={"capacity": capacity})

    budgets = []
    for each in problem.budgets:
        limit = (*each.limit, *[0.0] * more_periods) if isinstance(each.limit, tuple) else each.limit
        budgets.append(each.model_copy(update={"limit": limit} if ("budget", each.name) in holds else {"until": 0}))
    lasting = {"shelf_life": None}
    changes = {
        "horizon": horizon,
        "discount_rate": 0.0,
        "projects": tuple(map(project, problem.projects)),
        "resources": tuple(map(resource, problem.resources)),
        "budgets": tuple(budgets),
        "quotas": tuple(map(quota, problem.quotas)),
        "materials": tuple(
            m if ("shelf_life", m.name) in holds else m.model_copy(update=lasting) for m in problem.materials
        ),
    }
    for kind in ("requires", "together", "exclusive"):
        changes[kind] = tuple(group for group in getattr(problem, kind) if (kind, *group) in holds)
    return essential(problem.model_copy(update=changes))


def _counts_escalated(problem: Problem) -> bool:
    """A release then belongs to the data: lifting it would change the stated uses that a quota counts."""
    return bool({quota.of for quota in problem.quotas} & problem.escalations().keys())


def _priced_at_0(problem: Problem, project: Project, task: Task) -> Task:
    def amounts(way: Task) -> dict[str, object]:
        earlier = escalated(Placement(project, way, 0, 0), problem.escalations()).task
        return {"uses": earlier.uses, "uses_deviation": earlier.uses_deviation}

    modes = tuple(mode.model_copy(update=amounts(task.in_mode(mode.name))) for mode in task.modes)
    return task.model_copy(update=amounts(task) | {"modes": modes})


def _of_project(project: Project, problem: Problem) -> Iterator[Requirement]:
    name = (project.name,)
    if project.required:
        yield _one("required", name, "{} is required")
    if is_forbidden(project):
        yield _one("forbidden", name, "{} is forbidden")
        return
    if problem.latest_end(project) < problem.horizon or project.deadline == problem.horizon:
        yield _one("deadline", name, f"{{}} must end by time {project.deadline}")
    if project.release and not _counts_escalated(problem):
        yield _one("release", name, f"{{}} cannot start before time {project.release}")
    yield from (_one("after", (project.name, other), "{} comes after {}") for other in dict.fromkeys(project.after))
    if project.max_span is not None:
        yield _one("max_span", name, f"{{}} may span {project.max_span} periods at most")
    for task in project.tasks:
        names = project.name, task.name
        if task.release:
            yield _one("task_release", names, f"{{}}/{{}} cannot start before time {task.release}")
        if task.deadline is not None:
            yield _one("task_deadline", names, f"{{}}/{{}} must end by time {task.deadline}")
        if task.latest_start is not None:
            yield _one("latest_start", names, f"{{}}/{{}} must start by time {task.latest_start}")
        for number, link in enumerate(task.links, 1):
            text = f"{'/'.join(names)} {_link_words(link, project.name)}"
            yield Requirement(kind="link", names=(*names, str(number)), text=text)


def _links(project: Project) -> Iterator[Link]:
    return (link for task in project.tasks for link in task.links)


def _worthless(task: Task) -> tuple[Mode, ...]:
    return tuple(mode.model_copy(update={"benefit": None}) for mode in task.modes)


def _link_words(link: Link, home: str) -> str:
    theirs, ours = ("starts" if event == "S" else "ends" for event in link.kind)
    lag = f"at least {link.lag}" if link.max_lag is None else f"{link.lag} to {link.max_lag}"
    return f"{ours} {lag} periods after {'/'.join(filter(None, (link.project or home, link.task)))} {theirs}"


def _quota(quota: Quota, side: str) -> Requirement:
    amount = f"{getattr(quota, side):,.10g} of {quota.of or 'its projects'}"
    if side.endswith("share"):
        amount = f"{100 * getattr(quota, side):.10g}% of {f'all {quota.of}' if quota.of else 'the selected projects'}"
    text = f"the quota {quota.name} {'asks for at least' if side.startswith('min') else 'allows at most'} {amount}"
    return Requirement(kind=f"quota_{side}", names=(quota.name,), text=text)


def _one(kind: str, names: tuple[str, ...], template: str) -> Requirement:
    return Requirement(kind=kind, names=names, text=template.format(*names))
