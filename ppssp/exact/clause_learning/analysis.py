"""1-UIP conflict analysis, with clause minimisation and activity bumping."""

from ppssp.exact.clause_learning.clauses import FIRST, SIZE, USED, store
from ppssp.exact.clause_learning.propagation import Rules
from ppssp.exact.clause_learning.trail import (
    ARC,
    CLAUSE,
    DECISION,
    LISTED,
    Trail,
    back_to,
    high,
    literal,
    make_true,
    sift_up,
)
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import inline, inner

_DECAY, _LARGEST_BUMP = 0.95, 1e80


@inline
def _causes(trail: Trail, rules: Rules, index: int, needed: int, found: Array) -> int:
    """Writes true literals that bring the event's variable to `needed`, and returns how many."""
    event, count = trail.events[index], 0
    if event.kind == ARC:
        arc = rules.arcs[event.reason]
        found[0], found[1], count = literal(trail, arc.source, needed - arc.gap), arc.condition, 2
    elif event.kind == LISTED:
        count = event.reasons_end - event.reason
        for position in range(count):
            found[position] = trail.reasons[event.reason + position]
    elif event.kind == CLAUSE:
        implied = literal(trail, event.variable, event.new)
        for position in range(event.reason + FIRST, event.reason + FIRST + trail.clauses[event.reason + SIZE]):
            if trail.clauses[position] != implied:
                found[count] = trail.clauses[position] ^ 1
                count += 1
    return count


@inline
def _bump(trail: Trail, statement: int) -> None:
    choice = trail.choices[statement >> 1]
    choice.activity += trail.controls[0].bump
    if choice.position >= 0:
        sift_up(trail.choices, statement >> 1, choice.position)


@inline
def _is_implied(trail: Trail, rules: Rules, index: int, found: Array) -> bool:
    """Whether the event follows from others that the clause holds."""
    for position in range(_causes(trail, rules, index, trail.events[index].needed, found)):
        cause = trail.literals[found[position]]
        event = trail.events[cause.event]
        if event.level and not (event.seen and event.needed >= cause.value):
            return False
    return bool(trail.events[index].kind != DECISION)


@inner
def _cut(trail: Trail, rules: Rules, found: Array, earlier: Array) -> int:
    """List the 1-UIP clause's events in `earlier`, the asserting one first, and return how many there are."""
    control, events = trail.controls[0], trail.events
    index, conflict = control.events, events[control.events]
    needed = high(trail, conflict.variable) + 1 if conflict.kind == ARC else conflict.new
    count = _causes(trail, rules, index, needed, found) + 1
    found[count - 1] = literal(trail, conflict.variable, needed) ^ 1
    level, pending, size = 0, 0, 1
    for position in range(count):
        level = max(level, events[trail.literals[found[position]].event].level)
    while level:
        for position in range(count):
            cause = trail.literals[found[position]]
            event = events[cause.event]
            if event.seen:
                event.needed = max(event.needed, cause.value)
            elif event.level:
                event.seen, event.needed = 1, cause.value
                pending += event.level == level
                earlier[size] = cause.event
                size += event.level < level
        index -= 1
        while not events[index].seen:
            index -= 1
        event, pending = events[index], pending - 1
        if not pending:
            earlier[0] = index
            return size
        _bump(trail, literal(trail, event.variable, event.needed))
        if event.kind == CLAUSE:
            trail.clauses[event.reason + USED] = control.conflicts
        event.seen, count = 0, _causes(trail, rules, index, event.needed, found)
    return 0


@inner
def learn(trail: Trail, rules: Rules, found: Array, earlier: Array) -> bool:
    """Learn a clause from the conflict and backjump to its asserting level. Returns False if the clause is empty."""
    control, events, variables = trail.controls[0], trail.events, trail.variables
    size = _cut(trail, rules, found, earlier)
    # Of several bounds on one variable only the highest is kept.
    for position in range(size):
        event = events[earlier[position]]
        _bump(trail, literal(trail, event.variable, event.needed))
        if not position or not _is_implied(trail, rules, earlier[position], found):
            variables[event.variable].kept = max(variables[event.variable].kept, earlier[position])
    count, level, levels = 0, 0, 0
    for position in range(size):
        event = events[earlier[position]]
        event.seen = 0
        if variables[event.variable].kept == earlier[position]:
            variables[event.variable].kept = 0
            found[count] = literal(trail, event.variable, event.needed) ^ 1
            levels |= 1 << event.level % 63
            if count and event.level > level:
                level, found[1], found[count] = event.level, found[count], found[1]
            count += 1
    if not count:
        return False
    spread = 0
    while levels:
        levels, spread = levels & (levels - 1), spread + 1
    back_to(trail, level)
    control.learnt += count > 1
    make_true(
        trail, found[0], CLAUSE if count > 1 else DECISION, store(trail, found, count, spread) if count > 1 else 0
    )
    control.conflicts, control.bump = control.conflicts + 1, control.bump / _DECAY
    if control.bump > _LARGEST_BUMP:
        control.bump /= _LARGEST_BUMP
        for choice in trail.choices:
            choice.activity /= _LARGEST_BUMP
    return True
