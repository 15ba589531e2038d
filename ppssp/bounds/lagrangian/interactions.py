"""Interactions in the Lagrangian relaxation. Each has a variable of its own, tied to its projects by priced rows.

One that can gain is at most each project's selection, and one that can lose is at least their sum less all but one.
A joint benefit that is discounted gets a variable that stands for its discount factor, and is at most each project's.
"""

from typing import NamedTuple

import numpy as np

from ppssp.bounds.lagrangian.subproblems import Subproblems
from ppssp.kernels.arrays import INT, REAL, Array, Data, record
from ppssp.kernels.jit.decorators import inner
from ppssp.presolve.network import Network

VARIABLE = record(
    worth=REAL,  # of one unit, without its savings
    most=REAL,
    joint=INT,
    saves=INT,  # whether it brings the interaction's savings
    first_start=INT,  # the times between which those come
    last_start=INT,
    row_from=INT,  # the rows that hold it from above
    row_to=INT,
    floor=INT,  # the row that holds it from below, or -1
)


class Ties(NamedTuple):
    variables: Array
    terms: list[tuple[int, int, int, bool]]  # a row, a project, its sign, and whether it counts by its discount factor
    limits: list[int]  # by row
    sizes: list[float]  # by row, a likely multiplier


def ties_of(network: Network, data: Data, prices: Array, first_row: int) -> Ties:
    """`prices` are typical ones by cell."""
    found, variables = Ties(np.zeros(0), [], [], []), []

    def add(number: int, worth: float, amounts: list[float], timed: bool) -> None:
        joint, begin, floor = network.joints[number], first_row + len(found.limits), -1
        for project in joint.members if max(amounts) > 0 else ():
            found.terms.append((first_row + len(found.limits), project, -1, timed))
            found.limits.append(0)
            found.sizes.append(sum(each for each in amounts if each > 0) / len(joint.members))
        stop = first_row + len(found.limits)
        if min(amounts) < 0:
            found.terms.extend((floor := stop, project, 1, False) for project in joint.members)
            found.limits.append(len(joint.members) - 1)
            found.sizes.append(-sum(each for each in amounts if each < 0) / 2)
        most = network.discounts.item(joint.ends.start) if timed else 1.0
        variables.append((worth, most, number, not timed, joint.starts.start, joint.starts[-1], begin, stop, floor))

    for number, (joint, worth) in enumerate(zip(network.joints, network.joint_ranges[:, 1].tolist(), strict=True)):
        if timed := joint.benefit > 0 and network.problem.discount_rate > 0:
            add(number, joint.benefit, [joint.benefit], timed=True)
        spends = data.spends[data.joints[number]["spend_from"] : data.joints[number]["spend_to"]] if joint.saves else ()
        savings = [float(-data.numbers[each["amounts"]] * prices[each["cell_to"] - 1]) for each in spends]
        if any(amounts := [worth * (not timed), *savings]):
            add(number, amounts[0], amounts, timed=False)
    return found._replace(variables=np.array(variables, VARIABLE))


@inner
def _savings(data: Data, subproblems: Subproblems, variables: Array, index: int, taken: bool) -> float:
    """Their worth if gains come as soon as they can, and losses as late. If `taken`, they enter the usage."""
    variable, worth = variables[index], 0.0
    joint = data.joints[variable.joint]
    for position in range(joint.spend_from, joint.spend_to if variable.saves else 0):
        spend = data.spends[position]
        amount = data.numbers[spend.amounts]
        for cell in range(spend.cell_from, spend.cell_to):
            if data.cells[cell].time >= (variable.first_start if amount < 0 else variable.last_start):
                worth -= amount * subproblems.prices[cell]
                subproblems.usage[cell] += amount * taken
    return worth


@inner
def choose_interactions(data: Data, subproblems: Subproblems, variables: Array, rows: Array) -> float:
    """What they earn at the trial multipliers. It adds to the usage, and to the slopes of their rows."""
    total = 0.0
    for index in range(len(variables)):
        variable, possible = variables[index], True
        joint = data.joints[variable.joint]
        for tie in range(joint.member_from, joint.member_to):
            possible = possible and data.projects[data.ties[tie]].possible > 0
        profit = variable.worth + _savings(data, subproblems, variables, index, False)
        profit += rows[variable.floor].trial if variable.floor >= 0 else 0.0
        for row in range(variable.row_from, variable.row_to):
            profit -= rows[row].trial
        if possible and profit > 0:
            total += profit * variable.most
            _savings(data, subproblems, variables, index, True)
            for row in range(variable.row_from, variable.row_to):
                rows[row].slope += variable.most * rows[row].unit
            if variable.floor >= 0:
                rows[variable.floor].slope -= rows[variable.floor].unit
    return total
