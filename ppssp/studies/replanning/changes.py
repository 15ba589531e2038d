"""A replanned result, and what it changes."""

from collections.abc import Iterator
from typing import Any, Literal

from ppssp.instances.fields import Part
from ppssp.instances.plan import Plan
from ppssp.instances.result import Result

Kind = Literal["added", "dropped", "moved", "mode"]


class Change(Part):
    """A task that is added, dropped or moved, or that keeps its start in another mode."""

    kind: Kind
    project: str
    task: str
    old_start: int | None
    new_start: int | None
    old_mode: str | None
    new_mode: str | None


class Replan(Result):
    """`objective` leaves out `change_cost`. Where changes have a price, what is proven is `net_bound`, not `bound`."""

    changes: tuple[Change, ...] = ()
    change_cost: float = 0.0  # in all
    net_bound: float | None = None  # on any replanning's value less its change cost

    @property
    def net_objective(self) -> float | None:
        return None if self.objective is None else self.objective - self.change_cost

    def to_dict(self) -> dict[str, Any]:
        more = self.model_dump(mode="json", include={"changes", "change_cost", "net_bound"})
        return super().to_dict() | more | {"net_objective": self.net_objective}


def changes_between(old: Plan, new: Plan) -> Iterator[Change]:
    for project in old.projects | new.projects:
        before, after = old.projects.get(project, {}), new.projects.get(project, {})
        for task in before | after:
            old_mode, new_mode = (plan.modes.get(project, {}).get(task) for plan in (old, new))
            if (before.get(task), old_mode) == (after.get(task), new_mode):
                continue
            kept: Kind = "moved" if before.get(task) != after.get(task) else "mode"
            yield Change(
                kind="added" if task not in before else "dropped" if task not in after else kept,
                project=project,
                task=task,
                old_start=before.get(task),
                new_start=after.get(task),
                old_mode=old_mode,
                new_mode=new_mode,
            )
