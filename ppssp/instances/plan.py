"""A plan: what is selected, when each task starts, what is ordered, and the protection it was made under."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from pydantic import Field

from ppssp.instances.fields import Amount, Count, Name, Number, Part, Whole
from ppssp.instances.parts import Project, Task
from ppssp.instances.tolerance import ROUNDING

DurationModel = Literal["task", "shared", "path"]
TaskKey = tuple[Name, Name]  # a project and one of its tasks
_STRETCH_SLACK = 1e-9  # a product such as 0.1 * 30 must not round up to 4


def worst_case(deviations: Iterable[float], gamma: float) -> float:
    """The most that `gamma` items can deviate together: whole ones in full, and a fraction of one more."""
    if not gamma:
        return 0.0
    ranked = sorted(deviations, reverse=True)[: math.ceil(gamma)]
    return sum(deviation * min(1.0, gamma - rank) for rank, deviation in enumerate(ranked))


def overrun_of(task: Task) -> int:
    """The whole periods by which it can overrun."""
    return math.ceil(task.duration_deviation - _STRETCH_SLACK)


class Protection(Part):
    """The three Bertsimas-Sim budgets (Γ). All 0 is the nominal problem."""

    benefit: Amount = 0.0
    use: Amount = 0.0
    duration: Amount = 0.0
    duration_model: DurationModel = "task"

    @property
    def shared_gamma(self) -> float:
        """The Γ of the buffer between tasks; 0 unless the model is `shared`."""
        return self.duration if self.duration_model == "shared" else 0.0

    @property
    def by_path(self) -> bool:
        """Whether a plan is an order, and not a timetable. That holds at a Γ of 0 too."""
        return self.duration_model == "path"

    def keywords(self) -> dict[str, Any]:
        """As the keywords of `solve`."""
        return {key if key == "duration_model" else f"gamma_{key}": value for key, value in self}

    def duration_of(self, task: Task) -> int:
        if self.duration_model != "task" or not self.duration:
            return task.duration
        return task.duration + math.ceil(min(self.duration, 1) * task.duration_deviation - _STRETCH_SLACK)

    def buffer(self, selected: Iterable[Task]) -> int:
        """The whole periods kept free on every `after` between tasks when these tasks are selected."""
        return math.ceil(worst_case((task.duration_deviation for task in selected), self.shared_gamma) * (1 - ROUNDING))


class Order(Part):
    """A purchase. `serves` lists the (project, task) pairs it feeds; it informs and is never checked."""

    material: Name
    time: Whole
    quantity: Number
    serves: tuple[tuple[Name, Name], ...] = ()


class Plan(Part):
    """`projects` maps each selected project to its tasks' starts, and `modes` to the modes of those that have any.

    In a replanned plan, capacities before `now`, and precedence between tasks that started before it, are history.
    Under the `path` model, `sequence` adds finish-to-start pairs, and the starts are those if nothing overruns.
    """

    projects: dict[Name, dict[Name, Whole]] = Field(default_factory=dict)
    orders: tuple[Order, ...] = ()
    robust: Protection = Field(default_factory=Protection)
    modes: dict[Name, dict[Name, Name]] = Field(default_factory=dict, exclude_if=lambda modes: not modes)
    now: Count | None = Field(default=None, exclude_if=lambda now: now is None)
    sequence: tuple[tuple[TaskKey, TaskKey], ...] = Field(default=(), exclude_if=lambda pairs: not pairs)

    def has_started(self, project: str, task: str) -> bool:
        return bool(self.now) and self.projects.get(project, {}).get(task, math.inf) < (self.now or 0)

    def followed_already(self, project: str, other: str) -> bool:
        """Whether the project's `after` is history: it has started, and so has every task of the other."""
        if not self.now or project not in self.projects or other not in self.projects:
            return False
        return max(min(self.projects[project].values()), *self.projects[other].values()) < self.now

    def tasks_of(self, project: Project) -> Sequence[Task]:
        """The project's tasks, each in its chosen mode."""
        modes = self.modes.get(project.name)
        return [task.in_mode(modes.get(task.name)) for task in project.tasks] if modes else project.tasks
