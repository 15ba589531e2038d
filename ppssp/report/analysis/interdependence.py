"""The tables of what projects earn together, give back and score, and of what their due dates cost."""

import math

from ppssp.instances.calendars import end_label, period_label
from ppssp.instances.dating import during
from ppssp.instances.errors import some_of
from ppssp.instances.parts import Interaction, Project, Task
from ppssp.instances.usage import realised
from ppssp.report.analysis.findings import Findings
from ppssp.report.analysis.phrases import amount
from ppssp.report.analysis.table import Cell, Table

_MOST_ROWS = 1_000


def interdependence_tables(found: Findings) -> list[Table]:
    return [_interaction_table(found), _return_table(found), _due_table(found), _score_table(found)]


def due_costs(found: Findings) -> float:
    return math.fsum(earner.due_cost(end) for _, earner, end in _dated(found))


def _interaction_table(found: Findings) -> Table:
    """Those that count come first, the largest at the top, and then those that lack the fewest projects."""
    problem, calendar = found.problem, found.problem.calendar

    def saved(each: Interaction) -> str:
        return ", ".join(f"{amount(part)} of {name}" for name, part in each.saves.items())

    counting = sorted(realised(problem.interactions, found.spans), key=lambda entry: -abs(entry[0].benefit))
    rows: list[list[Cell]] = []
    for each, start, end in counting[:_MOST_ROWS]:
        when = [f"the benefit comes {during(calendar, max(end - 1, 0))}"] * bool(each.benefit)
        when += [f"the saving comes {during(calendar, start)}"] * bool(each.saves)
        rows.append(
            [
                each.title,
                "; ".join(each.projects),
                each.benefit * problem.discount(end),
                saved(each),
                "It counts" + ": " * bool(when) + ", and ".join(when),
            ]
        )
    missed = [
        (each, [name for name in each.projects if name not in found.spans])
        for each in problem.interactions[:_MOST_ROWS]
    ]
    for each, lacking in sorted((pair for pair in missed if pair[1]), key=lambda pair: len(pair[1])):
        offer = " and ".join(
            filter(
                None,
                [
                    f"a benefit of {amount(each.benefit)}" * bool(each.benefit),
                    saved(each) and f"a saving of {saved(each)}",
                ],
            )
        )
        rows.append(
            [
                each.title,
                "; ".join(each.projects),
                None,
                "",
                f"Without {some_of(lacking)}, it does not bring {offer or 'anything'}",
            ]
        )
    note = f"{len(counting):,} of {len(problem.interactions):,} count, because all their projects are funded."
    note += " A negative amount is a loss."
    note += " Only some are listed." * (len(rows) < len(problem.interactions))
    return Table("Projects that go together", ["Interaction", "Projects", "Value", "Saves", "In this plan"], rows, note)


def _return_table(found: Findings) -> Table:
    problem, rows = found.problem, list[list[Cell]]()
    resources = {each.name for each in problem.resources}
    for project, task, _, end in found.placed:
        for name, given in task.returns.items():
            periods = max(problem.horizon - end + (name not in resources), 0)
            if isinstance(given, tuple):
                words, total = f"{', '.join(map(amount, given))} in turn", math.fsum(given[:periods])
            else:
                words = amount(given) + (" in each period" if name in resources else " once")
                total = given * (periods if name in resources else 1)
            first = period_label(problem.calendar, end) if end < problem.horizon else "the end of the plan"
            rows.append([_name(project, task), name, words, first, total])
    note = "It adds to what later projects can use, and is no part of the value. A negative amount is a running cost."
    return Table("What projects give back", ["Project", "Supply", "Amount", "From", "Within the plan"], rows, note)


def _dated(found: Findings) -> list[tuple[str, Project | Task, int]]:
    earners: list[tuple[str, Project | Task, int]] = [(_name(p, task), task, end) for p, task, _, end in found.placed]
    earners += [(name, placed[0].project, found.spans[name][1]) for name, placed in found.tasks.items()]
    return [entry for entry in earners if entry[1].has_due_costs]


def _due_table(found: Findings) -> Table:
    calendar, rows = found.problem.calendar, list[list[Cell]]()
    for name, earner, end in sorted(_dated(found), key=lambda entry: -abs(entry[1].due_cost(entry[2]))):
        late = end - (earner.due or 0)
        timing = f"{abs(late):,} {'late' if late > 0 else 'early'}" if late else "on time"
        rows.append(
            [name, end_label(calendar, earner.due or 0), end_label(calendar, end), timing, earner.due_cost(end)]
        )
    return Table(
        "Due dates",
        ["Project", "Due", "Ends", "Periods", "Cost"],
        rows,
        "These costs are taken off the projects' values.",
    )


def _score_table(found: Findings) -> Table:
    projects, rows = found.problem.projects, list[list[Cell]]()
    for name in found.problem.score_names():
        scores = {each.name: each.scores.get(name, 0.0) for each in projects}
        rows.append([name, math.fsum(scores[each] for each in found.spans), math.fsum(scores.values())])
    return Table("Scores", ["Score", "Funded projects", "All projects"], rows)


def _name(project: Project, task: Task) -> str:
    return project.name if len(project.tasks) == 1 else f"{project.name}/{task.name}"
