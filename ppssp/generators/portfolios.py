"""The families in which projects compete for selection."""

from collections.abc import Callable
from itertools import accumulate, repeat
from operator import truediv

from ppssp.generators import parts
from ppssp.generators.draws import Draws
from ppssp.generators.families import COMPLEXITIES, Sizes
from ppssp.generators.parts import Document, numbered
from ppssp.instances.parts import SHORT_FORM_TASK

_UNCERTAIN_RATE = 0.01
_BUDGET = "capex"


def interdependent(draws: Draws, sizes: Sizes) -> Document:
    horizon, resources, projects = sizes.horizon, numbered("r", sizes.resources), []
    level = COMPLEXITIES[sizes.complexity]
    for name in numbered("P", sizes.projects):
        duration = min(horizon, draws.whole(3, max(5, horizon // level.horizon_per_duration)))
        task = {"name": SHORT_FORM_TASK, "duration": duration, "uses": parts.random_uses(draws, resources, (5, 15))}
        deadline = max(duration, draws.whole(2 * horizon // 3, horizon))
        benefits = sorted((draws.whole(100, 999) for _ in range(horizon)), reverse=True)
        projects.append({"name": name, "deadline": deadline, "benefit_by_start": benefits, "tasks": [task]})
    return {
        "horizon": horizon,
        "resources": parts.scarce_resources(projects, resources, horizon, level.capacity_percent),
        "projects": projects,
        **parts.random_groups(
            draws, projects, max(1, sizes.projects // level.projects_per_pair) if sizes.projects >= 4 else 0
        ),
    }


def multitask(draws: Draws, sizes: Sizes) -> Document:
    resources, projects = numbered("r", sizes.resources), []
    for name in numbered("P", sizes.projects):
        tasks = parts.random_network(draws, sizes.tasks or draws.whole(3, 7), (5, 30), resources, (1, 10))
        projects.append({"name": name, "benefit": draws.whole(10, 30), "tasks": tasks})
    return {
        "horizon": sizes.horizon,
        "resources": parts.scarce_resources(projects, resources, sizes.horizon, percent=45),
        "projects": projects,
    }


def discounted(draws: Draws, sizes: Sizes) -> Document:
    stages, steps, projects = numbered("stage", sizes.resources), numbered("t", sizes.resources), []
    for name in numbered("P", sizes.projects):
        tasks = [
            {"name": steps[k], "duration": draws.whole(1, 10), "after": [steps[k - 1]] if k else [], "uses": {stage: 1}}
            for k, stage in enumerate(stages)
        ]
        projects.append({"name": name, "benefit": draws.whole(100, 500), "tasks": tasks})
    return {
        "horizon": sizes.horizon,
        "discount_rate": 0.02,
        "resources": [{"name": stage, "capacity": 1} for stage in stages],
        "projects": projects,
    }


def uncertain(draws: Draws, sizes: Sizes) -> Document:
    resources, projects = numbered("r", sizes.resources), []
    for name in numbered("P", sizes.projects):
        tasks = parts.random_network(draws, sizes.tasks or draws.whole(3, 6), (2, 8), resources, (1, 10))
        project = {"name": name, "benefit": draws.whole(100, 500), "tasks": tasks}
        parts.add_deviations(draws, project)
        if sizes.task_benefits:
            _move_benefit_to_tasks(project, sizes.horizon)
        projects.append(project)
    return {
        "horizon": sizes.horizon,
        "discount_rate": _UNCERTAIN_RATE,
        "resources": parts.scarce_resources(projects, resources, sizes.horizon, percent=50),
        "projects": projects,
    }


def _move_benefit_to_tasks(project: Document, horizon: int) -> None:
    del project["benefit_deviation"]
    per_period = project.pop("benefit") / sum(task["duration"] for task in project["tasks"])
    for task in project["tasks"]:
        # Repeated division rounds alike everywhere; a power depends on the C library.
        values = accumulate(repeat(1 + _UNCERTAIN_RATE, horizon), truediv, initial=per_period * task["duration"])
        task["benefit_by_end"] = [round(value, 2) for value in values][1:]


def mixed(draws: Draws, sizes: Sizes) -> Document:
    horizon, resource_names, materials = sizes.horizon, numbered("r", sizes.resources), numbered("m", sizes.materials)
    projects = [_mixed_project(draws, name, sizes, resource_names, materials) for name in numbered("P", sizes.projects)]
    # The required project can run its tasks one at a time from 0, so a plan always exists.
    required = projects[0]
    required.update(required=True, release=0)
    parts.shorten_to_fit(required["tasks"], lambda tasks: sum(task["duration"] for task in tasks), horizon)
    resources = parts.scarce_resources(projects, resource_names, horizon, percent=60)
    growing = resources[0]
    growing["capacity"] = [growing["capacity"] + (2 if time >= horizon // 2 else 0) for time in range(horizon)]
    costs = [sum(task["uses"][_BUDGET] for task in project["tasks"]) for project in projects]
    return {
        "horizon": horizon,
        "discount_rate": 0.01,
        "resources": resources,
        "budgets": [{"name": _BUDGET, "limit": max(costs[0], sum(costs) * 60 // 100)}],
        "materials": parts.random_materials(draws, materials),
        "projects": projects,
        "requires": [["P2", "P3"]] if sizes.projects >= 3 else [],
        **parts.random_groups(draws, projects[3:], max(1, sizes.projects // 10) if sizes.projects >= 7 else 0),
    }


def _mixed_project(draws: Draws, name: str, sizes: Sizes, resources: list[str], materials: list[str]) -> Document:
    tasks = parts.random_network(draws, sizes.tasks or draws.whole(2, 4), (1, 5), resources, (1, 6))
    for task in tasks:
        uses = task["uses"]
        uses[_BUDGET] = draws.whole(10, 60)
        task["uses_deviation"] = {supply: draws.whole(0, uses[supply] // 2) for supply in (resources[0], _BUDGET)}
        uses |= parts.random_uses(draws, [each for each in materials if draws.fraction() < 0.45], (1, 8))
    release = min(draws.one_of((0, 0, 0, 2, 4)), sizes.horizon - 1)
    project = {"name": name, "benefit": draws.whole(400, 2000), "release": release, "tasks": tasks}
    parts.add_deviations(draws, project)
    return project


BUILDERS: dict[str, Callable[[Draws, Sizes], Document]] = {
    builder.__name__: builder for builder in (interdependent, multitask, discounted, uncertain, mixed)
}
