"""How a file was read, what it asks for, and what can never be selected."""

from collections.abc import Iterator, Mapping, Sequence

from rich.console import Group, RenderableType

from ppssp.instances.calendars import period_label
from ppssp.instances.problem import Problem
from ppssp.instances.tolerance import exceeds
from ppssp.report.analysis.inspection import Demand, Inspection
from ppssp.report.terminal.layout import columns_view, new_table, omitted, plain, spaced


def inspection_view(
    problem: Problem, found: Inspection, columns: Sequence[Mapping[str, str]], rows: int | None
) -> Group:
    sections = [_summary(problem), _columns(columns, rows)]
    sections += [_demand(problem, demand, rows) for demand in found.demands]
    return spaced([Group(*section) for section in (*sections, _never(found, rows))])


def _summary(problem: Problem) -> Iterator[RenderableType]:
    projects, calendar = problem.projects, problem.calendar
    required, tasks = sum(each.required for each in projects), sum(len(each.tasks) for each in projects)
    yield plain(f"Projects: {len(projects):,}, of which {required:,} required. Tasks: {tasks:,}.", "bold")
    span = f", {period_label(calendar, 0)} to {period_label(calendar, problem.horizon - 1)}" if calendar else ""
    unit = f", by {calendar.period}" if calendar and calendar.start else ""
    yield plain(
        f"Periods: {problem.horizon:,}{span}{unit}. Discount rate: {100 * problem.discount_rate:.6g}% a period."
    )
    ways = [task for each in projects for task in each.tasks]
    dated = sum(each.has_due_costs for each in projects) + sum(each.has_due_costs for each in ways)
    extras = {
        "Interactions": f"{len(problem.interactions):,}" * bool(problem.interactions),
        "Tasks with returns": f"{(count := sum(bool(task.returns) for task in ways)):,}" * bool(count),
        "Due dates with costs": f"{dated:,}" * bool(dated),
        "Escalation": ", ".join(f"{name} {100 * rate:.6g}% a period" for name, rate in problem.escalations().items()),
        "Scenarios": f"{len(problem.scenarios):,}, which the figures below leave out" * bool(problem.scenarios),
        "Scores": ", ".join(problem.score_names()),
    }
    if any(extras.values()):
        yield plain(" ".join(f"{key}: {words}." for key, words in extras.items() if words))
    if any(task.returns for task in ways) or any(each.saves for each in problem.interactions):
        yield plain("The limits below include what all the projects would give back.")


def _columns(columns: Sequence[Mapping[str, str]], rows: int | None) -> Iterator[RenderableType]:
    for kind in dict.fromkeys(each["table"] for each in columns):
        table = new_table(f"Heading in {kind}", ["Column"], "Read as")
        own = [each for each in columns if each["table"] == kind]
        for each in own[:rows]:
            table.add_row(*(plain(each[key]) for key in ("heading", "column", "meaning")))
        yield table
        yield from omitted(len(own), rows)


def _demand(problem: Problem, demand: Demand, rows: int | None) -> Iterator[RenderableType]:
    if not demand.limit:
        yield plain(f"{demand.name} ({demand.kind}) has no limit.", "bold")
        return
    yield plain(f"{demand.name} ({demand.kind}), if every project starts as early as it can", "bold")
    over, carried, granted = [], 0.0, 0.0
    for asked, limit in zip(demand.requested, demand.limit, strict=True):
        carried, granted = (carried + asked, granted + limit) if demand.kind == "budget" else (asked, limit)
        over.append(_amount(carried - granted) if exceeds(carried, granted) else "")
    money = demand.kind == "budget"
    figures = {
        "Requested": demand.requested,
        "Required": demand.required,
        "Arriving" if money else "Limit": demand.limit,
    }
    columns = {"Period": [period_label(problem.calendar, period) for period in range(len(over))]}
    columns |= {heading: list(map(_amount, amounts)) for heading, amounts in figures.items()}
    yield from columns_view(columns | {"Short so far" if money else "Over": over}, rows)
    yield plain(f"In all, {_amount(sum(demand.requested))} requested of {_amount(sum(demand.limit))}.")


def _never(found: Inspection, rows: int | None) -> Iterator[RenderableType]:
    if not found.never:
        yield plain("No project is ruled out on its own.")
    else:
        table = new_table("Never selected", [], "Because")
        for name, cause in list(found.never.items())[:rows]:
            table.add_row(plain(name), plain(cause))
        yield table
        yield from omitted(len(found.never), rows)
    yield from (plain(f"There is no plan: {cause}.", "bold") for cause in found.infeasible[:rows])


def _amount(value: float) -> str:
    return f"{value:z,.10g}" if abs(value) < 1e9 else f"{value:,.0f}"
