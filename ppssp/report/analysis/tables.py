"""The tables that the HTML report and the result workbook share."""

import math
from collections.abc import Sequence

from ppssp.instances.parts import Project
from ppssp.instances.quotas import quota_uses
from ppssp.instances.tolerance import ROUNDING
from ppssp.report.analysis.findings import Findings
from ppssp.report.analysis.groups import grouped, quota_limits, quota_shares, quota_state
from ppssp.report.analysis.overruns import worst_ends
from ppssp.report.analysis.spending import Spending
from ppssp.report.analysis.table import Cell, Share, Table


def spending_table(found: Findings, spending: Spending) -> Table:
    def row(name: str, amounts: Sequence[float]) -> list[Cell]:
        return [name, *amounts, math.fsum(amounts)]

    is_money = spending.supply in found.funds
    rows = [row(name, amounts) for name, amounts in spending.groups.items() if any(amounts)]
    strong = [len(rows), len(rows) + 1]
    counted = [spent - after for spent, after in zip(spending.spent, spending.uncounted, strict=True)]
    left = [
        None if limit is None else _less(limit, spent) for limit, spent in zip(spending.limit, counted, strict=True)
    ]
    heading = found.tags[0] if found.tags else "Period"
    title, headings = f"{'Spending' if is_money else 'Use'} of {spending.supply}", [heading, *spending.years, "Total"]
    rows.append(row("Spent" if is_money else "Used", spending.spent))
    if spending.whole_limit is None:
        return Table(title, headings, rows, f"{unit_note(found)}It has no limit.", strong[:1])
    rows += [
        ["Available" if spending.is_budget else "Limit", *spending.limit, spending.whole_limit],
        ["Left", *left, _less(spending.whole_limit, math.fsum(counted))],
    ]
    if any(spending.returned):
        rows.insert(len(rows) - 1, row("Of that, given back by projects", spending.returned))
    if any(spending.escalation):
        rows.insert(strong[0] + 1, row("Of that, escalation", spending.escalation))
        strong[1] += 1
    if any(spending.reserve):
        rows.append(["Of that, kept for overruns", *spending.reserve, None])
    if any(spending.uncounted):
        rows.append(row("Spent after the budget closes", spending.uncounted))
    note = "What is left is carried over." if spending.is_budget else "What is left in a period is not carried over."
    if not spending.is_budget and len(spending.years) < found.problem.horizon:
        note = "Each column adds up its periods; the limit holds in each period on its own."
    return Table(title, headings, rows, unit_note(found) + note, strong)


def group_table(found: Findings, tag: str, in_brief: bool = False) -> Table:
    def row(group: str, names: Sequence[str]) -> list[Cell]:
        funded = [name for name in names if name in found.tasks]
        costs = found.costs([each for name in funded for each in found.tasks[name]], in_brief)
        return [group, len(funded), len(names) - len(funded), *costs, math.fsum(found.values[n] for n in funded)]

    rows = sorted((row(*pair) for pair in grouped(found.problem, tag).items()), key=lambda each: -float(each[-1] or 0))
    rows.append(row("All", [project.name for project in found.problem.projects]))
    headings = [tag, "Funded", "Left out", *cost_headings(found, in_brief), "Value"]
    whole = not (found.problem.materials or found.plan.robust.benefit)
    note = "" if whole else "The values are before the cost of materials and of protection."
    note += " What projects earn together is not in them." * bool(found.problem.interactions)
    return Table(f"Projects by {tag}", headings, rows, note.strip(), [len(rows) - 1])


def quota_table(found: Findings) -> Table:
    rows: list[list[Cell]] = []
    shares = any(each.has_shares for each in found.problem.quotas)
    for use in quota_uses(found.problem, found.placed):
        least, most = quota_limits(use)
        rows.append([use.quota.name, use.quota.of or "projects", least, use.total, most, quota_state(use)])
        rows[-1] += [quota_shares(use)] * shares
    escalates = {each.of for each in found.problem.quotas} & found.problem.escalations().keys()
    note = "A quota counts the stated amounts, before escalation." * bool(escalates)
    return Table(
        "Quotas", ["Quota", "Counts", "At least", "In the plan", "At most", "State", *["Share"] * shares], rows, note
    )


def overrun_table(found: Findings) -> Table:
    rows: list[list[Cell]] = [[*each] for each in worst_ends(found.problem, found.plan)]
    note = (
        f"No project ends later than this while at most {found.plan.robust.duration:g} of the tasks overrun, and each "
        "is valued at its worst end. The last column gives overruns, in periods, that bring it there."
    )
    return Table("Ends if tasks overrun", ["Project", "Planned end", "Worst end", "Caused by"], rows, note)


def left_out_table(found: Findings, tags: Sequence[str], in_brief: bool = False) -> Table:
    rows: list[list[Cell]] = [
        [
            each.project.name,
            *_tags(each.project, tags),
            *found.costs(each.soonest, in_brief),
            each.value,
            each.kind,
            each.reason,
        ]
        for each in found.left_out
    ]
    modal = any(task.modes for each in found.left_out for task in each.project.tasks)
    note = (
        f"The most valuable first, each at its earliest dates{' and in its quickest modes' * modal}. A shortfall is "
        "that of the closest fit found with the funded projects left where they are; moving or dropping some of those "
        "could make room."
    )
    return Table(
        "Left out, and why", ["Project", *tags, *cost_headings(found, in_brief), "Value", "Cause", "Reason"], rows, note
    )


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


def cost_headings(found: Findings, in_brief: bool = False) -> list[str]:
    """For `Findings.costs`."""
    sign = f" ({found.problem.currency})" * bool(found.problem.currency)
    each = [f"Cost: {name}{sign}" if found.funds else f"Use: {name}" for name in found.cost_names]
    return found.with_total(each, f"Cost{'' if in_brief else ': all funds'}{sign}", in_brief)


def unit_note(found: Findings) -> str:
    periods = "" if found.problem.calendar else "Periods count from 0. "
    return periods + f"Amounts are in {found.problem.currency}. " * bool(found.problem.currency and found.funds)


def _tags(project: Project, tags: Sequence[str]) -> list[Cell]:
    return [project.tags.get(tag) for tag in tags]


def _less(limit: float, spent: float) -> float:
    return limit - spent if abs(limit - spent) > ROUNDING * limit else 0.0
