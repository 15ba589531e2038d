"""The parts of a problem: candidate projects, their tasks, and what they draw on."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, model_validator

from ppssp.instances.arguments import plain
from ppssp.instances.errors import InputError
from ppssp.instances.fields import (
    Amount,
    Count,
    Day,
    Flag,
    Money,
    Name,
    Number,
    Part,
    PositiveCount,
    Series,
    Share,
    SignedSeries,
    Whole,
    at,
)
from ppssp.instances.limits import MAX_AMOUNT

Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
SHORT_FORM_TASK = "work"
SHORT_FORM_KEYS = ("duration", "uses", "returns", "duration_deviation", "uses_deviation", "modes", "links")


class Resource(Part):
    """Something renewed each period, such as a crew. What a period leaves unused is lost.

    Attributes:
        name: Unique among resources, budgets and materials.
        capacity: A number for all periods, or a list with one for each.
        escalation: The rate at which a task's use grows with each period from its project's release to its start.
    """

    name: Name
    capacity: Series
    escalation: Number = 0.0


class Budget(Part):
    """Money, of which what is unspent carries over.

    Attributes:
        name: Unique among resources, budgets and materials.
        limit: A number for one pot, or a list of what arrives in each period.
        until: Only spending before this time counts.
        escalation: As for a resource.
    """

    name: Name
    limit: Series
    until: Count | None = None
    escalation: Number = 0.0


class Material(Part):
    """Something ordered, held in stock, and used up when a task starts. Each cost is a number or a list by period.

    Attributes:
        name: Unique among resources, budgets and materials.
        order_cost: For each order.
        unit_cost: For each unit.
        holding_cost: For each unit in stock at the end of a period.
        shelf_life: For how many periods an order stays fresh, its own included. Without it, nothing spoils.
    """

    name: Name
    order_cost: Series = 0.0
    unit_cost: Series = 0.0
    holding_cost: Series = 0.0
    shelf_life: PositiveCount | None = None


class Mode(Part):
    """One way to do a task. Each key that it gives replaces the task's.

    Attributes:
        name: Unique among the task's modes.
        duration: In periods.
        uses: As for a task.
        benefit: As for a task.
        duration_deviation: As for a task.
        uses_deviation: As for a task.
    """

    name: Name
    duration: Count
    uses: dict[Name, Series] | None = None
    benefit: Money | None = None
    duration_deviation: Amount | None = None
    uses_deviation: dict[Name, Amount] | None = None


class Link(Part):
    """A time lag: `lag` <= this task's event - the other task's event <= `max_lag`.

    Attributes:
        task: The other task. It may be left out where its project has only one.
        project: The other task's project, if that is not this one. Selecting this project then needs that one.
        kind: `FS`, `SS`, `FF` or `SF`: the other task's start or finish, and then this one's.
        lag: The least distance, which may be negative.
        max_lag: The greatest distance.
    """

    task: Name | None = None
    project: Name | None = None
    kind: Literal["FS", "SS", "FF", "SF"] = "FS"
    lag: Whole = 0
    max_lag: Whole | None = None


class Quota(Part):
    """Bounds on a group of projects.

    Attributes:
        name: Unique among quotas.
        projects: The group, which is all projects by default.
        of: A score, or a budget or a resource whose stated use counts. Without it, the selected projects are counted.
        min: The least for the group's total.
        max: The most.
        min_share: The least, as a share of the total over all selected projects.
        max_share: The most, as such a share.
    """

    name: Name
    projects: tuple[Name, ...] | None = None
    of: Name | None = None
    min: Money | None = None
    max: Money | None = None
    min_share: Share | None = None
    max_share: Share | None = None

    @property
    def has_shares(self) -> bool:
        return self.min_share is not None or self.max_share is not None


class Interaction(Part):
    """What several projects gain or lose if all of them are selected.

    Attributes:
        projects: Two or more.
        name: For reports.
        benefit: Received when the last of them ends, and discounted. It may be negative.
        saves: By budget, what comes back when the last of them starts. It may be negative.
    """

    projects: tuple[Name, ...]
    name: str = ""
    benefit: Money = 0.0
    saves: dict[Name, Money] = Field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.name or " + ".join(self.projects)


class _Earner:
    """What tasks and projects have in common: a value that follows from their end, and is not discounted."""

    @property
    def has_due_costs(self: Any) -> bool:
        return self.due is not None and bool(self.late_cost or self.early_cost)

    @property
    def has_end_values(self: Any) -> bool:
        return bool(self.benefit_by_end or self.has_due_costs)

    def due_cost(self: Any, end: int) -> float:
        if self.due is None:
            return 0.0
        return float(self.late_cost * (end - self.due) if end > self.due else self.early_cost * (self.due - end))

    def end_value(self: Any, end: int) -> float:
        return float(at(self.benefit_by_end, end - 1) - self.due_cost(end))


class Task(Part, _Earner):
    """An uninterrupted piece of work.

    Attributes:
        name: Unique within its project.
        duration: In periods; 0 is a milestone. With `modes` it needs none of its own.
        after: Tasks of the same project that must have ended before it starts.
        benefit: Received at its end, and discounted.
        benefit_by_end: Entry `k` is earned if it ends at `k + 1`.
        uses: By supply: of a resource in each period, and of a budget or a material once. A list gives it by period.
        duration_deviation: How far its duration may rise.
        uses_deviation: By resource or budget, how far its use may rise.
        release: It starts at or after this time.
        deadline: It ends at or before this time.
        modes: Ways to do it, of which a plan picks one.
        links: Time lags against other tasks.
        latest_start: It starts at or before this time.
        due: When it should end. Without a `late_cost` it is only a marker, and the result tells if it is missed.
        late_cost: For each period by which it ends after `due`. It is not discounted.
        early_cost: The same, for each period before `due`.
        returns: By supply, what it gives back once it has ended; negative for a running cost. A budget's arrives once,
            and a resource's adds to every later period. A list gives the periods from its end on.
    """

    name: Name
    duration: Count
    after: tuple[Name, ...] = ()
    benefit: Money = 0.0
    benefit_by_end: tuple[Money, ...] | None = None
    uses: dict[Name, Series] = Field(default_factory=dict)
    duration_deviation: Amount = 0.0
    uses_deviation: dict[Name, Amount] = Field(default_factory=dict)
    release: Count = 0
    deadline: Count | None = None
    modes: tuple[Mode, ...] = ()
    links: tuple[Link, ...] = ()
    latest_start: Count | None = None
    due: Count | None = None
    late_cost: Money = 0.0
    early_cost: Money = 0.0
    returns: dict[Name, SignedSeries] = Field(default_factory=dict)

    @property
    def has_time_limit(self) -> bool:
        return self.deadline is not None or self.latest_start is not None

    @property
    def can_take_any_duration(self) -> bool:
        return not (self.modes or tuple in map(type, self.uses.values()))

    @model_validator(mode="before")
    @classmethod
    def _borrow_duration(cls, data: Any) -> Any:
        """The first mode's stands in. If that one is at fault, the mode reports it."""
        if isinstance(data, Mapping) and "duration" not in data and (modes := data.get("modes")):
            first = modes[0] if isinstance(modes, list | tuple) else None
            duration = plain(first.get("duration")) if isinstance(first, Mapping) else getattr(first, "duration", 0)
            return {**data, "duration": duration if type(duration) is int and 0 <= duration <= MAX_AMOUNT else 0}
        return data

    def in_mode(self, name: str | None) -> "Task":
        """The task as it is when done in this mode; itself if it has no such mode."""
        for mode in self.modes:
            if mode.name == name:
                given = {key: value for key, value in vars(mode).items() if value is not None and key != "name"}
                return self.model_copy(update=given | {"modes": ()})
        return self

    def in_each_mode(self) -> list["Task"]:
        return [self.in_mode(mode.name) for mode in self.modes] or [self]


