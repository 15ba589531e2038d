"""What a plan spends in each year, by group, against the limit."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ppssp.instances.calendars import end_label, period_label, year_of
from ppssp.instances.fields import at
from ppssp.instances.problem import Problem
from ppssp.instances.review.groups import group_of
from ppssp.instances.usage import Load, Placement

_MONEY = re.compile(
    r"capex|opex|cost|budget|spend|fund|capital|cash|money|invest|dollar|[$€£¥]|\b(usd|eur|gbp)\b", re.IGNORECASE
)
_MOST_COSTS = 4
_MOST_BLOCKS = 12


class Spending(NamedTuple):
    """One supply, year by year. A budget's limit is what is carried over plus what arrives, until it closes."""

    supply: str
    is_budget: bool
    years: list[str]
    groups: dict[str, list[float]]  # the largest first; empty without a tag
    spent: list[float]
    uncounted: list[float]  # the part spent after a budget has closed
    reserve: list[float]  # what protection keeps free
    limit: list[float | None]
    whole_limit: float


def money_names(problem: Problem) -> list[str]:
    """The budgets, and the resources whose names show them to be money for each period."""
    yearly = [each.name for each in problem.resources if _MONEY.search(each.name)]
    return [*yearly, *(each.name for each in problem.budgets)]


def cost_names(problem: Problem) -> list[str]:
    """The supplies in which costs are stated: the money, or else the first resources."""
    return (money_names(problem) or [each.name for each in problem.resources])[:_MOST_COSTS]


def years_of(problem: Problem) -> dict[str, range]:
    """The periods by year. A plan within one year, or without years, is cut into a few blocks instead."""
    calendar, periods = problem.calendar, range(problem.horizon)
    runs = [(year, list(run)) for year, run in groupby(periods, lambda period: year_of(calendar, period))]
    years = {year: range(run[0], run[-1] + 1) for year, run in runs if year}
    if len(years) == len(runs) > 1:
        return years
    size = math.ceil(problem.horizon / _MOST_BLOCKS)
    blocks = (periods[first : first + size] for first in periods[::size])
    return {_block_name(problem, block): block for block in blocks}


def cost_of(problem: Problem, supply: str, placed: Iterable[Placement]) -> float:
    is_budget = any(each.name == supply for each in problem.budgets)
    return math.fsum(part for each in placed for _, part in _outlays(supply, is_budget, each))


def spending_of(problem: Problem, supply: str, placed: Sequence[Placement], load: Load, tag: str | None) -> Spending:
    years, is_budget = years_of(problem), any(each.name == supply for each in problem.budgets)
    # A milestone can spend at the horizon itself.
    year_at = [k for k, periods in enumerate(years.values()) for _ in periods] + [len(years) - 1]
    groups: dict[str, list[float]] = {}
    uncounted = [0.0] * len(years)
    for each in placed:
        row = groups.setdefault(group_of(each.project, tag or ""), [0.0] * len(years))
        for time, part in _outlays(supply, is_budget, each):
            row[year_at[time]] += part
            uncounted[year_at[time]] += part * (time >= len(load.limit))
    spent = [math.fsum(row[k] for row in groups.values()) for k in range(len(years))]
    limit: list[float | None] = []
    reserve = []
    for first, stop in ((each.start, min(each.stop, len(load.limit))) for each in years.values()):
        if not is_budget:
            limit.append(math.fsum(load.limit[first:stop]))
            reserve.append(math.fsum(load.margin[first:stop]))
            continue
        limit.append(load.limit[stop - 1] - (load.used[first - 1] if first else 0.0) if first < stop else None)
        reserve.append(load.margin[stop - 1] if first < stop else 0.0)
    ranked = dict(sorted(groups.items(), key=lambda pair: -sum(pair[1]))) if tag else {}
    whole = max(load.limit, default=0.0) if is_budget else math.fsum(load.limit)
    return Spending(supply, is_budget, list(years), ranked, spent, uncounted, reserve, limit, whole)


def _outlays(supply: str, is_budget: bool, placement: Placement) -> Iterator[tuple[int, float]]:
    _, task, start, end = placement
    if not (use := task.uses.get(supply)):
        return iter(())
    if is_budget:
        return enumerate(use if isinstance(use, tuple) else (use,), start)
    return ((time, at(use, time - start)) for time in range(start, end))


def _block_name(problem: Problem, block: range) -> str:
    first = period_label(problem.calendar, block[0])
    last = end_label(problem.calendar, block.stop) if problem.calendar else str(block[-1])
    return first if len(block) == 1 else f"{first} to {last}"
