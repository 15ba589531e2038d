"""What a solve returns: the plan, its value, the bound, and how they came about."""

from collections.abc import Iterator
from typing import Any, Literal

from pydantic import Field

from ppssp.instances import records
from ppssp.instances.arguments import public
from ppssp.instances.display import frame_of, html, shortened
from ppssp.instances.errors import InputError, require_choice, some_of
from ppssp.instances.fields import Part
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem, require_problem
from ppssp.instances.risk import Risk
from ppssp.instances.valuation import Breakdown

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
PLAN_FORMAT = "ppssp-plan/1"
# The kinds of record, with the columns that each always has.
_COLUMNS = {
    "tasks": ("project", "task", "start"),
    "projects": ("project", "selected"),
    "orders": ("material", "time", "quantity"),
    "loads": ("supply", "period", "used"),
    "history": ("seconds", "objective", "bound"),
    "workers": ("name", "seconds"),
    "scenarios": ("name", "probability", "value"),
}
_OCCASIONAL = ("changed_model", "outcomes", "sample")  # written only where they apply


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    scale = max(abs(objective), abs(bound))
    return (bound - objective) / scale if scale else 0.0


class Improvement(Part):
    """The best objective and bound just after `source` improved one of them."""

    seconds: float
    objective: float | None
    bound: float | None
    source: str


class WorkerRecord(Part):
    """A worker's time, how often it improved the plan and the bound, and by how much once each was finite."""

    name: str
    seconds: float
    plans: int = 0
    bounds: int = 0
    plan_gain: float = 0.0
    bound_gain: float = 0.0


class ModelSize(Part):
    """The model as the solver got it, before the solver's own presolve."""

    rows: int
    columns: int
    integers: int
    nonzeros: int


class Run(Part):
    """How a result was made.

    Attributes:
        method: As given to `solve`.
        formulation: The MILP's, if the method has one.
        solver: Likewise.
        versions: Of ppssp and of the packages that took part.
        seed: As given.
        threads: As given, or the default.
        time_limit: As given.
        gap_limit: The `gap` that was given.
        iterations: As given.
        parameters: Those of a paper's algorithm, with its defaults.
        evaluations: How many solutions a paper's algorithm valued.
        warm_start_method: The heuristic that started the MILP.
        warm_start: The value of that start.
        warm_start_accepted: Whether the solver's first incumbent had that value. It is None for CBC.
        solver_options: As given.
        model_size: The `rows`, `columns`, `integers` and `nonzeros` that the solver got, if the MILP had a turn.
        nodes: The nodes that the solver explored after the root.
        root_bound: The solver's bound at the end of the root node, after its cuts.
        compile_seconds: The time spent waiting for a compilation, off the clock.
        interrupted: Whether it was stopped early.
        only: As given.
        without: As given.
        workers: Each worker's `seconds`, its better `plans` and `bounds`, and their `plan_gain` and `bound_gain`.
        history: The `objective` and the `bound` after each improvement, with its `seconds` and `source`.
    """

    method: str
    formulation: str | None = None
    solver: str | None = None
    versions: dict[str, str] = Field(default_factory=dict)
    seed: int = 0
    threads: int = 1
    time_limit: float
    gap_limit: float
    iterations: int | None = None
    parameters: dict[str, float | str] = Field(default_factory=dict)
    evaluations: int | None = None
    warm_start_method: str | None = None
    warm_start: float | None = None
    warm_start_accepted: bool | None = None
    solver_options: dict[str, bool | int | float | str] = Field(default_factory=dict)
    model_size: ModelSize | None = None
    nodes: int | None = None
    root_bound: float | None = None
    compile_seconds: float = 0.0
    interrupted: bool = False
    only: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    workers: tuple[WorkerRecord, ...] = ()
    history: tuple[Improvement, ...] = ()


class Requirement(Part):
    """One side of a conflict. `names` are the projects or the supply concerned."""

    kind: str
    names: tuple[str, ...] = ()
    periods: tuple[int, int] | None = None  # a resource's first and last
    text: str


class ModelRecord(Part):
    """How a model from `build_model` had been changed, and what its solve gave in the model's own terms."""

    added_rows: int
    added_variables: int
    rows_switched_off: int
    objective_replaced: bool
    sense: Literal["maximise", "minimise"]
    status: Status
    objective: float | None = None
    bound: float | None = None


class Outcome(Part):
    """A plan in one scenario. `broken` names the supplies and quotas that it passes there."""

    name: str
    probability: float
    value: float
    broken: tuple[str, ...] = ()


class Appraisal(Part):
    """A plan on fresh scenarios. Each figure is an estimate, and then the two ends of its 95% interval."""

    objective: tuple[float, float, float]
    mean: tuple[float, float, float]
    cvar: tuple[float, float, float]
    failing: tuple[float, float, float]


class PerfectInformation(Part):
    """What knowing the scenario beforehand would add to the mean: by the plans found, and by their bounds."""

    scenarios: int
    least: float
    most: float | None


