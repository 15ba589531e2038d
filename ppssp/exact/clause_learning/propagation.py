"""Explaining propagators for clauses, difference constraints, linear sums and cumulative resources."""

from typing import NamedTuple

from ppssp.exact.clause_learning.clauses import visit_watchers
from ppssp.exact.clause_learning.trail import (
    ARC,
    LISTED,
    SMALL,
    Trail,
    because,
    begin_reason,
    high,
    holds,
    make_true,
    raise_to,
)
from ppssp.kernels.arrays import INT, REAL, Array, record
from ppssp.kernels.jit.decorators import inline, inner

LAST_BIT = 62  # shared by all further resources and sums

LAG = record(
    source=SMALL,
    target=SMALL,  # at least `source` + `gap`
    gap=SMALL,
    condition=SMALL,  # the literal under which that holds
)
TERM = record(
    variable=SMALL,  # whose value picks the amount
    table=SMALL,  # where the amount for the value 0 stands in `amounts`; they never fall
    start=SMALL,  # for a use of a resource, the job's start variable
    end=SMALL,  # its end is this variable
    shift=SMALL,  # plus this
)
LIMIT = record(
    most=REAL,  # what a sum may come to; a resource's lowest capacity
    capacity=INT,  # for a resource, where its capacities begin in `amounts`; otherwise -1
    term_from=INT,  # its range in `terms`
    term_to=INT,
)


class Rules(NamedTuple):
    arcs: Array
    switches: Array
    limits: Array
    terms: Array
    amounts: Array
    free: Array  # by period, the capacity beside the jobs that are sure to run then


@inline
def _follow(trail: Trail, rules: Rules, index: int) -> bool:
    arc = rules.arcs[index]
    needed = trail.variables[arc.source].low + arc.gap
    if needed <= trail.variables[arc.target].low:
        return True
    if holds(trail, arc.condition):
        return raise_to(trail, arc.target, needed, ARC, index)
    most = high(trail, arc.target)
    if needed > most and not holds(trail, arc.condition ^ 1):
        reason = begin_reason(trail)
        because(trail, arc.source, most + 1 - arc.gap)
        because(trail, arc.target ^ 1, -most)
        make_true(trail, arc.condition ^ 1, LISTED, reason)
    return True


@inner
def _settle_arcs_and_clauses(trail: Trail, rules: Rules) -> bool:
    control = trail.controls[0]
    while control.handled < control.events:
        event = trail.events[control.handled]
        control.handled += 1
        entry = trail.variables[event.variable]
        control.awake |= entry.wakes
        for value in range(event.old + 1, event.new + 1):
            if not visit_watchers(trail, (entry.origin + entry.stride * value) ^ 1):
                return False
        if entry.low == event.new:  # otherwise a later event does more
            for index in range(entry.arc_from, entry.arc_to):
                if not _follow(trail, rules, index):
                    return False
            for index in range(entry.switch_from, entry.switch_to):
                if not _follow(trail, rules, rules.switches[index]):
                    return False
    return True


@inline
def _amount(trail: Trail, rules: Rules, index: int) -> float:
    term = rules.terms[index]
    return float(rules.amounts[term.table + trail.variables[term.variable].low])


@inner
def _explain_sum(trail: Trail, rules: Rules, limit: int, but: int, spare: float) -> int:
    """The other terms' bounds, less those that `spare`, the amount by which the limit is passed, can do without."""
    reason = begin_reason(trail)
    for index in range(rules.limits[limit].term_from, rules.limits[limit].term_to):
        term, amount = rules.terms[index], _amount(trail, rules, index)
        value, least = trail.variables[term.variable].low, trail.variables[term.variable].least
        if index != but:
            while value > least and amount - rules.amounts[term.table + value - 1] < 0.999 * spare:
                value -= 1
            spare -= amount - rules.amounts[term.table + value]
            because(trail, term.variable, value)
    return reason


@inner
def _settle_sum(trail: Trail, rules: Rules, limit: int) -> bool:
    record, slack = rules.limits[limit], rules.limits[limit].most
    for index in range(record.term_from, record.term_to):
        slack -= _amount(trail, rules, index)
    if slack < 0:
        return raise_to(trail, 0, 1, LISTED, _explain_sum(trail, rules, limit, -1, -slack))
    for index in range(record.term_from, record.term_to):
        term = rules.terms[index]
        room, most = slack + _amount(trail, rules, index), high(trail, term.variable)
        if rules.amounts[term.table + most] > room:
            while rules.amounts[term.table + most] > room:
                most -= 1
            reason = _explain_sum(trail, rules, limit, index, rules.amounts[term.table + most + 1] - room)
            raise_to(trail, term.variable ^ 1, -most, LISTED, reason)
    return True


