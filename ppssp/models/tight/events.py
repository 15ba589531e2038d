"""An event is a moment to be chosen within a window, such as a task's start. It has two encodings.

What it says of one time is a Pyomo expression. What it says of many is `Terms`, with one row for each.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pyomo.core.expr import LinearExpression

from ppssp.instances.series import Floats
from ppssp.models.blocks import Blocks, Expression, Numbers, Terms, Variable, joined


def ones(rows: Numbers, numbers: Numbers | int) -> Terms:
    return Terms(rows, np.full(len(rows), numbers) if isinstance(numbers, int) else numbers, np.ones(len(rows)))


def by_time_and_moment(window: range, by_age: Floats, times: Numbers) -> Floats:
    """An amount that is 0 before each moment of the window, then follows `by_age` and keeps its last entry."""
    return np.append(0.0, by_age).take(times[:, None] + 1 - np.arange(window.start, window.stop), mode="clip")


@dataclass(eq=False)
class Event(ABC):
    """It happens exactly once if `selected` is 1, and otherwise never. One variable stands for each time."""

    blocks: Blocks
    window: range
    numbers: Numbers  # of its variables
    selection: int  # the number of `selected`

    @property
    def selected(self) -> Variable:
        return self.blocks.variable(self.selection)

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
        return self.blocks.expression(self.worths(values))

    def worths(self, values: Floats) -> Terms:
        """`worth` for each row of `values`."""
        values = values.reshape(-1, len(self.window))
        level = (values == values[:, :1]).all(axis=1, keepdims=True)
        weights = np.hstack([self._coefficients(values) * ~level, values[:, :1] * level])
        rows, positions = np.nonzero(weights)
        return Terms(rows, np.append(self.numbers, self.selection)[positions], weights[rows, positions])

    def aged(self, by_age: Floats, times: Numbers) -> Terms:
        """For each of these times, an amount that is 0 before the event and then follows `by_age`."""
        return self.worths(by_time_and_moment(self.window, by_age, times))

    def time(self, values: Floats) -> int:
        """When it happens under these values by number; -1 if never."""
        if values[self.selection] <= 0.5:
            return -1
        on = values[self.numbers] > 0.5
        return self.window[on.argmax() if on.any() else -1]

    def between(self, first: int, last: int) -> Expression:
        """1 if it happens in first..last."""
        return self.by(last) - self.by(first - 1)

    @abstractmethod
    def by_each(self, times: Numbers) -> Terms:
        """`by` for each of these times."""

    @abstractmethod
    def ones_at(self, time: int) -> Numbers:
        """The variables that are 1 if it happens at this time."""

    @abstractmethod
    def occupancy(self, profile: Floats) -> Terms:
        """By period, a use that follows `profile` from the event on."""

    @abstractmethod
    def _by(self, position: int) -> Expression: ...

    @abstractmethod
    def _coefficients(self, values: Floats) -> Floats: ...

    def _spread(self, profile: Floats, first: int, stop: int) -> Terms:
        lags = profile.nonzero()[0].astype(np.int32)
        periods = np.arange(self.window.start + first, self.window.start + stop, dtype=np.int32)[:, None] + lags
        weights = profile[None, lags].repeat(stop - first, axis=0)
        return Terms(periods.ravel(), self.numbers[first:stop].repeat(len(lags)), weights.ravel())


class Pulse(Event):
    """Each variable says "it happens at t". Solvers find knapsack and clique cuts best in this form."""

    def by_each(self, times: Numbers) -> Terms:
        over = times >= self.window[-1]
        rows, positions = np.nonzero(
            (times[:, None] >= np.arange(self.window.start, self.window.stop)) & ~over[:, None]
        )
        return joined([ones(rows, self.numbers[positions]), ones(np.flatnonzero(over), self.selection)])

    def ones_at(self, time: int) -> Numbers:
        return self.numbers[time - self.window.start :][: time in self.window]

    def occupancy(self, profile: Floats) -> Terms:
        return self._spread(profile, 0, len(self.window))

    def between(self, first: int, last: int) -> Expression:
        inside = self.numbers[max(first - self.window.start, 0) : max(last + 1 - self.window.start, 0)].tolist()
        return LinearExpression([self.blocks.variable(number) for number in inside]) if inside else 0

    def _by(self, position: int) -> Expression:
        return self.between(self.window.start, self.window[position])

    def _coefficients(self, values: Floats) -> Floats:
        return values


class Step(Event):
    """Each variable says "it has happened by t", and the last is `selected`. Rows stay short, branches even."""

    def by_each(self, times: Numbers) -> Terms:
        rows = (times >= self.window.start).nonzero()[0]
        return ones(rows, self.numbers.take(times[rows] - self.window.start, mode="clip"))

    def ones_at(self, time: int) -> Numbers:
        return self.numbers[max(time - self.window.start, 0) :]

    def occupancy(self, profile: Floats) -> Terms:
        last, changes = len(self.window) - 1, np.zeros(len(profile) + 1)
        changes[:-1] = profile
        changes[1:] -= profile
        return joined([self._spread(changes, 0, last), self._spread(profile, last, last + 1)])

    def aged(self, by_age: Floats, times: Numbers) -> Terms:
        # Only the changes have entries, so a long horizon needs no table of times by moments.
        changes = np.diff(by_age, prepend=0.0)
        ages = changes.nonzero()[0]
        positions = times[:, None] - ages - self.window.start
        rows, which = np.nonzero((positions >= 0) & (positions < len(self.window) - 1))
        latest = by_time_and_moment(self.window[-1:], by_age, times)[:, 0]
        counted = latest.nonzero()[0]
        earlier = Terms(rows, self.numbers[positions[rows, which]], changes[ages[which]])
        return joined([earlier, Terms(counted, np.full(len(counted), self.selection), latest[counted])])

    def _by(self, position: int) -> Expression:
        return self.blocks.variable(self.numbers.item(position))

    def _coefficients(self, values: Floats) -> Floats:
        weights = values.copy()
        weights[:, :-1] -= values[:, 1:]
        return weights


@dataclass(eq=False)
class Either:
    """The start or the end of a task with modes: exactly one of these events happens if the task runs."""

    events: list[Event]
    selection: int

    @property
    def window(self) -> range:
        return range(min(each.window.start for each in self.events), max(each.window.stop for each in self.events))

    def by_each(self, times: Numbers) -> Terms:
        over = times >= self.window[-1]
        open_times = np.where(over, self.window.start - 1, times)
        return joined([*(each.by_each(open_times) for each in self.events), ones(np.flatnonzero(over), self.selection)])

    def shifted(self, periods: int) -> Self:
        return replace(self, events=[each.shifted(periods) for each in self.events])

    def moment(self) -> Expression:
        return sum(each.moment() for each in self.events)

    def worth(self, values: Floats) -> Expression:
        return self.events[0].blocks.expression(self.worths(values))

    def worths(self, values: Floats) -> Terms:
        first = self.window.start
        return joined(each.worths(values[each.window.start - first : each.window.stop - first]) for each in self.events)


Moment = Event | Either


def by(event: Moment, times: range) -> Terms:
    return event.by_each(np.arange(times.start, times.stop))


def ever(event: Moment, times: range) -> Terms:
    """Whether it happens at all, once for each of these times."""
    return ones(np.arange(len(times)), event.selection)
