"""A plan: what is selected, when each task starts, what is ordered, and the protection it was made under."""

import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple

from pydantic import Field, PrivateAttr

from ppssp.instances.fields import Amount, Count, Name, Number, Part, Whole, alike
from ppssp.instances.parts import Calendar, Project, Task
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


class PeriodName(NamedTuple):
    """A period as a plan names it, with its first and last day if those are known."""

    label: str
    first: date | None = None
    last: date | None = None


class TableDates(NamedTuple):
    """What a plan's table says beside its period numbers: by task `from`, `to` and `end`, and `from` by order."""

    tasks: dict[TaskKey, tuple[PeriodName, PeriodName | None, int | None]]
    orders: dict[int, PeriodName]


class Plan(Part):  # noqa: PLW1641 - its dictionaries cannot be hashed
    """`projects` maps each selected project to its tasks' starts, and `modes` to the modes of those that have any.

    In a replanned plan, capacities before `now`, and precedence between tasks that started before it, are history.
    Under the `path` model, `sequence` adds finish-to-start pairs, and the starts are those if nothing overruns.
    `calendar` and `durations` are those that it was made with, so that it can be read by its dates on another calendar.
    `began` has the starts before time 0 of the tasks whose problem lists only what is left of them.
    """

    projects: dict[Name, dict[Name, Whole]] = Field(default_factory=dict)
    orders: tuple[Order, ...] = ()
    robust: Protection = Field(default_factory=Protection)
    modes: dict[Name, dict[Name, Name]] = Field(default_factory=dict, exclude_if=lambda modes: not modes)
    now: Count | None = Field(default=None, exclude_if=lambda now: now is None)
    sequence: tuple[tuple[TaskKey, TaskKey], ...] = Field(default=(), exclude_if=lambda pairs: not pairs)
    began: dict[Name, dict[Name, Whole]] = Field(default_factory=dict, exclude_if=lambda began: not began)
    calendar: Calendar | None = Field(default=None, exclude_if=lambda calendar: calendar is None)
    durations: dict[Name, dict[Name, Count]] = Field(default_factory=dict, exclude_if=lambda each: not each)
    _table_dates: TableDates | None = PrivateAttr(default=None)

    def __eq__(self, other: object) -> bool:
        return alike(self, other, "calendar", "durations")

    def true_start(self, project: str, task: str) -> int:
        return self.began.get(project, {}).get(task, self.projects[project][task])

    def has_started(self, project: str, task: str) -> bool:
        if self.now is None or task not in self.projects.get(project, ()):
            return False
        return self.true_start(project, task) < self.now

    def followed_already(self, project: str, other: str) -> bool:
        """Whether the project's `after` is history: it has started, and so has every task of the other."""
        if self.now is None or project not in self.projects or other not in self.projects:
            return False
        started = any(self.has_started(project, task) for task in self.projects[project])
        return started and all(self.has_started(other, task) for task in self.projects[other])

    def tasks_of(self, project: Project) -> Sequence[Task]:
        """The project's tasks, each in its chosen mode."""
        modes = self.modes.get(project.name)
        return [task.in_mode(modes.get(task.name)) for task in project.tasks] if modes else project.tasks


def table_dates(plan: Plan) -> TableDates | None:
    return plan._table_dates


def with_table_dates(plan: Plan, dates: TableDates | None) -> Plan:
    (copy := plan.model_copy())._table_dates = dates
    return copy
