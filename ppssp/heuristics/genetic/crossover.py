"""Two-point crossover of activity lists, in either direction of time, after Debels and Vanhoucke (2007).

A child that is near a better member is turned away, so the distance asked for decides when the population converges.
"""

from typing import NamedTuple

from numpy.random import Generator

from ppssp.heuristics.genetic.justification import Shop, decode, mirror
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import HUGE, inline, inner, kernel
from ppssp.kernels.selection import below

_HOPELESS = 1.06  # times the worst member's makespan: justifying would not make up for more
_MOST_MOVES, _FARTHEST_MOVE = 6, 30  # in one child; places in the list


class Population(NamedTuple):
    """The last member is the child being made."""

    orders: Array  # by member and direction, the jobs in an order that is nearly that of their starts
    ends: Array  # by member, direction and job
    scores: Array  # the makespan, plus a fraction that is less where the work is done sooner; HUGE for no member yet
    trial: Array
    marks: Array  # by job


@inline
def _parent(population: Population, rng: Generator) -> int:
    one, other = below(rng, len(population.scores) - 1), below(rng, len(population.scores) - 1)
    return one if population.scores[one] < population.scores[other] else other


@inner
def _cross(shop: Shop, population: Population, rng: Generator, direction: int) -> None:
    """The father's jobs before, in and after a random stretch. Outside it they come in the mother's order."""
    father, mother = _parent(population, rng), below(rng, len(population.scores) - 1)
    ends, trial, marks = population.ends[father, direction], population.trial, population.marks
    makespan = int(population.scores[father])
    length = 1 + int(makespan * (0.25 + 0.5 * rng.random()))
    first = min(max(below(rng, makespan + 1) - length // 2, 0), makespan + 1 - length)
    before = inside = 0
    for job in range(len(ends)):
        start = ends[job] - shop.durations[job]
        marks[job] = (start >= first) + (start >= first + length)
        before, inside = before + (marks[job] == 0), inside + (marks[job] == 1)
    low, middle, high = 0, before, before + inside
    for job in population.orders[mother, direction]:
        if marks[job] == 0:
            trial[low], low = job, low + 1
        elif marks[job] == 2:
            trial[high], high = job, high + 1
    for job in population.orders[father, direction]:
        if marks[job] == 1:
            trial[middle], middle = job, middle + 1


@inline
def _leads(shop: Shop, direction: int, one: int, other: int) -> bool:
    for index in range(shop.leader_from[direction, other], shop.leader_from[direction, other + 1]):
        if shop.leaders[index] == one:
            return True
    return False


@inner
def _move_job(shop: Shop, trial: Array, rng: Generator, direction: int) -> None:
    position, step = below(rng, len(trial)), 2 * below(rng, 2) - 1
    for _ in range(1 + below(rng, _FARTHEST_MOVE)):
        first = min(position, position + step)
        if first < 0 or first + 1 >= len(trial) or _leads(shop, direction, trial[first], trial[first + 1]):
            return
        trial[first], trial[first + 1], position = trial[first + 1], trial[first], position + step


@inner
def _improve(shop: Shop, population: Population, direction: int, worst: float) -> float:
    """Forward-backward improvement: justify the trial list to each side while that shortens it. Returns its score."""
    orders, ends = population.orders[-1], population.ends[-1]
    makespan = decode(shop, direction, population.trial, ends[direction])
    if makespan > worst * _HOPELESS + 1:
        return HUGE
    mirror(shop, population.trial, ends[direction], makespan, orders[1 - direction])
    passes = 0
    while True:
        direction, passes, before = 1 - direction, passes + 1, makespan
        makespan = decode(shop, direction, orders[direction], ends[direction])
        if makespan == before and makespan > worst:
            return HUGE
        mirror(shop, orders[direction], ends[direction], makespan, orders[1 - direction])
        if makespan >= before and passes > 1:
            break
    moment = total = 0.0
    for job in range(len(shop.durations)):
        work = shop.weights[job] * shop.durations[job]
        moment, total = moment + work * (ends[0, job] + ends[1, job] - shop.durations[job]), total + work
    return makespan + moment / (total * 2 * makespan + 1e-9) * 0.999


@inner
def _admit(population: Population, score: float, worst: int, distance: float) -> None:
    scores, own, place = population.scores, population.ends[-1, 0], worst
    nearest = distance * len(own)
    for member in range(len(scores) - 1):
        apart, other = 0, population.ends[member, 0]
        for job in range(len(own) if scores[member] < HUGE else 0):
            apart += abs(own[job] - other[job])
        if scores[member] < HUGE and apart <= distance * len(own):
            if scores[member] <= score:
                return
            if apart <= nearest:
                place, nearest = member, apart
    scores[place] = score
    for direction in range(2):
        for job in range(len(own)):
            population.orders[place, direction, job] = population.orders[-1, direction, job]
            population.ends[place, direction, job] = population.ends[-1, direction, job]


@kernel
def settle(shop: Shop, population: Population, member: int) -> None:
    """Make a member from the trial list."""
    population.scores[member] = HUGE
    _admit(population, _improve(shop, population, 0, HUGE / 10), member, -1.0)


@kernel
def evolve(shop: Shop, population: Population, rng: Generator, distance: float, children: int) -> None:
    """`distance` is the mean difference between two members' ends up to which they count as near."""
    scores = population.scores
    for _ in range(children):
        direction, worst = below(rng, 2), 0
        for member in range(len(scores) - 1):
            worst = member if scores[member] > scores[worst] else worst
        _cross(shop, population, rng, direction)
        for _ in range(below(rng, _MOST_MOVES + 1)):
            _move_job(shop, population.trial, rng, direction)
        score = _improve(shop, population, direction, scores[worst])
        if score < scores[worst]:
            _admit(population, score, worst, distance)
