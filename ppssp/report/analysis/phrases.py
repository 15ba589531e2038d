"""Amounts, lists and shortfalls in sentences."""

from collections.abc import Sequence

from ppssp.instances.calendars import end_label
from ppssp.instances.dating import during, period_name
from ppssp.instances.problem import Problem
from ppssp.report.analysis.room import Lack

_MOST_LISTED = 3


def amount(value: float) -> str:
    return f"{round(value, 2):,.15g}" if abs(value) >= 1 else f"{value:z.3g}"


def joined(items: Sequence[str], most: int = _MOST_LISTED, comma: str = ", ") -> str:
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most + 1 else items
    return " and ".join(filter(None, [comma.join(shown[:-1]), *shown[-1:]]))


def amounts_when(problem: Problem, lack: Lack) -> str:
    """`300 in 2027 and 50 in 2028`, or for a budget `300 by the end of 2027`."""
    calendar, first, last = problem.calendar, min(lack.amounts), max(lack.amounts)
    if budget := next((each for each in problem.budgets if each.name == lack.supply), None):
        period = min(last, problem.horizon - 1)
        when = f" by the end of {end_label(calendar, period + 1) if calendar else period_name(None, period)}"
        return amount(lack.amounts[last]) + when * isinstance(budget.limit, tuple)
    if len(lack.amounts) <= _MOST_LISTED:
        return joined([f"{amount(value)} {during(calendar, period)}" for period, value in lack.amounts.items()])
    span = f"from {period_name(calendar, first)} to {period_name(calendar, last)}"
    peak = max(lack.amounts, key=lack.amounts.__getitem__)
    most = f"as much as {amount(lack.amounts[peak])} {during(calendar, peak)}"
    return f"{amount(sum(lack.amounts.values()))} in all {span} ({most})"
