"""What one run is asked to do, and the row that records it."""

import hashlib
from typing import Any, Literal

from pydantic import Field

from ppssp.instances.errors import InputError
from ppssp.instances.fields import Part
from ppssp.instances.plan import Protection
from ppssp.instances.result import Result, Status
from ppssp.solving.options import HEURISTICS, Options, parameter_value

LP = "lp"


class Settings(Part):
    """What all runs of a campaign share. Rows made under other settings would not be comparable."""

    format: Literal["ppssp-bench/1"] = "ppssp-bench/1"
    version: str
    time_limit: float
    threads: int
    gap: float
    iterations: int | None
    robust: Protection


class Job(Part):
    problem: str
    method: str
    seed: int

    @property
    def file_name(self) -> str:
        digest = hashlib.sha256(repr((self.problem, self.method, self.seed)).encode()).hexdigest()
        return f"{digest[:20]}.json"


class Row(Job):
    """`result` is the whole plan file. An LP has only a bound, and a run that failed only a message."""

    status: Status | Literal["relaxed", "refused", "crashed", "hung"]
    objective: float | None = None
    bound: float | None = None
    seconds: float | None = None
    megabytes: float | None = None
    message: str = ""
    result: dict[str, Any] | None = Field(default=None, repr=False)

    @classmethod
    def of(cls, job: Job, result: Result) -> "Row":
        figures = result.model_dump(include={"status", "objective", "bound", "seconds"})
        return cls(**job.model_dump(), **figures, message="; ".join(result.notes), result=result.to_dict())

    @property
    def history(self) -> list[tuple[float, float]]:
        """When each better plan was found, and its value."""
        steps = self.result["run"]["history"] if self.result else ()
        return [(step["seconds"], step["objective"]) for step in steps if step["objective"] is not None]


def method_keywords(spec: str) -> dict[str, Any]:
    """`method[:formulation[:solver]][@parameter=value]…` as keywords of `solve`. The method `lp` is the relaxation."""
    head, *assignments = spec.split("@")
    parts = head.split(":")
    try:
        parameters = {name: parameter_value(value) for name, value in (each.split("=") for each in assignments)}
        keywords: dict[str, Any] = dict(zip(("method", "formulation", "solver")[: len(parts)], parts, strict=True))
    except ValueError:
        raise InputError("should be method[:formulation[:solver]][@parameter=value]", repr(spec)) from None
    if parts[0] in HEURISTICS and len(parts) > 1:
        keywords["warm_start"] = parts[0]
    keywords |= {"parameters": parameters} if parameters else {}
    return keywords


def method_options(spec: str) -> Options:
    keywords = method_keywords(spec)
    if keywords["method"] == LP:
        keywords["method"] = "exact"
    return Options(**keywords)
