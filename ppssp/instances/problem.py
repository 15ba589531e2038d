"""The problem: a portfolio whose names, references and sizes have been checked."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from pydantic import PrivateAttr, model_validator

from ppssp.instances.display import html
from ppssp.instances.errors import InputError
from ppssp.instances.fields import alike
from ppssp.instances.parts import Portfolio
from ppssp.instances.risk import Risk
from ppssp.instances.validation import refuse_oversized, validate_problem

_COUNTED = ("projects", "resources", "budgets", "materials", "scenarios")


class TableFacts(NamedTuple):
    """What the table that a problem was read from shows besides the problem."""

    by_calendar_period: bool = False  # it lists amounts by year or the like, and so nothing before its first period
    funds: tuple[str, ...] = ()  # the supplies that it shows to be money
    grouping: tuple[str, ...] = ()  # the tags that the user asked to group by


class Problem(Portfolio):  # noqa: PLW1641 - its dictionaries cannot be hashed
    """A portfolio to select from and schedule. It is validated when it is made, and cannot be changed.

    Attributes:
        format: Always `ppssp/1`.
        name: The title of its reports.
        horizon: The number of periods.
        discount_rate: For each period.
        resources: What is renewed each period.
        budgets: What is spent once.
        materials: What is ordered.
        projects: The candidates.
        exclusive: Groups of projects, of which at most one is selected.
        together: Groups of projects, of which all or none are selected.
        requires: Pairs `(a, b)`: selecting `a` needs `b` selected.
        quotas: Bounds on groups of projects.
        calendar: The names of the periods.
        currency: A sign or a code that reports show beside costs.
        interactions: What projects gain, lose or save together.
        scenarios: The futures that a plan or a ranking is made for.
    """

    _table_facts: TableFacts = PrivateAttr(default=TableFacts())
    _risk: Risk = PrivateAttr(default_factory=Risk)  # what a solve asks of its scenarios; no problem file states it
    _scenario_tables: Any = PrivateAttr(default=None)

    def __eq__(self, other: object) -> bool:
        return alike(self, other, "currency")

    def _repr_html_(self) -> str:
        facts = {key: len(getattr(self, key)) or None for key in _COUNTED}
        facts |= {"tasks": sum(len(each.tasks) for each in self.projects), "periods": self.horizon}
        keys = ("benefit", "required", "release", "deadline")
        rows = [{"project": p.name, "tasks": len(p.tasks)} | {k: getattr(p, k) for k in keys} for p in self.projects]
        return html(f"Problem {self.name}", facts, rows)

    @model_validator(mode="before")
    @classmethod
    def _refuse_oversized(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            refuse_oversized(data)
        return data

    @model_validator(mode="after")
    def _validate(self) -> Self:
        validate_problem(self)
        return self


def require_problem(given: object) -> Problem:
    if not isinstance(given, Problem):
        raise InputError(f"a Problem is needed, such as ppssp.read(path), not {type(given).__name__}")
    return given


def table_facts(problem: Problem) -> TableFacts:
    return problem._table_facts


def with_table_facts(problem: Problem, facts: TableFacts) -> Problem:
    (copy := problem.model_copy())._table_facts = facts
    return copy


def risk_of(problem: Problem) -> Risk | None:
    return problem._risk if problem.scenarios else None


def with_risk(problem: Problem, risk: Risk) -> Problem:
    (copy := problem.model_copy())._risk = risk
    return copy
