"""Integer variables, the literals on their bounds, and the trail of changes.

Variable 2k is a number and 2k + 1 its negative, so there are lower bounds only. A literal says "variable >= value",
and its opposite is the literal with the last bit flipped. Variable 0 is fixed at 0.
"""

from typing import NamedTuple

from ppssp.kernels.arrays import INT, REAL, Array, record
from ppssp.kernels.jit.decorators import inline, inner

SMALL = "i4"
DECISION, CLAUSE, LISTED, ARC = range(4)  # kinds of reason
TRUE, FALSE = 0, 1  # literals

VARIABLE = record(
    wakes=INT,  # as bits, the resources and sums to look at when it rises
    low=SMALL,  # its lower bound
    least=SMALL,  # the first of those
    most=SMALL,  # its first upper bound
    origin=SMALL,  # the literal that "variable >= 0" would have
    stride=SMALL,  # from one value's literal to the next
    hint=SMALL,  # the value to try first
    arc_from=SMALL,  # the range in `arcs` of those that start from it
    arc_to=SMALL,
    switch_from=SMALL,  # the range in `switches` of the arcs that its bound turns on
    switch_to=SMALL,
    kept=SMALL,  # the event of its literal in the clause being learnt
)
LITERAL = record(
    variable=SMALL,
    value=SMALL,
    event=SMALL,  # that made it true, or -1
    watcher=SMALL,  # the first clause that watches it, or 0
)
EVENT = record(
    variable=SMALL,
    old=SMALL,  # its bound before
    new=SMALL,  # and after
    level=SMALL,  # the number of decisions until then
    kind=SMALL,  # of its reason
    reason=SMALL,  # a clause, an arc, or where its literals begin in `reasons`
    reasons_end=SMALL,  # how far `reasons` is filled after it
    needed=SMALL,  # the bound that the conflict needs of it
    seen=SMALL,  # whether the conflict needs it at all
)
CHOICE = record(
    activity=REAL,  # how often this literal or its opposite took part in conflicts lately
    position=SMALL,  # in the heap, or -1
    heap=SMALL,  # entry k of the heap
)
CONTROL = record(
    bump=REAL,  # what a conflict adds to an activity
    events=INT,  # on the trail
    handled=INT,  # how many of those have been propagated
    level=INT,  # the number of decisions
    filled=INT,  # the end of the reason being written
    overflowed=INT,  # whether a reason was cut short for lack of room, so that nothing may be learnt from it
    awake=INT,  # as bits, the resources and sums still to be looked at
    heaped=INT,  # the size of the heap
    stored=INT,  # how far `clauses` is filled
    given=INT,  # how far by the problem's own clauses
    learnt=INT,  # how many others it holds
    conflicts=INT,  # so far
)


class Trail(NamedTuple):
    variables: Array
    literals: Array
    events: Array  # event 0 stands for all that is true from the start; the one past the end holds a conflict
    reasons: Array
    choices: Array  # by pair of literals
    clauses: Array
    controls: Array


@inline
def literal(trail: Trail, variable: int, value: int) -> int:
    entry = trail.variables[variable]
    return int(entry.origin + entry.stride * min(max(value, entry.least), entry.most + 1))


@inline
def holds(trail: Trail, statement: int) -> bool:
    return bool(trail.literals[statement].event >= 0)


@inline
def high(trail: Trail, variable: int) -> int:
    return int(-trail.variables[variable ^ 1].low)


@inline
def begin_reason(trail: Trail) -> int:
    control = trail.controls[0]
    control.filled = trail.events[control.events - 1].reasons_end
    return int(control.filled)


@inline
def because(trail: Trail, variable: int, value: int) -> None:
    statement, control = literal(trail, variable, value), trail.controls[0]
    if trail.events[trail.literals[statement].event].level:
        if control.filled < len(trail.reasons):
            trail.reasons[control.filled] = statement
            control.filled += 1
        else:
            control.overflowed = 1


@inline
def raise_to(trail: Trail, variable: int, value: int, kind: int, reason: int) -> bool:
    """To a value above its bound. False if that passes its upper bound; the conflict is then left past the trail."""
    control, entry = trail.controls[0], trail.variables[variable]
    event = trail.events[control.events]
    event.variable, event.old, event.new, event.level = variable, entry.low, value, control.level
    event.kind, event.reason, event.seen = kind, reason, 0
    event.reasons_end = control.filled if kind == LISTED else trail.events[control.events - 1].reasons_end
    if value > high(trail, variable):
        return False
    for each in range(entry.low + 1, value + 1):
        trail.literals[entry.origin + entry.stride * each].event = control.events
    entry.low = value
    control.events += 1
    return True


@inline
def make_true(trail: Trail, statement: int, kind: int, reason: int) -> bool:
    return raise_to(trail, trail.literals[statement].variable, trail.literals[statement].value, kind, reason)


@inline
def sift_up(choices: Array, pair: int, position: int) -> None:
    while position and choices[choices[(position - 1) // 2].heap].activity < choices[pair].activity:
        parent = choices[(position - 1) // 2].heap
        choices[position].heap, choices[parent].position = parent, position
        position = (position - 1) // 2
    choices[position].heap, choices[pair].position = pair, position


@inline
def most_active(trail: Trail) -> int:
    """Takes the pair off the heap."""
    choices, control = trail.choices, trail.controls[0]
    control.heaped -= 1
    top, last, position = choices[0].heap, choices[control.heaped].heap, 0
    while 2 * position + 1 < control.heaped:
        child = 2 * position + 1
        if child + 1 < control.heaped:
            child += choices[choices[child + 1].heap].activity > choices[choices[child].heap].activity
        if choices[choices[child].heap].activity <= choices[last].activity:
            break
        choices[position].heap = choices[child].heap
        choices[choices[child].heap].position, position = position, child
    choices[position].heap, choices[last].position = last, position
    choices[top].position = -1
    return int(top)


@inner
def back_to(trail: Trail, level: int) -> None:
    control, choices = trail.controls[0], trail.choices
    while trail.events[control.events - 1].level > level:
        control.events -= 1
        event = trail.events[control.events]
        entry = trail.variables[event.variable]
        for value in range(event.old + 1, event.new + 1):
            statement = entry.origin + entry.stride * value
            trail.literals[statement].event = -1
            if choices[statement >> 1].position < 0 and choices[statement >> 1].activity > 0:
                sift_up(choices, statement >> 1, control.heaped)
                control.heaped += 1
        entry.low = event.old
    if level < control.level:
        control.level, control.handled, control.awake = level, control.events, 0
