"""The volume algorithm (Barahona and Anbil 2000): steps along an average of past subgradients."""

import math
from typing import NamedTuple

from ppssp.bounds.lagrangian.interactions import choose_interactions
from ppssp.bounds.lagrangian.subproblems import Subproblems, open_at_prices, schedule_alone
from ppssp.instances.tolerance import NOISE
from ppssp.kernels.arrays import INT, REAL, Array, Data, record
from ppssp.kernels.jit.decorators import HUGE, inner, kernel

ROW = record(
    limit=REAL,  # of a cell or, after the cells, of a rule between projects
    least=REAL,  # its lowest price
    unit=REAL,  # scales its slope and its steps
    multiplier=REAL,  # its price at the best bound
    trial=REAL,  # the price being tried
    slope=REAL,  # by how much it is broken at the trial prices
    direction=REAL,  # the average of past slopes
)
TERM = record(
    sign=REAL,  # the project's coefficient in the row
    row=INT,
    project=INT,
    timed=INT,  # whether the project counts by the discount factor at its end
)
CONTROL = record(
    bound=REAL,  # the best so far
    step_size=REAL,  # the factor on each step
    least_step_size=REAL,  # below this, the multipliers have converged
    memory=REAL,  # the most weight that a new slope gets in the direction
    constant=REAL,  # the part of the bound that no price can change
    rent=REAL,  # what the rows behind the surcharges add to the bound
    work=REAL,  # all level uses times their lengths, and all that comes back
    joint_size=REAL,  # the sizes of all joint benefits
    error=REAL,  # the most that rounding takes off a bound at the last prices tried
    failures=INT,  # steps since the bound last fell
    patience=INT,  # how many of those shrink the step size
    block=INT,  # how many periods of a resource move their multipliers together
    timed_rows=INT,  # how many rows stand for a resource in a period
)


class Volume(NamedTuple):
    rows: Array
    terms: Array  # of the dependency rows
    joints: Array  # the variables of the interactions
    shares: Array  # by project, how often it was chosen lately
    timed_shares: Array  # by job, the same average of its start where chosen and 0 where not
    controls: Array
    surcharges: Array  # by project and cell, added to the price; it may have no rows
    usages: Array  # out: by project and cell, where there are surcharges


@inner
def _level(rows: Array) -> None:
    total = 0.0
    for row in rows:
        total += row.slope
    for row in rows:
        row.slope = total / len(rows)


@inner
def _end_of(data: Data, subproblems: Subproblems, project: int) -> int:
    end = 0
    for job in range(data.projects[project].job_from, data.projects[project].job_to):
        end = max(end, subproblems.starts[job] + data.jobs[job].duration)
    return min(end, data.tariffs.shape[1] - 1)


@inner
def _schedule_all(data: Data, subproblems: Subproblems, volume: Volume) -> tuple[float, float]:
    """At the trial multipliers. Returns the profit, and the highest sum of prices that a project met."""
    cells, profit, highest = len(data.cells), 0.0, 0.0
    for project in range(len(volume.surcharges)):
        for cell in range(cells):
            subproblems.prices[cell] = volume.rows[cell].trial + volume.surcharges[project, cell]
        open_at_prices(subproblems)
        profit += schedule_alone(data, subproblems, project, project + 1)
        highest = max(highest, subproblems.running[cells])
        for cell in range(cells):
            volume.usages[project, cell] = subproblems.usage[cell]
    for cell in range(cells):
        subproblems.prices[cell] = volume.rows[cell].trial
    open_at_prices(subproblems)
    for project in range(len(volume.surcharges)):
        for cell in range(cells):
            subproblems.usage[cell] += volume.usages[project, cell]
    profit += schedule_alone(data, subproblems, len(volume.surcharges), len(data.projects))
    return profit, max(highest, subproblems.running[cells])


