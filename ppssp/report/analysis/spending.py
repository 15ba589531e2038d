"""What a plan spends in each year, by group, against the limit."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ppssp.instances.calendars import end_label, period_label, year_of
from ppssp.instances.fields import at
from ppssp.instances.problem import Problem, table_facts
from ppssp.instances.usage import Load, Placement, escalated
from ppssp.report.analysis.groups import group_of

_MONEY = re.compile(
    r"capex|opex|cost|budget|spend|fund|capital|cash|money|invest|dollar|[$€£¥]|\b(usd|eur|gbp|fees?|tax(es)?|tif)\b"
    r"|grant|\bbonds?\b|levy|revenue|\bloans?\b|debt|subsid|financ|pay-?go|appropriation|donation",
    re.IGNORECASE,
)
_NO_MONEY = re.compile(
    r"crew|staff|hour|\bftes?\b|labou?r|engineer|people|person|worker|headcount|\b(days|weeks|months)\b|team|effort"
    r"|machine|crane|carbon|co2|emission|tonne|\bk?m2\b|space|designer|inspector|manager|developer",
    re.IGNORECASE,
)
_MOST_USES = 4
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
    whole_limit: float | None  # None for a fund without a limit
    returned: list[float]  # the part of the limit that returns and savings make up
    escalation: list[float]  # the part of what is spent that lies above the stated amounts


def money_names(problem: Problem) -> list[str]:
    """The funds, whether they lapse or not. A name may show what a supply is, and so may its table.

    Failing that, a budget is money, and so is a resource that is requested year by year or stands beside funds alone.
    """
    calendar, shown = problem.calendar, table_facts(problem).funds
    yearly = table_facts(problem).by_calendar_period or bool(calendar and calendar.period == "year")
    single = all(task.duration <= 1 for project in problem.projects for task in project.tasks)
    resources, budgets = [each.name for each in problem.resources], [each.name for each in problem.budgets]
    sure = {name for name in (*resources, *budgets) if name in shown or _MONEY.search(name.replace("_", " "))}
    likely = [*resources, *budgets] if yearly or (single and (sure or budgets)) else budgets
    return [
        n for n in (*resources, *budgets) if n in sure or (n in likely and not _NO_MONEY.search(n.replace("_", " ")))
    ]


def cost_names(problem: Problem) -> list[str]:
    """The supplies in which costs are stated: all the funds, or else the first others."""
    return (
        money_names(problem) or [*(e.name for e in problem.budgets), *(e.name for e in problem.resources)][:_MOST_USES]
    )


def all_together(funds: Sequence[Spending]) -> Spending:
    def added(rows: Iterable[Sequence[float]]) -> list[float]:
        return [math.fsum(column) for column in zip(*rows, strict=True)]

    def total(limits: Sequence[float | None]) -> float | None:
        return None if None in limits else math.fsum(filter(None, limits))

    groups = {name: added(each.groups[name] for each in funds) for name in funds[0].groups}
    keys = ("spent", "uncounted", "reserve", "returned", "escalation")
    spent, uncounted, reserve, *parts = (added(getattr(each, key) for each in funds) for key in keys)
    limit, whole = (
        [total(each) for each in zip(*(f.limit for f in funds), strict=True)],
        total([f.whole_limit for f in funds]),
    )
    return Spending("all funds", True, funds[0].years, groups, spent, uncounted, reserve, limit, whole, *parts)


def by_year(
    problem: Problem, supplies: Sequence[str], placed: Iterable[Placement], year_at: Sequence[int]
) -> list[float]:
    budgets, parts = {each.name for each in problem.budgets}, [list[float]() for _ in range(year_at[-1] + 1)]
    rates = problem.escalations()
    for each in (escalated(each, rates) for each in placed):
        for name in supplies:
            for time, part in _outlays(name, name in budgets, each):
                parts[year_at[time]].append(part)
    return list(map(math.fsum, parts))


def year_by_time(years: Mapping[str, range]) -> list[int]:
    """A milestone can spend at the horizon itself."""
    return [k for k, periods in enumerate(years.values()) for _ in periods] + [len(years) - 1]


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
    rates = problem.escalations()
    return math.fsum(part for each in placed for _, part in _outlays(supply, is_budget, escalated(each, rates)))


def spending_of(problem: Problem, supply: str, placed: Sequence[Placement], load: Load, tag: str | None) -> Spending:
    years, is_budget = years_of(problem), any(each.name == supply for each in problem.budgets)
    year_at = year_by_time(years)
    groups: dict[str, list[float]] = {}
    uncounted, escalation, rates = [0.0] * len(years), [0.0] * len(years), problem.escalations()
    for each in placed:
        row = groups.setdefault(group_of(each.project, tag or ""), [0.0] * len(years))
        outlays = _outlays(supply, is_budget, escalated(each, rates)), _outlays(supply, is_budget, each)
        for (time, part), (_, stated) in zip(*outlays, strict=True):
            row[year_at[time]] += part
            escalation[year_at[time]] += part - stated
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
    whole = next(reversed(load.limit), None) if is_budget else math.fsum(load.limit)
    returned = [0.0] * len(years)
    for time, (before, now) in enumerate(pairwise([0.0, *load.returned])):
        returned[year_at[time]] += now - before * is_budget
    return Spending(
        supply, is_budget, list(years), ranked, spent, uncounted, reserve, limit, whole, returned, escalation
    )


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