class Sample(Part):
    """The scenarios that a solve drew, and a test of its plan on others, since its own flatter it.

    Attributes:
        scenarios: How many it drew.
        distribution: That of the deviations.
        correlation: By `all`, `project` or a tag.
        seed: The random seed.
        fresh_scenarios: How many others the plans were tested on.
        fresh: The plan's `objective`, `mean`, `cvar` and chance of `failing` on those, each with its 95% interval.
        nominal_plan: The same for the best plan found for the problem as stated.
        perfect_information: On so many fresh `scenarios`, knowing each beforehand adds from `least` to `most`.
    """

    scenarios: int
    distribution: str
    correlation: dict[str, float] = Field(default_factory=dict)
    seed: int = 0
    fresh_scenarios: int = 0
    fresh: Appraisal | None = None
    nominal_plan: Appraisal | None = None
    perfect_information: PerfectInformation | None = None


class Result(Part):
    """What a solve returns. It is taken wherever a plan is.

    Attributes:
        status: `optimal` (proven within the gap), `feasible`, `infeasible` (proven) or `unknown`.
        objective: The plan's value, or for a changed model that of its objective. It is None without a plan.
        bound: No plan is better than this. It is None if nothing is proven, or if there can be no plan.
        seconds: The wall time.
        plan: The best plan found.
        robust: The protection.
        breakdown: The parts of the plan's value.
        notes: Warnings.
        conflict: If it is infeasible, requirements that cannot all hold.
        run: How it was made.
        changed_model: If a model was solved, how it had been changed.
        risk: With scenarios, the aversion, the tail and the chance.
        outcomes: By scenario, its `name` and `probability`, the plan's `value`, and what is `broken` there.
        sample: If the scenarios were sampled, how the plan fares on fresh ones.
    """

    status: Status
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    plan: Plan | None = None
    robust: Protection = Field(default_factory=Protection)
    breakdown: Breakdown | None = None
    notes: tuple[str, ...] = ()
    conflict: tuple[Requirement, ...] = ()
    run: Run | None = None
    changed_model: ModelRecord | None = None
    risk: Risk | None = None
    outcomes: tuple[Outcome, ...] = ()
    sample: Sample | None = None

    @property
    def gap(self) -> float | None:
        """The distance between the objective and the bound, as a share of the larger of the two."""
        gap = relative_gap(self.objective, self.bound)
        return abs(gap) if gap is not None and self.changed_model else gap

    @public
    def records(self, problem: Problem | None = None, of: str = "tasks") -> list[dict[str, Any]]:
        """One table of the result, as a list of flat dictionaries.

        Args:
            problem: The problem. Projects and loads need it, and with it tasks get their ends.
            of: `tasks`, `projects`, `orders`, `loads` (by supply and period), `scenarios`, `history` or `workers`.
        """
        require_choice("kind of record", of, _COLUMNS)
        plan = self.plan or Plan()
        if of == "scenarios":
            return [each.model_dump() | {"broken": "; ".join(each.broken)} for each in self.outcomes]
        if of in ("history", "workers"):
            return [each.model_dump() for each in getattr(self.run, of, ())]
        if of in ("tasks", "orders"):
            return records.order_records(plan) if of == "orders" else records.task_records(plan, problem)
        if problem is None:
            raise InputError(f"the records of {of} need the problem")
        return (records.load_records if of == "loads" else records.project_records)(require_problem(problem), plan)

    @public
    def to_frame(self, problem: Problem | None = None, of: str = "tasks", *, backend: str | None = None) -> Any:
        """One table of the result, as a data frame.

        Args:
            problem: As for `records`.
            of: As for `records`.
            backend: `pandas`, `polars` or `pyarrow`. The default is the first of these that is installed.
        """
        return frame_of(self.records(problem, of), backend, _COLUMNS[of])

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        yield from ((key, getattr(self, key)) for key in ("status", "objective", "bound", "gap", "seconds"))
        yield from shortened([("plan", self.plan), *[("notes", self.notes)] * bool(self.notes)])

    def _repr_html_(self) -> str:
        facts = {"objective": self.objective, "bound": self.bound, "gap": self.gap and f"{self.gap:.2%}"}
        facts |= {"projects": len(self.plan.projects) if self.plan else None, "seconds": self.seconds}
        notes = [*self.notes, *(each.text for each in self.conflict)]
        return html(f"Result: {self.status}", facts | {"notes:": some_of(notes, 3) or None}, self.records())

    def to_dict(self) -> dict[str, Any]:
        """The result as a `ppssp-plan/1` document."""
        shown = in_plan_terms(self)
        return {
            "format": PLAN_FORMAT,
            **shown.model_dump(mode="json", include={"status", "objective", "bound"}),
            "gap": shown.gap,
            "seconds": self.seconds,
            **(self.plan or Plan(robust=self.robust, risk=self.risk)).model_dump(mode="json"),
            **self.model_dump(mode="json", include={"breakdown", "notes", "conflict", "run"}),
            **self.model_dump(mode="json", include={key for key in _OCCASIONAL if getattr(self, key)}),
        }


def in_plan_terms(result: Result) -> Result:
    """For files and reports, whose objective is the plan's value. A changed model's own figures stay in its record."""
    record, parts = result.changed_model, result.breakdown
    if record is None or (not record.objective_replaced and (parts is None or parts.total == result.objective)):
        return result
    own = {"status": "feasible", "objective": parts.total} if parts else {}
    return result.model_copy(update={"bound": None, **own})
