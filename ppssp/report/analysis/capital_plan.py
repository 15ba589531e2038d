"""The tables that a capital plan is published as: funds by years, and projects by years."""

import math
from collections.abc import Sequence

from ppssp.instances.lateness import requested_start
from ppssp.instances.parts import Project
from ppssp.instances.tolerance import ROUNDING
from ppssp.report.analysis.findings import Findings
from ppssp.report.analysis.groups import grouped, title_tag
from ppssp.report.analysis.spending import by_year, year_by_time, years_of
from ppssp.report.analysis.table import Cell, Table
from ppssp.report.analysis.tables import unit_note


def fund_table(found: Findings) -> Table:
    """It has no rows unless there are several funds."""
    rows: list[list[Cell]] = []
    for each in (*found.spending, found.all_funds) if found.all_funds else ():
        spent, limit = math.fsum(each.spent), each.whole_limit
        left = None if limit is None else limit - spent + math.fsum(each.uncounted)
        name = "All funds" if each is found.all_funds else each.supply
        rows.append([name, *each.spent, spent, limit, left and left * (abs(left) > ROUNDING * spent)])
    note = unit_note(found) + "A limit is that of all years together."
    note += " A fund without one leaves it blank." * any(row[-1] is None for row in rows)
    headings = ["Fund", *years_of(found.problem), "Total", "Limit", "Left"]
    return Table("Spending of all funds", headings, rows, note, [len(rows) - 1])


def projects_by_years(found: Findings) -> Table:
    """The funded projects under the first tag that groups them. It has no rows if no supply is money."""
    problem, years = found.problem, list(years_of(found.problem))
    year_at, title = year_by_time(years_of(problem)), title_tag(problem)
    strong, marked = list[int](), list[int]()
    table = Table("Projects by years", ["Project", *years, "Total", "Slipped from"], [], "", strong, marked)
    amounts = {name: by_year(problem, found.funds, placed, year_at) for name, placed in found.tasks.items()}

    def add(label: str, names: Sequence[str], slip: str | None = None) -> None:
        sums = [math.fsum(column) for column in zip(*(amounts[name] for name in names), strict=True)]
        table.rows.append([label, *(each or None for each in sums), math.fsum(sums), slip])

    def slipped_from(project: Project) -> str | None:
        asked, start = requested_start(problem, project), found.spans[project.name][0]
        if asked is None or project.name in found.plan.began or year_at[min(asked, start)] == year_at[start]:
            return None
        return years[year_at[asked]] + ", though required" * project.required

    groups = grouped(problem, found.tags[0]) if found.tags else {"": list(amounts)}
    for group, members in groups.items() if found.funds else ():
        names = sorted((name for name in members if name in amounts), key=found.spans.__getitem__)
        label = f"{found.tags[0]} {group}" if group.isdigit() else group
        if group and names:
            strong.append(len(table.rows))
            table.rows.append([label, *[None] * (len(years) + 2)])
        for project in (found.tasks[name][0].project for name in names):
            marked += [len(table.rows)] * bool(slip := slipped_from(project))
            add(": ".join(filter(None, [project.name, project.tags.get(title or "")])), [project.name], slip)
        if group and names:
            strong.append(len(table.rows))
            add(f"Total of {label}", names)
    if table.rows:
        strong.append(len(table.rows))
        add("Total", list(amounts))
    table.note = (
        f"{unit_note(found)}What each funded project spends{', of all funds together' * (len(found.funds) > 1)}."
    )
    if marked:
        table.note += (
            f" The marked projects, {len(marked):,} of {len(amounts):,}, start in a later year than was requested."
        )
    else:
        table.headings, table.rows = table.headings[:-1], [row[:-1] for row in table.rows]
    return table
