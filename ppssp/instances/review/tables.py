"""The tables that the HTML report and the result workbook share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from ppssp.instances.calendars import end_label, start_label
from ppssp.instances.parts import Project
from ppssp.instances.review.findings import Findings
from ppssp.instances.review.groups import grouped, quota_uses, title_tag
from ppssp.instances.review.overruns import worst_ends
from ppssp.instances.review.phrases import joined
from ppssp.instances.review.spending import Spending, money_names
from ppssp.instances.tolerance import ROUNDING

Cell = str | float | None


class Share(float):
    """Shown in percent."""


@dataclass
class Table:
    """`strong` holds the positions of the rows that sum others up."""

    title: str
    headings: list[str]
    rows: list[list[Cell]]
    note: str = ""
    strong: Sequence[int] = field(default_factory=list)


def spending_table(found: Findings, spending: Spending) -> Table:
    def row(name: str, amounts: Sequence[float]) -> list[Cell]:
        return [name, *amounts, math.fsum(amounts)]

    is_money = spending.supply in money_names(found.problem)
    rows = [row(name, amounts) for name, amounts in spending.groups.items() if any(amounts)]
    strong = [len(rows), len(rows) + 1]
    counted = [spent - after for spent, after in zip(spending.spent, spending.uncounted, strict=True)]
    left = [
        None if limit is None else _less(limit, spent) for limit, spent in zip(spending.limit, counted, strict=True)
    ]
    rows += [
        row("Spent" if is_money else "Used", spending.spent),
        ["Available" if spending.is_budget else "Limit", *spending.limit, spending.whole_limit],
        ["Left", *left, _less(spending.whole_limit, math.fsum(counted))],
    ]
    if any(spending.reserve):
        rows.append(["Of that, kept for overruns", *spending.reserve, None])
    if any(spending.uncounted):
        rows.append(row("Spent after the budget closes", spending.uncounted))
    note = "What is left is carried over." if spending.is_budget else "What is left in a period is not carried over."
    if not spending.is_budget and len(spending.years) < found.problem.horizon:
        note = "Each column adds up its periods; the limit holds in each period on its own."
    note = ("" if found.problem.calendar else "Periods count from 0. ") + note
    title = f"{'Spending' if is_money else 'Use'} of {spending.supply}"
    return Table(title, [found.tags[0] if found.tags else "Period", *spending.years, "Total"], rows, note, strong)


def group_table(found: Findings, tag: str) -> Table:
    def row(group: str, names: Sequence[str]) -> list[Cell]:
        funded = [name for name in names if name in found.tasks]
        costs = found.costs([each for name in funded for each in found.tasks[name]])
        return [group, len(funded), len(names) - len(funded), *costs, math.fsum(found.values[n] for n in funded)]

    rows = sorted((row(*pair) for pair in grouped(found.problem, tag).items()), key=lambda each: -float(each[-1] or 0))
    rows.append(row("All", [project.name for project in found.problem.projects]))
    headings = [tag, "Funded", "Left out", *cost_headings(found), "Value"]
    whole = not (found.problem.materials or found.plan.robust.benefit)
    note = "" if whole else "The values are before the cost of materials and of protection."
    return Table(f"Projects by {tag}", headings, rows, note, [len(rows) - 1])


def quota_table(found: Findings) -> Table:
    uses = quota_uses(found.problem, found.placed)
    rows: list[list[Cell]] = [[u.quota.name, u.unit, u.quota.min, u.total, u.quota.max, u.state] for u in uses]
    return Table("Quotas", ["Quota", "Counts", "At least", "In the plan", "At most", "State"], rows)


def overrun_table(found: Findings) -> Table:
    rows: list[list[Cell]] = [[*each] for each in worst_ends(found.problem, found.plan)]
    note = (
        f"No project ends later than this while at most {found.plan.robust.duration:g} of the tasks overrun, and each "
        "is valued at its worst end. The last column gives overruns, in periods, that bring it there."
    )
    return Table("Ends if tasks overrun", ["Project", "Planned end", "Worst end", "Caused by"], rows, note)


def left_out_table(found: Findings, tags: Sequence[str]) -> Table:
    rows: list[list[Cell]] = [
        [each.project.name, *_tags(each.project, tags), *found.costs(each.soonest), each.value, each.kind, each.reason]
        for each in found.left_out
    ]
    modal = any(task.modes for each in found.left_out for task in each.project.tasks)
    note = (
        f"The most valuable first, each at its earliest dates{' and in its quickest modes' * modal}. A shortfall is "
        "that of the closest fit found with the funded projects left where they are; moving or dropping some of those "
        "could make room."
    )
    return Table("Left out, and why", ["Project", *tags, *cost_headings(found), "Value", "Cause", "Reason"], rows, note)


def purchase_table(found: Findings) -> Table:
    title, rows = title_tag(found.problem), list[list[Cell]]()
    labels = {each.name: each.tags.get(title or "", each.name) for each in found.problem.projects}
    for each in found.purchases:
        effects = [f"funds {joined([labels[name] for name in each.added], 2, '; ')}"] * bool(each.added)
        effects += [f"reschedules {each.moved:,} funded project{'s' * (each.moved > 1)}"] * bool(each.moved)
        words = ". Also ".join(effects) or "no gain found without rearranging the plan"
        rows.append([each.offer.supply, each.offer.words, each.gain, len(each.added), words[0].upper() + words[1:]])
    note = (
        "Each row is a plan that has been checked against every rule, with that much more of one supply and no funded "
        "project dropped. Solving again with the higher limit may gain more. The rows do not add up."
    )
    headings = ["Supply", "Extra", "Value gained, at least", "More projects", "How"]
    return Table("What more would buy", headings, rows, note)


def supply_table(found: Findings) -> Table:
    """The supplies that have no table of spending."""
    rows, budgets = list[list[Cell]](), {each.name for each in found.problem.budgets}
    for name, load in found.loads.items():
        if name not in found.cost_names and load.limit:
            used, limit = (each[-1] if name in budgets else math.fsum(each) for each in (load.used, load.limit))
            full = sum(
                0 < used + extra >= top for used, extra, top in zip(load.used, load.margin, load.limit, strict=True)
            )
            rows.append([name, max(load.used), max(load.limit), Share(used / limit) if limit else None, full])
    return Table(
        "Other supplies", ["Supply", "Highest use", "Highest limit", "Share used", "Periods at the limit"], rows
    )


def span_labels(found: Findings, start: int, end: int) -> tuple[str, str]:
    return start_label(found.problem.calendar, start), end_label(found.problem.calendar, end, start)


def cost_headings(found: Findings) -> list[str]:
    money = money_names(found.problem)
    return [f"{'Cost' if name in money else 'Use'}: {name}" for name in found.cost_names]


def _tags(project: Project, tags: Sequence[str]) -> list[Cell]:
    return [project.tags.get(tag) for tag in tags]


def _less(limit: float, spent: float) -> float:
    return limit - spent if abs(limit - spent) > ROUNDING * limit else 0.0
