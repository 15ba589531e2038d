"""A plan: what is selected, when each task starts, what is ordered, and the protection it was made under."""

import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple, Protocol

from pydantic import Field, PrivateAttr

from ppssp.instances.display import html
from ppssp.instances.errors import InputError
from ppssp.instances.fields import Amount, Count, Name, Number, Part, Whole, alike
from ppssp.instances.parts import Calendar, Project, Task
from ppssp.instances.risk import Risk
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
    """The three budgets of uncertainty (Γ) of Bertsimas and Sim. All 0 is the nominal problem.

    Attributes:
        benefit: How many selected projects may lose their `benefit_deviation`.
        use: How many tasks may use more at any one time.
        duration: The protection against overruns.
        duration_model: `task`, `shared` or `path`.
    """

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
    """A purchase of a material.

    Attributes:
        material: Its name.
        time: The period in which it is placed and arrives.
        quantity: How many units.
        serves: The `(project, task)` pairs that it feeds. This informs, and is never checked.
    """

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
    """What is selected, when each task starts, and what is ordered.

    Attributes:
        projects: By selected project, its tasks' starts. Under `path`, they are the starts if nothing overruns.
        orders: The purchases of materials.
        robust: The protection that it was made under.
        modes: By selected project, the modes of its tasks that have any.
        now: In a replanned plan, capacities before this time, and precedence between tasks that started before it, are
            history.
        sequence: Under `path`, the finish-to-start pairs that it adds.
        began: The starts before time 0 of the tasks whose problem lists only what is left of them.
        calendar: The one that it was made with, so that it can be read by its dates on another.
        durations: The tasks' durations when it was made, for the same purpose.
        risk: How it is judged over a problem's scenarios. Without it, by the mean, and it must hold in all.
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
    risk: Risk | None = Field(default=None, exclude_if=lambda risk: risk is None)
    _table_dates: TableDates | None = PrivateAttr(default=None)

    def __eq__(self, other: object) -> bool:
        return alike(self, other, "calendar", "durations")

    def _repr_html_(self) -> str:
        starts = [{"project": p, "task": t, "start": s} for p, each in self.projects.items() for t, s in each.items()]
        return html("Plan", {"projects": len(self.projects), "orders": len(self.orders) or None}, starts)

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


class HoldsPlan(Protocol):
    """A `Result`, which is taken wherever a plan is."""

    @property
    def status(self) -> str: ...

    @property
    def plan(self) -> Plan | None: ...


def plan_in(given: Plan | HoldsPlan | None, purpose: str) -> Plan:
    """`purpose` ends the sentence "there is no plan to"."""
    if isinstance(plan := getattr(given, "plan", given), Plan):
        return plan
    if plan is not None:
        raise InputError(f"a Plan is needed, such as a result or ppssp.read_plan(path), not {type(given).__name__}")
    raise InputError(f"there is no plan to {purpose}" + (f": the result's status is {given.status!r}" if given else ""))  # type: ignore[union-attr]


def table_dates(plan: Plan) -> TableDates | None:
    return plan._table_dates


def with_table_dates(plan: Plan, dates: TableDates | None) -> Plan:
    (copy := plan.model_copy())._table_dates = dates
    return copy
