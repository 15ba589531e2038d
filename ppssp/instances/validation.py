"""The rules of a problem that span several fields: names, references, list lengths, cycles and size."""

import math
from collections.abc import Collection, Iterable, Mapping, Sized
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ppssp.instances import limits
from ppssp.instances.calendars import first_day
from ppssp.instances.errors import InputError, Location, suggestion
from ppssp.instances.parts import WEEKDAYS, Calendar, Portfolio, Project, Scenario, Task
from ppssp.instances.tolerance import CHANCE

_MAX_GROWTH = 1e6  # under a negative discount rate, and by escalation


def refuse_oversized(data: Mapping[str, Any]) -> None:
    """Refuse raw data that is too large, before any time goes into its details."""

    def size(value: Any) -> int:
        return len(value) if isinstance(value, list | tuple) else 0

    if isinstance(horizon := data.get("horizon"), int | float) and horizon != math.inf:
        _within(horizon, limits.MAX_PERIODS, "periods", ("horizon",))
    supplies = sum(size(data.get(key)) for key in ("resources", "budgets", "materials"))
    _within(supplies, limits.MAX_SUPPLIES, "resources, budgets and materials", ())
    _within(size(data.get("interactions")), limits.MAX_INTERACTIONS, "interactions", ("interactions",))
    _within(size(data.get("scenarios")), limits.MAX_SCENARIOS, "scenarios", ("scenarios",))
    if size(projects := data.get("projects", ())):
        _within(len(projects), limits.MAX_PROJECTS, "projects", ("projects",))
        tasks = (each.get("tasks") if isinstance(each, Mapping) else getattr(each, "tasks", ()) for each in projects)
        _within(sum(size(each) or 1 for each in tasks), limits.MAX_TASKS, "tasks", ("projects",))


def validate_problem(problem: Portfolio) -> None:
    rate = problem.discount_rate
    if rate <= -1 or -problem.horizon * math.log1p(rate) > math.log(_MAX_GROWTH):
        cause = f"{rate:g} is too far below 0: money may grow at most {_MAX_GROWTH:,.0f}-fold over the horizon"
        raise InputError(cause, location=("discount_rate",))
    if problem.calendar is not None:
        _validate_calendar(problem.calendar, problem.horizon)
    kinds = _validate_supplies(problem)
    names = _unique([project.name for project in problem.projects], "project", ("projects",))
    for index, project in enumerate(problem.projects):
        _known(project.after, names, "project", ("projects", index, "after"))
        _validate_project(project, problem.horizon, kinds, ("projects", index))
    _acyclic({project.name: project.after for project in problem.projects}, "projects", ("projects",))
    for key in ("exclusive", "together", "requires"):
        for index, group in enumerate(getattr(problem, key)):
            _known(group, names, "project", (key, index))
            _unique(group, "project", (key, index))
    _validate_links(problem)
    _validate_quotas(problem, names, kinds)
    _validate_interactions(problem, names)
    _validate_scenarios(problem, kinds)
    _refuse_dense(problem)


def _validate_calendar(calendar: Calendar, horizon: int) -> None:
    dated = calendar.start is not None or calendar.period != "day" or bool(calendar.holidays)
    if (dated and calendar.labels) or (calendar.start is None and not calendar.labels):
        raise InputError("give either 'start' and 'period', or 'labels'", location=("calendar",))
    if calendar.labels:
        _length(calendar.labels, horizon, "the horizon", ("calendar", "labels"))
        _unique(calendar.labels, "period", ("calendar", "labels"))
        return
    if calendar.holidays and calendar.period != "workday":
        cause = f"only a calendar of workdays skips holidays, but the period is {calendar.period!r}"
        raise InputError(cause, location=("calendar", "holidays"))
    if calendar.workweek != WEEKDAYS[:5] and calendar.period != "workday":
        cause = f"only a calendar of workdays has a working week, but the period is {calendar.period!r}"
        raise InputError(cause, location=("calendar", "workweek"))
    try:
        first_day(calendar, -1), first_day(calendar, horizon + 1)
    except (OverflowError, ValueError):
        raise InputError("the horizon must lie within the years 2 to 9998", location=("calendar", "start")) from None


def _validate_links(problem: Portfolio) -> None:
    tasks = {project.name: {task.name for task in project.tasks} for project in problem.projects}
    for index, project in enumerate(problem.projects):
        for position, task in enumerate(project.tasks):
            for number, link in enumerate(task.links):
                here, home = ("projects", index, "tasks", position, "links", number), link.project or project.name
                _known((home,), tasks, "project", (*here, "project"))
                if link.task is not None:
                    _known((link.task,), tasks[home], f"task of {home!r}:", (*here, "task"))
                elif len(tasks[home]) > 1:
                    raise InputError(f"{home!r} has several tasks, so the link must name one in 'task'", location=here)


