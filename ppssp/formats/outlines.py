"""What the readers of scheduling programs' outlines share."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, TypeVar

Item = TypeVar("Item", bound=Hashable)
_FINISH = "Finish"


def ending_soonest(projects: list[dict[str, Any]], horizon: int) -> list[dict[str, Any]]:
    """All of them required, and worth minus the time at which the last ends."""
    names = [project["name"] for project in projects]
    projects = [project | {"required": True} for project in projects]
    if len(projects) > 1:
        finish = _FINISH
        while finish in names:
            finish += "'"
        projects.append({"name": finish, "required": True, "duration": 0, "after": names})
    projects[-1]["benefit_by_end"] = [-end for end in range(1, horizon + 1)]
    return projects


def across_inactive(
    inactive: Item, predecessors: Callable[[Item], Iterable[tuple[Item, str]]], is_active: Callable[[Item], bool]
) -> Iterator[tuple[Item, str]]:
    """The active tasks that an inactive one waits for, each with the event (S or F) that it waits for."""
    waiting, seen = [inactive], {inactive}
    while waiting:
        for other, kind in predecessors(waiting.pop()):
            if is_active(other):
                yield other, kind[0]
            elif other not in seen:
                seen.add(other)
                waiting.append(other)
