"""The report on the best few selections, side by side."""

from ppssp.instances.checker import check
from ppssp.instances.errors import some_of
from ppssp.instances.problem import Problem
from ppssp.report.analysis.findings import Findings
from ppssp.report.analysis.groups import title_tag
from ppssp.report.analysis.table import Cell, Table
from ppssp.report.analysis.tables import cost_headings
from ppssp.report.html.cells import in_parts, rounded, shown
from ppssp.report.html.page import Page
from ppssp.report.wording import counted
from ppssp.studies.alternatives import Alternatives

_MOST_COMPARED, _MOST_LISTED = 48, 8


def alternatives_page(title: str, problem: Problem, found: Alternatives) -> Page:
    if not found.results:
        words = "No selection has a plan" if found.exhausted else "No plan was found in time"
        return Page(title, words, {}, {}, alerts=[f"In conflict: {each.text}" for each in found.conflict])
    sides = [Findings(problem, plan, check(problem, plan)) for plan in found.plans]
    tag, chosen = title_tag(problem), found.chosen()
    labels = {each.name: each.tags.get(tag or "", each.name) for each in problem.projects}
    values = rounded([each.objective or 0.0 for each in found.results])
    headlines = [("Best value", values[0], ""), (f"Value of plan {len(values)}", values[-1], "")][: len(values)]
    headlines += [(f"In {group} of the plans", f"{len(names):,}", "projects") for group, names in chosen.items()]
    verdict = f"Each plan differs from all before it in at least {counted(found.differ, 'project')}."
    verdict += " It is proven that there is no further one." * found.exhausted
    tables = [_ranking(found, sides, labels), *in_parts(_choices(chosen["some"], sides[:_MOST_COMPARED], labels))]
    body = {"headlines": headlines, "verdict": verdict, "before_schedule": list(map(shown, tables)), "gantt": {}}
    lists = {f"In {group} of the plans": [labels[name] for name in chosen[group]] for group in ("all", "none")}
    return Page(title, f"{counted(len(sides), 'alternative')}, best first", {}, {}, lists=lists, body=body)


def _ranking(found: Alternatives, sides: list[Findings], labels: dict[str, str]) -> Table:
    rows: list[list[Cell]] = []
    best = found.results[0].objective or 0.0
    for rank, (result, side, changes) in enumerate(zip(found.results, sides, found.differences(), strict=True), 1):
        value = result.objective or 0.0
        proof = "yes" if result.status == "optimal" else "no"
        added, dropped = (some_of([labels[name] for name in names], _MOST_LISTED) for names in changes)
        rows.append([rank, value, best - value, len(side.tasks), *side.costs(side.placed, True), proof, added, dropped])
    headings = ["Plan", "Value", "Less than plan 1", "Projects", *cost_headings(sides[0], True), "Rank proven"]
    return Table("The alternatives", [*headings, "Adds to plan 1", "Drops from plan 1"], rows)


def _choices(names: list[str], sides: list[Findings], labels: dict[str, str]) -> Table:
    rows: list[list[Cell]] = [
        [labels[name], *(side.labels.of_project(name)[0] if name in side.tasks else "-" for side in sides)]
        for name in names
    ]
    headings = ["Project", *(f"Plan {rank}" for rank in range(1, len(sides) + 1))]
    return Table("Where they differ", headings, rows, "Each project's start, or a dash where the plan leaves it out.")