def _validate_quotas(problem: Portfolio, projects: set[str], kinds: dict[str, str]) -> None:
    _unique([quota.name for quota in problem.quotas], "quota", ("quotas",))
    scores = problem.score_names() if problem.quotas else []
    measures = [*scores, *(name for name, kind in kinds.items() if kind != "material")]
    for index, quota in enumerate(problem.quotas):
        _known(quota.projects or (), projects, "project", ("quotas", index, "projects"))
        _unique(quota.projects or (), "project", ("quotas", index, "projects"))
        if quota.of is not None:
            _known((quota.of,), measures, "budget, resource or score", ("quotas", index, "of"))


def _validate_interactions(problem: Portfolio, projects: set[str]) -> None:
    budgets = [budget.name for budget in problem.budgets]
    for index, each in enumerate(problem.interactions):
        if len(members := projects.intersection(each.projects)) < max(len(each.projects), 2):
            here = "interactions", index, "projects"
            _known(each.projects, projects, "project", here)
            _unique(each.projects, "project", here)
            raise InputError(f"an interaction needs two or more projects, not {len(members)}", location=here)
        if each.saves:
            _known(each.saves, budgets, "budget", ("interactions", index, "saves"))
    members_in_all = sum(len(each.projects) for each in problem.interactions)
    _within(members_in_all, limits.MAX_LINKS, "projects in all interactions", ("interactions",))


def _validate_scenarios(problem: Portfolio, kinds: dict[str, str]) -> None:
    _unique([each.name for each in problem.scenarios], "scenario", ("scenarios",))
    _validate_probabilities(problem.scenarios)
    projects = {each.name: each for each in problem.projects if problem.scenarios}
    limited, scaled, listed = {name for name, kind in kinds.items() if kind != "material"}, set[str](), set[str]()
    for index, scenario in enumerate(problem.scenarios):
        here = "scenarios", index
        for key in ("benefit", "uses", "durations"):
            _known_keys(getattr(scenario, key), projects, "project", (*here, key))
        for name, factors in scenario.uses.items():
            if not scaled.issuperset(factors):
                _known_keys(factors, limited, "resource or budget", (*here, "uses", name))
                scaled.update(factors)
        _known_keys(scenario.limits, limited, "resource or budget", (*here, "limits"))
        for name, limit in scenario.limits.items():
            _length(limit, problem.horizon, "the horizon", (*here, "limits", name))
            listed.add(name)
        for name, durations in scenario.durations.items():
            _validate_durations(projects[name], durations, (*here, "durations", name))
    refuse_wide_scenarios(len(problem.scenarios), len(projects) * (1 + len(scaled)) + len(listed) * problem.horizon)


def refuse_wide_scenarios(count: int, numbers: int) -> None:
    _within(count * numbers, limits.MAX_SCENARIO_NUMBERS, "numbers in all scenarios", ("scenarios",))


def _validate_probabilities(scenarios: tuple[Scenario, ...]) -> None:
    given = [each.probability for each in scenarios if each.probability is not None]
    for index in (k for k, each in enumerate(scenarios) if given and each.probability is None):
        cause = "it has no probability, but others have; give one for every scenario, or for none"
        raise InputError(cause, location=("scenarios", index))
    if given and abs((total := math.fsum(given)) - 1) > CHANCE:
        cause = f"the probabilities of the {len(given):,} scenarios add up to {total:.12g}, not to 1"
        raise InputError(cause, location=("scenarios", len(given) - 1, "probability"))


def _validate_durations(project: Project, durations: Collection[str], here: Location) -> None:
    tasks = {task.name: task for task in project.tasks}
    _known_keys(durations, tasks, "task", here)
    for name in (name for name in durations if not tasks[name].can_take_any_duration):
        cause = (
            f"{name!r} has {'modes' if tasks[name].modes else 'a use by period'}, so its duration cannot be replaced"
        )
        raise InputError(cause, location=(*here, name))


def _validate_supplies(problem: Portfolio) -> dict[str, str]:
    """Return the kind of each supply by its name."""
    kinds: dict[str, str] = {}
    for kind in ("resource", "budget", "material"):
        for index, supply in enumerate(getattr(problem, f"{kind}s")):
            here = (f"{kind}s", index)
            if supply.name in kinds:
                cause = f"duplicate name {supply.name!r}: a {kinds[supply.name]} has it already"
                raise InputError(cause, location=(*here, "name"))
            kinds[supply.name] = kind
            rate = getattr(supply, "escalation", 0.0)
            if rate <= -1 or problem.horizon * abs(math.log1p(rate)) > math.log(_MAX_GROWTH):
                cause = (
                    f"{rate:g} for each period would change a use more than {_MAX_GROWTH:,.0f}-fold over the horizon"
                )
                raise InputError(f"{cause}; is it a yearly rate, or a percentage?", location=(*here, "escalation"))
            for key, value in supply:
                _length(value, problem.horizon, "the horizon", (*here, key))
    return kinds


