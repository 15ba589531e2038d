"""The clause database, with two watched literals. The watch lists are linked through the clauses."""

import numpy as np

from ppssp.exact.clause_learning.trail import CLAUSE, Trail, holds, make_true
from ppssp.kernels.arrays import Array
from ppssp.kernels.jit.decorators import inline, inner, kernel

# A clause's entries: its size, the levels it spanned, the conflict at which it last served, the next clause in each
# of its two lists, and then its literals.
SIZE, SPREAD, USED, NEXT, FIRST = 0, 1, 2, 3, 5
_ALWAYS_KEPT = 3  # levels


@inline
def watch(trail: Trail, clause: int) -> None:
    for side in range(2):
        watched = trail.literals[trail.clauses[clause + FIRST + side]]
        trail.clauses[clause + NEXT + side], watched.watcher = watched.watcher, clause


@inner
def store(trail: Trail, statements: Array, size: int, spread: int) -> int:
    control, clauses = trail.controls[0], trail.clauses
    clause = control.stored
    clauses[clause + SIZE], clauses[clause + SPREAD], clauses[clause + USED] = size, spread, control.conflicts
    for index in range(size):
        clauses[clause + FIRST + index] = statements[index]
    control.stored += FIRST + size
    watch(trail, clause)
    return int(clause)


@inline
def visit_watchers(trail: Trail, broken: int) -> bool:
    """Unit propagation after a literal has become false. Returns False on a conflict."""
    clauses, clause, link = trail.clauses, trail.literals[broken].watcher, -1
    while clause:
        first = clause + FIRST
        side = int(clauses[first] != broken)
        other, following = clauses[first + 1 - side], clauses[clause + NEXT + side]
        found = 0
        if not holds(trail, other):
            for index in range(first + 2, first + clauses[clause + SIZE]):
                if not holds(trail, clauses[index] ^ 1):
                    found = index
                    break
            if not found and not make_true(trail, other, CLAUSE, clause):
                return False
        if found:
            fresh = trail.literals[clauses[found]]
            clauses[first + side], clauses[found] = clauses[found], broken
            clauses[clause + NEXT + side], fresh.watcher = fresh.watcher, clause
            if link < 0:
                trail.literals[broken].watcher = following
            else:
                clauses[link] = following
        else:
            link = clause + NEXT + side
        clause = following
    return True


@kernel
def rewatch(trail: Trail, oldest: int) -> None:
    """At the root, delete the satisfied clauses, and the learnt ones unused since conflict `oldest`."""
    control, clauses = trail.controls[0], trail.clauses
    for statement in trail.literals:
        statement.watcher = 0
    clause, end, given, open_literals = 1, control.stored, control.given, np.empty(len(trail.variables), np.int32)
    control.stored, control.given, control.learnt = 1, 1, 0
    while clause < end:
        size, spread, used, count = clauses[clause + SIZE], clauses[clause + SPREAD], clauses[clause + USED], 0
        keep = clause < given or used >= oldest or (spread <= _ALWAYS_KEPT and 4 * control.stored < len(clauses))
        for index in range(clause + FIRST, clause + FIRST + size):
            keep = keep and not holds(trail, clauses[index])
            if not holds(trail, clauses[index] ^ 1):
                open_literals[count] = clauses[index]
                count += 1
        if keep:
            clauses[store(trail, open_literals, count, spread) + USED] = used
            control.learnt += clause >= given
        control.given = control.stored if clause < given else control.given
        clause += FIRST + size
