"""What one run is asked to do, and the row that records it."""

import hashlib
import math
from collections.abc import Iterable
from typing import Any, Literal

from pydantic import Field

from ppssp.instances.errors import InputError
from ppssp.instances.fields import Part
from ppssp.instances.plan import Protection
from ppssp.instances.result import Result, Status
from ppssp.solving.functions.function import Function
from ppssp.solving.options import HEURISTICS, METHODS, Options, option_value, parameter_value, worker_names
from ppssp.studies.bench.machines import Machine

LP = "lp"
OURS = (*METHODS, LP)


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

    status: Status | Literal["relaxed", "refused", "broken", "crashed", "hung"]
    objective: float | None = None
    bound: float | None = None
    claimed_bound: float | None = None  # by someone else's method; it is shown and tested, but not relied on
    claims_no_plan: bool = False
    seconds: float | None = None
    megabytes: float | None = None
    message: str = ""
    result: dict[str, Any] | None = Field(default=None, repr=False)
    fingerprint: str = ""  # of someone else's code or plan file, as it was
    timed: bool = True  # a finished plan is not
    machine: Machine | None = None

    @classmethod
    def of(cls, job: Job, result: Result) -> "Row":
        figures = result.model_dump(include={"status", "objective", "bound", "seconds"})
        return cls(**job.model_dump(), **figures, message="; ".join(result.notes), result=result.to_dict())

    @property
    def ceiling(self) -> float:
        """The most that a plan can be worth, by this run's proof."""
        return -math.inf if self.status == "infeasible" else math.inf if self.bound is None else self.bound

    @property
    def claimed_ceiling(self) -> float:
        return -math.inf if self.claims_no_plan else self.ceiling if self.claimed_bound is None else self.claimed_bound

    def effort(self) -> dict[str, Any]:
        """The size of the MILP and the work on it, where one was solved."""
        run = (self.result or {}).get("run") or {}
        return size | {key: run[key] for key in ("nodes", "root_bound")} if (size := run.get("model_size")) else {}

    @property
    def history(self) -> list[tuple[float, float]]:
        """When each better plan was found, and its value."""
        steps = self.result["run"]["history"] if self.result else ()
        return [(step["seconds"], step["objective"]) for step in steps if step["objective"] is not None]


def is_function(spec: str) -> bool:
    """Whether it begins with `module:function`. A name that is one of our methods keeps its meaning."""
    first, *others = spec.partition("@")[0].split(":")
    return bool(others) and first not in OURS


def method_keywords(spec: str) -> dict[str, Any]:
    """`method[:formulation[:solver]][@parameter=value]…` as keywords of `solve`. The method `lp` is the relaxation."""
    head, *assignments = spec.split("@")
    parts = head.split(":")
    if is_function(spec):
        parts[:2] = [":".join(parts[:2])]
    try:
        given = dict(each.split("=") for each in assignments)
        keywords: dict[str, Any] = dict(zip(("method", "formulation", "solver")[: len(parts)], parts, strict=True))
    except ValueError:
        raise InputError("should be method[:formulation[:solver]][@parameter=value]", repr(spec)) from None
    if (parts[0] in HEURISTICS or is_function(spec)) and len(parts) > 1:
        keywords["warm_start"] = parts[0]
    for_solver = [key for key in given if key.startswith("solver.")]
    options = {key.removeprefix("solver."): option_value(given.pop(key)) for key in for_solver}
    keywords |= {"solver_options": options} if options else {}
    parameters = {name: parameter_value(value) for name, value in given.items()}
    if parts[0] in OURS:
        keywords |= {key: str(parameters.pop(key)) for key in ("only", "without") if key in parameters}
    keywords |= {"parameters": parameters} if parameters else {}
    return keywords


def with_workers(spec: str, only: str | Iterable[str] | None, without: str | Iterable[str] | None) -> str:
    """The choice of workers becomes part of the method's name, so that ablations can share one campaign."""
    given = {key: worker_names(names, key) for key, names in (("only", only), ("without", without)) if names}
    has_workers = spec.partition("@")[0].partition(":")[0] in ("auto", "search")
    return spec + "".join(f"@{key}={'+'.join(names)}" for key, names in given.items() if has_workers)


def solve_keywords(spec: str, function: Function | None = None) -> dict[str, Any]:
    """With the `function` that the spec names as the warm start, which already has its parameters."""
    keywords = method_keywords(spec)
    return keywords | {"method": "exact", "warm_start": function, "parameters": {}} if function else keywords


def runs_alone(spec: str) -> bool:
    """Whether it is someone else's method, with no MILP of ours after it."""
    keywords = method_keywords(spec)
    return keywords["method"] not in OURS and "warm_start" not in keywords


def method_options(spec: str, function: Function | None = None) -> Options:
    keywords = solve_keywords(spec, function)
    if keywords["method"] == LP:
        keywords["method"] = "exact"
    return Options(**keywords)
