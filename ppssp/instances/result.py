"""What a solve returns: the plan, its value, the bound, and how they came about."""

from typing import Any, Literal

from pydantic import Field

from ppssp.instances import records
from ppssp.instances.errors import InputError, require_choice
from ppssp.instances.fields import Part
from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.valuation import Breakdown

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
PLAN_FORMAT = "ppssp-plan/1"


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


class Run(Part):
    """How a result was made."""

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
    evaluations: int | None = None  # the solutions that a paper's algorithm valued
    warm_start_method: str | None = None
    warm_start: float | None = None
    warm_start_accepted: bool | None = None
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


class Result(Part):
    """`plan` and `objective` are None unless the status is optimal or feasible."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    plan: Plan | None = None
    robust: Protection = Field(default_factory=Protection)
    breakdown: Breakdown | None = None
    notes: tuple[str, ...] = ()
    conflict: tuple[Requirement, ...] = ()  # if infeasible, requirements that cannot all hold
    run: Run | None = None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    def records(self, problem: Problem | None = None, of: str = "tasks") -> list[dict[str, Any]]:
        """Flat records of the plan's `tasks`, `projects` or `orders`. Ends and projects need the problem."""
        require_choice("kind of record", of, ("tasks", "projects", "orders"))
        if of == "projects" and problem is None:
            raise InputError("the records of projects need the problem")
        plan = self.plan or Plan()
        if of == "projects" and problem:
            return records.project_records(problem, plan)
        return records.order_records(plan) if of == "orders" else records.task_records(plan, problem)

    def to_dict(self) -> dict[str, Any]:
        """The result as a `ppssp-plan/1` document."""
        return {
            "format": PLAN_FORMAT,
            **self.model_dump(mode="json", include={"status", "objective", "bound"}),
            "gap": self.gap,
            "seconds": self.seconds,
            **(self.plan or Plan(robust=self.robust)).model_dump(mode="json"),
            **self.model_dump(mode="json", include={"breakdown", "notes", "conflict", "run"}),
        }
