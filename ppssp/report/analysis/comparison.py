"""A plan made by hand, set beside the best that was found."""

import math
from dataclasses import dataclass

from ppssp.instances.checker import Verdict
from ppssp.instances.plan import Plan
from ppssp.instances.result import Result
from ppssp.report.analysis.findings import Findings
from ppssp.report.analysis.groups import title_tag
from ppssp.report.analysis.table import Cell, Table
from ppssp.report.analysis.tables import cost_headings

_SIDES = ["This plan", "Best plan"]


@dataclass(frozen=True)
class Comparison:
    plan: Plan
    verdict: Verdict
    best: Result


def comparison_tables(mine: Findings, best: Findings) -> list[Table]:
    def row(name: str, ours: float, theirs: float) -> list[Cell]:
        return [name, ours, theirs, theirs - ours]

    rows = [
        row("Value", mine.verdict.value or 0.0, best.verdict.value or 0.0),
        row("Projects funded", len(mine.tasks), len(best.tasks)),
        row("Rules broken", len(mine.verdict.broken), len(best.verdict.broken)),
    ]
    sides = ([*side.spending, *filter(None, [side.all_funds])] for side in (mine, best))
    for heading, ours, theirs in zip(cost_headings(mine), *sides, strict=True):
        rows.append(row(heading, math.fsum(ours.spent), math.fsum(theirs.spent)))
        years = zip(ours.years, ours.spent, theirs.spent, strict=True)
        rows += [row(f"{ours.supply}, {'period ' * (not mine.problem.calendar)}{year}", a, b) for year, a, b in years]
    strong = [0, *range(3, len(rows), len(mine.spending[0].years) + 1)] if mine.spending else [0]
    return [Table("Beside the best plan", ["Figure", *_SIDES, "Difference"], rows, strong=strong), _changes(mine, best)]


def _changes(mine: Findings, best: Findings) -> Table:
    def dates(side: Findings, name: str) -> str:
        if name not in side.spans:
            return "left out"
        return " to ".join(dict.fromkeys(side.labels.of_project(name)))

    title, rows = title_tag(mine.problem), list[list[Cell]]()
    for project in mine.problem.projects:
        name = project.name
        modes_differ = mine.plan.modes.get(name) != best.plan.modes.get(name)
        if mine.plan.projects.get(name) != best.plan.projects.get(name) or modes_differ:
            kept = "other modes" if modes_differ else "rescheduled"
            change = "added" if name not in mine.spans else "dropped" if name not in best.spans else kept
            gain = best.values.get(name, 0.0) - mine.values.get(name, 0.0)
            named: list[Cell] = [name, project.tags.get(title)] if title else [name]
            rows.append([*named, change, dates(mine, name), dates(best, name), gain])
    rows.sort(key=lambda row: -abs(float(row[-1] or 0)))
    headings = ["Project", *filter(None, [title]), "Change", *_SIDES, "Value gained"]
    return Table("What the best plan does differently", headings, rows, "The largest changes first.")
