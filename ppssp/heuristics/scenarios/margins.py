"""Annealing at the mean uses and limits, with each cell's capacity reduced by its worst scenario's excess over those.

A move is first judged with the margins as they are. Only if it passes are they brought up to date, and it is judged
again. That is delayed acceptance (Christen and Fox 2005), and it spares most moves the work of all the scenarios.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ppssp.heuristics.annealing.start_times import adapt_weights, make_move
from ppssp.kernels.arrays import GRID, INT, REAL, Array, Data, State, record
from ppssp.kernels.jit.decorators import inline, inner, kernel
from ppssp.kernels.loads import strain
from ppssp.kernels.schedule import commit, evaluate, keep_if_best, undo
from ppssp.kernels.selection import below

DRAW = record(
    growth=REAL,  # one more than the supply's escalation
    release=INT,  # of its project
    errors=INT,  # its project's row in `errors`
    cell_from=INT,  # the supply's range in the cells
    cell_to=INT,
    amounts=INT,  # where its amounts by age begin in `amounts`
    length=INT,
    lasting=INT,  # whether the last amount holds from then on, as a budget's does
)
SEEN = record(
    start=INT,  # that the excesses reflect, or -1
    way=INT,
)


class Margins(NamedTuple):
    """The scenarios are the last axis, and those that the plan must hold in come first."""

    ranges: Array  # by way, where its `draws` begin; a last entry ends them
    draws: Array
    amounts: Array  # in the cells' units
    errors: Array  # by how much of its mean a project's use of a supply is higher
    excesses: Array  # by cell, by how much the load less the limit is higher than at the means
    margins: Array  # by cell
    dirty: Array  # by cell, whether its margin is out of date
    seen: Array  # by job
    counts: Array  # how many scenarios must hold, and the range of the dirty cells


@inline
def _add(margins: Margins, cell: int, errors: Array, amount: float) -> None:
    excesses, counts = margins.excesses[cell], margins.counts
    for scenario in range(counts[0]):
        excesses[scenario] += np.float32(amount) * errors[scenario]
    margins.dirty[cell], counts[1], counts[2] = True, min(counts[1], cell), max(counts[2], cell + 1)


@inner
def _draw(data: Data, margins: Margins, way: int, start: int, sign: float) -> None:
    for index in range(margins.ranges[way], margins.ranges[way + 1] if start >= 0 else 0):
        draw = margins.draws[index]
        errors, amounts = margins.errors[draw.errors], margins.amounts[draw.amounts :]
        factor = sign if draw.growth == 1 else sign * draw.growth ** float(start - draw.release)
        for cell in range(draw.cell_from, draw.cell_to if draw.lasting else 0):
            if data.cells[cell].time >= start:
                _add(margins, cell, errors, factor * amounts[min(data.cells[cell].time - start, draw.length - 1)])
        for age in range(0 if draw.lasting else draw.length):
            _add(margins, draw.cell_from + start + age, errors, factor * amounts[age])


@inner
def _follow(data: Data, state: State, margins: Margins, job: int) -> None:
    entry, seen = state.jobs[job], margins.seen[job]
    way = job if entry.mode < 0 else len(data.jobs) + entry.mode
    if entry.start != seen.start or way != seen.way:
        _draw(data, margins, seen.way, seen.start, -1.0)
        _draw(data, margins, way, entry.start, 1.0)
        seen.start, seen.way = entry.start, way


@inner
def _settle(data: Data, state: State, margins: Margins) -> None:
    """Give the dirty cells their margins."""
    counts = margins.counts
    for cell in range(counts[1], counts[2]):
        if margins.dirty[cell]:
            margin = math.ceil(_highest(margins.excesses[cell], counts[0]) * (1 / GRID)) * GRID
            change, slack = margin - margins.margins[cell], state.slack[cell]
            weight, stiffness, comfort = state.weights[cell], state.stiffness[cell], state.comfort[cell]
            state.totals[0].penalty += strain(slack - change, weight, stiffness, comfort)
            state.totals[0].penalty -= strain(slack, weight, stiffness, comfort)
            data.cells[cell].capacity -= change
            state.slack[cell], margins.margins[cell], margins.dirty[cell] = slack - change, margin, False
    counts[1], counts[2] = len(margins.dirty), 0


@inline
def _highest(values: Array, count: int) -> float:
    highest = values[0]
    for index in range(count):
        highest = max(highest, values[index])
    return float(highest)


@kernel
def follow_all(data: Data, state: State, margins: Margins) -> None:
    """Bring the margins in line with the schedule."""
    for job in range(len(data.jobs)):
        _follow(data, state, margins, job)
    _settle(data, state, margins)


@kernel
def anneal_with_margins(
    data: Data,
    state: State,
    margins: Margins,
    rng: Generator,
    controls: Array,
    prices: Array,
    menu: Array,
    pool: Array,
    moves: int,
) -> None:
    """As `anneal_times`."""
    control, totals, value = controls[0], state.totals[0], evaluate(data, state)
    for _ in range(moves):
        control.clock += 1
        if control.clock >= control.period:
            adapt_weights(state, prices, controls)
        threshold, moved = value - totals.penalty + control.temperature * math.log(1.0 - rng.random()), 0
        if make_move(data, state, rng, pool, menu[below(rng, len(menu))], control.temperature):
            proposed = evaluate(data, state)
            moved = totals.journal if proposed - totals.penalty >= threshold else 0
            for index in range(moved):
                _follow(data, state, margins, state.jobs[index].journal)
            _settle(data, state, margins)
            if proposed - totals.penalty >= threshold:
                value = proposed
                commit(state)
                keep_if_best(state, value)
                continue
        undo(data, state)
        for index in range(moved):  # the journal is empty, but its entries are still there
            _follow(data, state, margins, state.jobs[index].journal)
        _settle(data, state, margins)
