"""The problem: a portfolio whose names, references and sizes have been checked."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from ppssp.instances.parts import Portfolio
from ppssp.instances.validation import refuse_oversized, validate_problem


class Problem(Portfolio):
    """A portfolio to select from and schedule within `horizon` periods."""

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