class Project(Part, _Earner):
    """A candidate, of which all tasks run or none.

    In place of `tasks` it may give `duration`, `uses`, `returns`, the two deviations, `modes` and `links`, which mean
    one task named `work`.

    Attributes:
        name: Unique among projects.
        tasks: Its tasks, in any order.
        required: Whether every plan must select it.
        release: It starts at or after this time.
        deadline: It ends at or before this time.
        after: Projects that must be selected and have ended before it starts.
        benefit: Received at its end, and discounted.
        benefit_deviation: How far that may fall.
        benefit_by_start: Entry `k` is earned if it starts at `k`.
        benefit_by_end: Entry `k` is earned if it ends at `k + 1`.
        max_span: Its end is at most this long after its start.
        tags: Texts by name, such as a department, by which outputs are grouped.
        scores: Numbers of either sign by name, such as carbon, for quotas and fronts.
        due: As for a task.
        late_cost: As for a task.
        early_cost: As for a task.
    """

    name: Name
    tasks: Annotated[tuple[Task, ...], Field(min_length=1)]
    required: Flag = False
    release: Count = 0
    deadline: Count | None = None
    after: tuple[Name, ...] = ()
    benefit: Money = 0.0
    benefit_deviation: Amount = 0.0
    benefit_by_start: tuple[Money, ...] | None = None
    benefit_by_end: tuple[Money, ...] | None = None
    max_span: Count | None = None
    tags: dict[Name, str] = Field(default_factory=dict)
    scores: dict[Name, Money] = Field(default_factory=dict)
    due: Count | None = None
    late_cost: Money = 0.0
    early_cost: Money = 0.0

    def other_end(self, link: Link, projects: Mapping[str, "Project"]) -> tuple[str, str]:
        """The project and the task that one of this project's links names."""
        name = link.project or self.name
        return name, link.task or projects[name].tasks[0].name

    @classmethod
    def known_keys(cls) -> set[str]:
        return super().known_keys().union(SHORT_FORM_KEYS)

    @model_validator(mode="before")
    @classmethod
    def _expand_short_form(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or not (short := {key: data[key] for key in SHORT_FORM_KEYS if key in data}):
            return data
        if "tasks" in data:
            raise InputError(f"give either 'tasks' or {next(iter(short))!r}, not both")
        rest = {key: value for key, value in data.items() if key not in short}
        return {**rest, "tasks": [{"name": SHORT_FORM_TASK, **short}]}


class Calendar(Part):
    """Names the periods, by dates or by labels.

    Attributes:
        start: The first day of period 0.
        period: `day`, `workday`, `week`, `month`, `quarter` or `year`.
        holidays: Days that are no workdays.
        labels: One name for each period, in place of dates.
        workweek: The days of the week that are workdays, such as `Mon`.
    """

    start: Day | None = None
    period: Literal["day", "workday", "week", "month", "quarter", "year"] = "day"
    holidays: tuple[Day, ...] = ()
    labels: tuple[Name, ...] = ()
    workweek: Annotated[tuple[Weekday, ...], Field(min_length=1)] = WEEKDAYS[:5]


class Scenario(Part):
    """One future: the problem with some of its numbers replaced.

    Attributes:
        name: Unique among scenarios.
        probability: Given for all scenarios or for none, which makes them equally likely.
        benefit: By project, its `benefit`.
        uses: By project and then by resource or budget, a factor on all its tasks' uses.
        limits: By resource or budget, its `capacity` or `limit`.
        durations: By project and then by task, its duration. Only `rank` and `stress` take these.
    """

    name: Name
    probability: Share | None = Field(default=None, exclude_if=lambda probability: probability is None)
    benefit: dict[Name, Money] = Field(default_factory=dict)
    uses: dict[Name, dict[Name, Amount]] = Field(default_factory=dict)
    limits: dict[Name, Series] = Field(default_factory=dict)
    durations: dict[Name, dict[Name, Count]] = Field(default_factory=dict)


class Portfolio(Part):
    """The fields of a problem, before the rules that span several of them are checked."""

    format: Literal["ppssp/1"] = "ppssp/1"
    name: str = ""
    horizon: PositiveCount
    discount_rate: Number = 0.0
    resources: tuple[Resource, ...] = ()
    budgets: tuple[Budget, ...] = ()
    materials: tuple[Material, ...] = ()
    projects: tuple[Project, ...]
    exclusive: tuple[tuple[Name, ...], ...] = ()
    together: tuple[tuple[Name, ...], ...] = ()
    requires: tuple[tuple[Name, Name], ...] = ()
    quotas: tuple[Quota, ...] = ()
    calendar: Calendar | None = None
    currency: str = ""
    interactions: tuple[Interaction, ...] = ()
    scenarios: tuple[Scenario, ...] = Field(default=(), exclude_if=lambda scenarios: not scenarios)

    def discount(self, time: int) -> float:
        """What one unit of money at this time is worth at time 0."""
        return float((1 + self.discount_rate) ** -time)

    def supply_names(self) -> list[str]:
        """The resources, then the budgets, then the materials."""
        return [each.name for group in (self.resources, self.budgets, self.materials) for each in group]

    def score_names(self) -> list[str]:
        return list(dict.fromkeys(name for project in self.projects for name in project.scores))

    def escalations(self) -> dict[str, float]:
        """The rates that are not 0, by supply."""
        return {
            each.name: each.escalation for group in (self.resources, self.budgets) for each in group if each.escalation
        }

    def members_of(self, quota: Quota) -> tuple[str, ...]:
        return tuple(each.name for each in self.projects) if quota.projects is None else quota.projects

    def latest_end(self, project: Project) -> int:
        return self.horizon if project.deadline is None else min(project.deadline, self.horizon)