@inner
def evaluate_dual(data: Data, subproblems: Subproblems, volume: Volume) -> float:
    """The dual function at the trial multipliers. Each row's `slope` becomes its entry of a subgradient."""
    rows, cells, rent, size = volume.rows, len(data.cells), volume.controls[0].rent, abs(volume.controls[0].rent)
    for project in range(len(data.projects)):
        subproblems.bonuses[project] = subproblems.rewards[project] = 0.0
    for term in volume.terms:
        earnings = subproblems.rewards if term.timed else subproblems.bonuses
        earnings[term.project] -= term.sign * rows[term.row].trial
    profit, highest = _schedule_all(data, subproblems, volume)
    for row in range(len(rows)):
        rent += rows[row].trial * rows[row].limit
        size += rows[row].trial * abs(rows[row].limit)
        rows[row].slope = -rows[row].limit * rows[row].unit
    profit += choose_interactions(data, subproblems, volume.joints, rows)
    for cell in range(cells):
        rows[cell].slope += subproblems.usage[cell] * rows[cell].unit
    for term in volume.terms:
        if is_chosen(data, subproblems, term.project):
            count = data.numbers[_end_of(data, subproblems, term.project)] if term.timed else 1.0
            rows[term.row].slope += term.sign * count * rows[term.row].unit
    control, horizon = volume.controls[0], data.tariffs.shape[1] - 1
    for first in range(0, control.timed_rows if control.block > 1 else 0, horizon):
        for begin in range(first, first + horizon, control.block):
            _level(rows[begin : min(begin + control.block, first + horizon)])
    # Prices are read as differences of running sums, so the highest price of any cell blurs all the others.
    control.error = NOISE * (len(rows) * (size + control.joint_size) + control.work * highest)
    return float(profit + rent + volume.controls[0].error)


@inner
def is_chosen(data: Data, subproblems: Subproblems, project: int) -> bool:
    record = data.projects[project]
    return bool(record.possible and (record.forced or subproblems.profits[project] > 0))


@inner
def _blend(data: Data, subproblems: Subproblems, volume: Volume) -> tuple[float, float]:
    """Mix the new slope into the direction, by the share that makes it shortest. Returns it, and how the two agree."""
    control, along, spread, agreement = volume.controls[0], 0.0, 1e-300, 0.0
    for row in volume.rows:
        if row.multiplier > row.least or row.direction > 0:
            along -= row.direction * (row.slope - row.direction)
            spread += (row.slope - row.direction) ** 2
            agreement += row.direction * row.slope
    weight = 1.0 if control.bound == HUGE else min(max(along / spread, control.memory / 10), control.memory)
    for row in volume.rows:
        row.direction += weight * (row.slope - row.direction)
    for project in range(len(data.projects)):
        chosen = is_chosen(data, subproblems, project)
        volume.shares[project] += weight * (chosen - volume.shares[project])
        for job in range(data.projects[project].job_from, data.projects[project].job_to):
            volume.timed_shares[job] += weight * (chosen * subproblems.starts[job] - volume.timed_shares[job])
    return weight, agreement


@inner
def propose_step(volume: Volume, target: float, scale: float) -> bool:
    """Set the trial multipliers, a step on towards `target`. False if no step is worth taking."""
    control, norm, length = volume.controls[0], 0.0, 0.0
    if control.bound < HUGE:
        for row in volume.rows:
            norm += row.direction**2 if row.multiplier > row.least or row.direction > 0 else 0.0
        if norm == 0 or control.bound <= target:
            control.step_size = 0.0
        if control.step_size < control.least_step_size:
            return False
        room = 0.1 * math.fabs(control.bound - control.constant) + scale
        length = control.step_size * min(max(control.bound - target, 0.05 * room), room) / norm
    for row in volume.rows:
        row.trial = max(row.multiplier + length * row.direction * row.unit, row.least)
    return True


@inner
def judge_step(data: Data, subproblems: Subproblems, volume: Volume, bound: float) -> float:
    """Keep the trial multipliers if their bound is the best. Returns their weight in the averages."""
    control = volume.controls[0]
    weight, agreement = _blend(data, subproblems, volume)
    control.failures += 1
    if bound < control.bound:
        control.bound, control.failures = bound, 0
        control.step_size = min(control.step_size * (1.2 if agreement >= 0 else 1.0), 2.0)
        for row in volume.rows:
            row.multiplier = row.trial
    elif control.failures >= control.patience:
        control.step_size, control.memory, control.failures = control.step_size * 0.66, control.memory * 0.9, 0
    return float(weight)


@kernel
def optimise_dual(
    data: Data, subproblems: Subproblems, volume: Volume, target: float, scale: float, steps: int
) -> None:
    """Lower the bound, by steps sized for a `target` under it. Leaves `subproblems` at the best prices found."""
    for _ in range(steps):
        if not propose_step(volume, target, scale):
            break
        judge_step(data, subproblems, volume, evaluate_dual(data, subproblems, volume))
    for row in volume.rows:
        row.trial = row.multiplier
    evaluate_dual(data, subproblems, volume)