@inline
def _explain_period(trail: Trail, rules: Rules, limit: int, but: int, period: int, amount: float) -> int:
    """Enough of the jobs that are sure to run in the period to leave less than `amount`."""
    record, variables, reason = rules.limits[limit], trail.variables, begin_reason(trail)
    left = rules.amounts[record.capacity + period] - amount
    for index in range(record.term_from, record.term_to):
        if left < 0:
            break
        term = rules.terms[index]
        if index != but and high(trail, term.start) <= period < variables[term.end].low + term.shift:
            taken = _amount(trail, rules, index)
            if taken > 0:
                left -= taken
                because(trail, term.start ^ 1, -period)
                because(trail, term.end, period + 1 - term.shift)
                because(trail, term.variable, variables[term.variable].low)
    return reason


@inline
def _keep_clear(trail: Trail, rules: Rules, limit: int, index: int) -> bool:
    """Move the job's start past, and its end before, each period that has no room for it."""
    term, variables, amount = rules.terms[index], trail.variables, _amount(trail, rules, index)
    sure_from, sure_to = high(trail, term.start), variables[term.end].low + term.shift
    period = sure_to - 1
    while period >= variables[term.start].low:
        if rules.free[period] < amount and not sure_from <= period < sure_to:
            reason = _explain_period(trail, rules, limit, index, period, amount)
            because(trail, term.end, period + 1 - term.shift)
            because(trail, term.variable, variables[term.variable].low)
            if not raise_to(trail, term.start, period + 1, LISTED, reason):
                return False
            period = variables[term.end].low + term.shift
        period -= 1
    period = sure_from
    while period < high(trail, term.end) + term.shift:
        if rules.free[period] < amount and not sure_from <= period < sure_to:
            reason = _explain_period(trail, rules, limit, index, period, amount)
            because(trail, term.start ^ 1, -period)
            because(trail, term.variable, variables[term.variable].low)
            if not raise_to(trail, term.end ^ 1, term.shift - period, LISTED, reason):
                return False
            period = high(trail, term.start) - 1
        period += 1
    return True


@inline
def _cap_use(trail: Trail, rules: Rules, limit: int, index: int) -> None:
    """Where the job is sure to run, it can use no more than is free."""
    term, amount = rules.terms[index], _amount(trail, rules, index)
    for period in range(high(trail, term.start), trail.variables[term.end].low + term.shift):
        most = high(trail, term.variable)
        while (
            most > trail.variables[term.variable].low and rules.amounts[term.table + most] - amount > rules.free[period]
        ):
            most -= 1
        if most < high(trail, term.variable):
            reason = _explain_period(trail, rules, limit, index, period, rules.amounts[term.table + most + 1])
            because(trail, term.start ^ 1, -period)
            because(trail, term.end, period + 1 - term.shift)
            raise_to(trail, term.variable ^ 1, -most, LISTED, reason)


@inner
def _settle_resource(trail: Trail, rules: Rules, limit: int) -> bool:
    """Time-table reasoning, explained one period at a time (Schutt, Feydy, Stuckey and Wallace, 2011)."""
    record, variables, free = rules.limits[limit], trail.variables, rules.free
    for period in range(len(free)):
        free[period] = rules.amounts[record.capacity + period]
    least = record.most
    for index in range(record.term_from, record.term_to):
        term, amount = rules.terms[index], _amount(trail, rules, index)
        for period in range(high(trail, term.start), variables[term.end].low + term.shift):
            free[period] -= amount
            least = min(least, free[period])
            if least < 0:
                return raise_to(trail, 0, 1, LISTED, _explain_period(trail, rules, limit, -1, period, 0.0))
    for index in range(record.term_from, record.term_to):
        if trail.controls[0].overflowed:
            break
        term, amount = rules.terms[index], _amount(trail, rules, index)
        if rules.amounts[term.table + high(trail, term.variable)] - amount > least:
            _cap_use(trail, rules, limit, index)
        movable = variables[term.start].low < high(trail, term.start) or variables[term.end].low < high(trail, term.end)
        if amount > least and movable and not _keep_clear(trail, rules, limit, index):
            return False
    return True


@inner
def propagate(trail: Trail, rules: Rules) -> bool:
    """False on a conflict, which is then left past the end of the trail. It ends early if the reasons overflow."""
    control, bit = trail.controls[0], 0
    while _settle_arcs_and_clauses(trail, rules):
        if not control.awake or control.overflowed:
            return True
        while not control.awake >> bit & 1:
            bit = bit + 1 if control.awake >> bit else 0
        control.awake ^= 1 << bit
        for limit in range(bit, min(bit + 1, len(rules.limits)) if bit < LAST_BIT else len(rules.limits)):
            if rules.limits[limit].capacity < 0:
                if not _settle_sum(trail, rules, limit):
                    return False
            elif not _settle_resource(trail, rules, limit):
                return False
        bit += 1
    return False
