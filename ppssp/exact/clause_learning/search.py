"""The conflict-driven search loop: decide, propagate, and learn a clause from each conflict."""

import numpy as np

from ppssp.exact.clause_learning.analysis import learn
from ppssp.exact.clause_learning.clauses import FIRST
from ppssp.exact.clause_learning.propagation import Rules, propagate
from ppssp.exact.clause_learning.trail import (
    DECISION,
    SMALL,
    Trail,
    back_to,
    high,
    holds,
    literal,
    make_true,
    most_active,
)
from ppssp.kernels.arrays import Array, record
from ppssp.kernels.jit.decorators import inline, kernel

PAUSED, SOLVED, EXHAUSTED = range(3)
TASK = record(
    selected=SMALL,  # its project's variable
    start=SMALL,  # a variable
    mode_from=SMALL,  # the variables of its modes, every second one
    mode_to=SMALL,
)


@inline
def _is_open(trail: Trail, statement: int) -> bool:
    return not (holds(trail, statement) or holds(trail, statement ^ 1))


@inline
def _next_task_choice(trail: Trail, tasks: Array) -> int:
    """For the unsettled task that can start soonest: its selection, its mode, or that start. -1 if all are settled."""
    variables, choice, soonest = trail.variables, -1, 1 << 62
    for task in tasks:
        start = variables[task.start].low
        urgency = (start << 20) + min(high(trail, task.start), variables[task.start].hint)
        if urgency >= soonest or not high(trail, task.selected):
            continue
        own = literal(trail, task.start, start + 1) ^ 1 if start < high(trail, task.start) else -1
        for mode in range(task.mode_to - 2, task.mode_from - 2, -2):
            if variables[mode].low < high(trail, mode):
                own = literal(trail, mode, 1)
                if variables[mode].hint:
                    break
        if not variables[task.selected].low:
            own = literal(trail, task.selected, 1) ^ (not variables[task.selected].hint)
        if own >= 0:
            choice, soonest = own, urgency
    return choice


@kernel
def dive(
    trail: Trail,
    rules: Rules,
    tasks: Array,
    facts: Array,
    assumptions: Array,
    conflicts: int,
    active: bool,
    values: Array,
) -> int:
    """Add `facts` for good, search for up to this many conflicts, and restart.

    The `assumptions` are decided first, as far as they can still hold. If `active`, branching then follows the
    variables' activities. A solution is written to `values`. The search pauses early if a buffer is full.
    """
    control = trail.controls[0]
    found, earlier = np.empty(3 * len(trail.variables) + 8, np.int32), np.empty(len(trail.events), np.int32)
    for fact in facts:
        if not holds(trail, fact) and not make_true(trail, fact, DECISION, 0):
            return EXHAUSTED
    last, wished, outcome = control.conflicts + conflicts, 0, PAUSED
    while True:
        consistent = propagate(trail, rules)
        # Without a decision no reason is written and no clause learnt, so nothing is lost by leaving here.
        if control.level and (control.overflowed or control.stored + FIRST + len(trail.variables) > len(trail.clauses)):
            break
        if not consistent:
            if not learn(trail, rules, found, earlier):
                return EXHAUSTED
            wished = 0
            continue
        if control.conflicts >= last:
            break
        while wished < len(assumptions) and not _is_open(trail, assumptions[wished]):
            wished += 1
        choice = assumptions[wished] if wished < len(assumptions) else -1
        while choice < 0 and active and control.heaped:
            statement = 2 * most_active(trail)
            if _is_open(trail, statement):
                entry = trail.literals[statement]
                choice = statement ^ (trail.variables[entry.variable].hint < entry.value)
        choice = _next_task_choice(trail, tasks) if choice < 0 else choice
        if choice < 0:
            for variable in range(len(values)):
                values[variable] = trail.variables[variable].low
            outcome = SOLVED
            break
        control.level += 1
        make_true(trail, choice, DECISION, 0)
    back_to(trail, 0)
    return outcome