def _validate_project(project: Project, horizon: int, kinds: dict[str, str], here: Location) -> None:
    _length(project.benefit_by_start, horizon, "the horizon", (*here, "benefit_by_start"))
    _length(project.benefit_by_end, horizon, "the horizon", (*here, "benefit_by_end"))
    for name in (name for name in project.scores if name in kinds):
        raise InputError(f"duplicate name {name!r}: a {kinds[name]} has it already", location=(*here, "scores", name))
    names = _unique([task.name for task in project.tasks], "task", (*here, "tasks"))
    for index, task in enumerate(project.tasks):
        _known(task.after, names, "task", (*here, "tasks", index, "after"))
        _within(len(task.modes), limits.MAX_MODES, "modes of one task", (*here, "tasks", index, "modes"))
        _unique([mode.name for mode in task.modes], "mode", (*here, "tasks", index, "modes"))
        _length(task.benefit_by_end, horizon, "the horizon", (*here, "tasks", index, "benefit_by_end"))
        _validate_uses(task, kinds, (*here, "tasks", index))
        for number, way in enumerate(task.in_each_mode() if task.modes else ()):
            _validate_uses(way, kinds, (*here, "tasks", index, "modes", number))
    _acyclic({task.name: task.after for task in project.tasks}, "tasks", (*here, "tasks"))


def _validate_uses(task: Task, kinds: dict[str, str], here: Location) -> None:
    _known(task.uses, kinds, "resource, budget or material", (*here, "uses"))
    _known(task.uses_deviation, kinds, "resource or budget", (*here, "uses_deviation"))
    _known(task.returns, kinds, "resource or budget", (*here, "returns"))
    for name in (name for name in task.returns if kinds[name] == "material"):
        cause = f"{name!r} is a material; only a resource or a budget can be given back"
        raise InputError(cause, location=(*here, "returns", name))
    for name, amount in task.uses.items():
        if kinds[name] == "material" and isinstance(amount, tuple):
            cause = "a material is used once, at the task's start: give one number, not a list"
            raise InputError(cause, location=(*here, "uses", name))
        if not task.modes:
            _length(amount, task.duration, "the task's duration", (*here, "uses", name))
    for name in task.uses_deviation:
        if kinds[name] == "material":
            cause = f"{name!r} is a material; only the use of a resource or a budget can deviate"
            raise InputError(cause, location=(*here, "uses_deviation", name))


def _refuse_dense(problem: Portfolio) -> None:
    modes = [len(task.modes) for project in problem.projects for task in project.tasks]
    _within(sum(modes), limits.MAX_TASKS, "modes", ("projects",))
    tasks = [way for project in problem.projects for task in project.tasks for way in task.in_each_mode()]
    use_periods = sum(
        min(problem.horizon, task.duration + math.ceil(task.duration_deviation)) * len(task.uses) for task in tasks
    )
    dated = sum(each.has_due_costs for each in problem.projects) + sum(each.has_due_costs for each in tasks)
    _within(dated * problem.horizon, limits.MAX_USE_PERIODS, "due dates with costs times periods", ("projects",))
    _within(use_periods, limits.MAX_USE_PERIODS, "periods of use (durations times uses)", ("projects",))
    lasts = {p.name: len(p.tasks) - len({name for task in p.tasks for name in task.after}) for p in problem.projects}
    links = sum(len(task.after) + len(task.links) for project in problem.projects for task in project.tasks)
    for project in problem.projects:
        links += sum(not task.after for task in project.tasks) * (
            sum(lasts[name] for name in project.after) + (0 if project.max_span is None else lasts[project.name])
        )
    _within(links, limits.MAX_LINKS, "precedence links", ("projects",))


def _within(count: float, limit: int, what: str, location: Location) -> None:
    if count > limit:
        shown = f"{count:,.0f}" if count < limits.MAX_AMOUNT else "too many"
        raise InputError(f"{shown} {what}: the limit is {limit:,}", location=location)


def _unique(names: Iterable[str], kind: str, location: Location) -> set[str]:
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            raise InputError(f"duplicate {kind} name {name!r}", location=(*location, index))
        seen.add(name)
    return seen


def _known(names: Iterable[str], known: Collection[str], kind: str, location: Location) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"unknown {kind} {name!r}{suggestion(name, known)}", location=location)


def _known_keys(names: Iterable[str], known: Collection[str], kind: str, location: Location) -> None:
    for name in (name for name in names if name not in known):
        _known((name,), known, kind, (*location, name))


def _length(value: object, expected: int, source: str, location: Location) -> None:
    if isinstance(value, tuple) and len(value) != expected:
        raise InputError(f"the list has {_entries(value)}, but {source} is {expected}", location=location)


def _entries(values: Sized) -> str:
    return "1 entry" if len(values) == 1 else f"{len(values)} entries"


def _acyclic(after: dict[str, tuple[str, ...]], kind: str, location: Location) -> None:
    if not any(after.values()):
        return
    try:
        TopologicalSorter(after).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        cause = f"the {kind} form a cycle: {' after '.join(map(repr, cycle))}"
        raise InputError(cause, location=(*location, list(after).index(cycle[0]), "after")) from None
