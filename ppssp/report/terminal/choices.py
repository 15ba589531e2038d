"""A replanned result and the alternatives as rich renderables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType

from ppssp.instances.calendars import start_label
from ppssp.instances.errors import some_of
from ppssp.report.terminal.layout import new_table, omitted, plain, spaced
from ppssp.report.terminal.results import result_view
from ppssp.report.wording import counted, figure, figures

if TYPE_CHECKING:
    from ppssp.instances.problem import Problem
    from ppssp.studies.alternatives import Alternatives
    from ppssp.studies.replanning.changes import Replan


def replan_view(problem: Problem, found: Replan, rows: int | None) -> Group:
    return spaced([result_view(problem, found, rows), Group(*_changes(problem, found, rows))])


def _changes(problem: Problem, found: Replan, rows: int | None) -> Iterator[RenderableType]:
    def when(start: int | None, mode: str | None) -> str:
        return "-" if start is None else start_label(problem.calendar, start) + (f" ({mode})" if mode else "")

    if found.plan is None:
        return
    changed = counted(len(found.changes), "task") if found.changes else "nothing"
    yield plain(f"Changed from {start_label(problem.calendar, found.plan.now or 0)} on: {changed}", "bold")
    if found.changes:
        table = new_table("Task", ("Was", "Is"), "Change")
        single = {project.name for project in problem.projects if len(project.tasks) == 1}
        for each in found.changes[:rows]:
            name = each.project if each.project in single else f"{each.project}/{each.task}"
            cells = name, when(each.old_start, each.old_mode), when(each.new_start, each.new_mode), each.kind
            table.add_row(*map(plain, cells))
        yield table
        yield from omitted(len(found.changes), rows)
    if found.change_cost or found.net_bound != found.bound:
        net = f"{figure(found.net_objective)} (bound {figure(found.net_bound)})"
        yield plain(f"The changes cost {figure(found.change_cost)}, which leaves {net}")


def alternatives_view(found: Alternatives, count: int, rows: int | None) -> Group:
    results = found.results
    if not results:
        words = "No selection has a plan" if found.exhausted else "No plan was found in time"
        return Group(plain(words, "bold red"), *(plain(f"- {each.text}") for each in found.conflict[:rows]))
    headline = [plain(f"{counted(len(results), 'alternative')}, best first ({found.seconds:.1f} s)", "bold")]
    if len(results) < count:
        headline.append(plain("No other selection has a plan" if found.exhausted else "No more were found in time"))
    table = new_table("Rank", ("Value", "Proven"), "Against the first")
    values = figures([each.objective or 0.0 for each in results])
    for k, sides in enumerate(found.differences()[:rows]):
        words = "; ".join(
            f"{verb} {some_of(names, rows)}" for verb, names in zip(("adds", "drops"), sides, strict=True) if names
        )
        proof = "yes" if results[k].status == "optimal" else f"up to {figure(results[k].bound)}"
        table.add_row(*map(plain, (str(k + 1), values[k], proof, words)))
    chosen = (plain(f"In {group}: {some_of(names, rows) or '-'}") for group, names in found.chosen().items())
    return spaced([Group(*headline), Group(table, *omitted(len(results), rows)), Group(*chosen)])
