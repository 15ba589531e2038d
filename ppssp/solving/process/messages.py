"""What a solve and its MILP process say to each other."""

from dataclasses import dataclass

from ppssp.instances.plan import Plan, Protection
from ppssp.instances.problem import Problem
from ppssp.solving.options import Options


@dataclass(frozen=True)
class Assignment:
    problem: Problem
    protection: Protection
    options: Options
    deadline: float  # on time.monotonic, which processes share
    searching: bool = False  # our search is at work, so the solver need not look for plans
    warm: bool = False  # a plan to start from follows
    relaxed: bool = False  # only the LP bound is wanted
    neighbourhoods: bool = False  # only small parts of the model are solved, around the best plan


@dataclass(frozen=True)
class Found:
    """A plan, in either direction. From the MILP process, `value` is the model's and is yet to be checked."""

    plan: Plan
    value: float


@dataclass(frozen=True)
class Bound:
    value: float
    tolerance: float = 0.0  # if the solver holds a solution of this value, how far the checked value may differ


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
