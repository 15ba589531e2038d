"""An event is a moment to be chosen within a window, such as a task's start. It has two encodings."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from ppssp.instances.jobs import Floats
from ppssp.models.formulation import Expression, Variable, is_on

Entries = tuple[NDArray[np.int64], NDArray[np.int64], Floats]  # periods, positions in the window, coefficients


def linear(coefficients: Sequence[float], variables: Sequence[Variable]) -> Expression:
    """A weighted sum, built without Pyomo's slow operator overloading; 0 if it has no term."""
    terms = [MonomialTermExpression(pair) for pair in zip(coefficients, variables, strict=True) if pair[0]]
    return LinearExpression(terms) if terms else 0


@dataclass(eq=False)
class Event(ABC):
    """It happens exactly once if `selected` is 1, and otherwise never. One variable stands for each time."""

    window: range
    variables: list[Variable]
    selected: Variable

    def by(self, t: int) -> Expression:
        """1 if it has happened at or before t."""
        if t < self.window.start:
            return 0
        return self.selected if t >= self.window[-1] else self._by(t - self.window.start)

    def shifted(self, periods: int) -> Self:
        return replace(self, window=range(self.window.start + periods, self.window.stop + periods))

    def moment(self) -> Expression:
        """Its time, or 0 if it never happens."""
        return self.worth(np.array(self.window, dtype=np.float64))

    def worth(self, values: Floats) -> Expression:
        """The entry of `values`, which follow the window, at the time it happens."""
        if values.min() == values.max():
            return linear([float(values[0])], [self.selected])
        return linear(self._coefficients(values).tolist(), self.variables)

    def time(self) -> int:
        """When it happens under the variables' current values; -1 if never."""
        if not is_on(self.selected):
            return -1
        return next((t for t, each in zip(self.window, self.variables, strict=True) if is_on(each)), self.window[-1])

    def between(self, first: int, last: int) -> Expression:
        """1 if it happens in first..last."""
        return self.by(last) - self.by(first - 1)

    @abstractmethod
    def values(self, time: int) -> Iterator[tuple[Variable, float]]:
        """The variables' values if it happens at `time`, where -1 is never."""

    @abstractmethod
    def occupancy(self, profile: Floats) -> Entries:
        """The coefficients, in each period's row, of a use that follows `profile` from the event on."""

    @abstractmethod
    def _by(self, position: int) -> Expression: ...

    @abstractmethod
    def _coefficients(self, values: Floats) -> Floats: ...

    def _spread(self, profile: Floats, positions: range) -> Entries:
        lags = np.flatnonzero(profile)
        columns = np.repeat(np.arange(positions.start, positions.stop), len(lags))
        periods = self.window.start + columns + np.tile(lags, len(positions))
        return periods, columns, np.tile(profile[lags], len(positions))


class Pulse(Event):
    """Each variable says "it happens at t". Solvers find knapsack and clique cuts best in this form."""

    def values(self, time: int) -> Iterator[tuple[Variable, float]]:
        return zip(self.variables, (t == time for t in self.window), strict=True)

    def occupancy(self, profile: Floats) -> Entries:
        return self._spread(profile, range(len(self.window)))

    def between(self, first: int, last: int) -> Expression:
        inside = self.variables[max(first - self.window.start, 0) : max(last + 1 - self.window.start, 0)]
        return LinearExpression(inside) if inside else 0

    def _by(self, position: int) -> Expression:
        return LinearExpression(self.variables[: position + 1])

    def _coefficients(self, values: Floats) -> Floats:
        return values


class Step(Event):
    """Each variable says "it has happened by t", and the last is `selected`. Rows stay short, branches even."""

    def values(self, time: int) -> Iterator[tuple[Variable, float]]:
        return zip(self.variables, (0 <= time <= t for t in self.window), strict=True)

    def occupancy(self, profile: Floats) -> Entries:
        last = len(self.window) - 1
        changes = self._spread(np.diff(profile, prepend=0.0, append=0.0), range(last))
        periods, columns, amounts = zip(changes, self._spread(profile, range(last, last + 1)), strict=True)
        return np.concatenate(periods), np.concatenate(columns), np.concatenate(amounts)

    def _by(self, position: int) -> Expression:
        return self.variables[position]

    def _coefficients(self, values: Floats) -> Floats:
        return -np.diff(values, append=0.0)


@dataclass(eq=False)
class Either:
    """The start or the end of a task with modes: exactly one of these events happens if `selected` is 1."""

    events: list[Event]
    selected: Variable

    @property
    def window(self) -> range:
        return range(min(each.window.start for each in self.events), max(each.window.stop for each in self.events))

    def by(self, t: int) -> Expression:
        return self.selected if t >= self.window[-1] else sum(each.by(t) for each in self.events)

    def shifted(self, periods: int) -> Self:
        return replace(self, events=[each.shifted(periods) for each in self.events])

    def moment(self) -> Expression:
        return sum(each.moment() for each in self.events)

    def worth(self, values: Floats) -> Expression:
        first = self.window.start
        return sum(each.worth(values[each.window.start - first : each.window.stop - first]) for each in self.events)


Moment = Event | Either
