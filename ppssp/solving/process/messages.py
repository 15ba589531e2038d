"""What a solve and its MILP process say to each other."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.instances.result import ModelSize
from ppssp.instances.series import Floats
from ppssp.solving.options import Options

if TYPE_CHECKING:
    from ppssp.models.compiled import UsersMatrix


@dataclass(frozen=True)
class Assignment:
    problem: Problem
    protection: Protection
    options: Options
    deadline: float  # on time.monotonic, which processes share
    searching: bool = False  # our search is at work, so the solver need not look for plans
    warm: bool = False  # a plan to start from follows
    relaxed: bool = False  # only the LP bound is wanted
    duals: bool = False  # and with it the supplies' duals
    centre: Plan | None = None  # only small parts of the model are solved, around this plan or a better one
    users: "UsersMatrix | None" = None  # what is solved in place of our own model
    ranked: bool = False  # the model is that of a ranking
    log: str = ""  # the file for the solver's log


@dataclass(frozen=True)
class Found:
    """A plan, in either direction. From the MILP process, `value` is the model's and is yet to be checked."""

    plan: Plan
    value: float
    solution: Floats | None = None  # in a user's model, the value of every variable


@dataclass(frozen=True)
class Effort:
    size: ModelSize
    nodes: int = 0
    root_bound: float = math.inf


@dataclass(frozen=True)
class Bound:
    value: float
    tolerance: float = 0.0  # if the solver holds a solution of this value, how far the checked value may differ
    duals: dict[str, list[float]] = field(default_factory=dict)


@dataclass(frozen=True)
class WarmStart:
    value: float
    accepted: bool | None  # None: CBC takes only the start's value


@dataclass(frozen=True)
class Stop:
    pass


@dataclass(frozen=True)
class Done:
    """The process is idle again."""

    failure: str = ""
    refused: bool = False  # the failure is for the user to mend, as a licence is
