"""The problem: a portfolio whose names, references and sizes have been checked."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from pydantic import PrivateAttr, model_validator

from ppssp.instances.fields import alike
from ppssp.instances.parts import Portfolio
from ppssp.instances.validation import refuse_oversized, validate_problem


class TableFacts(NamedTuple):
    """What the table that a problem was read from shows besides the problem."""

    by_calendar_period: bool = False  # it lists amounts by year or the like, and so nothing before its first period
    funds: tuple[str, ...] = ()  # the supplies that it shows to be money
    grouping: tuple[str, ...] = ()  # the tags that the user asked to group by


class Problem(Portfolio):  # noqa: PLW1641 - its dictionaries cannot be hashed
    """A portfolio to select from and schedule within `horizon` periods."""

    _table_facts: TableFacts = PrivateAttr(default=TableFacts())

    def __eq__(self, other: object) -> bool:
        return alike(self, other, "currency")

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


def table_facts(problem: Problem) -> TableFacts:
    return problem._table_facts


def with_table_facts(problem: Problem, facts: TableFacts) -> Problem:
    (copy := problem.model_copy())._table_facts = facts
    return copy
