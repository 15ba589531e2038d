"""Raw data to typed parts, with pydantic's findings put in the user's terms."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ppssp.instances.arguments import public
from ppssp.instances.errors import InputError, Location
from ppssp.instances.fields import SERIES_TAGS, UNKNOWN_KEY
from ppssp.instances.plan import Protection
from ppssp.instances.problem import Problem, require_problem, with_risk
from ppssp.instances.risk import Risk

Parsed = TypeVar("Parsed", bound=BaseModel)

_EXPECTED = {
    "tuple_type": "should be a list",
    "dict_type": "should be an object",
    "model_type": "should be an object",
    "string_type": "should be text",
    "string_too_short": "should not be empty",
    "bool_type": "should be true or false",
    "int_from_float": "should be a whole number",
    "int_parsing_size": "is too large",
}
_LONGEST_QUOTE = 60


def parse(kind: type[Parsed], data: Any) -> Parsed:
    """Validate `data`, or raise an InputError for its first fault."""
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        detail = error.errors(include_url=False)[0]
        location: Location = tuple(step for step in detail["loc"] if step not in SERIES_TAGS)
        if isinstance(ours := detail.get("ctx", {}).get("error"), InputError):
            location, cause = location + ours.location, ours.cause
        elif detail["type"] == "missing" and isinstance(location[-1], str):
            location, cause = location[:-1], f"the key {location[-1]!r} is missing"
        else:
            cause = _cause(detail)
        raise InputError(cause, describe_place(location, data), location=location) from None


def _cause(detail: ErrorDetails) -> str:
    if detail["type"] == UNKNOWN_KEY:
        return detail["msg"]
    if detail["type"] == "missing":
        return "the list is too short"
    if detail["type"] == "too_short":
        return "the list should not be empty"
    if detail["type"] == "too_long":
        return f"the list should have at most {detail['ctx']['max_length']} entries"
    found = repr(detail["input"])
    found = found if len(found) <= _LONGEST_QUOTE else f"{found[:_LONGEST_QUOTE]}..."
    return f"{_EXPECTED.get(detail['type'], detail['msg'].removeprefix('Input '))}, not {found}"


def describe_place(location: Location, data: Any) -> str:
    """A path such as `projects[2] ('Dam').tasks[0] ('dig').duration`."""
    place = ""
    steps = list(location)
    while steps:
        step = steps.pop(0)
        if step == "tasks" and steps and isinstance(data, Mapping) and "tasks" not in data:
            steps.pop(0)  # the short form keeps its one task's keys on the project
            continue
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        place += f"[{step}]" if isinstance(step, int) else f".{step}"
        if isinstance(step, int) and isinstance(data, Mapping) and isinstance(data.get("name"), str):
            place += f" ({data['name']!r})"
    return place.removeprefix(".")


@public
def parse_protection(
    gamma_benefit: float = 0, gamma_use: float = 0, gamma_duration: float = 0, duration_model: str = "task"
) -> Protection:
    """The protection that the gamma keywords ask for."""
    given = {"benefit": gamma_benefit, "use": gamma_use, "duration": gamma_duration, "duration_model": duration_model}
    try:
        return parse(Protection, given)
    except InputError as error:
        raise InputError(error.cause, error.place if "_" in error.place else f"gamma_{error.place}") from None


def parse_risk(risk_aversion: float = 0, tail: float = 0.05, risk: float = 0) -> Risk:
    try:
        return parse(Risk, {"aversion": risk_aversion, "tail": tail, "chance": risk})
    except InputError as error:
        raise InputError(
            error.cause, {"aversion": "the risk aversion", "tail": "the tail"}.get(error.place, "the risk")
        ) from None


def under_risk(problem: Problem, risk: Risk) -> Problem:
    if (risk.aversion or risk.chance) and not require_problem(problem).scenarios:
        raise InputError("a risk or a risk aversion needs scenarios: add them to the problem, or give --scenarios N")
    return with_risk(problem, risk) if require_problem(problem).scenarios else problem
