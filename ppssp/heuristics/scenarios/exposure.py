"""Lays out how the scenarios differ from their mean, and chooses those that a run gives up."""

import math

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.scenarios.margins import DRAW, SEEN, Margins, follow_all
from ppssp.instances.scenarios import ScenarioTables
from ppssp.instances.series import Floats
from ppssp.kernels.arrays import Array, Data, State
from ppssp.kernels.packing import Table, cells_by_supply, supply_units
from ppssp.presolve.jobs import resource_profile, running_spend
from ppssp.presolve.network import Network

_MOST_ENTRIES = 40_000_000  # cells times scenarios
_SINGLE_PRECISION = 2e-6  # of a cell's unit; the excesses may be off by so much
_NO_CHANCE = 1e-30  # stands for 0 in a divisor
_NOISE = 0.3  # on the scores by which scenarios are given up


def is_too_large(network: Network, tables: ScenarioTables) -> bool:
    return sum(map(len, cells_by_supply(network).values())) * len(tables.probabilities) > _MOST_ENTRIES


class Exposure:
    """`network` is the problem at its means. The capacities in `data` are changed, so they must be a copy."""

    def __init__(self, network: Network, data: Data, tables: ScenarioTables, allowance: float) -> None:
        self._data, self._probabilities, self._allowance = data, tables.probabilities, allowance
        cells, units, chances = cells_by_supply(network), supply_units(network), tables.probabilities
        count = max((cells[name].stop for name in tables.limits), default=0)
        self._idle = np.zeros((count, len(chances)), np.float32)  # the excesses of a plan that selects nothing
        for name in tables.limits:
            limits = tables.limits_at(name, data.cells["time"][cells[name]])
            blur = _SINGLE_PRECISION * (name in tables.factors)
            self._idle[cells[name]] = ((chances @ limits - limits) / units[name] + blur).T
        positions = {each.name: k for k, each in enumerate(network.problem.projects)}
        ranges, draws, amounts = [0], Table(DRAW), list[float]()
        possible = set(network.possible_ways)
        for way in (*network.jobs, *network.modes):
            project = network.candidates[way.project].project
            for number, name in enumerate(tables.factors if way in possible else ()):
                lasting = name in network.checkpoints
                if (profile := running_spend(way, name) if lasting else resource_profile(way, name)).any():
                    draws.add(
                        growth=1 + network.escalations.get(name, 0.0),
                        release=project.release,
                        errors=number * len(positions) + positions[project.name],
                        cell_from=cells[name].start,
                        cell_to=cells[name].stop,
                        amounts=len(amounts),
                        length=len(profile),
                        lasting=lasting,
                    )
                    amounts += (profile / units[name]).tolist()
            ranges.append(len(draws))
        factors = np.hstack([np.zeros((len(chances), 0)), *tables.factors.values()])
        means = chances @ factors
        self._errors = (factors / np.where(means > 0, means, 1) - 1).T.astype(np.float32)
        self.margins = Margins(
            ranges=np.array(ranges, np.int64),
            draws=draws.array(),
            amounts=np.array(amounts, np.float64),
            errors=np.ascontiguousarray(self._errors),
            excesses=self._idle.copy(),
            margins=np.zeros(count),
            dirty=np.zeros(count, np.bool_),
            seen=np.zeros(len(network.jobs), SEEN),
            counts=np.zeros(3, np.int64),
        )
        self._order, self._allows_any = np.arange(len(chances)), bool(count and (chances <= allowance).any())

    def _follow(self, state: State, held: int) -> None:
        """Work the margins out afresh for the first scenarios, which also clears what rounding has left in them."""
        margins = self.margins
        margins.errors[:, :held] = self._errors[:, self._order[:held]]
        margins.excesses[:, :held] = self._idle[:, self._order[:held]]
        margins.seen["start"], margins.dirty[:], margins.counts[:] = -1, True, (held, 0, len(margins.dirty))
        follow_all(self._data, state, margins)

    def _failing(self, state: State) -> Array:
        """In the present order of the scenarios. The margins then hold for all of them."""
        self._follow(state, len(self._order))
        room = state.slack[: len(self._idle)] + self.margins.margins
        return np.asarray((self.margins.excesses > room[:, None]).any(axis=0))

    def risk_taken(self, state: State) -> float:
        """The probability in which the schedule fails, as a multiple of what is allowed."""
        return float(self._probabilities[self._order] @ self._failing(state) / self._allowance)

    def give_up(self, state: State, prices: Floats, rng: Generator, keep_valid: bool, watched: float = 1.0) -> None:
        """Those whose excesses stand out at the highest price. With `keep_valid`, first those that the plan fails.

        Of the others, only the share `watched` gets margins. A plan that holds in those holds in most of the rest.
        """
        failing, chances, excesses = self._failing(state), self._probabilities[self._order], self.margins.excesses
        if not self._allows_any:
            return
        usual = np.quantile(excesses, 1 - min(2 * self._allowance, 1), axis=1, keepdims=True, method="lower")
        scores = np.einsum("c,cs->s", prices[: len(excesses)], (excesses - usual).clip(0) ** 2)
        scores *= np.exp(_NOISE * rng.standard_normal(len(chances))) / np.maximum(chances, _NO_CHANCE)
        given_up, left = np.zeros(len(chances), np.bool_), self._allowance
        for index in np.lexsort((-scores, ~(failing & keep_valid)))[:-1].tolist():
            if chances[index] <= left:
                given_up[index], left = True, left - chances[index]
        self._order = self._order[np.lexsort((rng.random(len(chances)) / np.maximum(chances, _NO_CHANCE), given_up))]
        self._follow(state, math.ceil(watched * np.count_nonzero(~given_up)))
