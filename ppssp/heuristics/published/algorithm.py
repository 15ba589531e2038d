"""What every published algorithm offers: checked parameters, steps, a stopping rule and its best plan."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from ppssp.instances.errors import InputError, require_choice, require_number, suggestion
from ppssp.instances.plan import Plan
from ppssp.kernels.packed import PackedProblem


class Parameter(NamedTuple):
    default: float
    least: float = 0
    most: float = math.inf
    whole: bool = False

    def checked(self, name: str, given: float | str) -> float | str:
        value = int(given) if self.whole and isinstance(given, float) and given.is_integer() else given
        require_number(name, value, self.least, self.most, self.whole)
        return value


class Choice(NamedTuple):
    """A parameter that is one of some words, of which the first is the default."""

    words: tuple[str, ...]

    @property
    def default(self) -> str:
        return self.words[0]

    def checked(self, name: str, given: float | str) -> float | str:
        require_choice(name, str(given), self.words)
        return given


def probability(default: float) -> Parameter:
    return Parameter(default, 0, 1)


def headcount(default: int, least: int = 2) -> Parameter:
    """A size that decides the memory taken, or the time until the clock is next read."""
    return Parameter(default, least, 10_000, whole=True)


def step_limit(default: int) -> Parameter:
    """A number of steps, where 0 stands for no limit."""
    return Parameter(default, whole=True)


def switch(default: int) -> Parameter:
    return Parameter(default, 0, 1, whole=True)


class Algorithm(ABC):
    """Construction builds and evaluates the first population. The problem must lie in the paper's scope."""

    accepted: ClassVar[Mapping[str, Parameter | Choice]] = {}
    defaults: ClassVar[dict[str, float | str]] = {}

    def __init_subclass__(cls) -> None:
        cls.accepted = {**cls.accepted, "evaluations": step_limit(0)}
        cls.defaults = {name: parameter.default for name, parameter in cls.accepted.items()}

    def __init__(self, packed: PackedProblem, rng: np.random.Generator, parameters: Mapping[str, float | str]) -> None:
        self.packed, self.network, self.rng = packed, packed.network, rng
        self.parameters = self.settle(parameters)
        self.steps = self.evaluations = 0
        self.best_value = -math.inf
        self._begin()

    @classmethod
    def settle(cls, parameters: Mapping[str, float | str]) -> dict[str, float | str]:
        """The defaults with these parameters in their place. Raises InputError for one that cannot be used."""
        settled = dict(cls.defaults)
        for name, given in parameters.items():
            if name not in cls.accepted:
                hint = suggestion(str(name), cls.accepted) or f"; choose from {', '.join(cls.accepted)}"
                raise InputError(f"unknown parameter {name!r}{hint}")
            settled[name] = cls.accepted[name].checked(name, given)
        return settled

    @property
    def finished(self) -> bool:
        """Whether a stopping rule is met. Further steps are allowed."""
        spent = 0 < self._whole("evaluations") <= (self.evaluations if self.network.jobs else math.inf)
        return spent or 0 < self._whole("iterations") <= self.steps

    def step(self) -> None:
        """One generation, iteration or temperature level."""
        if self.network.jobs:
            self._advance()
        self.steps += 1

    @abstractmethod
    def best_plan(self) -> Plan | None:
        """The plan worth `best_value`, or None while no feasible one has been seen."""

    @abstractmethod
    def _begin(self) -> None: ...

    @abstractmethod
    def _advance(self) -> None: ...

    def _whole(self, name: str) -> int:
        return int(self.parameters[name])

    def _real(self, name: str) -> float:
        """Always a float, since an int in its place would compile the kernel a second time."""
        return float(self.parameters[name])
