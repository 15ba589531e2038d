"""The pieces that several families share, as they appear in a problem file."""

from collections.abc import Callable
from typing import Any

from ppssp.generators.draws import Draws
from ppssp.instances.errors import InputError

Document = dict[str, Any]
Span = tuple[int, int]  # both ends included

_MOST_PREDECESSORS = 2
_PREDECESSOR_REACH = 10


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def random_uses(draws: Draws, names: list[str], amounts: Span) -> dict[str, int]:
    return {name: amount for name in names if (amount := draws.whole(*amounts))}


def random_network(draws: Draws, count: int, durations: Span, supplies: list[str], amounts: Span) -> list[Document]:
    """Tasks in an order in which each follows its predecessors."""
    names, tasks = numbered("t", count), []
    for position, name in enumerate(names):
        earlier = range(max(0, position - _PREDECESSOR_REACH), position)
        before = draws.sample(earlier, min(len(earlier), draws.whole(0, _MOST_PREDECESSORS)))
        tasks.append(
            {
                "name": name,
                "duration": draws.whole(*durations),
                "after": [names[other] for other in sorted(before)],
                "uses": random_uses(draws, supplies, amounts),
            }
        )
    return tasks


def shorten_to_fit(tasks: list[Document], length: Callable[[list[Document]], int], horizon: int) -> None:
    """Lower the longest durations until the tasks' `length` is within the horizon."""
    longest = max(task["duration"] for task in tasks)
    while (needed := length(tasks)) > horizon:
        if longest == 1:
            raise InputError(f"a horizon of {horizon} is too short: the required project needs {needed} periods")
        longest -= 1
        for task in tasks:
            task["duration"] = min(task["duration"], longest)


def scarce_resources(projects: list[Document], names: list[str], horizon: int, percent: int) -> list[Document]:
    """Resources that cover this share of all the work over the horizon, and at least any one task."""
    tasks = [task for project in projects for task in project["tasks"]]
    resources = []
    for name in names:
        work = sum(task["duration"] * task["uses"][name] for task in tasks)
        share = -(-work * percent // (100 * horizon))
        resources.append({"name": name, "capacity": max(share, *(task["uses"][name] for task in tasks))})
    return resources


def random_materials(draws: Draws, names: list[str]) -> list[Document]:
    return [
        {
            "name": name,
            "order_cost": draws.whole(50, 300),
            "unit_cost": draws.whole(1, 10),
            "holding_cost": draws.whole(1, 5),
            "shelf_life": draws.whole(2, 8),
        }
        for name in names
    ]


def random_groups(draws: Draws, projects: list[Document], each: int) -> Document:
    """This many exclusive pairs and as many together pairs, with no project in two."""
    names = [projects[position]["name"] for position in draws.sample(range(len(projects)), 4 * each)]
    pairs = [names[first : first + 2] for first in range(0, len(names), 2)]
    return {"exclusive": pairs[:each], "together": pairs[each:]}


def add_deviations(draws: Draws, project: Document) -> None:
    project["benefit_deviation"] = draws.whole(0, project["benefit"] // 2)
    for task in project["tasks"]:
        task["duration_deviation"] = draws.whole(0, (task["duration"] + 1) // 2)
